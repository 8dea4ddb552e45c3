//! Where the nodes are drawn, so that chains of pointers can be seen to shorten.
//!
//! Each node hangs from the one that it points at, or while nobody points anywhere, from the one
//! that told it the rumor. Each tree gets a rectangle by its size, with its root in the middle.
//! A graph's nodes stay where its edges put them. Each region has a part of the page to itself.

use std::{cmp::Reverse, f64::consts::TAU, ops::Range};

use super::{MAX_ENTRIES, graph_layout, trace::History};
use crate::{
    model::{NodeId, Purpose},
    network::Network,
};

/// With more, a graph is laid out as if it were complete.
const MAX_EDGES: u64 = 50_000;

pub(super) const WIDTH: f64 = 1500.0;
pub(super) const HEIGHT: f64 = 1000.0;

/// A tree with more nodes than this spreads each level over a band, where a ring would be crowded.
const CROWDED: usize = 48;

/// The places of all nodes from one step on.
pub(super) struct Frame {
    pub step: usize,
    pub places: Vec<[u16; 2]>,
}

pub(super) struct Layout {
    /// Each region that has nodes, or else one without a name.
    pub regions: Vec<(String, Range<NodeId>, Rectangle)>,
    /// Empty if the graph is complete, or nearly so.
    pub edges: Vec<[NodeId; 2]>,
    pub frames: Vec<Frame>,
}

impl Layout {
    /// `None` if it takes too many frames.
    pub fn of(network: &Network, nodes: &[History], times: &[f64]) -> Option<Self> {
        let (graph, all) = (&network.graph, 0..network.nodes());
        let is_sparse = !graph.is_complete()
            && all.clone().map(|node| u64::from(graph.degree(node))).sum::<u64>() <= 2 * MAX_EDGES;
        let edges_of =
            |node| (0..graph.degree(node)).map(move |at| [node, graph.neighbour(node, at)]);
        let edges =
            all.filter(|_| is_sparse).flat_map(edges_of).filter(|[from, to]| from < to).collect();
        let mut layout = Self { regions: regions(network), edges, frames: Vec::new() };
        layout.frames = match is_sparse {
            true => vec![Frame { step: 0, places: layout.by_edges(network) }],
            false => layout.by_trees(nodes, times)?,
        };
        Some(layout)
    }

    fn by_edges(&self, network: &Network) -> Vec<[u16; 2]> {
        let of_region = |(_, nodes, rectangle): &(_, Range<NodeId>, Rectangle)| {
            let within =
                self.edges.iter().filter(|ends| ends.iter().all(|end| nodes.contains(end)));
            let edges: Vec<_> = within.map(|ends| ends.map(|end| end - nodes.start)).collect();
            let places =
                graph_layout::places(nodes.len(), &edges, network.seeds(Purpose::Topology).rng());
            places.into_iter().map(|place| rectangle.within(place)).collect::<Vec<_>>()
        };
        self.regions.iter().flat_map(of_region).collect()
    }

    /// A frame for each step at which the trees change.
    fn by_trees(&self, nodes: &[History], times: &[f64]) -> Option<Vec<Frame>> {
        let tellers: Vec<_> = nodes.iter().map(|node| node.teller).collect();
        let (mut frames, mut before, mut angles) = (Vec::new(), Vec::new(), vec![0.0; nodes.len()]);
        for (step, &time) in times.iter().enumerate() {
            let mut parents: Vec<_> =
                nodes.iter().map(|node| node.state_at(time).pointers().next()).collect();
            if parents.iter().all(Option::is_none) {
                parents.clone_from(&tellers);
            }
            if parents != before {
                let of_region = |(_, nodes, rectangle): &(_, Range<NodeId>, Rectangle)| {
                    let local = |parent: NodeId| {
                        nodes.contains(&parent).then(|| (parent - nodes.start) as usize)
                    };
                    let parents: Vec<_> =
                        nodes.clone().map(|node| local(parents[node as usize]?)).collect();
                    let angles = &mut angles[nodes.start as usize..nodes.end as usize];
                    Forest::new(&parents, angles).places(*rectangle, angles)
                };
                frames.push(Frame {
                    step,
                    places: self.regions.iter().flat_map(of_region).collect(),
                });
                before = parents;
            }
            if frames.len() * nodes.len() > MAX_ENTRIES {
                return None;
            }
        }
        Some(frames)
    }
}

fn regions(network: &Network) -> Vec<(String, Range<NodeId>, Rectangle)> {
    let Some(regions) = &network.conditions.timing.regions else {
        return vec![(String::new(), 0..network.nodes(), Rectangle::WHOLE)];
    };
    let named = regions.map.names.iter().filter_map(|name| Some((name, regions.nodes_of(name)?)));
    let named: Vec<_> = named.filter(|(_, nodes)| !nodes.is_empty()).collect();
    let mut rectangles = Vec::new();
    Rectangle::WHOLE
        .divide(&named.iter().map(|(_, nodes)| nodes.len()).collect::<Vec<_>>(), &mut rectangles);
    named
        .into_iter()
        .zip(rectangles)
        .map(|((name, nodes), area)| (name.clone(), nodes, area.shrunk()))
        .collect()
}

struct Forest {
    /// Each tree's nodes with their depths, level by level. The largest tree is first.
    trees: Vec<Vec<(usize, u32)>>,
    children: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub corner: [f64; 2],
    pub size: [f64; 2],
}

impl Forest {
    /// Siblings keep the order of their last `angles`, so that nodes move little between frames.
    fn new(parents: &[Option<usize>], angles: &[f64]) -> Self {
        let parents = without_cycles(parents);
        let (mut roots, mut children) = (Vec::new(), vec![Vec::new(); parents.len()]);
        let mut nodes = Vec::from_iter(0..parents.len());
        nodes.sort_by(|&first, &second| angles[first].total_cmp(&angles[second]));
        for node in nodes {
            parents[node].map_or(&mut roots, |parent| &mut children[parent]).push(node);
        }
        let levels = |root: usize| {
            let (mut tree, mut next) = (vec![(root, 0)], 0);
            while let Some(&(node, depth)) = tree.get(next) {
                tree.extend(children[node].iter().map(|&child| (child, depth + 1)));
                next += 1;
            }
            tree
        };
        let mut trees = Vec::from_iter(roots.into_iter().map(levels));
        trees.sort_by_key(|tree| (Reverse(tree.len()), tree[0].0));
        Self { trees, children }
    }

    fn places(&self, whole: Rectangle, angles: &mut [f64]) -> Vec<[u16; 2]> {
        let mut sizes = vec![1.0; angles.len()];
        for &(node, _) in self.trees.iter().flatten().rev() {
            sizes[node] += self.children[node].iter().map(|&child| sizes[child]).sum::<f64>();
        }
        let mut rectangles = Vec::new();
        whole.divide(&Vec::from_iter(self.trees.iter().map(Vec::len)), &mut rectangles);

        let (mut places, mut sectors) =
            (vec![[0; 2]; angles.len()], vec![(0.0, TAU); angles.len()]);
        for (tree, rectangle) in self.trees.iter().zip(rectangles) {
            let deepest = f64::from(tree[tree.len() - 1].1.max(1));
            for (rank, &(node, depth)) in tree.iter().enumerate() {
                let (mut from, width) = sectors[node];
                angles[node] = from + width / 2.0;
                for &child in &self.children[node] {
                    sectors[child] = (from, width * sizes[child] / (sizes[node] - 1.0));
                    from += sectors[child].1;
                }
                let inset = if tree.len() > CROWDED { (rank % 5) as f64 / 8.0 } else { 0.0 };
                places[node] = rectangle.at(angles[node], (f64::from(depth) - inset) / deepest);
            }
        }
        places
    }
}

/// The parents, with one node of each cycle made a root.
fn without_cycles(parents: &[Option<usize>]) -> Vec<Option<usize>> {
    let (mut parents, mut reached_from) = (parents.to_vec(), vec![None; parents.len()]);
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next {
            if reached_from[node] == Some(start) {
                parents[node] = None;
            }
            next = parents[node].filter(|_| reached_from[node].is_none());
            reached_from[node].get_or_insert(start);
        }
    }
    parents
}

impl Rectangle {
    const WHOLE: Self = Self { corner: [0.0; 2], size: [WIDTH, HEIGHT] };

    /// With a gap on each side, and above it room for a name.
    fn shrunk(self) -> Self {
        let [side, top] = [(self.size[0] / 10.0).min(12.0), (self.size[1] / 5.0).min(50.0)];
        Self {
            corner: [self.corner[0] + side, self.corner[1] + top],
            size: [self.size[0] - 2.0 * side, self.size[1] - top],
        }
    }

    /// The place that lies here as the given one does in the unit square.
    fn within(self, place: [f64; 2]) -> [u16; 2] {
        [0, 1].map(|axis| {
            (self.corner[axis] + self.size[axis] * (0.04 + 0.92 * place[axis])).round() as u16
        })
    }

    /// Adds a part for each weight, by cutting across the longer side into halves of like weight.
    fn divide(self, weights: &[usize], parts: &mut Vec<Self>) {
        if weights.len() == 1 {
            return parts.push(self);
        }
        let total: usize = weights.iter().sum();
        let (mut count, mut weight) = (1, weights[0]);
        while count + 1 < weights.len() && 2 * weight + weights[count] < total {
            (count, weight) = (count + 1, weight + weights[count]);
        }
        let axis = usize::from(self.size[1] > self.size[0]);
        let (mut first, mut second) = (self, self);
        first.size[axis] *= weight as f64 / total as f64;
        second.size[axis] -= first.size[axis];
        second.corner[axis] += first.size[axis];
        first.divide(&weights[..count], parts);
        second.divide(&weights[count..], parts);
    }

    /// The place at this angle and share of the way from the middle to an ellipse just inside.
    fn at(self, angle: f64, share: f64) -> [u16; 2] {
        let direction = [libm::cos(angle), libm::sin(angle)];
        [0, 1].map(|axis| {
            let offset = 0.42 * share * direction[axis];
            (self.corner[axis] + self.size[axis] * (0.5 + offset)).round() as u16
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn places(parents: &[Option<usize>]) -> Vec<[u16; 2]> {
        let mut angles = vec![0.0; parents.len()];
        Forest::new(parents, &angles).places(Rectangle::WHOLE, &mut angles)
    }

    #[test]
    fn a_chain_is_a_line_from_its_root_and_a_star_lies_around_it() {
        assert_eq!(places(&[None, Some(0), Some(1)]), [[750, 500], [435, 500], [120, 500]]);
        assert_eq!(places(&[None, Some(0), Some(0)]), [[750, 500], [750, 920], [750, 80]]);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(128))]

        #[test]
        fn any_pointers_give_each_node_a_place_of_its_own(targets in prop::collection::vec(0..30usize, 2..24)) {
            let parents = Vec::from_iter(targets.iter().map(|&it| (it < targets.len()).then_some(it)));
            let places = std::collections::BTreeSet::from_iter(places(&parents));
            prop_assert_eq!(places.len(), parents.len());
            prop_assert!(places.iter().all(|&[x, y]| (1..1500).contains(&x) && (1..1000).contains(&y)));
        }
    }
}
