//! The checks on a call that arrives, and on its reply.

use super::{Account, Audit, OpenCall, Stage};
use crate::{
    engine::{SeenCall, SeenMessage},
    model::{CallId, Costs, NodeId, Round},
    network::{Faults, Route},
    stress::{Occurrence, Rule, Violation, violation::require},
};

impl Audit {
    pub(super) fn called(
        &mut self,
        id: CallId,
        callee: NodeId,
        route: Route,
        is_refused: bool,
        heard: Option<SeenMessage>,
        sent: Option<SeenMessage>,
    ) -> Result<(), Violation> {
        let caller = id.caller;
        let fits = |call: &OpenCall| {
            self.route_of(call) == route && (sent.is_none() || call.planned.push == heard)
        };
        let not_open = || {
            Rule::Calls.broken(format_args!(
                "a call of node {caller} reaches node {callee}, but is not open"
            ))
        };
        let at = match self.is_on_timers() {
            true => self.call_due_now((id, callee), false, fits)?,
            false => self.account(caller).call_to(callee).ok_or_else(not_open)?,
        };
        let call = self.account(caller).calls[at].clone();
        let round = call.round;
        let name = format_args!("the call of node {caller} to node {callee} in round {round}");
        require!(call.stage == Stage::Planned, Calls, "{name} arrives twice");
        let due = self.route_of(&call);
        require!(route == due, Delivery, "{name} is {route:?}, but the faults make it {due:?}");
        self.check_arrival_time(&call)?;

        let Account { answer, has_crashed, .. } = self.account(callee);
        require!(!*has_crashed || sent.is_none(), Crashes, "a crashed node answers {name}");
        let answer = answer.clone().filter(|_| route != Route::Lost);
        self.count_caller(callee, answer.is_some(), is_refused)?;
        let answer = answer.filter(|_| !is_refused);
        require!(sent == answer, Delivery, "{name} is answered with {sent:?}, not {answer:?}");
        let push = call.planned.push.clone().filter(|_| sent.is_some());
        require!(heard == push, Delivery, "{name} delivers {heard:?}, not {push:?}");

        let is_cut_off = call.route(&self.partitions) == route;
        if !is_cut_off {
            self.check_before_until(round, "a call or its reply is lost")?;
        }
        if route != Route::Lost {
            self.check_age_of_answer(caller, callee)?;
            self.note_races(&call);
        }
        match (route, is_cut_off) {
            (Route::Lost, true) => self.events.note(Occurrence::CallCutOff),
            (Route::Lost, false) => self.events.note(Occurrence::CallLost),
            (Route::OneWay, true) => self.events.note_if(sent.is_some(), Occurrence::AnswerCutOff),
            (Route::OneWay, false) => self.events.note_if(sent.is_some(), Occurrence::ReplyLost),
            (Route::Open, _) => {}
        }
        heard.iter().for_each(|push| self.expect_copy(&call, push));
        // The plain barrier has no clock, and hands a node its replies together with its next tick.
        let plain_round_time = self.network.conditions.timing.plain_round_time();
        self.now = plain_round_time.map_or(self.now, |time| round as f64 * time);
        self.note_exchange(caller, heard.is_some().then_some(callee));
        self.hear(callee, heard, round);
        let costs = costs(route, [&call.planned.push, &sent]);
        *self.costs.entry(round).or_default() +=
            Costs { refused_calls: is_refused.into(), ..costs };
        let stage = Stage::Returning(sent.filter(|_| route == Route::Open), self.now);
        let calls = &mut self.account(caller).calls;
        calls[at].stage = stage;
        if plain_round_time.is_some() && calls.iter().all(|call| call.stage != Stage::Planned) {
            self.finish_round(caller);
        }
        Ok(())
    }

    pub(super) fn replied(
        &mut self,
        id: CallId,
        callee: NodeId,
        heard: Option<SeenMessage>,
        is_late: bool,
    ) -> Result<(), Violation> {
        let caller = id.caller;
        let round = self.account(caller).round;
        let name = format_args!("node {caller} gets a reply from node {callee} in round {round}");
        let is_down = self.is_down(caller);
        require!(!is_down || heard.is_none(), Restarts, "{name}, and hears it though it is down");
        let fits = |call: &OpenCall| {
            (call.round < round) == is_late
                && matches!(&call.stage, Stage::Returning(due, _) if *due == heard || is_down)
        };
        let at = match self.is_on_timers() {
            true => Some(self.call_due_now((id, callee), true, fits)?),
            false => self.account(caller).call_to(callee),
        };
        let call = at.map(|at| self.account(caller).calls.swap_remove(at));
        let Some(call @ OpenCall { stage: Stage::Returning(due, since), .. }) = &call else {
            return Err(Rule::Calls.broken(format_args!("{name}, but none is under way")));
        };
        if self.is_on_timers() {
            self.check_lateness(call, is_late, heard.as_ref())?;
        }
        require!(heard == *due || is_down, Delivery, "{name} with {heard:?}, not {due:?}");
        self.check_return_time(call, *since)?;
        self.hear(caller, heard, round);
        if self.account(caller).calls.is_empty() {
            self.finish_round(caller);
        }
        Ok(())
    }

    pub(super) fn route_of(&self, call: &OpenCall) -> Route {
        call.route(&self.network.faults)
    }

    /// Counts a call at its callee. A node serves at most `max_callers` calls, and a silent node
    /// refuses none.
    fn count_caller(
        &mut self,
        callee: NodeId,
        has_answer: bool,
        is_refused: bool,
    ) -> Result<(), Violation> {
        let most = self.network.conditions.max_callers;
        require!(
            !is_refused || has_answer && most.is_some(),
            Callers,
            "node {callee} refuses a call, though it is silent or has no limit"
        );
        self.events.note_if(is_refused, Occurrence::CallRefused);
        let account = self.account(callee);
        account.has_refused_this_round |= is_refused;
        account.served_this_round += u32::from(has_answer && !is_refused);
        let Account { served_this_round: served, round, .. } = *account;
        require!(
            most.is_none_or(|most| served <= most),
            Callers,
            "node {callee} serves {served} calls in round {round}"
        );
        Ok(())
    }

    /// Once its round is over, a node that has refused a call has served as many as it may.
    pub(super) fn check_refusals(&self, node: NodeId) -> Result<(), Violation> {
        let Account { served_this_round: served, has_refused_this_round, round, .. } =
            self.accounts[node as usize];
        require!(
            !has_refused_this_round || Some(served) == self.network.conditions.max_callers,
            Callers,
            "node {node} refuses a call in round {round}, and serves only {served}"
        );
        Ok(())
    }

    fn note_races(&mut self, call: &OpenCall) {
        let caller = call.id.caller;
        let is_to_self = call.planned.callee == caller;
        let callee = &mut self.accounts[call.planned.callee as usize];
        let calls_back = callee.call_to(caller).is_some();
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

    /// Notes what `node` learns from a push or a reply. `round` is the caller's round.
    fn hear(&mut self, node: NodeId, message: Option<SeenMessage>, round: Round) {
        let Some(SeenMessage { rumors, pointers, .. }) = message else { return };
        let has_rumor = rumors.contains(&0);
        rumors.into_iter().for_each(|rumor| self.stream.hear(node, rumor, self.now));
        self.addresses[node as usize].extend(pointers.into_iter().map(|address| address as usize));
        if has_rumor && !self.account(node).is_informed {
            self.account(node).is_informed = true;
            if self.rumor == 0 {
                self.told_first_rumor.push(self.now);
                self.first_rumor.heard[node as usize] = Some(self.rounds_of_hearing(round));
            }
        }
    }
}

impl OpenCall {
    fn route(&self, faults: &Faults) -> Route {
        let Self { id, round, placed, planned: SeenCall { callee, .. }, .. } = *self;
        faults.route(id, callee, round).max(faults.route_at(id.caller, callee, placed))
    }
}

/// What a call with this push and this answer costs. A watcher does not see tag bits, so they are
/// left out.
pub(super) fn costs(route: Route, messages: [&Option<SeenMessage>; 2]) -> Costs {
    let sum = |of: fn(&SeenMessage) -> u64| messages.into_iter().flatten().map(of).sum();
    Costs {
        calls: 1,
        lost_calls: u64::from(route != Route::Open),
        messages: sum(|message| message.has_content().into()),
        data_bits: sum(|message| message.data_bits.into()),
        rumor_messages: sum(|message| (!message.rumors.is_empty()).into()),
        further_copies: sum(|message| message.rumors.len().saturating_sub(1) as u64),
        pointer_messages: sum(|message| (!message.pointers.is_empty()).into()),
        pointers: sum(|message| message.pointers.len() as u64),
        ..Costs::default()
    }
}
