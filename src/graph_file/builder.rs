//! Gathers the nodes, edges and notes of a file, in any format.

use std::{mem::take, path::Path};

use super::{Options, format::Format};
use crate::{
    network::{Edge, GraphFile, Labels, Reading},
    text::counted,
};

const MAX_FILE_NODES: u64 = 100_000_000;

/// The size that a file says it has.
#[derive(Clone, Copy, Debug)]
pub(super) struct StatedSize {
    pub line: usize,
    pub nodes: u64,
    pub edges: u64,
}

#[derive(Default)]
pub(super) struct GraphBuilder {
    pub labels: Labels,
    /// How the format was applied, each as in `with a header`.
    pub details: Vec<String>,
    pub notes: Vec<String>,
    pub stated: Option<StatedSize>,
    edges: Vec<Edge>,
    self_loops: u64,
}

impl GraphBuilder {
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

    /// How many edges were added, with repeats and self-loops.
    pub fn entries(&self) -> u64 {
        self.edges.len() as u64 + self.self_loops
    }

    pub fn finish(
        mut self,
        path: &Path,
        format: Format,
        options: &Options,
    ) -> Result<GraphFile, String> {
        let nodes = checked_nodes(self.labels.count().into())?;
        if nodes < 2 {
            let found = counted(nodes.into(), "node");
            return Err(format!("found {found}, but a graph needs 2"));
        }
        let file = GraphFile::new(path, take(&mut self.labels), &self.edges, Reading::default());
        let edges = file.adjacency.edges() as u64;
        // These formats list each edge at both its ends, so that repeats need no note.
        let lists_twice = matches!(format, Format::AdjacencyList | Format::Matrix | Format::Metis);
        let repeats = if lists_twice { 0 } else { self.edges.len() as u64 - edges };
        let dropped = [(repeats, "repeated or reversed edge"), (self.self_loops, "self-loop")];
        for (count, what) in dropped.into_iter().filter(|(count, _)| *count > 0) {
            self.notes.push(format!("dropped {}", counted(count, what)));
        }
        self.details.insert(0, format.name().into());
        let reading = Reading {
            keys: options.keys.clone(),
            manner: self.details.join(", "),
            wrong_size: self.wrong_size(nodes.into(), edges)?,
            notes: self.notes,
            unused_keys: options.unused_by(format),
        };
        Ok(GraphFile { reading, ..file })
    }

    /// A warning if the file states another size than was read. Too few rows are an error, since a
    /// download that was cut short would otherwise pass for the whole graph.
    fn wrong_size(&self, nodes: u64, edges: u64) -> Result<Option<String>, String> {
        let Some(stated) = self.stated else { return Ok(None) };
        let size =
            |nodes, edges| format!("{} and {}", counted(nodes, "node"), counted(edges, "edge"));
        let mismatch = format!(
            "line {} states {}, but {} were read",
            stated.line,
            size(stated.nodes, stated.edges),
            size(nodes, edges)
        );
        // Files count their rows, their distinct edges with or without self-loops, or each edge both ways.
        let counts = [self.entries(), edges, edges + self.self_loops, 2 * edges];
        let has_its_edges = counts.contains(&stated.edges);
        if !has_its_edges && self.entries() < stated.edges {
            return Err(format!(
                "{mismatch}; fetch the file again, or if it is meant to be a part, delete or correct that line"
            ));
        }
        Ok(Some(mismatch).filter(|_| !has_its_edges || nodes != stated.nodes))
    }
}

pub(super) fn checked_nodes(nodes: u64) -> Result<u32, String> {
    let too_many = || {
        format!(
            "this has more than the {MAX_FILE_NODES} nodes that a graph file may have; use a part of the graph"
        )
    };
    (nodes <= MAX_FILE_NODES).then_some(nodes as u32).ok_or_else(too_many)
}
