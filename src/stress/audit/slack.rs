//! The checks on how far nodes drift apart.

use super::Audit;
use crate::{
    model::{NodeId, Round},
    stress::{Occurrence, Violation, violation::require},
};

impl Audit {
    /// A node that starts `round` is at most the slack ahead of all others, or of its sample.
    pub(super) fn check_lead(&mut self, node: NodeId, round: Round) -> Result<(), Violation> {
        let (Some(slack), Some(&of_all)) = (self.slack(), self.running.first()) else {
            return Ok(());
        };
        let lead_over = |finished| (round - 1).saturating_sub(finished);
        let slowest = if self.is_sampled() {
            self.events.note_if(lead_over(of_all.0) > slack, Occurrence::LeadBeyondSlack);
            let sample = self.network.sample(node, round - 1).filter(|&it| self.is_running(it));
            sample.map(|other| (self.accounts[other as usize].finished, other)).min()
        } else {
            Some(of_all)
        };
        let Some((finished, slowest)) = slowest else { return Ok(()) };
        require!(
            lead_over(finished) <= slack,
            Slack,
            "node {node} starts round {round} at a slack of {slack}, \
             while node {slowest} has not finished round {}",
            finished + 1
        );
        self.events.note_if(lead_over(finished) == slack && slack > 0, Occurrence::LeadAtSlack);
        Ok(())
    }

    /// Checks that a running callee has planned its first round, and that its round is within the
    /// slack of the caller's.
    pub(super) fn check_age_of_answer(
        &mut self,
        caller: NodeId,
        callee: NodeId,
    ) -> Result<(), Violation> {
        let has_barrier = self.is_running(callee) && !self.is_on_timers();
        let Some(drift) = self.drift().filter(|_| has_barrier) else { return Ok(()) };
        let (asked, answered) = (self.account(caller).round, self.account(callee).round);
        // With `timing.sample`, the scheduler of steps mode may delay a node's first plan
        // indefinitely.
        let has_begun = answered > self.rounds_before || self.is_in_steps() && self.is_sampled();
        require!(
            has_begun && asked.abs_diff(answered) <= drift,
            Slack,
            "node {caller} calls in round {asked} at a slack of {drift}, \
             and finds node {callee} in round {answered}"
        );
        self.events.note_if(answered < asked, Occurrence::EarlierAnswer);
        self.events.note_if(answered > asked, Occurrence::LaterAnswer);
        Ok(())
    }

    /// The most rounds that can lie between two running nodes, or `None` in Poisson mode.
    pub(super) fn drift(&self) -> Option<Round> {
        self.slack().map(|slack| if self.is_sampled() { Round::MAX } else { slack })
    }

    fn is_sampled(&self) -> bool {
        self.network.conditions.timing.sample.is_some()
    }
}
