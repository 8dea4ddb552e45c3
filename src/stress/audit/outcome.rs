//! The checks on what the observer says of the first rumor: whom it reached, when, and why it ended.

use std::ops::RangeInclusive;

use super::{Audit, closing::check_count};
use crate::{
    Record, Stop,
    engine::Reading,
    model::{Activity, NodeId, Round},
    network::Network,
    protocol::AnyState,
    stress::{Violation, violation::require},
};

/// What has been seen of the first rumor's run.
#[derive(Default)]
pub(super) struct FirstRumor {
    /// For each informed node, the range of rounds that the record may give for when it heard the
    /// rumor.
    pub heard: Vec<Option<RangeInclusive<Round>>>,
    /// For each round from 0, whether any node was `Busy` or `Offering` after it, and whether any
    /// was `Endless`.
    left: Vec<[bool; 2]>,
    /// The highest round that any node has planned and may start.
    pub frontier: Round,
    /// For a protocol with series or a goal, each node's states at the ends of its rounds from 0.
    pub ended: Vec<Vec<AnyState>>,
    pub just_ended: Vec<Option<AnyState>>,
    /// Where nodes can drift apart: each node's state at the end of its latest round, and the
    /// values of the series that the auditor has computed from those states so far.
    pub latest: Vec<Option<AnyState>>,
    pub measured: Vec<Reading>,
}

impl FirstRumor {
    pub fn new(network: &Network) -> Self {
        let nodes = network.nodes();
        let heard = (0..nodes).map(|node| network.is_source(node).then_some(0..=0)).collect();
        let (ended, just_ended) = (0..nodes).map(|_| (Vec::new(), None)).unzip();
        let latest = (0..nodes).map(|_| None).collect();
        Self { heard, ended, just_ended, latest, ..Self::default() }
    }

    /// Whether `round` has left no node busy or endless.
    pub fn is_idle_after(&self, round: Round) -> bool {
        self.left.get(round as usize).is_none_or(|left| *left == [false; 2])
    }

    /// Notes that a node has planned `round`, and its `activity` at the end of the round before.
    pub fn planned(&mut self, node: NodeId, round: Round, activity: Option<Activity>) {
        self.ended[node as usize].extend(self.just_ended[node as usize].take());
        if activity.is_some_and(|activity| activity != Activity::Done) {
            self.frontier = self.frontier.max(round);
        }
        self.left.resize(self.left.len().max(round as usize), [false; 2]);
        let [is_busy, is_endless] = &mut self.left[round as usize - 1];
        *is_busy |= matches!(activity, Some(Activity::Busy | Activity::Offering));
        *is_endless |= activity == Some(Activity::Endless);
    }
}

/// Whether something surely holds, and whether it possibly does. The two differ if the run ended
/// while the nodes were in different rounds.
#[derive(Clone, Copy)]
struct Bounds {
    surely: bool,
    possibly: bool,
}

impl Audit {
    /// A node hears the rumor now, in a call of the caller's `round`. Gives the rounds that the
    /// observer may record for that.
    pub(super) fn rounds_of_hearing(&self, round: Round) -> RangeInclusive<Round> {
        let exactly = |round| round..=round;
        match self.drift() {
            None => exactly(self.now as Round + 1),
            Some(0) => exactly(round),
            Some(_) if self.is_live() => round..=Round::MAX,
            // A round that is planned may not have been started yet.
            Some(_) if self.is_in_steps() => round..=self.first_rumor.frontier,
            Some(_) => exactly(self.first_rumor.frontier),
        }
    }

    /// Checks whom the first rumor reached, when, and why its run stopped. Every node has finished
    /// the rounds up to `settled`.
    pub(super) fn check_outcome(&self, record: &Record, settled: Round) -> Result<(), Violation> {
        let rounds =
            record.rumors.iter().flatten().next().map_or(record.rounds, |first| first.rounds);
        let nodes = || 0..self.network.nodes();
        let heard = |node: NodeId| self.first_rumor.heard[node as usize].as_ref();
        let is_up = |node: NodeId| {
            let by = |round| !self.network.faults.has_crashed(node, round);
            let by_own_clock = by(self.accounts[node as usize].round);
            match self.drift() {
                None => Bounds { surely: by_own_clock, possibly: by_own_clock },
                Some(_) => Bounds { surely: by(rounds), possibly: by(settled.min(rounds)) },
            }
        };
        let is_informed = |node| {
            let by = |round| heard(node).is_some_and(|heard| *heard.start() <= round);
            Bounds {
                surely: by(if self.is_live() { settled } else { rounds }),
                possibly: by(rounds),
            }
        };
        let surely_missed = |&node: &NodeId| is_up(node).surely && !is_informed(node).possibly;
        let possibly_missed = |&node: &NodeId| is_up(node).possibly && !is_informed(node).surely;
        let missed =
            [nodes().filter(surely_missed).count(), nodes().filter(possibly_missed).count()];
        check_count("uninformed", record.uninformed, missed[0] as u64..=missed[1] as u64)?;

        let surely_reached = |&node: &NodeId| is_up(node).surely && is_informed(node).surely;
        let possibly_reached = |&node: &NodeId| is_up(node).possibly && is_informed(node).possibly;
        let earliest =
            nodes().filter(surely_reached).filter_map(heard).map(|rounds| *rounds.start()).max();
        let latest =
            nodes().filter(possibly_reached).filter_map(heard).map(|rounds| *rounds.end()).max();
        let last = earliest.unwrap_or(0)..=latest.unwrap_or(0).min(rounds);
        if let Some(length) = self.network.conditions.rounds {
            return self.check_fixed_length(record, length);
        }
        check_count("last_heard_round", record.last_heard_round.unwrap_or(Round::MAX), last)?;
        let to_all = record.last_heard_round.filter(|_| record.uninformed == 0);
        require!(
            record.rounds_to_all == to_all,
            Counts,
            "`rounds_to_all` is {:?} in the record, and {to_all:?} by the audit",
            record.rounds_to_all
        );

        let is_possible = match record.stop {
            _ if self.drift() == Some(0) => return self.check_end_in_lockstep(record, rounds),
            Stop::AllInformed => record.uninformed == 0,
            Stop::Unreachable => {
                (record.uninformed > 0 || record.stream.is_some())
                    && !self.has_edge_between(&surely_reached, &surely_missed)
            }
            // Live threads run on after the end, so their nodes' last activities prove nothing.
            Stop::Finished => {
                let is_active = |&node: &NodeId| {
                    let activity = self.accounts[node as usize].activity;
                    is_up(node).surely
                        && !matches!(activity, Some(Activity::Quiet | Activity::Done))
                };
                match self.is_live() {
                    true => rounds > 0 || self.first_rumor.left.first() == Some(&[false; 2]),
                    false => !nodes().any(|node| is_active(&node)),
                }
            }
            Stop::Goal => !self.first_rumor.measured.is_empty(),
            Stop::RoundLimit => rounds == self.network.conditions.max_rounds,
            Stop::Stalled => rounds >= self.network.conditions.patience,
        };
        let stop = record.stop;
        require!(is_possible, Counts, "`stop` is {stop:?} in the record, which the run belies");
        Ok(())
    }

    /// Works out, round by round, when and why the first rumor's run had to end.
    pub(super) fn check_end_in_lockstep(
        &self,
        record: &Record,
        rounds: Round,
    ) -> Result<(), Violation> {
        let (conditions, heard) = (&self.network.conditions, &self.first_rumor.heard);
        let heard_in = |node: NodeId| heard[node as usize].as_ref().map(|rounds| *rounds.start());
        let nodes = || 0..conditions.nodes;
        // A call to a stored address can inform a node that no edge leads to. So the rest count as
        // unreachable only after the last round in which a node was informed.
        let last_news = nodes().filter_map(heard_in).filter(|&round| round <= rounds).max();
        let (readings, mut quiet) = (self.readings(rounds), 0);
        let mut stop_after = |round: Round| {
            let reading = |round: Round| readings.get(round as usize);
            let meets_goal = reading(round).and_then(|reading| reading.meets_goal);
            let readings = reading(round).zip(reading(round.saturating_sub(1)));
            let has_news = readings.is_some_and(|(now, before)| now.differs_from(before))
                || nodes().any(|node| heard_in(node) == Some(round));
            let counts = self.network.faults.counts_for_patience(round, self.now);
            quiet = if has_news { 0 } else { quiet + Round::from(counts) };
            let is_up = |node| !self.network.faults.has_crashed(node, round);
            let has_heard = |node| heard_in(node).is_some_and(|heard| heard <= round);
            let is_reached = |&node: &NodeId| is_up(node) && has_heard(node);
            let is_missed = |&node: &NodeId| is_up(node) && !has_heard(node);
            let follows_rumor = self.protocol.declaration.is_about_rumor();
            match self.first_rumor.left.get(round as usize).unwrap_or(&[false; 2]) {
                _ if meets_goal == Some(true) => Some(Stop::Goal),
                _ if conditions.rounds == Some(round) => Some(Stop::Finished),
                [_, true] if follows_rumor && !nodes().any(|node| is_missed(&node)) => {
                    Some(Stop::AllInformed)
                }
                [false, false] => Some(Stop::Finished),
                [false, true]
                    if follows_rumor
                        && last_news <= Some(round)
                        && !self.has_edge_between(&is_reached, &is_missed) =>
                {
                    Some(Stop::Unreachable)
                }
                _ if quiet >= conditions.patience => Some(Stop::Stalled),
                _ => (round == conditions.max_rounds).then_some(Stop::RoundLimit),
            }
        };
        let due = (0..=rounds).find_map(|round| Some((stop_after(round)?, round)));
        let is_of_another_rumor =
            record.rumors.is_some() && matches!(record.stop, Stop::RoundLimit | Stop::Stalled);
        require!(
            due.is_some_and(|due| due.1 == rounds && (due.0 == record.stop || is_of_another_rumor)),
            Counts,
            "`stop` is {:?} after round {rounds} in the record, and {due:?} by the audit",
            record.stop
        );
        Ok(())
    }

    pub(super) fn has_edge_between(
        &self,
        is_start: &dyn Fn(&NodeId) -> bool,
        is_end: &dyn Fn(&NodeId) -> bool,
    ) -> bool {
        let graph = &self.network.graph;
        let neighbours = |node| (0..graph.degree(node)).map(move |at| graph.neighbour(node, at));
        (0..self.network.nodes()).filter(is_start).flat_map(neighbours).any(|node| is_end(&node))
    }
}
