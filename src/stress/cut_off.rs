//! Where a run of `stress SCENARIO` is cut off if the scenario sets no `max_rounds`.
//!
//! A protocol that declares `runs_for` ends by itself, and is never cut off.

use std::collections::BTreeSet;

use crate::{
    model::{NodeId, Round},
    network::{Conditions, Span},
    trace::{Action, Entry},
};

/// How many of the slowest node's rounds a run goes on after the last scheduled fault or publication.
const ROUNDS: Round = 300;

pub(super) struct CutOff {
    /// The factor by which the run may be longer than usual.
    factor: Round,
    /// The last round that each node has planned.
    pub rounds: Vec<Round>,
    /// The nodes that have neither crashed nor ended their schedule, with the slowest first.
    running: BTreeSet<(Round, NodeId)>,
    /// The round of the last scheduled fault or publication so far. [`ROUNDS`] count from there.
    calm_from: Round,
    /// The time at which the last partition in virtual time is over.
    healed_at: f64,
    unpublished: u32,
}

impl CutOff {
    pub fn new(conditions: &Conditions, factor: Round) -> Self {
        let faults = &conditions.faults;
        let attack = faults.attack.map_or(0, |attack| attack.round);
        let last_crash = Round::from(faults.crash_until.max(attack));
        let (mut calm_from, mut healed_at) = (last_crash.max(faults.until.unwrap_or(0)), 0.0);
        for partition in faults.partitions.iter() {
            match &partition.span {
                Span::Rounds(rounds) => calm_from = rounds.end.max(calm_from),
                Span::Moments(moments) => healed_at = moments.end.max(healed_at),
            }
        }
        Self {
            factor,
            rounds: vec![0; conditions.nodes as usize],
            running: (0..conditions.nodes).map(|node| (0, node)).collect(),
            calm_from,
            healed_at,
            unpublished: conditions.stream_length() - 1,
        }
    }

    /// The `max_rounds` that cuts off a live run, whose steps cannot be followed while it runs.
    /// That limit applies to the fastest node, so it is raised by the slack, by at most [`ROUNDS`].
    pub fn for_race(conditions: &Conditions, factor: Round) -> Round {
        Self::new(conditions, factor).last_round() + conditions.timing.slack.min(ROUNDS)
    }

    fn last_round(&self) -> Round {
        (self.calm_from + ROUNDS).saturating_mul(self.factor)
    }

    /// Takes in an entry, and says whether the run has gone on long enough.
    pub fn is_reached_by(&mut self, entry: &Entry) -> bool {
        let is_calm = self.unpublished == 0 && entry.time.unwrap_or(0.0) >= self.healed_at;
        let begins_rumor = matches!(entry.action, Action::Plan { is_of_new_rumor: true, .. });
        let (node, round) = (entry.node, &mut self.rounds[entry.node as usize]);
        match entry.action {
            Action::Plan { .. } => {
                self.running.remove(&(*round, node));
                *round = entry.status.round;
                self.running.insert((*round, node));
            }
            Action::Finish | Action::Crash => _ = self.running.remove(&(*round, node)),
            Action::Publish { .. } => self.unpublished -= 1,
            _ => {}
        }
        let slowest = self.running.first().map_or(0, |&(round, _)| round);
        if !is_calm || begins_rumor {
            self.calm_from = self.calm_from.max(slowest);
        }
        slowest > self.last_round()
    }
}
