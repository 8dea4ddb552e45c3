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
    /// What was dropped, and how anything ambiguous was read. Each note starts with the path.
    pub notes: Vec<String>,
}

impl GraphFile {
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

    pub fn graph(&self) -> Graph {
        Graph::Stored(Arc::clone(&self.adjacency))
    }
}
