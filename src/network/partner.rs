//! How a random partner is chosen among a node's neighbours.

use serde::Deserialize;

use super::topology::Graph;
use crate::model::{MAX_CALLS, NodeId, Random};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Partner {
    Uniform,
    Quasirandom,
    NoRepeat,
}

/// The place of a node's last random partner among its neighbours, kept out of the protocol's sight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LastPartner(u32);

impl LastPartner {
    pub const NONE: Self = Self(u32::MAX);
}

impl Partner {
    pub fn remembers(self) -> bool {
        self != Self::Uniform
    }

    /// The next partner of `node`, unless it has no neighbour.
    #[inline]
    pub fn choose(
        self,
        graph: &Graph,
        node: NodeId,
        last: &mut LastPartner,
        mut random: Random,
    ) -> Option<NodeId> {
        let degree = graph.degree(node);
        let index = match self {
            _ if degree == 0 => return None,
            Self::Quasirandom if *last != LastPartner::NONE => (last.0 + 1) % degree,
            Self::NoRepeat if *last != LastPartner::NONE && degree > 1 => {
                let other = random.below(degree - 1);
                other + u32::from(other >= last.0)
            }
            _ => random.below(degree),
        };
        *last = LastPartner(index);
        Some(graph.neighbour(node, index))
    }

    /// `count` distinct partners, or all neighbours if they are fewer.
    pub fn choose_several(
        self,
        graph: &Graph,
        node: NodeId,
        last: &mut LastPartner,
        random: Random,
        count: u8,
    ) -> impl Iterator<Item = NodeId> {
        let first = (count > 0).then(|| self.choose(graph, node, last, random.clone())).flatten();
        first.into_iter().chain(self.choose_further(graph, node, last, random, count))
    }

    /// The partners of a fanout that follow the one that [`Partner::choose`] has just drawn from
    /// the same `random`. All are distinct.
    pub fn choose_further(
        self,
        graph: &Graph,
        node: NodeId,
        last: &mut LastPartner,
        mut random: Random,
        fanout: u8,
    ) -> impl Iterator<Item = NodeId> {
        let degree = graph.degree(node);
        // The places among the neighbours that are taken, in ascending order.
        let mut taken = [0; MAX_CALLS as usize];
        taken[0] = random.below(degree);
        (1..degree.min(fanout.into())).map(move |count| {
            if self == Self::Quasirandom {
                last.0 = (last.0 + 1) % degree;
                return graph.neighbour(node, last.0);
            }
            let (mut index, mut at, count) = (random.below(degree - count), 0, count as usize);
            while at < count && taken[at] <= index {
                (index, at) = (index + 1, at + 1);
            }
            taken.copy_within(at..count, at + 1);
            taken[at] = index;
            graph.neighbour(node, index)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::{Purpose, Seeds},
        network::topology::Topology,
    };

    fn partners_of_node_1(partner: Partner, nodes: u32) -> Vec<NodeId> {
        let seeds = Seeds::new(1, 0, Purpose::Partner);
        let graph = Topology::Complete.draw(nodes, &mut seeds.rng());
        let mut last = LastPartner::NONE;
        (0..200u32)
            .filter_map(|round| partner.choose(&graph, 1, &mut last, seeds.at(round).rng()))
            .collect()
    }

    #[test]
    fn quasirandom_walks_the_neighbours_in_node_order() {
        let partners = partners_of_node_1(Partner::Quasirandom, 4);
        assert!(partners.windows(2).all(|pair| matches!(pair, [0, 2] | [2, 3] | [3, 0])));
    }

    #[test]
    fn no_repeat_takes_every_step_but_a_repetition() {
        let partners = partners_of_node_1(Partner::NoRepeat, 4);
        let steps: std::collections::BTreeSet<_> =
            partners.windows(2).map(|pair| (pair[0], pair[1])).collect();
        assert_eq!(Vec::from_iter(steps), [(0, 2), (0, 3), (2, 0), (2, 3), (3, 0), (3, 2)]);
    }

    #[test]
    fn no_repeat_repeats_an_only_neighbour() {
        assert_eq!(partners_of_node_1(Partner::NoRepeat, 2), [0; 200]);
    }
}
