//! One trial's graph, as the engines see it.

use std::sync::Arc;

use super::adjacency::Adjacency;
use crate::model::{AddressSet, NodeId};

/// One trial's undirected graph, with no loops and no repeated edges.
#[derive(Clone, Debug)]
pub(crate) enum Graph {
    Complete { nodes: u32 },
    Star { nodes: u32 },
    Ring { nodes: u32 },
    Hypercube { dimensions: u32 },
    Stored(Arc<Adjacency>),
}

impl Graph {
    /// How many neighbours `node` has, which may be none.
    #[inline]
    pub fn degree(&self, node: NodeId) -> u32 {
        if let Self::Complete { nodes } = self { nodes - 1 } else { self.degree_by_kind(node) }
    }

    /// Unlike `degree`, this cannot panic. So the compiler removes the call for a protocol that
    /// never reads `Turn::has_neighbours`.
    #[inline]
    pub fn has_neighbours(&self, node: NodeId) -> bool {
        !matches!(self, Self::Stored(adjacency) if !adjacency.has_neighbours(node))
    }

    /// The node at `index` in the ascending list of `node`'s neighbours. `index` is below the degree.
    #[inline]
    pub fn neighbour(&self, node: NodeId, index: u32) -> NodeId {
        if self.is_complete() {
            other_than(node, index)
        } else {
            self.neighbour_by_kind(node, index)
        }
    }

    pub fn addresses_of_neighbours(&self, node: NodeId) -> AddressSet {
        match *self {
            Self::Complete { nodes } => AddressSet::all_but(node, nodes),
            _ => AddressSet::of_sorted((0..self.degree(node)).map(|at| self.neighbour(node, at))),
        }
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        matches!(self, Self::Complete { .. })
    }

    // Out of line, so that the complete graph costs the hottest loop one branch and no jump table.
    #[inline(never)]
    fn degree_by_kind(&self, node: NodeId) -> u32 {
        match self {
            Self::Star { .. } if node != 0 => 1,
            Self::Complete { nodes } | Self::Star { nodes } => nodes - 1,
            Self::Ring { nodes } => (nodes - 1).min(2),
            Self::Hypercube { dimensions } => *dimensions,
            Self::Stored(adjacency) => adjacency.neighbours(node).len() as u32,
        }
    }

    #[inline(never)]
    fn neighbour_by_kind(&self, node: NodeId, index: u32) -> NodeId {
        match self {
            Self::Complete { .. } | Self::Star { .. } => other_than(node, index),
            Self::Ring { nodes } => {
                let before = node.checked_sub(1).unwrap_or(nodes - 1);
                let after = if node + 1 == *nodes { 0 } else { node + 1 };
                if index == 0 { before.min(after) } else { before.max(after) }
            }
            Self::Hypercube { .. } => hypercube_neighbour(node, index),
            Self::Stored(adjacency) => adjacency.neighbours(node)[index as usize],
        }
    }
}

/// The node at `index` in the ascending list of all nodes except `node`.
#[inline]
fn other_than(node: NodeId, index: u32) -> NodeId {
    index + u32::from(index >= node)
}

/// The neighbour at `index` in ascending order. That order clears the node's one bits from the
/// highest down, and then sets its zero bits from the lowest up.
fn hypercube_neighbour(node: NodeId, index: u32) -> NodeId {
    let ones = node.count_ones();
    let (bits, lower_bits) =
        if index < ones { (node, ones - 1 - index) } else { (!node, index - ones) };
    let remaining = (0..lower_bits).fold(bits, |bits, _| bits & (bits - 1));
    node ^ (1 << remaining.trailing_zeros())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::MAX_NODES;

    impl Graph {
        pub(crate) fn neighbours(&self, node: NodeId) -> Vec<NodeId> {
            (0..self.degree(node)).map(|index| self.neighbour(node, index)).collect()
        }
    }

    fn assert_joins(graph: &Graph, nodes: u32, joined: impl Fn(NodeId, NodeId) -> bool) {
        for node in 0..nodes {
            let expected: Vec<_> =
                (0..nodes).filter(|&other| other != node && joined(node, other)).collect();
            assert_eq!(graph.neighbours(node), expected, "node {node} of {graph:?}");
        }
    }

    #[test]
    fn computed_graphs_match_their_definitions() {
        for nodes in 2..8 {
            assert_joins(&Graph::Complete { nodes }, nodes, |_, _| true);
            assert_joins(&Graph::Star { nodes }, nodes, |a, b| a == 0 || b == 0);
            assert_joins(&Graph::Ring { nodes }, nodes, |a, b| {
                [1, nodes - 1].contains(&a.abs_diff(b))
            });
        }
        for dimensions in 1..7 {
            assert_joins(&Graph::Hypercube { dimensions }, 1 << dimensions, |a, b| {
                (a ^ b).is_power_of_two()
            });
        }
    }

    #[test]
    fn the_largest_graphs_do_not_overflow() {
        assert_eq!(Graph::Ring { nodes: MAX_NODES }.neighbours(MAX_NODES - 1), [0, MAX_NODES - 2]);
        assert_eq!(Graph::Hypercube { dimensions: 31 }.neighbour(0, 30), 1 << 30);
    }
}
