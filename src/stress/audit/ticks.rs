//! The checks on a node that starts a round.

use super::{Account, Audit, OpenCall, Stage};
use crate::{
    engine::{
        Tick, TickKind,
        actors::{SeenCall, SeenMessage},
    },
    model::{Activity, NodeId, Round},
    stress::{Occurrence, Violation, violation::require},
};

/// How far a node may get beyond twice `max_rounds`. A live worker runs on for a few thousand steps
/// until it hears of the end, and a Poisson clock can be fast.
const OVERRUN: Round = 10_000;

impl Audit {
    pub(super) fn enter_round(&mut self, node: NodeId, tick: Tick) -> Result<(), Violation> {
        let Tick { round, kind } = tick;
        if let TickKind::NextRumor { source } = kind {
            self.account(node).rumor += 1;
            if self.account(node).rumor > self.rumor {
                self.begin_rumor(source, round)?;
            }
        }
        let Account { round: last, call, .. } = *self.account(node);
        require!(
            call.is_none(),
            Calls,
            "node {node} starts round {round} while its call of round {last} is open"
        );
        let expected = last + Round::from(kind != TickKind::Refresh);
        require!(round == expected, Slack, "node {node} goes from round {last} to round {round}");
        let max_rounds = self.network.conditions.max_rounds;
        require!(
            round - self.rounds_before <= 2 * max_rounds + OVERRUN,
            Ending,
            "node {node} starts round {round}, though `max_rounds` is {max_rounds}"
        );
        self.check_lead(node, round)?;
        let account = self.account(node);
        (account.round, account.callers_this_round) = (round, 0);
        Ok(())
    }

    fn begin_rumor(&mut self, source: NodeId, round: Round) -> Result<(), Violation> {
        self.rounds_before = round - 1;
        self.check_closed_up_to(self.rounds_before)?;
        self.rumor += 1;
        self.events.note(Occurrence::FurtherRumor);
        self.line_up(source);
        Ok(())
    }

    fn check_lead(&mut self, node: NodeId, round: Round) -> Result<(), Violation> {
        let (Some(slack), Some(&(finished, slowest))) = (self.slack(), self.running.first()) else {
            return Ok(());
        };
        let lead = (round - 1).saturating_sub(finished);
        require!(
            lead <= slack,
            Slack,
            "node {node} starts round {round} at a slack of {slack}, \
             while node {slowest} has not finished round {}",
            finished + 1
        );
        self.events.note_if(lead == slack && slack > 0, Occurrence::LeadAtSlack);
        Ok(())
    }

    pub(super) fn check_state(
        &mut self,
        node: NodeId,
        activity: Option<Activity>,
        is_informed: bool,
    ) -> Result<(), Violation> {
        let Account { round, is_informed: was_told, has_crashed, .. } = *self.account(node);
        let is_down = self.network.faults.is_down(node, round);
        if is_down && !has_crashed {
            self.events.note(if round <= 1 {
                Occurrence::CrashAtStart
            } else {
                Occurrence::CrashMidRun
            });
            self.account(node).has_crashed = true;
        }
        if activity.is_none() {
            require!(is_down, Crashes, "node {node} is down in round {round} without a crash");
            // What it knows may be of an earlier rumor.
            return Ok(());
        }
        require!(was_told || !is_informed, Rumor, "node {node} is informed, but nobody told it");
        require!(is_informed || !was_told, Rumor, "node {node} was told, but is not informed");
        Ok(())
    }

    pub(super) fn take_plan(
        &mut self,
        node: NodeId,
        activity: Option<Activity>,
        answer: Option<SeenMessage>,
        call: Option<SeenCall>,
    ) -> Result<(), Violation> {
        let Account { round, finished, has_crashed, .. } = *self.account(node);
        require!(
            !has_crashed || answer.is_none() && call.is_none(),
            Crashes,
            "node {node} has crashed, and yet calls or answers in round {round}"
        );
        for message in [answer, call.and_then(|call| call.push)].into_iter().flatten() {
            self.check_message(node, message)?;
        }
        if has_crashed || activity == Some(Activity::Done) {
            self.running.remove(&(finished, node));
        }
        self.account(node).answer = answer;
        match call {
            Some(planned) => self.open_call(node, planned)?,
            // The end of a round without a call cannot be seen, so it gets the benefit of the doubt.
            None => self.finish_round(node),
        }
        Ok(())
    }

    fn check_message(&self, node: NodeId, message: SeenMessage) -> Result<(), Violation> {
        require!(
            !message.has_rumor || self.accounts[node as usize].is_informed,
            Rumor,
            "node {node} sends the rumor, but nobody told it"
        );
        message.pointer.map_or(Ok(()), |pointer| self.check_address(node, pointer))
    }

    fn check_address(&self, node: NodeId, address: NodeId) -> Result<(), Violation> {
        require!(
            address == node || self.addresses.contains(&(node, address)),
            Addresses,
            "node {node} uses the address of node {address}, which it was never sent"
        );
        Ok(())
    }

    fn open_call(&mut self, node: NodeId, planned: SeenCall) -> Result<(), Violation> {
        let (graph, callee) = (&self.network.graph, planned.callee);
        if planned.is_stored {
            self.check_address(node, callee)?;
        } else {
            let is_listed = |index| graph.neighbour(node, index) == callee;
            require!(
                callee != node && (graph.is_complete() || (0..graph.degree(node)).any(is_listed)),
                Addresses,
                "node {node} calls node {callee} at random, which is not its neighbour"
            );
        }
        self.calls_planned += 1;
        self.account(node).call =
            Some(OpenCall { planned, serial: self.calls_planned, stage: Stage::Planned });
        Ok(())
    }
}
