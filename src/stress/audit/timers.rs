//! The checks on timers, where a node's calls outlast its rounds.

use super::{Audit, OpenCall, Stage, closing::check_count};
use crate::{
    Record, Stop,
    engine::SeenMessage,
    model::{Activity, CallId, NodeId},
    network::TimingMode,
    stress::{Occurrence, Rule, Violation, violation::require},
};

impl Audit {
    pub(super) fn is_on_timers(&self) -> bool {
        self.network.conditions.timing.mode == TimingMode::Timers
    }

    /// When the node's timer has to fire next. A timer waits for no reply.
    pub(super) fn next_tick(&self, node: NodeId) -> f64 {
        let account = &self.accounts[node as usize];
        match account.round {
            0 => self.durations.first_tick(node),
            round => (account.planned_at + self.durations.work(node, round))
                .max(account.planned_at.next_up()),
        }
    }

    pub(super) fn check_timer(&self, node: NodeId) -> Result<(), Violation> {
        let due = self.next_tick(node);
        require!(self.now == due, Timers, "node {node} ticks at time {}, not {due}", self.now);
        self.accounts[node as usize].calls.iter().try_for_each(|call| self.check_not_overdue(call))
    }

    fn check_not_overdue(&self, call: &OpenCall) -> Result<(), Violation> {
        let (caller, round, due) = (call.id.caller, call.round, self.due(call));
        require!(
            due >= self.now,
            Calls,
            "a call of node {caller} in round {round} is open, though it was due at {due}"
        );
        Ok(())
    }

    /// When the call is due at its callee or, if it has arrived, when the reply is due at its
    /// caller.
    fn due(&self, call: &OpenCall) -> f64 {
        let [there, back] = self.latencies(call);
        let length = self.durations.work(call.id.caller, call.round);
        match call.stage {
            Stage::Planned => call.placed + there,
            Stage::Returning(_, since) if there + back <= length => {
                (since + back).min(call.placed + length)
            }
            Stage::Returning(_, since) => since + back,
        }
    }

    /// Finds the caller's open call whose push or reply is due now, and gives its index. If several
    /// are due at once, it prefers one that `fits` the event.
    pub(super) fn call_due_now(
        &self,
        (id, callee): (CallId, NodeId),
        is_reply: bool,
        fits: impl Fn(&OpenCall) -> bool,
    ) -> Result<usize, Violation> {
        let is_due = |(_, call): &(usize, &OpenCall)| {
            (call.id, call.planned.callee, call.stage != Stage::Planned) == (id, callee, is_reply)
                && self.due(call) == self.now
        };
        let due = self.accounts[id.caller as usize].calls.iter().enumerate().filter(is_due);
        let (caller, now) = (id.caller, self.now);
        let lacking = || {
            Rule::Calls.broken(format_args!(
                "nothing between nodes {caller} and {callee} is due at time {now}"
            ))
        };
        due.max_by_key(|(_, call)| fits(call)).map(|(at, _)| at).ok_or_else(lacking)
    }

    pub(super) fn check_lateness(
        &mut self,
        call: &OpenCall,
        is_late: bool,
        heard: Option<&SeenMessage>,
    ) -> Result<(), Violation> {
        let (caller, round) = (call.id.caller, call.round);
        let account = &self.accounts[caller as usize];
        // A node whose schedule is over never starts the round in which it would crash.
        let has_crashed = account.has_crashed && account.activity != Some(Activity::Done);
        require!(!has_crashed, Crashes, "node {caller} hears a reply after its crash");
        let (now, how) = (account.round, if is_late { "late" } else { "in time" });
        require!(
            is_late == (round < now),
            Timers,
            "a reply for round {round} reaches node {caller} in round {now}, and counts as {how}"
        );
        let is_message = is_late && heard.is_some_and(SeenMessage::has_content);
        self.late_replies += u64::from(is_message);
        self.events.note_if(is_message, Occurrence::LateReply);
        Ok(())
    }

    pub(super) fn check_end_on_timers(&self, record: &Record) -> Result<(), Violation> {
        let late = self.late_replies;
        check_count("late_replies", record.late_replies.unwrap_or(u64::MAX), late..=late)?;
        for call in self.open_calls().filter(|_| self.is_on_timers()) {
            let message = match &call.stage {
                // A crashed caller hears nothing, and the last tick's calls may never be placed.
                Stage::Returning(..)
                    if self.network.faults.crash_round(call.id.caller).is_some() =>
                {
                    continue;
                }
                Stage::Planned if call.placed == self.now => continue,
                Stage::Planned => &call.planned.push,
                Stage::Returning(answer, _) => answer,
            };
            self.check_not_overdue(call)?;
            require!(
                record.stop != Stop::Finished
                    || self.protocol.declaration.has_fixed_length
                    || message.as_ref().is_none_or(|message| message.rumors.is_empty()),
                Timers,
                "the run is finished while a rumor is under way in a call of node {}",
                call.id.caller
            );
        }
        Ok(())
    }
}
