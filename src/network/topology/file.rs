//! A graph that came from a file.

use std::{path::PathBuf, sync::Arc};

use super::{Graph, adjacency::Adjacency, labels::Labels};
use crate::model::NodeId;

#[derive(Debug)]
pub(crate) struct GraphFile {
    pub path: PathBuf,
    /// The digest of the file's bytes as stored, in hexadecimal.
    pub sha256: String,
    pub labels: Labels,
    pub adjacency: Arc<Adjacency>,
    pub components: u32,
    pub reading: Reading,
}

/// How a file was read. None of it names the file, which may be moved.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    /// The format and how it was applied, as in `an edge list, columns 1 and 2`.
    pub manner: String,
    /// What was dropped, and how anything ambiguous was read.
    pub notes: Vec<String>,
    /// A warning that the file states another size than it has.
    pub wrong_size: Option<String>,
    /// A warning that an earlier version misread the file, or may have. This graph is then that
    /// version's, on which the stored results were measured.
    pub misread: Option<String>,
    /// The scenario's keys that say nothing about a file of this format.
    pub unused_keys: Vec<&'static str>,
}

impl GraphFile {
    pub fn nodes(&self) -> u32 {
        self.labels.count()
    }

    /// The label of `node`, without quotes, and in plain digits if it is a whole number.
    pub fn label(&self, node: NodeId) -> String {
        self.labels.get(node).into()
    }

    /// The node with this label, in any spelling of it if it is a number.
    pub fn find(&self, label: &str) -> Option<NodeId> {
        self.labels.find(label)
    }

    /// As in `4 nodes, 3 edges, 1 component`.
    pub fn size(&self) -> String {
        format!(
            "{}, {}, {}",
            counted(self.nodes().into(), "node"),
            counted(self.adjacency.edges() as u64, "edge"),
            counted(self.components.into(), "component"),
        )
    }

    /// What was read, as in `4 nodes, 3 edges, 1 component; read as METIS`.
    pub fn summary(&self) -> String {
        format!("{}; read as {}", self.size(), self.reading.manner)
    }

    /// Whether each node has the same label and neighbours in both.
    pub fn has_the_graph_of(&self, other: &Self) -> bool {
        let agrees = |node| {
            self.labels.get(node) == other.labels.get(node)
                && self.adjacency.neighbours(node) == other.adjacency.neighbours(node)
        };
        self.nodes() == other.nodes() && (0..self.nodes()).all(agrees)
    }

    pub fn graph(&self) -> Graph {
        Graph::Stored(Arc::clone(&self.adjacency))
    }
}

/// A count with its noun, as in `1 node` or `1,380 nodes`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}
