//! Graphs whose edges are independent: G(n, p) and the Chung-Lu power law.

use super::{Adjacency, Edge, mean_edges, peak_bytes};
use crate::model::{NodeId, Random};

pub fn gnp(nodes: u32, degree: f64, random: &mut Random) -> Adjacency {
    let probability = degree / f64::from(nodes - 1);
    Adjacency::from_edges(nodes, &draw_edges(nodes, degree, random, |_, _| probability))
}

/// Joins a and b with probability min(1, scale · weight a · weight b).
pub fn chung_lu(nodes: u32, degree: f64, exponent: f64, random: &mut Random) -> Adjacency {
    let weights: Vec<_> =
        (1..=nodes).map(|rank| libm::pow(f64::from(rank), -1.0 / (exponent - 1.0))).collect();
    let scale = scale_for(&weights, mean_edges(nodes, degree));
    let edges = draw_edges(nodes, degree, random, |a, b| {
        (scale * weights[a as usize] * weights[b as usize]).min(1.0)
    });
    drop(weights);
    Adjacency::from_edges(nodes, &edges)
}

pub fn chung_lu_peak_bytes(nodes: u32, degree: f64) -> f64 {
    let weights_and_their_sums = f64::from(nodes) * size_of::<[f64; 2]>() as f64;
    peak_bytes(nodes, degree).max(weights_and_their_sums)
}

/// Draws each edge a < b with `probability(a, b)`, which must not grow with b.
///
/// It skips ahead geometrically at the last probability seen, and thins what it lands on down to
/// the true one (Miller and Hagberg's method), so pairs without an edge cost nothing.
fn draw_edges(
    nodes: u32,
    degree: f64,
    random: &mut Random,
    probability: impl Fn(NodeId, NodeId) -> f64,
) -> Vec<Edge> {
    let expected = mean_edges(nodes, degree);
    let mut edges = Vec::with_capacity((expected + 6.0 * expected.sqrt()) as usize);
    for a in 0..nodes - 1 {
        let mut b = a;
        let mut bound = probability(a, a + 1);
        while bound > 0.0 {
            let skipped = libm::log1p(-random.unit()) / libm::log1p(-bound);
            b = (b + 1).saturating_add(skipped as u32);
            if b >= nodes {
                break;
            }
            let exact = probability(a, b);
            if exact == bound || random.chance(exact / bound) {
                edges.push([a, b]);
            }
            bound = exact;
        }
    }
    edges
}

/// The scale at which `edges` edges are expected, although probabilities are capped at 1.
///
/// The expectation is concave and piecewise linear in the scale, so Newton's method climbs to the
/// answer from below, and has arrived once a step caps no further pair.
fn scale_for(weights: &[f64], edges: f64) -> f64 {
    let mut sum_from = vec![0.0; weights.len() + 1];
    for (node, weight) in weights.iter().enumerate().rev() {
        sum_from[node] = sum_from[node + 1] + weight;
    }
    let mut scale = 0.0;
    loop {
        let (mut capped_pairs, mut slope) = (0.0, 0.0);
        let mut capped_below = weights.len();
        for (node, weight) in weights.iter().enumerate() {
            while capped_below > 0 && scale * weight * weights[capped_below - 1] < 1.0 {
                capped_below -= 1;
            }
            let first_uncapped = capped_below.max(node + 1);
            capped_pairs += (first_uncapped - node - 1) as f64;
            slope += weight * sum_from[first_uncapped];
        }
        let next = (edges - capped_pairs) / slope;
        if slope == 0.0 || next <= scale * (1.0 + 1e-9) {
            return scale;
        }
        scale = next;
    }
}
