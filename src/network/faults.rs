//! Crashes, lost calls, partitions and churn.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{
    attack::Attack,
    churn::{Absences, Churn},
    partitions::{Cuts, Partition, Partitions},
    regions::Regions,
};
use crate::model::{CallId, NodeId, Purpose, Round, Seeds};

/// How likely each fault is.
#[derive(Clone, Debug)]
pub(crate) struct FaultModel {
    pub crash: f64,
    pub crash_until: u32,
    pub loss: f64,
    pub partitions: Arc<Partitions>,
    /// The regions that partitions may name.
    pub regions: Option<Arc<Regions>>,
    pub churn: Option<Churn>,
    pub attack: Option<Attack>,
}

/// What the network lets through of one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    Open,
    /// The push arrives and the answer does not.
    OneWay,
    Lost,
}

/// What crashes and churn make of a node in one round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Up,
    /// Churn has taken it away for this round.
    Away,
    /// The node crashes now: it was up in the round before.
    Crashing,
    Crashed,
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
    crashes: Seeds,
    losses: Seeds,
    cuts: Cuts,
    absences: Option<Absences>,
    /// The nodes that an attack crashes, and before which round.
    attacked: Option<(FixedBitSet, u32)>,
}

impl FaultModel {
    pub fn has_any(&self) -> bool {
        self.has_crashes() || self.loss > 0.0 || !self.partitions.is_empty() || self.churn.is_some()
    }

    /// Whether a node can crash after round 1.
    pub fn has_late_crashes(&self) -> bool {
        self.late_crash_share() > 0.0
    }

    /// At most this share of the nodes crashes after round 1, on average.
    pub fn late_crash_share(&self) -> f64 {
        let attacked =
            self.attack.filter(|attack| attack.round > 1).map_or(0.0, |attack| attack.share);
        (attacked + if self.crash_until > 1 { self.crash } else { 0.0 }).min(1.0)
    }

    pub fn has_crashes(&self) -> bool {
        self.crash > 0.0 || self.attack.is_some_and(|attack| attack.share > 0.0)
    }

    /// The partitions that cut off at least one node in a network of `nodes` nodes.
    pub fn cuts(&self, nodes: u32) -> impl Iterator<Item = &Partition> {
        self.partitions.iter().filter(move |cut| cut.size(nodes, self.regions.as_deref()) > 0)
    }

    pub fn bytes_per_node(&self) -> f64 {
        let churn = self.churn.map_or(0, |_| Absences::BYTES_PER_NODE);
        let attack = self.attack.map_or(0, |_| 2 * size_of::<NodeId>());
        self.partitions.iter().len() as f64 / 8.0 + (churn + attack) as f64
    }

    pub fn draw(&self, nodes: u32, source: NodeId, seeds: impl Fn(Purpose) -> Seeds) -> Faults {
        Faults {
            crash: self.crash,
            crash_until: self.crash_until,
            loss: self.loss,
            has_crashes: self.crash > 0.0,
            has_losses: self.loss > 0.0,
            source,
            crashes: seeds(Purpose::Crash),
            losses: seeds(Purpose::Loss),
            cuts: Cuts::new(
                &self.partitions,
                self.regions.clone(),
                (nodes, source),
                seeds(Purpose::Partition),
            ),
            absences: self.churn.map(|churn| Absences::new(churn, nodes, seeds(Purpose::Churn))),
            attacked: None,
        }
    }
}

impl Faults {
    pub(super) fn attack(&mut self, nodes: u32, victims: &[NodeId], round: u32) {
        let mut set = FixedBitSet::with_capacity(nodes as usize);
        set.extend(victims.iter().map(|&node| node as usize));
        self.has_crashes |= !victims.is_empty();
        self.attacked = Some((set, round));
    }

    /// The nodes that the attack takes, if there is one.
    pub fn attacked(&self) -> Option<&FixedBitSet> {
        self.attacked.as_ref().map(|(victims, _)| victims)
    }

    #[inline(always)]
    pub fn presence(&self, node: NodeId, round: Round) -> Presence {
        if !self.has_crashes && self.absences.is_none() {
            Presence::Up
        } else if !self.has_crashed(node, round) {
            if self.is_away(node, round) { Presence::Away } else { Presence::Up }
        } else if self.has_crashed(node, round.saturating_sub(1)) {
            Presence::Crashed
        } else {
            Presence::Crashing
        }
    }

    #[inline]
    pub fn has_crashes(&self) -> bool {
        self.has_crashes
    }

    /// The round before which `node` crashes, if it ever does.
    #[inline]
    pub fn crash_round(&self, node: NodeId) -> Option<u32> {
        if !self.has_crashes() || node == self.source {
            return None;
        }
        let mut random = self.crashes.at(node).rng();
        let by_chance = random.chance(self.crash).then(|| 1 + random.below(self.crash_until));
        match &self.attacked {
            Some((victims, round)) if victims[node as usize] => {
                Some(by_chance.unwrap_or(*round).min(*round))
            }
            _ => by_chance,
        }
    }

    /// Whether `node` has crashed by `round`. One that crashes before round 1 has crashed in round 0 too.
    #[inline]
    pub fn has_crashed(&self, node: NodeId, round: Round) -> bool {
        self.crash_round(node).is_some_and(|crash| Round::from(crash) <= round.max(1))
    }

    /// Whether churn has taken `node` away in its `round`. Round 0 is like round 1.
    #[inline]
    pub fn is_away(&self, node: NodeId, round: Round) -> bool {
        let absences = self.absences.as_ref().filter(|_| node != self.source);
        absences.is_some_and(|absences| absences.is_away(node, round.max(1)))
    }

    /// A round before which no fault changes what `node` answers, if it is up now. With churn that
    /// is 0, since the node may leave in any round.
    #[inline]
    pub fn next_for(&self, node: NodeId) -> Round {
        if self.absences.is_some() {
            0
        } else {
            self.crash_round(node).map_or(Round::MAX, Round::from)
        }
    }

    /// Whether a partition cuts any node off in `round`, or at the moment `now`.
    pub fn is_partitioned(&self, round: Round, now: f64) -> bool {
        self.cuts.any_in_force(round, now)
    }

    /// The nodes that the partition with this index cuts off.
    pub fn cut_off_by(&self, partition: usize) -> &FixedBitSet {
        self.cuts.group(partition)
    }

    /// The fate of a call that is placed `now`, under the partitions that are given in time and not
    /// in rounds.
    #[inline]
    pub fn route_at(&self, caller: NodeId, callee: NodeId, now: f64) -> Route {
        if self.cuts.are_absent() { Route::Open } else { self.cuts.route_at(caller, callee, now) }
    }

    /// The fate of a call that is made in the caller's `round`.
    #[inline(always)]
    pub fn route(&self, call: CallId, callee: NodeId, round: Round) -> Route {
        if self.has_losses && self.losses.at(round).at(call).rng().chance(self.loss) {
            Route::Lost
        } else if self.cuts.are_absent() {
            Route::Open
        } else {
            self.cuts.route(call.caller, callee, round)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::partitions::{Group, Span};

    fn faults(model: &FaultModel, nodes: u32) -> Faults {
        model.draw(nodes, 3, |purpose| Seeds::new(1, 0, purpose))
    }

    fn partitioned(fraction: f64, one_way: bool) -> Faults {
        let partitions = Partitions::new(vec![Partition {
            span: Span::Rounds(2..5),
            group: Group::Fraction(fraction),
            one_way,
        }])
        .into();
        faults(
            &FaultModel {
                crash: 0.0,
                crash_until: 0,
                loss: 0.0,
                partitions,
                regions: None,
                churn: None,
                attack: None,
            },
            10,
        )
    }

    #[test]
    fn a_partition_cuts_off_the_rounded_fraction_but_never_the_source() {
        for (fraction, size) in [(0.0, 0), (0.24, 2), (0.26, 3), (1.0, 9)] {
            let group = partitioned(fraction, false).cuts.group(0).clone();
            assert_eq!((group.count_ones(..), group[3]), (size, false));
        }
    }

    #[test]
    fn a_partition_holds_from_its_first_round_to_its_last_and_then_heals() {
        let routes =
            [1, 2, 4, 5].map(|round| partitioned(1.0, false).route(CallId::first(0), 3, round));
        assert_eq!(routes, [Route::Open, Route::Lost, Route::Lost, Route::Open]);
    }

    #[test]
    fn a_one_way_partition_drops_only_what_goes_into_the_group() {
        let routes = [(3, 0), (0, 3), (0, 1)]
            .map(|(from, to)| partitioned(1.0, true).route(CallId::first(from), to, 3));
        assert_eq!(routes, [Route::Lost, Route::OneWay, Route::Open]);
    }

    #[test]
    fn crashes_fall_evenly_on_the_rounds_up_to_crash_until() {
        let faults = faults(
            &FaultModel {
                crash: 0.5,
                crash_until: 4,
                loss: 0.0,
                partitions: Arc::default(),
                regions: None,
                churn: None,
                attack: None,
            },
            8000,
        );
        let mut by_round = [0; 5];
        (0..8000).for_each(|node| by_round[faults.crash_round(node).unwrap_or(0) as usize] += 1);
        assert!(by_round[1..].iter().all(|count| (880..1120).contains(count)), "{by_round:?}");
    }
}
