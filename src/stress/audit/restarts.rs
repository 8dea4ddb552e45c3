//! The checks on restarts, duplicates and `faults.until`.

use super::{Account, Audit, OpenCall, closing::check_count};
use crate::{
    Record,
    engine::{SeenMessage, Tick, TickKind},
    model::{Activity, NodeId, Round},
    stress::{Occurrence, Rule, Violation, violation::require},
};

/// A push that a node has to hear again.
#[derive(Clone, PartialEq)]
pub(super) struct DueCopy {
    push: SeenMessage,
    first_heard: Round,
    round: Round,
}

impl Audit {
    /// Whether the node is down in the round that it has planned last, and will restart.
    pub(super) fn is_down(&self, node: NodeId) -> bool {
        let account = &self.accounts[node as usize];
        self.network.faults.is_down(node, account.round) && !account.has_left()
    }

    pub(super) fn check_before_until(&self, round: Round, fault: &str) -> Result<(), Violation> {
        let until = self.network.conditions.faults.until.unwrap_or(Round::MAX);
        require!(round <= until, Until, "{fault} in round {round}");
        Ok(())
    }

    pub(super) fn restarted(&mut self, node: NodeId) -> Result<(), Violation> {
        let has_restarted = std::mem::replace(&mut self.account(node).has_restarted, true);
        require!(!has_restarted, Restarts, "node {node} restarts twice in one round");
        Ok(())
    }

    /// Checks that the node has restarted exactly if it is up again in this round. Call this before
    /// `take_plan`, while the node's account still has its previous activity.
    pub(super) fn check_restart(&mut self, node: NodeId, tick: Tick) -> Result<(), Violation> {
        let (faults, round) = (&self.network.faults, tick.round);
        let account = &mut self.accounts[node as usize];
        let is_due = tick.kind != TickKind::Refresh
            && faults.is_down(node, round.saturating_sub(1))
            && !faults.is_down(node, round)
            && !faults.has_crashed(node, round)
            && account.activity != Some(Activity::Done);
        let has_restarted = std::mem::take(&mut account.has_restarted);
        let fault = if is_due { "does not restart" } else { "restarts without having been down" };
        require!(has_restarted == is_due, Restarts, "node {node} {fault} in round {round}");
        self.events.note_if(is_due, Occurrence::Restart);
        self.restart_rounds.extend(is_due.then_some(round));
        Ok(())
    }

    /// The callee hears `push` now. If the faults duplicate this call, notes when the duplicate is
    /// due.
    pub(super) fn expect_copy(&mut self, call: &OpenCall, push: &SeenMessage) {
        let Some(delay) = self.network.faults.copy_delay(call.id, call.round) else { return };
        let until = self.network.conditions.faults.until.unwrap_or(Round::MAX);
        let account = self.account(call.planned.callee);
        let (first_heard, round) = (account.round, account.round + Round::from(delay.get()));
        if round <= until {
            account.copies.push(DueCopy { push: push.clone(), first_heard, round });
        }
    }

    pub(super) fn heard_copy(
        &mut self,
        node: NodeId,
        push: SeenMessage,
        first_heard: Round,
    ) -> Result<(), Violation> {
        let Account { round, copies, callers_this_round, .. } = self.account(node);
        let (round, copy) = (*round, DueCopy { push, first_heard, round: *round });
        let at = copies.iter().position(|due| *due == copy).filter(|_| *callers_this_round == 0);
        let undue = format_args!("node {node} hears a copy in round {round} that is not due now");
        copies.swap_remove(at.ok_or_else(|| Rule::Duplicates.broken(undue))?);
        self.events.note(Occurrence::CopyHeard);
        self.copy_rounds.push(round);
        Ok(())
    }

    /// Checks, once the node has planned a round, that it has heard the duplicates of all earlier
    /// rounds. If it is silent, those of this round are no longer expected.
    pub(super) fn check_copies(&mut self, node: NodeId) -> Result<(), Violation> {
        let Account { round, copies, answer, .. } = self.account(node);
        let missed = copies.iter().find(|copy| copy.round < *round).map(|copy| copy.round);
        require!(
            missed.is_none(),
            Duplicates,
            "node {node} has missed a copy in round {}",
            *round - 1
        );
        copies.retain(|copy| copy.round > *round || answer.is_some());
        Ok(())
    }

    /// The record counts the restarts and copies of the rounds that took place. Every node has
    /// finished those up to `settled`.
    pub(super) fn check_fault_counts(
        &self,
        record: &Record,
        settled: Round,
    ) -> Result<(), Violation> {
        let last = if self.drift().is_some() { record.rounds } else { Round::MAX };
        let surely = if self.is_live() { settled } else { last };
        let seen = |rounds: &[Round]| {
            let up_to = |last| rounds.iter().filter(|&&round| round <= last).count() as u64;
            up_to(surely)..=up_to(last)
        };
        check_count("restarts", record.restarts, seen(&self.restart_rounds))?;
        check_count("duplicates", record.duplicates, seen(&self.copy_rounds))
    }
}
