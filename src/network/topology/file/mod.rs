//! Graphs from files: edge lists and Matrix Market coordinates.

mod builder;
mod doubts;
mod edge_list;
mod error;
mod header;
mod labels;
mod layout;
mod matrix_market;
mod rows;
mod stored;
#[cfg(test)]
mod tests;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use sha2::{Digest, Sha256};

use super::{Graph, adjacency::Adjacency};
use crate::{model::NodeId, text};
use builder::Builder;
use error::{LoadError, Problem};
use labels::Labels;

/// A graph that was read from a file.
#[derive(Debug)]
pub(crate) struct GraphFile {
    path: PathBuf,
    sha256: String,
    labels: Labels,
    adjacency: Arc<Adjacency>,
    notes: Vec<String>,
}

impl GraphFile {
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        stored::read(path)
            .and_then(|bytes| Self::parse(path, bytes))
            .map_err(|problem| LoadError::new(path, problem))
    }

    fn parse(path: &Path, bytes: Vec<u8>) -> Result<Self, Problem> {
        let sha256 = Self::sha256_of(&bytes);
        // The text is freed before the neighbour lists are built.
        let builder = read_edges(&stored::unpack(bytes)?)?;
        let (labels, adjacency, notes) = builder.finish()?;
        let notes = notes.iter().map(|note| format!("{}: {note}", path.display())).collect();
        Ok(Self { path: path.to_owned(), sha256, labels, adjacency: Arc::new(adjacency), notes })
    }

    pub fn nodes(&self) -> u32 {
        self.labels.count()
    }

    /// The label of `node`, without quotes, and in plain digits if it is a whole number.
    pub fn label(&self, node: NodeId) -> &str {
        self.labels.get(node)
    }

    /// The node with this label, in any spelling of it if it is a number.
    pub fn find(&self, label: &str) -> Option<NodeId> {
        self.labels.find(label)
    }

    /// What was dropped, and how anything ambiguous was read. Each note starts with the path.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The digest of the file's bytes as stored, in hexadecimal.
    pub fn sha256(&self) -> &str {
        &self.sha256
    }

    /// The [`GraphFile::sha256`] of a file with these bytes.
    pub fn sha256_of(bytes: &[u8]) -> String {
        Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn graph(&self) -> Graph {
        Graph::Stored(Arc::clone(&self.adjacency))
    }
}

fn read_edges(bytes: &[u8]) -> Result<Builder, Problem> {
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
