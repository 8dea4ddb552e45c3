//! Preferential attachment (Barabási and Albert).

use super::{Adjacency, Edge};
use crate::model::Random;

/// Grows a clique of `degree` + 1 nodes, so that the mean degree is exactly `degree` throughout.
///
/// Each further node picks `degree` / 2 distinct earlier ones, in proportion to their degrees.
pub fn draw(nodes: u32, degree: u32, random: &mut Random) -> Adjacency {
    Adjacency::from_edges(nodes, &draw_edges(nodes, degree, random))
}

fn draw_edges(nodes: u32, degree: u32, random: &mut Random) -> Vec<Edge> {
    let edges_per_node = degree as usize / 2;
    let mut edges = Vec::with_capacity(nodes as usize * edges_per_node);
    edges.extend((0..=degree).flat_map(|node| (0..node).map(move |earlier| [earlier, node])));
    let mut last_picked_by = vec![0; nodes as usize];
    for node in degree + 1..nodes {
        while edges.len() < (node as usize + 1) * edges_per_node {
            // Picks uniformly among the node · degree edge ends so far. It takes two draws, since
            // their number may exceed 2^32.
            let end = random.below(node) as usize * degree as usize + random.below(degree) as usize;
            let picked = edges.as_flattened()[end];
            if std::mem::replace(&mut last_picked_by[picked as usize], node) != node {
                edges.push([picked, node]);
            }
        }
    }
    edges
}
