//! Crashes, lost calls and partitions.

use fixedbitset::FixedBitSet;
use serde::Deserialize;

use crate::model::{NodeId, Purpose, Random, Round, Streams};

/// How likely each fault is.
#[derive(Clone, Debug)]
pub(crate) struct FaultModel {
    pub crash: f64,
    pub crash_until: u32,
    pub loss: f64,
    pub partitions: Vec<Partition>,
}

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

/// What the network lets through of one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    Open,
    /// The push arrives and the answer does not.
    OneWay,
    Lost,
}

/// The faults of one trial.
#[derive(Debug)]
pub(crate) struct Faults {
    crash: f64,
    crash_until: u32,
    loss: f64,
    has_crashes: bool,
    has_losses: bool,
    source: NodeId,
    crashes: Streams,
    losses: Streams,
    /// Each partition with the group that it cuts off.
    cuts: Vec<(Partition, FixedBitSet)>,
}

impl FaultModel {
    pub fn draw(&self, nodes: u32, source: NodeId, streams: impl Fn(Purpose) -> Streams) -> Faults {
        let cuts = self.partitions.iter().zip(0u32..).map(|(&partition, index)| {
            let random = streams(Purpose::Partition).at(index).rng();
            (partition, draw_group(partition.size(nodes), nodes, source, random))
        });
        Faults {
            crash: self.crash,
            crash_until: self.crash_until,
            loss: self.loss,
            has_crashes: self.crash > 0.0,
            has_losses: self.loss > 0.0,
            source,
            crashes: streams(Purpose::Crash),
            losses: streams(Purpose::Loss),
            cuts: cuts.collect(),
        }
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

impl Faults {
    #[inline(always)]
    pub fn are_absent(&self) -> bool {
        !self.has_crashes() && !self.has_losses && self.cuts.is_empty()
    }

    #[inline(always)]
    pub fn has_crashes(&self) -> bool {
        self.has_crashes
    }

    /// The round before which `node` crashes, if it ever does.
    #[inline(always)]
    pub fn crash_round(&self, node: NodeId) -> Option<u32> {
        if !self.has_crashes() || node == self.source {
            return None;
        }
        let mut random = self.crashes.at(node).rng();
        random.chance(self.crash).then(|| 1 + random.below(self.crash_until))
    }

    /// Whether `node` has crashed by `round`. One that crashes before round 1 is down in round 0 too.
    #[inline(always)]
    pub fn is_down(&self, node: NodeId, round: Round) -> bool {
        self.crash_round(node).is_some_and(|crash| Round::from(crash) <= round.max(1))
    }

    /// The fate of the call that `caller` makes in its `round`.
    #[inline(always)]
    pub fn route(&self, caller: NodeId, callee: NodeId, round: Round) -> Route {
        if self.has_losses && self.losses.at(round).at(caller).rng().chance(self.loss) {
            Route::Lost
        } else if self.cuts.is_empty() {
            Route::Open
        } else {
            self.route_across_cuts(caller, callee, round)
        }
    }

    fn route_across_cuts(&self, caller: NodeId, callee: NodeId, round: Round) -> Route {
        let in_force = self.cuts.iter().filter(|(cut, _)| (cut.from..=cut.until).contains(&round));
        let routes =
            in_force.map(|(cut, group)| match (group[caller as usize], group[callee as usize]) {
                (true, true) | (false, false) => Route::Open,
                (true, false) if cut.one_way => Route::OneWay,
                (true, false) | (false, true) => Route::Lost,
            });
        routes.max().unwrap_or(Route::Open)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn faults(model: &FaultModel, nodes: u32) -> Faults {
        model.draw(nodes, 3, |purpose| Streams::new(1, 0, purpose))
    }

    fn partitioned(fraction: f64, one_way: bool) -> Faults {
        let partitions = vec![Partition { from: 2, until: 4, fraction, one_way }];
        faults(&FaultModel { crash: 0.0, crash_until: 0, loss: 0.0, partitions }, 10)
    }

    #[test]
    fn a_partition_cuts_off_the_rounded_fraction_but_never_the_source() {
        for (fraction, size) in [(0.0, 0), (0.24, 2), (0.26, 3), (1.0, 9)] {
            let group = &partitioned(fraction, false).cuts[0].1;
            assert_eq!((group.count_ones(..), group[3]), (size, false));
        }
    }

    #[test]
    fn a_partition_holds_from_its_first_round_to_its_last_and_then_heals() {
        let routes = [1, 2, 4, 5].map(|round| partitioned(1.0, false).route(0, 3, round));
        assert_eq!(routes, [Route::Open, Route::Lost, Route::Lost, Route::Open]);
    }

    #[test]
    fn a_one_way_partition_drops_only_what_goes_into_the_group() {
        let routes =
            [(3, 0), (0, 3), (0, 1)].map(|(from, to)| partitioned(1.0, true).route(from, to, 3));
        assert_eq!(routes, [Route::Lost, Route::OneWay, Route::Open]);
    }

    #[test]
    fn crashes_fall_evenly_on_the_rounds_up_to_crash_until() {
        let faults =
            faults(&FaultModel { crash: 0.5, crash_until: 4, loss: 0.0, partitions: vec![] }, 8000);
        let mut by_round = [0; 5];
        (0..8000).for_each(|node| by_round[faults.crash_round(node).unwrap_or(0) as usize] += 1);
        assert!(by_round[1..].iter().all(|count| (880..1120).contains(count)), "{by_round:?}");
    }
}
