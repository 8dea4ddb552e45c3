//! The graph that an earlier release made of a file, on which its stored results were measured.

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

/// Reads as the first release did: anything but Matrix Market is an edge list, with no check that
/// it is one.
pub(super) fn read_as_first(text: &str) -> Result<GraphBuilder, ReadError> {
    if matrix_market::banner(text).is_some() {
        return matrix_market::read(text);
    }
    let table = Table::of(text, Reader::First)?;
    edge_list::read(&table, &Layout::of(&table, &Options::default())?)
}

/// The graph that the earlier `reader` makes of the file, with a warning if the current reader
/// makes another or refuses the file.
pub(super) fn load(path: &Path, options: &Options, reader: Reader) -> Result<GraphFile, LoadError> {
    let current = super::load_as(path, options, Reader::Current);
    // No result was measured on a file that the earlier reader refuses.
    let Ok(mut earlier) = super::load_as(path, options, reader) else { return current };
    let (certainty, today) = match current {
        Ok(current) if current.has_the_graph_of(&earlier) => return Ok(current),
        Ok(current) => {
            // Where a later reader differs, as on `Room #1`, it may have done what was meant.
            let certainty = if reader == Reader::First { "misread" } else { "may have misread" };
            (certainty, format!("the file has {}", current.summary()))
        }
        Err(error) => ("may have misread", format!("it is now refused: {}", error.problem)),
    };
    earlier.reading.misread = Some(format!(
        "an earlier version {certainty} this file, and made the stored results on a graph of {}; {today}",
        earlier.size()
    ));
    Ok(earlier)
}
