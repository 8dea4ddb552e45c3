//! Random regular graphs, by pairing the ends of edges (Steger and Wormald's method).

use std::collections::HashSet;

use super::{Adjacency, Edge, edge_list_bytes, mean_edges};
use crate::model::{NodeId, Random};

/// After this many unusable pairs in a row, a pairing counts as stuck and starts again.
const PATIENCE: u32 = 1000;

/// Up to this degree the first unusable pair starts a pairing again, which is exactly uniform.
/// It takes about exp((degree² − 1) / 4) attempts, so higher degrees cannot afford it.
const EXACT_UP_TO: u32 = 2;

pub fn draw(nodes: u32, degree: u32, random: &mut Random) -> Adjacency {
    if let Some(missing) = sparser_complement(nodes, degree) {
        return draw(nodes, missing, random).complement();
    }
    let mut ends = Vec::with_capacity(nodes as usize * degree as usize);
    ends.extend((0..nodes).flat_map(|node| std::iter::repeat_n(node, degree as usize)));
    let patience = if degree <= EXACT_UP_TO { 1 } else { PATIENCE };
    while pair_up(&mut ends, patience, random).is_none() {}
    Adjacency::from_edges(nodes, ends.as_chunks().0)
}

pub fn peak_bytes(nodes: u32, degree: u32) -> f64 {
    if let Some(missing) = sparser_complement(nodes, degree) {
        let both_graphs =
            Adjacency::bytes(nodes, missing.into()) + Adjacency::bytes(nodes, degree.into());
        return peak_bytes(nodes, missing).max(both_graphs);
    }
    // A hash set has a power of two of slots, at most 7/8 of them full, and a tag byte for each.
    let slots = libm::exp2(libm::log2(mean_edges(nodes, degree.into()) * 8.0 / 7.0).ceil());
    let pairing = edge_list_bytes(nodes, degree.into()) + slots * (size_of::<Edge>() + 1) as f64;
    pairing.max(super::peak_bytes(nodes, degree.into()))
}

/// The complement's degree, if it is lower. Pairing rarely completes a graph that is over half full.
fn sparser_complement(nodes: u32, degree: u32) -> Option<u32> {
    Some(nodes - 1 - degree).filter(|&missing| missing < degree)
}

/// Reorders `ends` so that each two in turn are an edge of a simple graph, unless it gets stuck.
fn pair_up(ends: &mut [NodeId], patience: u32, random: &mut Random) -> Option<()> {
    let mut edges: HashSet<Edge> = HashSet::with_capacity(ends.len() / 2);
    for unpaired in (2..=ends.len()).rev().step_by(2) {
        let ends = &mut ends[..unpaired];
        (0..patience).find(|_| {
            let a = move_one_to_back(ends, random);
            let b = move_one_to_back(&mut ends[..unpaired - 1], random);
            a != b && edges.insert([a.min(b), a.max(b)])
        })?;
    }
    Some(())
}

fn move_one_to_back(ends: &mut [NodeId], random: &mut Random) -> NodeId {
    // There may be more than 2^32 ends, which is beyond `Random::below`.
    let picked = (random.unit() * ends.len() as f64) as usize;
    let back = ends.len() - 1;
    ends.swap(picked, back);
    ends[back]
}
