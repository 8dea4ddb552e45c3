//! A graph that came from a file.

use std::{path::PathBuf, sync::Arc};

use super::{
    Graph,
    adjacency::Adjacency,
    labels::{Labels, is_number},
};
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

    /// What the file's edges call `node`: without quotes, and in plain digits if it is a whole number.
    pub fn id(&self, node: NodeId) -> String {
        self.labels.get(node).into()
    }

    /// The label that the file gives `node`, or else its id. Where that could also be another node's
    /// label, the id is added, as in `Paris (id 7)`, so that a tree never joins two nodes.
    pub fn label(&self, node: NodeId) -> String {
        let id = self.id(node);
        let label = self.labels.first_name(node).unwrap_or(&id);
        match self.labels.named(label) {
            Some(owner) if owner != Some(node) => format!("{label} (id {id})"),
            _ => label.into(),
        }
    }

    /// The node with this id, or else the only one with this label, unless that is a number.
    pub fn find(&self, text: &str) -> Option<NodeId> {
        let by_label = || self.labels.named(text)?.filter(|_| !is_number(text.trim()));
        self.labels.find(text).or_else(by_label)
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
