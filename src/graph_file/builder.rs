//! Gathers the nodes, edges and notes of a file, in any format.

use std::{path::Path, sync::Arc};

use super::format::Format;
use crate::{
    network::topology::{
        GraphFile, Reading,
        adjacency::{Adjacency, Edge},
        counted,
        labels::Labels,
    },
    text::ReadError,
};

const MAX_FILE_NODES: u64 = 100_000_000;

/// The size that a file says it has.
#[derive(Clone, Copy, Debug)]
pub(super) struct StatedSize {
    pub line: usize,
    pub nodes: u64,
    pub edges: u64,
}

pub(super) struct GraphBuilder {
    pub labels: Labels,
    pub reading: Reading,
    pub stated: Option<StatedSize>,
    format: Format,
    edges: Vec<Edge>,
    self_loops: u64,
}

impl GraphBuilder {
    /// `details` say how the format was applied, each as in `with a header`.
    pub fn new(format: Format, details: impl IntoIterator<Item = String>) -> Self {
        let manner = Vec::from_iter([format.name().to_owned()].into_iter().chain(details));
        Self {
            labels: Labels::default(),
            reading: Reading { manner: manner.join(", "), ..Reading::default() },
            stated: None,
            format,
            edges: Vec::new(),
            self_loops: 0,
        }
    }

    /// Adds the edge between two labels. A self-loop adds only its node.
    pub fn add(&mut self, labels: [&str; 2]) {
        let edge = labels.map(|label| self.labels.node(label));
        self.join(edge);
    }

    /// Adds the edge between two nodes that have their labels already.
    pub fn join(&mut self, edge: Edge) {
        if edge[0] == edge[1] {
            self.self_loops += 1;
        } else {
            self.edges.push(edge);
        }
    }

    pub fn note(&mut self, note: String) {
        self.reading.notes.push(note);
    }

    /// How many edges were added, with repeats and self-loops.
    pub fn entries(&self) -> u64 {
        self.edges.len() as u64 + self.self_loops
    }

    pub fn finish(mut self, path: &Path, sha256: String) -> Result<GraphFile, ReadError> {
        let nodes =
            checked_nodes(self.labels.count().into()).map_err(|cause| format!("this {cause}"))?;
        if nodes < 2 {
            let found = counted(nodes.into(), "node");
            return Err(format!("found {found}, but a graph needs 2").into());
        }
        let last = self.edges.as_flattened().iter().max();
        let adjacency = Adjacency::from_edges(last.map_or(0, |last| last + 1), &self.edges);
        self.note_what_was_dropped(adjacency.edges() as u64);
        self.reading.wrong_size = self.wrong_size(adjacency.edges() as u64);
        Ok(GraphFile {
            path: path.into(),
            sha256,
            components: adjacency.components(nodes),
            adjacency: Arc::new(adjacency),
            labels: self.labels,
            reading: self.reading,
        })
    }

    /// Whether the format lists each edge at both its ends, so that repeats need no note.
    fn lists_edges_twice(&self) -> bool {
        matches!(self.format, Format::AdjacencyList | Format::Matrix | Format::Metis)
    }

    fn note_what_was_dropped(&mut self, edges: u64) {
        let repeats = if self.lists_edges_twice() { 0 } else { self.edges.len() as u64 - edges };
        let dropped = [(repeats, "repeated or reversed edge"), (self.self_loops, "self-loop")];
        for (count, what) in dropped.into_iter().filter(|(count, _)| *count > 0) {
            self.note(format!("dropped {}", counted(count, what)));
        }
    }

    fn wrong_size(&self, edges: u64) -> Option<String> {
        let (stated, nodes) = (self.stated?, u64::from(self.labels.count()));
        // Some files count their rows, and some their distinct edges.
        let has_its_edges = [edges, self.entries()].contains(&stated.edges);
        let cause = match has_its_edges {
            true if nodes == stated.nodes => return None,
            true if nodes < stated.nodes => "an edge list cannot show a node without edges",
            _ => "the file may be cut short or edited",
        };
        let size =
            |nodes, edges| format!("{} and {}", counted(nodes, "node"), counted(edges, "edge"));
        Some(format!(
            "line {} states {}, but {} were read; {cause}",
            stated.line,
            size(stated.nodes, stated.edges),
            size(nodes, edges)
        ))
    }
}

/// A number of nodes, or the complaint that it is too large.
pub(super) fn checked_nodes(nodes: u64) -> Result<u32, String> {
    if nodes <= MAX_FILE_NODES {
        return Ok(nodes as u32);
    }
    Err(format!(
        "has more than the {MAX_FILE_NODES} nodes that a graph file may have; use a part of the graph"
    ))
}
