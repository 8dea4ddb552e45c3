//! The checks on a node that starts a round.

use std::collections::HashSet;

use super::{Account, Audit, OpenCall, Stage};
use crate::{
    engine::{SeenCall, SeenMessage, Tick, TickKind},
    model::{Activity, CallId, NodeId, Round},
    stress::{Occurrence, Violation, violation::require},
};

/// How many rounds beyond twice `max_rounds` a node may reach before the run counts as endless. A
/// live worker takes a few thousand steps before it hears of the end, and a Poisson clock can be
/// fast.
const OVERRUN: Round = 10_000;

impl Audit {
    pub(super) fn enter_round(&mut self, node: NodeId, tick: Tick) -> Result<(), Violation> {
        let Tick { round, kind } = tick;
        self.check_refusals(node)?;
        if let TickKind::NextRumor { source } = kind {
            self.account(node).rumor += 1;
            if self.account(node).rumor > self.rumor {
                self.begin_rumor(source, round)?;
            }
        }
        if self.is_on_timers() && kind == TickKind::Refresh {
            require!(self.now == 0.0, Timers, "node {node} renews its answer between two ticks");
            return Ok(());
        } else if self.is_on_timers() {
            self.check_timer(node)?;
        }
        let last = self.account(node).round;
        require!(
            self.account(node).calls.is_empty() || self.is_on_timers(),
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
        self.check_round_0(node, tick)?;
        self.check_lead(node, round)?;
        self.check_end_of_work(node)?;
        let account = &mut self.accounts[node as usize];
        (account.round, account.planned_at, account.callers_this_round) = (round, self.now, 0);
        (account.served_this_round, account.has_refused_this_round) = (0, false);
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

    pub(super) fn check_state(
        &mut self,
        node: NodeId,
        activity: Option<Activity>,
        is_informed: bool,
    ) -> Result<(), Violation> {
        let Account { round, is_informed: was_told, has_crashed: had_crashed, .. } =
            *self.account(node);
        let has_crashed = self.network.faults.has_crashed(node, round);
        if has_crashed && !had_crashed {
            self.events.note(if round <= 1 {
                Occurrence::CrashAtStart
            } else {
                Occurrence::CrashMidRun
            });
            let is_victim =
                self.network.faults.attacked().is_some_and(|attacked| attacked[node as usize]);
            self.events.note_if(is_victim, Occurrence::Attacked);
            require!(
                !self.network.is_source(node),
                Crashes,
                "node {node} crashes, though it is a source"
            );
            self.account(node).has_crashed = true;
        }
        if activity.is_none() {
            require!(has_crashed, Crashes, "node {node} has left in round {round} without a crash");
            // A crashed node is not reset for a further rumor, so `is_informed` may be about an
            // earlier one.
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
        calls: Vec<SeenCall>,
    ) -> Result<(), Violation> {
        let Account { round, finished, has_crashed, .. } = *self.account(node);
        let is_silent = answer.is_none() && calls.is_empty();
        require!(
            !has_crashed || is_silent,
            Crashes,
            "node {node} has crashed, and yet calls or answers in round {round}"
        );
        let is_away = self.network.faults.is_away(node, round);
        require!(
            !is_away || is_silent,
            Churn,
            "node {node} is away, and yet calls or answers in round {round}"
        );
        let is_down = self.network.faults.is_down(node, round);
        require!(
            !is_down || is_silent,
            Restarts,
            "node {node} is down, and yet calls or answers in round {round}"
        );
        if is_away || is_down {
            self.check_before_until(round, "a node is away or down")?;
        }
        self.events.note_if(is_away && !has_crashed, Occurrence::NodeAway);
        for message in answer.iter().chain(calls.iter().flat_map(|call| &call.push)) {
            self.check_message(node, message)?;
        }
        if has_crashed || activity == Some(Activity::Done) {
            self.running.remove(&(finished, node));
        }
        let account = self.account(node);
        (account.answer, account.activity) = (answer, activity);
        // No event marks the end of a round without a call, so such a round counts as finished at
        // once.
        if calls.is_empty() {
            self.finish_round(node);
        }
        self.check_fanout(node, &calls)?;
        calls
            .into_iter()
            .zip(0..)
            .try_for_each(|(planned, slot)| self.open_call(CallId { caller: node, slot }, planned))
    }

    /// A random call goes to as many distinct neighbours as the fanout allows, with one push.
    fn check_fanout(&mut self, node: NodeId, calls: &[SeenCall]) -> Result<(), Violation> {
        let Some(first) = calls.first().filter(|_| !self.protocol.declaration.plans_calls) else {
            return Ok(());
        };
        let fanout = self.network.graph.degree(node).min(self.network.conditions.fanout.into());
        let (count, due) = (calls.len(), if first.is_stored { 1 } else { fanout as usize });
        require!(count == due, Fanout, "node {node} makes {count} calls, not {due}");
        let callees = HashSet::<_>::from_iter(calls.iter().map(|call| call.callee));
        require!(callees.len() == count, Fanout, "node {node} calls one node twice");
        require!(
            calls.iter().all(|call| call.push == first.push),
            Fanout,
            "the pushes of node {node} differ"
        );
        self.events.note_if(count > 1, Occurrence::SeveralCalls);
        Ok(())
    }

    pub(super) fn check_message(
        &mut self,
        node: NodeId,
        message: &SeenMessage,
    ) -> Result<(), Violation> {
        require!(
            !message.has_rumor() || self.accounts[node as usize].is_informed,
            Rumor,
            "node {node} sends the rumor, but nobody told it"
        );
        for &rumor in message.rumors.iter().filter(|&&rumor| rumor > 0) {
            require!(
                self.stream.has(node, rumor),
                Stream,
                "node {node} sends rumor {rumor}, but nobody told it"
            );
        }
        self.events.note_if(message.rumors.len() > 1, Occurrence::SeveralRumors);
        self.events.note_if(message.pointers.len() > 1, Occurrence::SeveralAddresses);
        message.pointers.iter().try_for_each(|&pointer| self.check_address(node, pointer))
    }

    fn check_address(&self, node: NodeId, address: NodeId) -> Result<(), Violation> {
        require!(
            address == node || self.addresses[node as usize].contains(address as usize),
            Addresses,
            "node {node} uses the address of node {address}, which it was never sent"
        );
        Ok(())
    }

    fn open_call(&mut self, id: CallId, planned: SeenCall) -> Result<(), Violation> {
        let (graph, node, callee) = (&self.network.graph, id.caller, planned.callee);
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
        let (round, placed) = (self.account(node).round, self.now);
        let call = OpenCall {
            id,
            planned,
            round,
            placed,
            serial: self.calls_planned,
            stage: Stage::Planned,
        };
        self.account(node).calls.push(call);
        Ok(())
    }
}
