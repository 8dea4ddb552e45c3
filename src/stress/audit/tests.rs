//! Made-up probe events, to show that each rule can fire. Node 0 is the source.

use super::*;
use crate::{
    Engine, Experiment, Record, Scenario,
    engine::{Tick, TickKind},
    model::Activity,
    network::faults::Route,
    stress::{Coverage, Occurrence, Rule},
};

const EMPTY: SeenMessage = SeenMessage { has_rumor: false, pointer: None };
const RUMOR: SeenMessage = SeenMessage { has_rumor: true, pointer: None };

const LIVE: &str = "timing.mode = 'live'";
const SLACK_1: &str = "timing = { mode = 'live', slack = 1 }";

fn pointer(node: NodeId) -> SeenMessage {
    SeenMessage { pointer: Some(node), ..EMPTY }
}

/// A node's plan for a round, with the source as the only informed node.
#[derive(Clone, Copy)]
struct Plan {
    node: NodeId,
    tick: Tick,
    activity: Option<Activity>,
    is_informed: bool,
    answer: Option<SeenMessage>,
    call: Option<SeenCall>,
}

fn idle(node: NodeId, round: Round) -> Plan {
    let (tick, activity) = (Tick::next(round), Some(Activity::Endless));
    Plan { node, tick, activity, is_informed: node == 0, answer: Some(EMPTY), call: None }
}

impl Plan {
    fn calling(self, callee: NodeId, push: Option<SeenMessage>) -> Self {
        Self { call: Some(SeenCall { callee, is_stored: false, push }), ..self }
    }

    fn calling_stored(self, callee: NodeId) -> Self {
        Self { call: Some(SeenCall { callee, is_stored: true, push: None }), ..self }
    }

    fn seen(self) -> ProbeEvent {
        let Self { node, tick, activity, is_informed, answer, call } = self;
        ProbeEvent::Ticked { node, tick, activity, is_informed, answer, call }
    }
}

fn called(
    caller: NodeId,
    callee: NodeId,
    heard: Option<SeenMessage>,
    sent: SeenMessage,
) -> ProbeEvent {
    ProbeEvent::Called { caller, callee, route: Route::Open, heard, sent: Some(sent) }
}

fn replied(caller: NodeId, callee: NodeId, heard: SeenMessage) -> ProbeEvent {
    ProbeEvent::Replied { caller, callee, heard: Some(heard) }
}

/// Round 1 of push between two nodes: both plans, the call, and the reply.
fn exchange() -> [ProbeEvent; 4] {
    let plans = [idle(0, 1).calling(1, Some(RUMOR)), idle(1, 1)].map(Plan::seen);
    [plans[0], plans[1], called(0, 1, Some(RUMOR), EMPTY), replied(0, 1, EMPTY)]
}

fn scenario(settings: &str) -> Scenario {
    let nodes = if settings.contains("nodes") { "" } else { "nodes = 2" };
    format!("protocol = 'push'\n{nodes}\n{settings}").parse().unwrap()
}

/// An audit that has found nothing wrong with `probe events`.
#[track_caller]
fn after(settings: &str, probe_events: &[ProbeEvent]) -> Audit {
    let mut audit = Audit::new(&scenario(settings).points()[0].conditions, 0);
    for &event in probe_events {
        assert_eq!(audit.see(event), Ok(()));
    }
    audit
}

#[track_caller]
fn assert_breaks(verdict: Result<(), Violation>, rule: Rule, words: &str) {
    let violation = verdict.unwrap_err();
    assert!(violation.rule == rule && violation.detail.contains(words), "{violation:?}");
}

/// The audit of the whole run that `exchange` is, and that run's real record.
fn whole_run(more: &[ProbeEvent]) -> (Audit, Record) {
    let lives = [ProbeEvent::ActorStarted, ProbeEvent::ActorStopped].repeat(2);
    let records = Experiment::new(&scenario("")).engine(Engine::Direct).run().unwrap();
    (after("", &[&exchange(), &lives[..], more].concat()), records[0].clone())
}

#[test]
fn a_call_is_closed_exactly_once() {
    let steps @ [_, _, call, reply] = exchange();
    let see = |seen: usize, event| after(LIVE, &steps[..seen]).see(event);
    assert_breaks(see(0, call), Rule::Calls, "is not open");
    assert_breaks(see(3, call), Rule::Calls, "arrives twice");
    assert_breaks(see(2, reply), Rule::Calls, "none is under way");
    assert_breaks(see(4, reply), Rule::Calls, "none is under way");
    assert_breaks(see(3, idle(0, 2).seen()), Rule::Calls, "call of round 1 is open");
}

#[test]
fn only_a_call_planned_on_a_rumors_last_tick_may_stay_open() {
    let steps = exchange();
    let next = |round| {
        let tick = Tick { round, kind: TickKind::NextRumor { source: 1 } };
        Plan { tick, is_informed: false, ..idle(0, round) }.seen()
    };
    after("", &[steps[0], steps[1], next(1)]);
    assert_breaks(after("", &steps[..2]).see(next(2)), Rule::Calls, "to reach node 1");
    assert_breaks(after("", &steps[..3]).close(&whole_run(&[]).1), Rule::Calls, "for the reply");
}

#[test]
fn a_message_is_not_changed_or_lost_without_a_fault() {
    let steps = exchange();
    let see = |seen: usize, event| after("", &steps[..seen]).see(event);
    let lost =
        ProbeEvent::Called { caller: 0, callee: 1, route: Route::Lost, heard: None, sent: None };
    assert_breaks(see(2, lost), Rule::Delivery, "the faults make it Open");
    assert_breaks(see(2, called(0, 1, Some(RUMOR), RUMOR)), Rule::Delivery, "is answered with");
    assert_breaks(see(2, called(0, 1, None, EMPTY)), Rule::Delivery, "delivers None");
    assert_breaks(see(3, replied(0, 1, RUMOR)), Rule::Delivery, "gets a reply");
}

#[test]
fn a_node_may_lead_by_the_slack_and_no_more() {
    let mut audit = after(SLACK_1, &[exchange()[0], idle(1, 1).seen(), idle(1, 2).seen()]);
    assert_breaks(audit.see(idle(1, 3).seen()), Rule::Slack, "node 0 has not finished round 1");
    assert_breaks(
        after(SLACK_1, &[]).see(idle(1, 2).seen()),
        Rule::Slack,
        "from round 0 to round 2",
    );
}

#[test]
fn only_the_plain_barrier_lets_others_go_on_before_a_reply_has_arrived() {
    let next = Plan { is_informed: true, ..idle(1, 2) }.seen();
    assert_eq!(after("", &exchange()[..3]).see(next), Ok(()));
    assert_breaks(after(LIVE, &exchange()[..3]).see(next), Rule::Slack, "has not finished");
}

#[test]
fn a_call_does_not_meet_an_answer_that_should_be_gone() {
    let plans = [idle(0, 1), idle(1, 1), idle(0, 2).calling(1, None)].map(Plan::seen);
    let call = called(0, 1, None, EMPTY);
    assert_breaks(after(LIVE, &plans).see(call), Rule::Slack, "finds node 1 in round 1");

    let mut coverage = Coverage::default();
    coverage.add(after(SLACK_1, &[&plans[..], &[call]].concat()).events);
    assert_eq!(coverage.reached(), [Occurrence::EarlierAnswer]);
}

#[test]
fn a_node_knows_and_sends_the_rumor_exactly_when_it_was_told() {
    let first = |plan: Plan| after("", &[]).see(plan.seen());
    assert_breaks(first(Plan { is_informed: true, ..idle(1, 1) }), Rule::Rumor, "is informed");
    assert_breaks(first(Plan { answer: Some(RUMOR), ..idle(1, 1) }), Rule::Rumor, "sends");
    assert_breaks(first(idle(1, 1).calling(0, Some(RUMOR))), Rule::Rumor, "sends");
    assert_breaks(after("", &exchange()).see(idle(1, 2).seen()), Rule::Rumor, "was told");
}

#[test]
fn a_crashed_node_is_silent_and_no_other_is_down() {
    const CRASH: &str = "faults.crash = 1.0";
    let silent = Plan { answer: None, ..idle(1, 1) };
    for plan in [idle(1, 1), silent.calling(0, None)] {
        assert_breaks(after(CRASH, &[]).see(plan.seen()), Rule::Crashes, "has crashed");
    }
    let [plan, _, answer, _] = exchange();
    assert_breaks(after(CRASH, &[plan, silent.seen()]).see(answer), Rule::Crashes, "answers");
    let down = Plan { activity: None, ..silent }.seen();
    assert_breaks(after("", &[]).see(down), Rule::Crashes, "without a crash");
}

#[test]
fn a_node_uses_only_its_own_address_and_those_that_it_was_sent() {
    let first = |plan: Plan| after("", &[]).see(plan.seen());
    assert_eq!(first(idle(0, 1).calling_stored(0)), Ok(()));
    assert_breaks(first(idle(0, 1).calling_stored(1)), Rule::Addresses, "never sent");
    let gossip = Plan { answer: Some(pointer(1)), ..idle(0, 1) };
    assert_breaks(first(gossip), Rule::Addresses, "never sent");

    let plans = [idle(0, 1).calling(1, None), Plan { answer: Some(pointer(1)), ..idle(1, 1) }];
    let messages = [called(0, 1, None, pointer(1)), replied(0, 1, pointer(1))];
    let mut audit = after("", &[plans.map(Plan::seen), messages].concat());
    assert_eq!(audit.see(idle(0, 2).calling_stored(1).seen()), Ok(()));
}

#[test]
fn a_random_partner_is_a_neighbour() {
    for (settings, callee) in [("", 1), ("nodes = 3\ntopology.kind = 'star'", 2)] {
        let plan = idle(1, 1).calling(callee, None).seen();
        assert_breaks(after(settings, &[]).see(plan), Rule::Addresses, "not its neighbour");
    }
}

#[test]
fn a_run_that_goes_on_far_beyond_its_limit_does_not_end() {
    let mut audit = after("max_rounds = 5\ntiming.mode = 'poisson'", &[]);
    let verdict = (1..20_000).try_for_each(|round| audit.see(idle(0, round).seen()));
    assert_breaks(verdict, Rule::Ending, "`max_rounds` is 5");
}

#[test]
fn each_count_of_the_record_is_checked() {
    let (mut audit, record) = whole_run(&[]);
    assert_eq!(audit.close(&record), Ok(()));
    let right = || record.clone();
    for (field, wrong) in [
        ("`calls`", Record { calls: 0, ..right() }),
        ("`lost_calls`", Record { lost_calls: 1, ..right() }),
        ("`rumor_messages`", Record { rumor_messages: 2, ..right() }),
        ("`pointer_messages`", Record { pointer_messages: 1, ..right() }),
        ("`informed`", Record { informed: vec![1, 1], ..right() }),
        ("`max_lead`", Record { max_lead: Some(1), ..right() }),
        ("`rounds`", Record { rounds: 2, ..right() }),
    ] {
        assert_breaks(audit.close(&wrong), Rule::Counts, field);
    }
}

#[test]
fn an_actor_or_a_thread_that_is_left_is_noticed() {
    for (left, words) in
        [(ProbeEvent::ActorStarted, "3 actors"), (ProbeEvent::ThreadStarted, "threads")]
    {
        let (mut audit, record) = whole_run(&[left]);
        assert_breaks(audit.close(&record), Rule::Leftovers, words);
    }
}

#[test]
fn the_account_of_a_hung_run_names_who_waits_for_whom() {
    assert_eq!(
        after(LIVE, &exchange()[..3]).waits(),
        "node 0 waits for the reply of node 1 in round 1; node 1 waits for node 0 to finish round 1"
    );
    assert_eq!(after(LIVE, &exchange()).waits(), "node 0 waits for its tick for round 2");
}
