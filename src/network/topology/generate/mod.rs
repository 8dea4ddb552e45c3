//! Random graphs. Records depend on every draw made here, and on their order.

pub(super) mod independent;
pub(super) mod preferential;
pub(super) mod regular;
#[cfg(test)]
mod tests;

use super::adjacency::{Adjacency, Edge};

/// The memory of an edge list together with the graph that is built from it.
pub(super) fn peak_bytes(nodes: u32, degree: f64) -> f64 {
    edge_list_bytes(nodes, degree) + Adjacency::bytes(nodes, degree)
}

fn edge_list_bytes(nodes: u32, degree: f64) -> f64 {
    mean_edges(nodes, degree) * size_of::<Edge>() as f64
}

fn mean_edges(nodes: u32, degree: f64) -> f64 {
    f64::from(nodes) * degree / 2.0
}
