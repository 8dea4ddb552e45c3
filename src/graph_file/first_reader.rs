//! The graph that the first release made of a file, on which its stored results were measured.

use std::path::Path;

use super::{
    Options, Reader,
    builder::GraphBuilder,
    edge_list::{self, Layout},
    error::{LoadError, ReadError},
    matrix_market,
    table::Table,
};
use crate::network::topology::GraphFile;

/// Takes all but Matrix Market for an edge list, without any doubt.
pub(super) fn read(text: &str) -> Result<GraphBuilder, ReadError> {
    if matrix_market::banner(text).is_some() {
        return matrix_market::read(text);
    }
    let table = Table::of(text, Reader::First)?;
    edge_list::read(&table, &Layout::of(&table, &Options::default())?)
}

/// Today's graph if the first reader's is the same, and otherwise the first reader's with a warning.
pub(super) fn load(path: &Path, options: &Options) -> Result<GraphFile, LoadError> {
    let current = super::load_as(path, options, Reader::Current);
    // No result was measured on a file that the first reader refuses.
    let Ok(mut first) = super::load_as(path, options, Reader::First) else { return current };
    let (certainty, today) = match current {
        Ok(current) if current.has_the_graph_of(&first) => return Ok(current),
        Ok(current) => ("misread", format!("the file has {}", current.summary())),
        Err(error) => ("may have misread", format!("it is now refused: {}", error.problem)),
    };
    first.reading.misread = Some(format!(
        "an earlier version {certainty} this file, and made the stored results on a graph of {}; {today}",
        first.size()
    ));
    Ok(first)
}
