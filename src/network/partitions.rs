//! Partitions, which cut a random group of nodes off for some rounds.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use serde::Deserialize;

use super::faults::Route;
use crate::model::{NodeId, Random, Round, Streams};

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Partition {
    pub from: Round,
    pub until: Round,
    pub fraction: f64,
    pub one_way: bool,
}

impl Partition {
    /// How many of so many nodes are cut off. The source never is.
    pub fn size(&self, nodes: u32) -> u32 {
        ((self.fraction * f64::from(nodes)).round() as u32).min(nodes - 1)
    }
}

/// A scenario's partitions, arranged so that one costs nothing while it is not in force.
#[derive(Debug, Default)]
pub(crate) struct Partitions {
    list: Vec<Partition>,
    /// Each round in which one begins or is over, with the indices of those in force from then on.
    changes: Vec<(Round, Vec<usize>)>,
}

impl Partitions {
    pub fn new(list: Vec<Partition>) -> Self {
        let mut rounds = Vec::from_iter(list.iter().flat_map(|cut| [cut.from, cut.until + 1]));
        rounds.sort_unstable();
        rounds.dedup();
        let change = |round| {
            let is_in_force = |&at: &usize| (list[at].from..=list[at].until).contains(&round);
            (round, (0..list.len()).filter(is_in_force).collect())
        };
        Self { changes: rounds.into_iter().map(change).collect(), list }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Partition> {
        self.list.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    fn in_force(&self, round: Round) -> &[usize] {
        let past = self.changes.partition_point(|&(from, _)| from <= round);
        self.changes[..past].last().map_or(&[], |(_, indices)| indices)
    }
}

/// The partitions of one trial.
#[derive(Debug)]
pub(super) struct Cuts {
    partitions: Arc<Partitions>,
    nodes: u32,
    source: NodeId,
    streams: Streams,
    /// The group that each cuts off, drawn when it is first needed.
    groups: Vec<OnceLock<FixedBitSet>>,
}

impl Cuts {
    pub fn new(partitions: &Arc<Partitions>, nodes: u32, source: NodeId, streams: Streams) -> Self {
        let groups = vec![OnceLock::new(); partitions.list.len()];
        Self { partitions: Arc::clone(partitions), nodes, source, streams, groups }
    }

    #[inline(always)]
    pub fn are_absent(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn any_in_force(&self, round: Round) -> bool {
        let cuts_off = |&index: &usize| self.partitions.list[index].size(self.nodes) > 0;
        self.partitions.in_force(round).iter().any(cuts_off)
    }

    pub fn route(&self, caller: NodeId, callee: NodeId, round: Round) -> Route {
        let routes = self.partitions.in_force(round).iter().map(|&index| {
            let group = self.group(index);
            match (group[caller as usize], group[callee as usize]) {
                (true, true) | (false, false) => Route::Open,
                (true, false) if self.partitions.list[index].one_way => Route::OneWay,
                (true, false) | (false, true) => Route::Lost,
            }
        });
        routes.max().unwrap_or(Route::Open)
    }

    pub fn group(&self, index: usize) -> &FixedBitSet {
        self.groups[index].get_or_init(|| {
            let size = self.partitions.list[index].size(self.nodes);
            draw_group(size, self.nodes, self.source, self.streams.at(index as u64).rng())
        })
    }
}

/// A uniform choice of `wanted` nodes from those but the source, by selection sampling.
fn draw_group(mut wanted: u32, nodes: u32, source: NodeId, mut random: Random) -> FixedBitSet {
    let mut group = FixedBitSet::with_capacity(nodes as usize);
    let others = (0..nodes).filter(|&node| node != source);
    for (node, left) in others.zip((1..nodes).rev()) {
        if random.below(left) < wanted {
            group.insert(node as usize);
            wanted -= 1;
        }
    }
    group
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Purpose;

    #[test]
    fn only_the_partitions_in_force_are_looked_at_or_drawn() {
        let cut = |from, until| Partition { from, until, fraction: 0.5, one_way: false };
        let partitions = Arc::new(Partitions::new(vec![cut(3, 5), cut(5, 6), cut(900, 901)]));
        let in_force = Vec::from_iter((2..=7).map(|round| partitions.in_force(round)));
        assert_eq!(in_force, [&[][..], &[0], &[0], &[0, 1], &[1], &[]]);

        let cuts = Cuts::new(&partitions, 10, 0, Streams::new(1, 0, Purpose::Partition));
        (1..100).for_each(|round| _ = cuts.route(1, 2, round));
        let drawn = Vec::from_iter(cuts.groups.iter().map(|group| group.get().is_some()));
        assert_eq!(drawn, [true, true, false]);
    }
}
