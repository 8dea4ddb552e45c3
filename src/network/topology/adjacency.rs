//! Stored neighbour lists.

use crate::model::NodeId;

/// An undirected edge, its ends in either order.
pub(crate) type Edge = [NodeId; 2];

/// Every node's neighbours in ascending order, as compressed sparse rows.
///
/// A node beyond the last row has no neighbours, and takes no memory.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Adjacency {
    /// Where each node's row starts in `neighbours`, and where the last one ends.
    starts: Vec<usize>,
    neighbours: Vec<NodeId>,
}

impl Adjacency {
    /// The graph of `edges`, none of which is a loop. Repeated edges count once.
    pub(crate) fn from_edges(nodes: u32, edges: &[Edge]) -> Self {
        let mut starts = vec![0; nodes as usize + 1];
        for &end in edges.as_flattened() {
            starts[end as usize] += 1;
        }
        for node in 1..starts.len() {
            starts[node] += starts[node - 1];
        }
        // Each entry now marks its row's end, and moves to the start as the row fills backwards.
        let mut neighbours = vec![0; 2 * edges.len()];
        for (node, other) in edges.iter().rev().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            starts[node as usize] -= 1;
            neighbours[starts[node as usize]] = other;
        }
        let mut adjacency = Self { starts, neighbours };
        adjacency.sort_and_drop_repeats();
        adjacency
    }

    /// The graph that has exactly the edges that this one lacks.
    pub(crate) fn complement(&self) -> Self {
        let nodes = self.starts.len() - 1;
        let mut starts = Vec::with_capacity(nodes + 1);
        let mut neighbours = Vec::with_capacity(nodes * (nodes - 1) - self.neighbours.len());
        starts.push(0);
        for node in 0..nodes as NodeId {
            let mut present = self.neighbours(node).iter().peekable();
            neighbours.extend(
                (0..nodes as NodeId)
                    .filter(|other| *other != node && present.next_if_eq(&other).is_none()),
            );
            starts.push(neighbours.len());
        }
        Self { starts, neighbours }
    }

    #[inline]
    pub(crate) fn neighbours(&self, node: NodeId) -> &[NodeId] {
        match self.starts.get(node as usize..node as usize + 2) {
            Some(&[start, end]) => &self.neighbours[start..end],
            _ => &[],
        }
    }

    #[inline]
    pub(crate) fn has_neighbours(&self, node: NodeId) -> bool {
        matches!(self.starts.get(node as usize..node as usize + 2), Some([start, end]) if start < end)
    }

    /// The number of connected components among `nodes` nodes, including any beyond the last row.
    pub(crate) fn components(&self, nodes: u32) -> u32 {
        let rows = self.starts.len() - 1;
        let (mut is_reached, mut open) = (vec![false; rows], Vec::new());
        let mut components = nodes - rows as u32;
        for start in 0..rows {
            if std::mem::replace(&mut is_reached[start], true) {
                continue;
            }
            components += 1;
            open.push(start as NodeId);
            while let Some(node) = open.pop() {
                let neighbours = self.neighbours(node).iter();
                open.extend(
                    neighbours.filter(|&&other| {
                        !std::mem::replace(&mut is_reached[other as usize], true)
                    }),
                );
            }
        }
        components
    }

    /// Each edge once, with its lower end first, in ascending order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Edge> {
        let row = |node| {
            self.neighbours(node)
                .iter()
                .filter(move |&&other| node < other)
                .map(move |&other| [node, other])
        };
        (0..self.starts.len() as NodeId - 1).flat_map(row)
    }

    pub(crate) fn edges(&self) -> usize {
        self.neighbours.len() / 2
    }

    /// The memory that a graph with this mean degree holds.
    pub(crate) fn bytes(nodes: u32, degree: f64) -> f64 {
        f64::from(nodes) * (size_of::<usize>() as f64 + degree * size_of::<NodeId>() as f64)
    }

    fn sort_and_drop_repeats(&mut self) {
        let nodes = self.starts.len() - 1;
        let mut kept = 0;
        for node in 0..nodes {
            let row = self.starts[node]..self.starts[node + 1];
            self.neighbours[row.clone()].sort_unstable();
            self.starts[node] = kept;
            let mut previous = None;
            for at in row {
                let other = self.neighbours[at];
                if previous.replace(other) != Some(other) {
                    self.neighbours[kept] = other;
                    kept += 1;
                }
            }
        }
        self.starts[nodes] = kept;
        self.neighbours.truncate(kept);
        self.neighbours.shrink_to_fit();
    }
}
