//! Graphs from files. `choose` decides how a file is read, and each format has a module that reads it.

mod adjacency_list;
mod builder;
mod choose;
mod comments;
mod declared;
mod earlier;
mod edge_list;
mod error;
mod matrix;
mod matrix_market;
mod metis;
mod options;
mod stored;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::{
    network::topology::{GraphFile, labels},
    text,
};
use builder::GraphBuilder;
use declared::{gml, node_link, pajek, xml};
use error::{LoadError, ReadError};
use options::Format;
pub(crate) use options::{Options, Reader};
use table::Table;
pub(crate) use table::{Rows, Separator};

pub(crate) fn load(path: &Path, options: &Options, reader: Reader) -> Result<GraphFile, LoadError> {
    match reader {
        Reader::Current => load_as(path, options, reader),
        _ => earlier::load(path, options, reader),
    }
}

fn load_as(path: &Path, options: &Options, reader: Reader) -> Result<GraphFile, LoadError> {
    stored::read(path)
        .and_then(|bytes| parse(path, bytes, options, reader))
        .map_err(|problem| LoadError::new(path, problem))
}

/// The [`GraphFile::sha256`] of a file with these bytes.
pub(crate) fn sha256_of(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn parse(
    path: &Path,
    bytes: Vec<u8>,
    options: &Options,
    reader: Reader,
) -> Result<GraphFile, ReadError> {
    let sha256 = sha256_of(&bytes);
    let bytes = stored::unpack(bytes)?;
    stored::check_memory(text::bytes_to_decode(&bytes))?;
    let text = text::decode_large(&bytes)?;
    let mut builder = match reader {
        Reader::First => earlier::read_as_first(&text)?,
        Reader::Current => read(path, &text, options, reader)
            .or_else(|error| read_marks_as_names(path, &text, options).ok_or(error))?,
        _ => read(path, &text, options, reader)?,
    };
    if text::is_code_page(&bytes) {
        builder.note("this is not UTF-8 throughout, and was read as Windows-1252".into());
    }
    // The neighbour lists can then take the text's memory.
    drop(text);
    drop(bytes);
    builder.finish(path, sha256)
}

/// Reads a table as earlier versions did, in which `Room #1` is a name. This is for files that cannot
/// be read if a comment starts there.
fn read_marks_as_names(path: &Path, text: &str, options: &Options) -> Option<GraphBuilder> {
    if !text.contains('#') || !choose::format(path, text, options, Reader::Third).ok()?.is_table() {
        return None;
    }
    let mut builder = read(path, text, options, Reader::Third).ok()?;
    builder.note("a `#` with no space after it is part of a name here, since the file cannot be read otherwise; put such names in quotes".into());
    Some(builder)
}

fn read(
    path: &Path,
    text: &str,
    options: &Options,
    reader: Reader,
) -> Result<GraphBuilder, ReadError> {
    let format = choose::format(path, text, options, reader)?;
    let table = || Table::of(text, reader);
    let read = match format {
        Format::Edges => {
            let table = table()?;
            let layout = choose::layout(path, &table, options)?;
            return edge_list::read_with_comments(&table, &layout);
        }
        Format::AdjacencyList | Format::Sif => {
            adjacency_list::read(text, format, options.header, reader)
        }
        Format::Matrix => matrix::read(&table()?, options.header),
        Format::Metis => metis::read(text),
        Format::MatrixMarket => matrix_market::read(text),
        Format::Graphml | Format::Gexf => xml::read(text, format, reader),
        Format::Gml => gml::read(text, reader),
        Format::Pajek => pajek::read(text),
        Format::NodeLink => node_link::read(text, reader),
    };
    let mut builder = read.map_err(|problem| match options.format {
        None if !format.is_declared() => {
            ReadError::TakenFor { format: format.name(), problem: problem.into() }
        }
        None => ReadError::As { format: format.name(), problem: problem.into() },
        Some(_) => problem,
    })?;
    builder.reading.unused_keys = options.unused_by(format);
    Ok(builder)
}
