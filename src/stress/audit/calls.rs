//! The checks on a call that arrives, and on its reply.

use super::{Account, Audit, OpenCall, Stage};
use crate::{
    engine::actors::SeenMessage,
    model::{Costs, NodeId},
    network::faults::Route,
    stress::{Occurrence, Rule, Violation, violation::require},
};

impl Audit {
    pub(super) fn called(
        &mut self,
        caller: NodeId,
        callee: NodeId,
        route: Route,
        heard: Option<SeenMessage>,
        sent: Option<SeenMessage>,
    ) -> Result<(), Violation> {
        let Account { round, call, .. } = *self.account(caller);
        let name = format_args!("the call of node {caller} to node {callee} in round {round}");
        let call = call
            .filter(|call| call.planned.callee == callee)
            .ok_or_else(|| Rule::Calls.broken(format_args!("{name} arrives, but is not open")))?;
        require!(call.stage == Stage::Planned, Calls, "{name} arrives twice");
        let due = self.network.faults.route(caller, callee, round);
        require!(route == due, Delivery, "{name} is {route:?}, but the faults make it {due:?}");

        let Account { answer, has_crashed, .. } = *self.account(callee);
        require!(!has_crashed || sent.is_none(), Crashes, "a crashed node answers {name}");
        let answer = answer.filter(|_| route != Route::Lost);
        require!(sent == answer, Delivery, "{name} is answered with {sent:?}, not {answer:?}");
        let push = call.planned.push.filter(|_| sent.is_some());
        require!(heard == push, Delivery, "{name} delivers {heard:?}, not {push:?}");

        if route == Route::Lost {
            let is_cut_off = self.partitions.route(caller, callee, round) == Route::Lost;
            self.events.note(if is_cut_off {
                Occurrence::CallCutOff
            } else {
                Occurrence::CallLost
            });
        } else {
            self.check_age_of_answer(caller, callee)?;
            self.note_races(caller, call);
            self.events.note_if(route == Route::OneWay && sent.is_some(), Occurrence::AnswerCutOff);
        }
        self.hear(callee, heard);
        *self.costs.entry(round).or_default() += costs(route, [call.planned.push, sent]);
        let stage = Stage::Returning(sent.filter(|_| route == Route::Open));
        self.account(caller).call = Some(OpenCall { stage, ..call });
        // The plain barrier hands a node its reply together with its next tick.
        if self.network.conditions.timing.plain_round_time().is_some() {
            self.finish_round(caller);
        }
        Ok(())
    }

    pub(super) fn replied(
        &mut self,
        caller: NodeId,
        callee: NodeId,
        heard: Option<SeenMessage>,
    ) -> Result<(), Violation> {
        let round = self.account(caller).round;
        let name = format_args!("node {caller} gets a reply from node {callee} in round {round}");
        let call = self.account(caller).call.take().filter(|call| call.planned.callee == callee);
        let Some(OpenCall { stage: Stage::Returning(due), .. }) = call else {
            return Err(Rule::Calls.broken(format_args!("{name}, but none is under way")));
        };
        require!(heard == due, Delivery, "{name} with {heard:?}, not {due:?}");
        self.hear(caller, heard);
        self.finish_round(caller);
        Ok(())
    }

    /// A callee that is still running has begun, and is no further from the caller than the slack.
    fn check_age_of_answer(&mut self, caller: NodeId, callee: NodeId) -> Result<(), Violation> {
        let Some(slack) = self.slack().filter(|_| self.is_running(callee)) else { return Ok(()) };
        let (asked, answered) = (self.account(caller).round, self.account(callee).round);
        require!(
            answered > self.rounds_before && asked.abs_diff(answered) <= slack,
            Slack,
            "node {caller} calls in round {asked} at a slack of {slack}, \
             and finds node {callee} in round {answered}"
        );
        self.events.note_if(answered < asked, Occurrence::EarlierAnswer);
        self.events.note_if(answered > asked, Occurrence::LaterAnswer);
        Ok(())
    }

    fn note_races(&mut self, caller: NodeId, call: OpenCall) {
        let is_to_self = call.planned.callee == caller;
        let callee = &mut self.accounts[call.planned.callee as usize];
        let calls_back = callee.call.is_some_and(|back| back.planned.callee == caller);
        callee.callers_this_round += 1;
        for (has_happened, event) in [
            (callee.has_crashed, Occurrence::CallToCrashed),
            (!callee.has_crashed && callee.answer.is_none(), Occurrence::CallToSilent),
            (is_to_self, Occurrence::CallToSelf),
            (callee.callers_this_round == 2, Occurrence::SeveralCallers),
            (calls_back && !is_to_self, Occurrence::CrossedCalls),
            (call.serial < callee.latest_call, Occurrence::Overtaking),
        ] {
            self.events.note_if(has_happened, event);
        }
        callee.latest_call = callee.latest_call.max(call.serial);
    }

    fn hear(&mut self, node: NodeId, message: Option<SeenMessage>) {
        let Some(SeenMessage { has_rumor, pointer }) = message else { return };
        self.addresses.extend(pointer.map(|address| (node, address)));
        if has_rumor && !self.account(node).is_informed {
            self.account(node).is_informed = true;
            self.told_first_rumor += u64::from(self.rumor == 0);
        }
    }
}

/// What a call with these messages costs. Tags cannot be seen.
pub(super) fn costs(route: Route, messages: [Option<SeenMessage>; 2]) -> Costs {
    let count =
        |has: fn(&&SeenMessage) -> bool| messages.iter().flatten().filter(has).count() as u64;
    Costs {
        calls: 1,
        lost_calls: u64::from(route != Route::Open),
        rumor_messages: count(|message| message.has_rumor),
        pointer_messages: count(|message| message.pointer.is_some()),
        tag_bits: 0,
    }
}
