//! Places a graph's nodes so that their distances on the page follow those along its edges.
//!
//! The method is from Zheng, Pawar and Goodman, *Graph Drawing by Stochastic Gradient Descent*.

use std::collections::VecDeque;

use crate::model::{NodeId, Random};

const PASSES: u32 = 30;

/// A place for each node, within the unit square.
pub(super) fn places(nodes: usize, edges: &[[NodeId; 2]], mut random: Random) -> Vec<[f64; 2]> {
    let mut pairs = distances(nodes, edges);
    let longest = pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    let mut places: Vec<_> = (0..nodes).map(|_| [random.unit(), random.unit()]).collect();
    random.shuffle(&mut pairs);
    for pass in 0..PASSES {
        // At first every pair is put right, and in the end only neighbours are nudged.
        let step = longest
            * longest
            * libm::pow(0.05 / (longest * longest), f64::from(pass) / f64::from(PASSES - 1));
        for &(first, second, distance) in &pairs {
            let [first, second] = [first, second].map(usize::from);
            let apart = [0, 1].map(|axis| places[first][axis] - places[second][axis]);
            let length = (apart[0] * apart[0] + apart[1] * apart[1]).sqrt().max(1e-9);
            let share =
                (step / (distance * distance)).min(1.0) * (length - distance) / (2.0 * length);
            for axis in [0, 1] {
                places[first][axis] -= share * apart[axis];
                places[second][axis] += share * apart[axis];
            }
        }
    }
    for axis in [0, 1] {
        let [low, high] = [f64::min, f64::max]
            .map(|end| places.iter().map(|place| place[axis]).reduce(end).unwrap_or(0.0));
        places
            .iter_mut()
            .for_each(|place| place[axis] = (place[axis] - low) / (high - low).max(1e-9));
    }
    places
}

/// Each pair of nodes with the edges between them. Those with no path are a little further apart than any.
fn distances(nodes: usize, edges: &[[NodeId; 2]]) -> Vec<(u16, u16, f64)> {
    let mut neighbours = vec![Vec::new(); nodes];
    for &[first, second] in edges {
        neighbours[first as usize].push(second as usize);
        neighbours[second as usize].push(first as usize);
    }
    let mut pairs = Vec::new();
    for start in 0..nodes {
        let (mut steps, mut queue) = (vec![f64::NAN; nodes], VecDeque::from([start]));
        steps[start] = 0.0;
        while let Some(node) = queue.pop_front() {
            for &next in &neighbours[node] {
                if steps[next].is_nan() {
                    steps[next] = steps[node] + 1.0;
                    queue.push_back(next);
                }
            }
        }
        pairs.extend((0..start).map(|other| (start as u16, other as u16, steps[other])));
    }
    let apart = 1.0 + pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    pairs.iter_mut().filter(|pair| pair.2.is_nan()).for_each(|pair| pair.2 = apart);
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Purpose, Seeds};

    #[test]
    fn a_ring_is_drawn_as_a_circle() {
        let edges: Vec<_> = (0..100).map(|node| [node, (node + 1) % 100]).collect();
        let places = places(100, &edges, Seeds::new(1, 0, Purpose::Topology).rng());
        let length = |[x, y]: [f64; 2], [u, v]: [f64; 2]| (x - u).hypot(y - v);
        assert!(places.iter().all(|&place| (length(place, [0.5; 2]) - 0.5).abs() < 0.02));
        assert!(edges.iter().all(|&[a, b]| length(places[a as usize], places[b as usize]) < 0.04));
    }
}
