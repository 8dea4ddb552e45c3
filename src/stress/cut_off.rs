//! Where a run of `stress SCENARIO` is cut off if the scenario sets no `max_rounds`.
//!
//! A protocol that declares `runs_for` ends by itself, and is never cut off.

use std::collections::BTreeMap;

use crate::{
    model::{NodeId, Round},
    network::{Conditions, partitions::Span},
    trace::{Action, Entry},
};

/// How many of the slowest node's rounds a run goes on after the last scheduled fault or publication.
const ROUNDS: Round = 300;

/// How long a run may go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Usual = 1,
    /// For a run that has broken an `eventually` at its usual length.
    Tenfold = 10,
}

pub(super) struct CutOff {
    length: Length,
    /// The round of each running node, and how many are in each round.
    rounds: Vec<Option<Round>>,
    running: BTreeMap<Round, u32>,
    /// The highest round that any node has planned.
    pub highest: Round,
    /// The round from which [`ROUNDS`] count, as far as that is known yet.
    calm_from: Round,
    /// The time at which the last partition in virtual time is over.
    healed_at: f64,
    unpublished: u32,
}

impl CutOff {
    pub fn new(conditions: &Conditions, length: Length) -> Self {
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
            length,
            rounds: vec![Some(0); conditions.nodes as usize],
            running: BTreeMap::from([(0, conditions.nodes)]),
            highest: 0,
            calm_from,
            healed_at,
            unpublished: conditions.stream_length() - 1,
        }
    }

    /// A `max_rounds` for a race, which cannot be followed while it runs. It counts the leading node's rounds.
    pub fn for_race(conditions: &Conditions, length: Length) -> Round {
        Self::new(conditions, length).last_round() + conditions.timing.slack.min(ROUNDS)
    }

    fn last_round(&self) -> Round {
        (self.calm_from + ROUNDS).saturating_mul(self.length as Round)
    }

    /// Takes in an entry, and says whether the run has gone on long enough.
    pub fn is_reached_by(&mut self, entry: &Entry) -> bool {
        let is_calm = self.unpublished == 0 && entry.time.unwrap_or(0.0) >= self.healed_at;
        let mut begins_rumor = false;
        match entry.action {
            Action::Plan { is_of_new_rumor, .. } => {
                self.move_to(entry.node, Some(entry.status.round));
                (self.highest, begins_rumor) =
                    (self.highest.max(entry.status.round), is_of_new_rumor);
            }
            Action::Finish | Action::Crash => self.move_to(entry.node, None),
            Action::Publish { .. } => self.unpublished -= 1,
            _ => {}
        }
        let slowest = self.running.first_key_value().map_or(0, |(&round, _)| round);
        if !is_calm || begins_rumor {
            self.calm_from = self.calm_from.max(slowest);
        }
        slowest > self.last_round()
    }

    fn move_to(&mut self, node: NodeId, round: Option<Round>) {
        if let Some(round) = round {
            *self.running.entry(round).or_default() += 1;
        }
        if let Some(left) = std::mem::replace(&mut self.rounds[node as usize], round) {
            match self.running[&left] {
                1 => self.running.remove(&left),
                count => self.running.insert(left, count - 1),
            };
        }
    }
}
