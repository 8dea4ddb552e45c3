//! Gathers the nodes, edges and notes of a file, in either format.

use super::{error::ReadError, labels::Labels};
use crate::network::topology::adjacency::{Adjacency, Edge};

pub(super) const MAX_FILE_NODES: u32 = 100_000_000;

#[derive(Default)]
pub(super) struct Builder {
    pub labels: Labels,
    pub notes: Vec<String>,
    edges: Vec<Edge>,
    self_loops: usize,
}

impl Builder {
    /// Adds the edge between two labels. A self-loop adds only its node.
    pub fn add(&mut self, labels: [&str; 2]) -> Result<Edge, ReadError> {
        let edge = labels.map(|label| self.labels.node(label));
        if self.labels.count() > MAX_FILE_NODES {
            return Err(ReadError::File(too_many_nodes()));
        }
        if edge[0] == edge[1] {
            self.self_loops += 1;
        } else {
            self.edges.push(edge);
        }
        Ok(edge)
    }

    /// How many edges were added, with repeats and self-loops.
    pub fn rows(&self) -> usize {
        self.edges.len() + self.self_loops
    }

    pub fn finish(self) -> Result<(Labels, Adjacency, Vec<String>), ReadError> {
        let Self { labels, mut notes, edges, self_loops } = self;
        if labels.count() < 2 {
            let found = counted(labels.count() as usize, "node");
            return Err(ReadError::File(format!(
                "found {found}, but a graph needs 2; write one edge a row, like `1 2`"
            )));
        }
        let adjacency = Adjacency::from_edges(labels.count(), &edges);
        for (dropped, what) in [
            (edges.len() - adjacency.edges(), "repeated or reversed edge"),
            (self_loops, "self-loop"),
        ] {
            if dropped > 0 {
                notes.push(format!("dropped {}", counted(dropped, what)));
            }
        }
        Ok((labels, adjacency, notes))
    }
}

pub(super) fn too_many_nodes() -> String {
    format!(
        "has more than the {MAX_FILE_NODES} nodes that a graph file may have; use a part of the graph"
    )
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
