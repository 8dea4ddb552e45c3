//! A graph that came from a file.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use super::{
    Graph,
    adjacency::{Adjacency, Edge},
    labels::Labels,
};
use crate::{
    model::NodeId,
    text::{counted, is_number},
};

#[derive(Debug)]
pub(crate) struct GraphFile {
    pub path: PathBuf,
    pub labels: Labels,
    pub adjacency: Arc<Adjacency>,
    pub components: u32,
    pub reading: Reading,
}

/// How a file was read. None of it names the file, which may be moved.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Reading {
    /// The scenario's keys with which it was read, as in `topology.columns = [2,3]`.
    pub keys: String,
    /// The format and how it was applied, as in `an edge list, columns 1 and 2`.
    pub manner: String,
    /// What was dropped, and how anything ambiguous was read.
    pub notes: Vec<String>,
    /// A warning that the file states another size than it has.
    pub wrong_size: Option<String>,
    /// The scenario's keys that say nothing about a file of this format.
    pub unused_keys: Vec<String>,
}

impl GraphFile {
    /// None of the `edges` is a loop. Repeated ones count once.
    pub fn new(path: &Path, labels: Labels, edges: &[Edge], reading: Reading) -> Self {
        let last = edges.as_flattened().iter().max();
        let adjacency = Adjacency::from_edges(last.map_or(0, |last| last + 1), edges);
        let components = adjacency.components(labels.count());
        Self { path: path.into(), labels, adjacency: Arc::new(adjacency), components, reading }
    }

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
