//! Crashes, restarts, churn, partitions, and calls that are lost or duplicated.

use std::{
    num::NonZeroU16,
    sync::{Arc, OnceLock},
};

use fixedbitset::FixedBitSet;
use serde::Deserialize;

use super::{
    attack::Attack,
    partitions::{Partition, Partitions},
    regions::Regions,
    spells::{Absences, Spells},
};
use crate::model::{CallId, NodeId, Purpose, Round, Seeds};

/// How likely each fault is.
#[derive(Clone, Debug, Default)]
pub(crate) struct FaultModel {
    pub crash: f64,
    pub crash_until: u32,
    pub loss: f64,
    pub reply_loss: f64,
    pub duplication: Option<Duplication>,
    pub partitions: Arc<Partitions>,
    /// The regions that partitions may name.
    pub regions: Option<Arc<Regions>>,
    pub churn: Option<Spells>,
    pub restart: Option<Spells>,
    pub attack: Option<Attack>,
    /// The last round with [passing](Self::has_passing) faults.
    pub until: Option<Round>,
}

/// With this `chance`, a push that is heard is heard again `within` so many of the callee's rounds.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Duplication {
    pub chance: f64,
    pub within: u16,
}

/// After how many of its callee's rounds a push is heard again, if it is.
pub(crate) type CopyDelay = Option<NonZeroU16>;

/// What the network lets through of one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    Open,
    /// The push arrives and the answer does not.
    OneWay,
    Lost,
}

/// What crashes, restarts and churn make of a node in one round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Presence {
    Up,
    /// Churn has taken it away for this round.
    Away,
    /// The node's protocol is not run in this round. It restarts in the first round in which the
    /// node is up again.
    Down,
    /// The node crashes now: it was still there in the round before.
    Crashing,
    Crashed,
}

impl Presence {
    /// Whether the node plans this round, unless it is done.
    pub fn runs_protocol(self) -> bool {
        matches!(self, Self::Up | Self::Away)
    }
}

/// The faults of one trial.
#[derive(Debug)]
pub(crate) struct Faults {
    pub(super) model: FaultModel,
    pub(super) nodes: u32,
    pub(super) source: NodeId,
    // The next five follow from the model. They are kept because every call or tick asks for them.
    until: Round,
    has_crashes: bool,
    has_losses: bool,
    has_spells: bool,
    needs_every_tick: bool,
    crashes: Seeds,
    losses: Seeds,
    reply_losses: Seeds,
    copies: Seeds,
    pub(super) cuts: Seeds,
    /// The group that each partition cuts off, drawn when it is first needed.
    pub(super) cut_off: Vec<OnceLock<FixedBitSet>>,
    churn: Option<Absences>,
    outages: Option<Absences>,
    /// The nodes that an attack crashes, and before which round.
    attacked: Option<(FixedBitSet, u32)>,
}

impl FaultModel {
    pub fn has_any(&self) -> bool {
        self.has_crashes() || !self.partitions.is_empty() || self.has_passing()
    }

    /// Whether it has any of the faults that `until` ends. Crashes and partitions have their own times.
    pub fn has_passing(&self) -> bool {
        self.has_losses() || self.has_spells() || self.duplication.is_some()
    }

    fn has_losses(&self) -> bool {
        self.loss > 0.0 || self.reply_loss > 0.0
    }

    /// Whether nodes go away or down, and come back.
    pub fn has_spells(&self) -> bool {
        self.churn.is_some() || self.restart.is_some()
    }

    /// Whether a fault runs one of the protocol's methods: `restart`, or `hear_push` for a duplicate.
    pub fn acts_on_states(&self) -> bool {
        self.restart.is_some() || self.duplication.is_some()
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
        let spells = self.churn.iter().chain(&self.restart).count() * Absences::BYTES_PER_NODE;
        let attack = self.attack.map_or(0, |_| 2 * size_of::<NodeId>());
        self.partitions.iter().len() as f64 / 8.0 + (spells + attack) as f64
    }

    pub fn draw(&self, nodes: u32, source: NodeId, seeds: impl Fn(Purpose) -> Seeds) -> Faults {
        let absences = |spells, purpose| Absences::new(spells, nodes, seeds(purpose));
        Faults {
            model: self.clone(),
            nodes,
            source,
            until: self.until.unwrap_or(Round::MAX),
            has_crashes: self.crash > 0.0,
            has_losses: self.has_losses(),
            has_spells: self.has_spells(),
            needs_every_tick: self.has_spells() || self.acts_on_states() || self.until.is_some(),
            crashes: seeds(Purpose::Crash),
            losses: seeds(Purpose::Loss),
            reply_losses: seeds(Purpose::ReplyLoss),
            copies: seeds(Purpose::Duplicate),
            cuts: seeds(Purpose::Partition),
            cut_off: vec![OnceLock::new(); self.partitions.iter().len()],
            churn: self.churn.map(|spells| absences(spells, Purpose::Churn)),
            outages: self.restart.map(|spells| absences(spells, Purpose::Outage)),
            attacked: None,
        }
    }
}

impl Faults {
    pub(super) fn attack(&mut self, victims: &[NodeId], round: u32) {
        let mut set = FixedBitSet::with_capacity(self.nodes as usize);
        set.extend(victims.iter().map(|&node| node as usize));
        self.has_crashes |= !victims.is_empty();
        self.attacked = Some((set, round));
    }

    /// Keeps these nodes from being down in round 1.
    pub(super) fn start_up(&mut self, mut nodes: Vec<NodeId>) {
        if let Some(outages) = &mut self.outages {
            nodes.sort_unstable();
            outages.present_at_first = nodes;
        }
    }

    /// The nodes that the attack takes, if there is one.
    pub fn attacked(&self) -> Option<&FixedBitSet> {
        self.attacked.as_ref().map(|(victims, _)| victims)
    }

    #[inline(always)]
    pub fn presence(&self, node: NodeId, round: Round) -> Presence {
        match () {
            () if !self.has_crashes && !self.has_spells => Presence::Up,
            () if self.has_crashed(node, round) => {
                let had_crashed = self.has_crashed(node, round.saturating_sub(1));
                if had_crashed { Presence::Crashed } else { Presence::Crashing }
            }
            () if self.is_down(node, round) => Presence::Down,
            () if self.is_away(node, round) => Presence::Away,
            () => Presence::Up,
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
        let FaultModel { crash, crash_until, .. } = self.model;
        let by_chance = random.chance(crash).then(|| 1 + random.below(crash_until));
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

    /// Whether churn has taken `node` away in its `round`.
    #[inline]
    pub fn is_away(&self, node: NodeId, round: Round) -> bool {
        self.is_absent(&self.churn, node, round) && node != self.source
    }

    /// Whether `node` is down in its `round`, and so due to restart.
    #[inline]
    pub fn is_down(&self, node: NodeId, round: Round) -> bool {
        self.is_absent(&self.outages, node, round)
    }

    /// Whether `node` was down in the round before `round`.
    #[inline]
    pub fn was_down(&self, node: NodeId, round: Round) -> bool {
        self.outages.is_some() && round > 1 && self.is_down(node, round - 1)
    }

    /// A node is absent in round 0 exactly if it is absent in round 1.
    #[inline]
    fn is_absent(&self, absences: &Option<Absences>, node: NodeId, round: Round) -> bool {
        let round = round.max(1);
        absences.as_ref().is_some_and(|it| round <= self.until && it.is_absent(node, round))
    }

    /// The first round in which a fault may affect `node`, which is up now. An idle node can skip
    /// its ticks until then. It is 0 if a fault may come in any round.
    #[inline]
    pub fn next_for(&self, node: NodeId) -> Round {
        if self.needs_every_tick {
            0
        } else {
            self.crash_round(node).map_or(Round::MAX, Round::from)
        }
    }

    /// Whether a `round` without progress, which has ended by `now`, counts towards `patience`. A
    /// round does not count while a partition lasts. Nor does it count up to round `until` + 1, since
    /// the goal is first tested at the end of that round.
    pub fn counts_for_patience(&self, round: Round, now: f64) -> bool {
        let is_past_until = self.until == Round::MAX || round > self.until + 1;
        is_past_until && !self.is_partitioned(round, now)
    }

    /// The fate of a call that is placed `now`, under the partitions that are given in time and not
    /// in rounds.
    #[inline]
    pub fn route_at(&self, caller: NodeId, callee: NodeId, now: f64) -> Route {
        if self.cut_off.is_empty() {
            return Route::Open;
        }
        self.route_through(&self.model.partitions.by_moment, now, caller, callee)
    }

    /// The fate of a call that is made in the caller's `round`.
    #[inline(always)]
    pub fn route(&self, call: CallId, callee: NodeId, round: Round) -> Route {
        let by_chance = if self.has_losses { self.draw_route(call, round) } else { Route::Open };
        if self.cut_off.is_empty() {
            return by_chance;
        }
        let by_round = &self.model.partitions.by_round;
        by_chance.max(self.route_through(by_round, round, call.caller, callee))
    }

    #[inline]
    fn draw_route(&self, call: CallId, round: Round) -> Route {
        let is_hit =
            |seeds: Seeds, chance| chance > 0.0 && seeds.at(round).at(call).rng().chance(chance);
        match () {
            () if round > self.until => Route::Open,
            () if is_hit(self.losses, self.model.loss) => Route::Lost,
            () if is_hit(self.reply_losses, self.model.reply_loss) => Route::OneWay,
            () => Route::Open,
        }
    }

    /// Whether and when the push of a call in the caller's `round` comes again, provided it is heard.
    #[inline]
    pub fn copy_delay(&self, call: CallId, round: Round) -> CopyDelay {
        let Duplication { chance, within } = self.model.duplication?;
        let mut random = self.copies.at(round).at(call).rng();
        random
            .chance(chance)
            .then(|| NonZeroU16::MIN.saturating_add(random.below(within.into()) as u16))
    }

    /// The round in which a callee hears the copy of a push that it has heard in `round`.
    pub fn round_of_copy(&self, round: Round, delay: NonZeroU16) -> Option<Round> {
        Some(round + Round::from(delay.get())).filter(|&due| due <= self.until)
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
        faults(&FaultModel { partitions, ..FaultModel::default() }, 10)
    }

    #[test]
    fn a_partition_cuts_off_the_rounded_fraction_but_never_the_source() {
        for (fraction, size) in [(0.0, 0), (0.24, 2), (0.26, 3), (1.0, 9)] {
            let group = partitioned(fraction, false).cut_off_by(0).clone();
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
        let faults =
            faults(&FaultModel { crash: 0.5, crash_until: 4, ..FaultModel::default() }, 8000);
        let mut by_round = [0; 5];
        (0..8000).for_each(|node| by_round[faults.crash_round(node).unwrap_or(0) as usize] += 1);
        assert!(by_round[1..].iter().all(|count| (880..1120).contains(count)), "{by_round:?}");
    }
}
