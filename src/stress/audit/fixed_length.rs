//! The checks on the end of a run whose protocol declares `runs_for`.

use super::{Account, Audit};
use crate::{
    Record, Stop,
    model::{NodeId, Round},
    stress::{Violation, violation::require},
};

/// The moment of the last plan that the run had to wait for. A node ends a round by planning the
/// next, so a run of `length` rounds waits until every running node has planned round `length` + 1.
#[derive(Default)]
pub(super) struct LastDuePlan {
    time: f64,
    /// The highest round that any node had planned by then.
    frontier: Round,
}

impl Audit {
    /// Call this before `take_plan`, while the node's account still has its previous activity.
    pub(super) fn note_plan_if_due(&mut self, node: NodeId) {
        let (account, length) = (&self.accounts[node as usize], self.network.conditions.rounds);
        if length.is_some_and(|length| account.round <= length + 1) && !account.has_left() {
            self.last_due_plan =
                LastDuePlan { time: self.now, frontier: self.first_rumor.frontier };
        }
    }

    /// Checks that the record has no figures on a rumor's spread, and that the run ended when its
    /// slowest running node had finished round `length`.
    pub(super) fn check_fixed_length(
        &self,
        record: &Record,
        length: Round,
    ) -> Result<(), Violation> {
        let &Record { stop, rounds, .. } = record;
        require!(
            record.rounds_to_all.or(record.last_heard_round).is_none()
                && record.time_to_all.or(record.last_heard_time).is_none()
                && record.time_to.is_none()
                && record.reached_at.is_none(),
            Counts,
            "the record has figures of spread, though its protocol declares `runs_for`"
        );
        if self.drift() == Some(0) {
            return self.check_end_in_lockstep(record, rounds);
        }
        let is_behind = |account: &Account| account.round <= length && !account.has_left();
        let is_possible = match stop {
            Stop::Finished => !self.accounts.iter().any(is_behind),
            Stop::RoundLimit => rounds == self.network.conditions.max_rounds,
            _ => false,
        };
        require!(is_possible, Counts, "`stop` is {stop:?} in the record, which the run belies");

        let LastDuePlan { time, frontier } = self.last_due_plan;
        let latest = match self.drift() {
            _ if stop == Stop::RoundLimit && self.accounts.iter().any(is_behind) => rounds,
            // On Poisson clocks the observer looks at whole units of time.
            None => length.max(time as Round + 1),
            // The observer hears of a live node's plan only after a delay, and likewise of a crash
            // in steps mode. So in those cases the auditor knows no upper bound.
            Some(_) if self.is_live() || self.is_in_steps() && record.crashed > 0 => rounds,
            Some(_) => frontier,
        };
        require!(
            rounds <= latest,
            Counts,
            "the run goes on into round {rounds}, though every running node had finished round \
             {length} by round {latest}"
        );
        Ok(())
    }
}
