//! Graphs from files: edge lists and Matrix Market coordinates.

mod builder;
mod edge_list;
mod error;
mod header;
mod layout;
mod matrix_market;
mod rows;
mod stored;
#[cfg(test)]
mod tests;
mod warnings;

use std::{path::Path, sync::Arc};

use sha2::{Digest, Sha256};

use crate::{
    network::topology::{GraphFile, labels},
    text,
};
use builder::Builder;
use error::{LoadError, ReadError};

pub(crate) fn load(path: &Path) -> Result<GraphFile, LoadError> {
    stored::read(path)
        .and_then(|bytes| parse(path, bytes))
        .map_err(|problem| LoadError::new(path, problem))
}

fn parse(path: &Path, bytes: Vec<u8>) -> Result<GraphFile, ReadError> {
    let sha256 = sha256_of(&bytes);
    // The text is freed before the neighbour lists are built.
    let builder = read_edges(&stored::unpack(bytes)?)?;
    let (labels, adjacency, notes) = builder.finish()?;
    let notes = notes.iter().map(|note| format!("{}: {note}", path.display())).collect();
    Ok(GraphFile { path: path.to_owned(), sha256, labels, adjacency: Arc::new(adjacency), notes })
}

/// The [`GraphFile::sha256`] of a file with these bytes.
pub(crate) fn sha256_of(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn read_edges(bytes: &[u8]) -> Result<Builder, ReadError> {
    let text = text::decode_large(bytes)?;
    let mut builder = match matrix_market::banner(&text) {
        Some(banner) => matrix_market::read(&text, &banner)?,
        None => edge_list::read(&text)?,
    };
    if text::is_code_page(bytes) {
        builder.notes.push("this is not UTF-8 throughout, and was read as Windows-1252".into());
    }
    Ok(builder)
}
