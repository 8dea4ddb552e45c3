//! Made-up events, to show that each rule can fire. Node 0 is the source.

use super::*;
use crate::{
    Bits, Engine, Experiment, Record, Scenario, Stop, TimeTo,
    engine::{Reading, Tick, TickKind},
    model::Activity,
    network::Route,
    stress::{Coverage, Occurrence, Rule},
};

const EMPTY: SeenMessage =
    SeenMessage { rumors: Vec::new(), pointers: Vec::new(), data_bits: 0, original: None };

fn rumor(number: u32) -> SeenMessage {
    SeenMessage { rumors: vec![number], ..EMPTY }
}

const LIVE: &str = "timing.mode = 'live'";
const SLACK_1: &str = "timing = { mode = 'live', slack = 1 }";

fn pointer(node: NodeId) -> SeenMessage {
    SeenMessage { pointers: vec![node], ..EMPTY }
}

/// A node's plan for a round, with the source as the only informed node.
#[derive(Clone)]
struct Plan {
    node: NodeId,
    tick: Tick,
    activity: Option<Activity>,
    is_informed: bool,
    answer: Option<SeenMessage>,
    calls: Vec<SeenCall>,
}

fn idle(node: NodeId, round: Round) -> Plan {
    let (tick, activity) = (Tick::next(round), Some(Activity::Endless));
    Plan { node, tick, activity, is_informed: node == 0, answer: Some(EMPTY), calls: Vec::new() }
}

impl Plan {
    fn calling(mut self, callee: NodeId, push: Option<SeenMessage>) -> Self {
        self.calls.push(SeenCall { callee, is_stored: false, push });
        self
    }

    fn calling_stored(self, callee: NodeId) -> Self {
        Self { calls: vec![SeenCall { callee, is_stored: true, push: None }], ..self }
    }

    fn seen(self) -> RunEvent {
        let Self { node, tick, activity, is_informed, answer, calls } = self;
        RunEvent::Planned { node, tick, activity, is_informed, is_idle: false, answer, calls }
    }
}

fn called(
    caller: NodeId,
    callee: NodeId,
    heard: Option<SeenMessage>,
    sent: SeenMessage,
) -> RunEvent {
    RunEvent::Called {
        caller,
        slot: 0,
        callee,
        route: Route::Open,
        is_refused: false,
        heard,
        sent: Some(sent),
    }
}

fn replied(caller: NodeId, callee: NodeId, heard: SeenMessage) -> RunEvent {
    RunEvent::Replied { caller, slot: 0, callee, heard: Some(heard), is_late: false }
}

/// Round 1 of push between two nodes: both plans, the call, and the reply.
fn exchange() -> [RunEvent; 4] {
    [
        idle(0, 1).calling(1, Some(rumor(0))).seen(),
        idle(1, 1).seen(),
        called(0, 1, Some(rumor(0)), EMPTY),
        replied(0, 1, EMPTY),
    ]
}

fn scenario(settings: &str) -> Scenario {
    let nodes = if settings.contains("nodes") { "" } else { "nodes = 2" };
    format!("protocol = 'push'\n{nodes}\n{settings}").parse().unwrap()
}

/// An audit that has found nothing wrong with `events`.
#[track_caller]
fn after(settings: &str, run_events: &[RunEvent]) -> Audit {
    let mut audit = Audit::new(&scenario(settings).points()[0], 0);
    for event in run_events {
        assert_eq!(audit.see(event.clone()), Ok(()));
    }
    audit
}

#[track_caller]
fn assert_breaks(verdict: Result<(), Violation>, rule: Rule, words: &str) {
    let violation = verdict.unwrap_err();
    assert!(violation.rule == rule && violation.detail.contains(words), "{violation:?}");
}

/// The audit of the whole run that `exchange` is, and that run's real record.
fn whole_run(more: &[RunEvent]) -> (Audit, Record) {
    let lives = [vec![RunEvent::ActorStarted; 2], vec![RunEvent::ActorStopped; 2]].concat();
    let records = Experiment::new(&scenario("")).engine(Engine::Direct).run().unwrap();
    let ends = [idle(0, 2), Plan { is_informed: true, ..idle(1, 2) }].map(Plan::seen);
    (after("", &[&exchange(), &ends[..], &lives, more].concat()), records[0].clone())
}

#[test]
fn a_call_is_closed_exactly_once() {
    let steps = exchange();
    let [_, _, call, reply] = &steps;
    let see = |seen: usize, event: &RunEvent| after(LIVE, &steps[..seen]).see(event.clone());
    assert_breaks(see(0, call), Rule::Calls, "is not open");
    assert_breaks(see(3, call), Rule::Calls, "arrives twice");
    assert_breaks(see(2, reply), Rule::Calls, "none is under way");
    assert_breaks(see(4, reply), Rule::Calls, "none is under way");
    assert_breaks(see(3, &idle(0, 2).seen()), Rule::Calls, "call of round 1 is open");
}

#[test]
fn only_a_call_planned_on_a_rumors_last_tick_may_stay_open() {
    let steps = exchange();
    let next = |round| {
        let tick = Tick { round, kind: TickKind::NextRumor { source: 1 } };
        Plan { tick, is_informed: false, ..idle(0, round) }.seen()
    };
    assert_eq!(after("", &steps[..2]).see(next(1)), Ok(()));
    assert_breaks(after("", &steps[..2]).see(next(2)), Rule::Calls, "to reach node 1");
    assert_breaks(after("", &steps[..3]).close(&whole_run(&[]).1), Rule::Calls, "for the reply");
}

#[test]
fn a_message_is_not_changed_or_lost_without_a_fault() {
    let steps = exchange();
    let see = |seen: usize, event| after("", &steps[..seen]).see(event);
    let lost = RunEvent::Called {
        slot: 0,
        caller: 0,
        callee: 1,
        route: Route::Lost,
        is_refused: false,
        heard: None,
        sent: None,
    };
    assert_breaks(see(2, lost), Rule::Delivery, "the faults make it Open");
    assert_breaks(
        see(2, called(0, 1, Some(rumor(0)), rumor(0))),
        Rule::Delivery,
        "is answered with",
    );
    assert_breaks(see(2, called(0, 1, None, EMPTY)), Rule::Delivery, "delivers None");
    assert_breaks(see(3, replied(0, 1, rumor(0))), Rule::Delivery, "gets a reply");
}

#[test]
fn a_node_may_lead_by_the_slack_and_no_more() {
    let mut audit = after(SLACK_1, &[exchange()[0].clone(), idle(1, 1).seen(), idle(1, 2).seen()]);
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
    assert_eq!(after("", &exchange()[..3]).see(next.clone()), Ok(()));
    assert_breaks(after(LIVE, &exchange()[..3]).see(next), Rule::Slack, "has not finished");
}

#[test]
fn a_call_does_not_meet_an_answer_that_should_be_gone() {
    let plans = [idle(0, 1), idle(1, 1), idle(0, 2).calling(1, None)].map(Plan::seen);
    let call = called(0, 1, None, EMPTY);
    assert_breaks(after(LIVE, &plans).see(call.clone()), Rule::Slack, "finds node 1 in round 1");

    let mut coverage = Coverage::default();
    coverage.add(after(SLACK_1, &[&plans[..], &[call]].concat()).events);
    assert_eq!(coverage.reached(), [Occurrence::EarlierAnswer]);
}

#[test]
fn a_node_knows_and_sends_the_rumor_exactly_when_it_was_told() {
    let first = |plan: Plan| after("", &[]).see(plan.seen());
    assert_breaks(first(Plan { is_informed: true, ..idle(1, 1) }), Rule::Rumor, "is informed");
    assert_breaks(first(Plan { answer: Some(rumor(0)), ..idle(1, 1) }), Rule::Rumor, "sends");
    assert_breaks(first(idle(1, 1).calling(0, Some(rumor(0)))), Rule::Rumor, "sends");
    assert_breaks(after("", &exchange()).see(idle(1, 2).seen()), Rule::Rumor, "was told");
}

#[test]
fn a_crashed_node_is_silent_and_no_other_leaves() {
    const CRASH: &str = "faults.crash = 1.0";
    let silent = Plan { answer: None, ..idle(1, 1) };
    for plan in [idle(1, 1), silent.clone().calling(0, None)] {
        assert_breaks(after(CRASH, &[]).see(plan.seen()), Rule::Crashes, "has crashed");
    }
    let [plan, _, answer, _] = exchange();
    assert_breaks(
        after(CRASH, &[plan, silent.clone().seen()]).see(answer),
        Rule::Crashes,
        "answers",
    );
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
fn every_address_of_a_message_has_to_be_known() {
    let answer = Some(SeenMessage { pointers: vec![0, 1], ..EMPTY });
    assert_breaks(
        after("", &[]).see(Plan { answer, ..idle(0, 1) }.seen()),
        Rule::Addresses,
        "of node 1",
    );
}

#[test]
fn with_a_sample_only_the_sampled_node_holds_another_back() {
    // The sample of a leaf of a star is the centre, node 0.
    const STAR: &str = "nodes = 3\ntopology.kind = 'star'\ntiming = { mode = 'live', sample = 1 }";
    let next = || idle(1, 2).seen();
    let leaf_lags = [idle(0, 1), idle(1, 1), idle(2, 1).calling(0, None)].map(Plan::seen);
    assert_eq!(after(STAR, &leaf_lags).see(next()), Ok(()));
    let centre_lags = [idle(0, 1).calling(2, None), idle(1, 1), idle(2, 1)].map(Plan::seen);
    assert_breaks(after(STAR, &centre_lags).see(next()), Rule::Slack, "node 0 has not finished");
}

#[test]
fn a_node_that_is_away_is_silent() {
    let mut audit = after("faults.churn = { up = 1, down = 1e9 }", &[idle(0, 1).seen()]);
    assert_breaks(audit.see(idle(1, 1).seen()), Rule::Churn, "is away");
}

#[test]
fn a_node_that_is_down_is_silent_and_restarts_exactly_when_it_is_up_again() {
    // The source is up in the odd rounds.
    let settings = "faults.restart = { up = 1, down = 1 }\ntiming = { mode = 'live', slack = 9 }";
    let steps = [idle(0, 1), Plan { answer: None, ..idle(0, 2) }].map(Plan::seen);
    let restart = RunEvent::Restarted { node: 0 };
    let see = |seen: &[RunEvent], round| after(settings, seen).see(idle(0, round).seen());
    assert_breaks(see(&steps[..1], 2), Rule::Restarts, "is down");
    assert_breaks(see(&steps, 3), Rule::Restarts, "does not restart");
    assert_breaks(
        see(std::slice::from_ref(&restart), 1),
        Rule::Restarts,
        "without having been down",
    );
    assert_eq!(see(&[&steps[..], &[restart]].concat(), 3), Ok(()));
}

#[test]
fn a_copy_is_heard_once_in_the_round_that_is_due_and_not_after_the_last_with_faults() {
    let settings = format!("faults.duplicate = {{ chance = 1, within = 1 }}\n{SLACK_1}");
    let plan = |round| Plan { is_informed: true, ..idle(1, round) }.seen();
    let steps = [&exchange()[..], &[idle(0, 2).seen(), plan(2)]].concat();
    let copy = || RunEvent::HeardCopy { node: 1, push: rumor(0), first_heard: 1 };
    assert_breaks(after(&settings, &exchange()).see(copy()), Rule::Duplicates, "not due");
    assert_breaks(after(&settings, &steps).see(plan(3)), Rule::Duplicates, "has missed");
    let mut audit = after(&settings, &[&steps[..], &[copy()]].concat());
    assert_breaks(audit.see(copy()), Rule::Duplicates, "not due");
    let mut audit = after(&format!("faults.until = 1\n{settings}"), &steps);
    assert_breaks(audit.see(copy()), Rule::Duplicates, "not due");
    assert_breaks(audit.check_before_until(2, "a call is lost"), Rule::Until, "in round 2");
}

#[test]
fn a_fanout_goes_to_so_many_distinct_nodes_with_one_push() {
    let first = |plan: Plan| after("nodes = 4\nfanout = 2", &[]).see(plan.seen());
    let once = || idle(0, 1).calling(1, None);
    assert_eq!(first(once().calling(2, None)), Ok(()));
    assert_breaks(first(once()), Rule::Fanout, "1 calls, not 2");
    assert_breaks(first(once().calling(1, None)), Rule::Fanout, "twice");
    assert_breaks(first(once().calling(2, Some(rumor(0)))), Rule::Fanout, "differ");
}

#[test]
fn a_node_serves_max_callers_and_no_more_or_fewer() {
    const LIMIT: &str = "nodes = 3\nmax_callers = 1";
    let plans =
        [idle(0, 1), idle(1, 1).calling(0, None), idle(2, 1).calling(0, None)].map(Plan::seen);
    let served = |caller| called(caller, 0, None, EMPTY);
    let refused = |caller| RunEvent::Called {
        slot: 0,
        caller,
        callee: 0,
        route: Route::Open,
        is_refused: true,
        heard: None,
        sent: None,
    };
    let then = |calls: &[RunEvent], event| after(LIMIT, &[&plans, calls].concat()).see(event);
    assert_eq!(then(&[refused(1), served(2)], idle(0, 2).seen()), Ok(()));
    assert_breaks(then(&[served(1)], served(2)), Rule::Callers, "serves 2 calls");
    assert_breaks(
        then(&[refused(1), refused(2)], idle(0, 2).seen()),
        Rule::Callers,
        "serves only 0",
    );
    assert_breaks(after("nodes = 3", &plans).see(refused(1)), Rule::Callers, "no limit");
}

#[test]
fn a_message_takes_the_latency_from_its_senders_region_to_its_receivers() {
    const REGIONS: &str = "timing.regions = { shares = [0.5, 0.5], latency = [[0, 2], [5, 0]] }";
    let [first, second, call, reply] = exchange();
    let steps =
        [first, second, RunEvent::Time(3.0), call.clone(), RunEvent::Time(8.0), reply.clone()];
    after(REGIONS, &steps);
    assert_breaks(after(REGIONS, &steps[..2]).see(call), Rule::Times, "at time 0, not 3");
    assert_breaks(after(REGIONS, &steps[..4]).see(reply), Rule::Times, "at time 3, not 8");
}

#[test]
fn a_periodic_node_calls_before_its_work_and_goes_on_after_it() {
    const PERIODIC: &str = "timing = { periodic = true, slack = 1 }";
    let [first, second, call, reply] = exchange();
    let begin = after(PERIODIC, &[]).durations.delay(0, 1);
    let at = |time, rest: &[RunEvent]| {
        after(PERIODIC, &[&[first.clone(), second.clone(), RunEvent::Time(time)], rest].concat())
    };
    assert_breaks(at(begin + 1.0, &[]).see(call.clone()), Rule::Times, "reaches node 1");
    assert_breaks(at(begin, &[call, reply]).see(idle(0, 2).seen()), Rule::Times, "its work lasts");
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
        ("`restarts`", Record { restarts: 1, ..right() }),
        ("`duplicates`", Record { duplicates: 1, ..right() }),
        ("`refused_calls`", Record { refused_calls: 1, ..right() }),
        ("`barrier_polls`", Record { barrier_polls: 1, ..right() }),
        ("`bits.pointers`", Record { bits: Bits { pointers: 2, ..record.bits }, ..right() }),
        (
            "time to 90%",
            Record {
                time_to: record.time_to.map(|times| TimeTo { p90: Some(0.0), ..times }),
                ..right()
            },
        ),
        ("`informed`", Record { informed: vec![1, 1], ..right() }),
        ("`max_lead`", Record { max_lead: Some(1), ..right() }),
        ("`rounds`", Record { rounds: 3, ..right() }),
        ("`bits.data`", Record { bits: Bits { data: 2, ..record.bits }, ..right() }),
        ("`messages`", Record { messages: Some(2), ..right() }),
        ("`uninformed`", Record { uninformed: 1, ..right() }),
        ("`last_heard_round`", Record { last_heard_round: Some(0), ..right() }),
        ("`rounds_to_all`", Record { rounds_to_all: Some(0), ..right() }),
        ("`rounds_to_all`", Record { rounds_to_all: None, ..right() }),
        ("`stop`", Record { stop: Stop::Finished, ..right() }),
        ("`stop`", Record { rounds: 2, ..right() }),
    ] {
        assert_breaks(audit.close(&wrong), Rule::Counts, field);
    }
}

#[test]
fn a_wrong_reason_to_stop_is_noticed_with_slack_too() {
    let (mut audit, record) = whole_run(&[]);
    audit.network.conditions.timing.slack = 1;
    audit.first_rumor.heard[1] = Some(1..=1);
    assert_eq!(audit.check_outcome(&record, 0), Ok(()));
    for stop in [Stop::Unreachable, Stop::Finished, Stop::RoundLimit, Stop::Stalled] {
        let verdict = audit.check_outcome(&Record { stop, ..record.clone() }, 0);
        assert_breaks(verdict, Rule::Counts, "`stop`");
    }
}

#[test]
fn an_actor_or_a_thread_that_is_left_is_noticed() {
    for (left, words) in
        [(RunEvent::ActorStarted, "3 actors"), (RunEvent::ThreadStarted, "threads")]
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

#[test]
fn a_timer_ticks_on_time_and_a_reply_after_that_is_late() {
    let timers = "timing = { mode = 'timers', latency = 0.75 }";
    let first =
        Durations::of(&Network::draw(&scenario(timers).points()[0].conditions, 0)).first_tick(0);
    let steps = [
        RunEvent::Time(first),
        idle(0, 1).calling(1, None).seen(),
        RunEvent::Time(first + 0.75),
        RunEvent::Called {
            caller: 0,
            slot: 0,
            callee: 1,
            route: Route::Open,
            is_refused: false,
            heard: None,
            sent: None,
        },
        RunEvent::Time(first + 1.0),
        idle(0, 2).seen(),
        RunEvent::Time(first + 0.75 + 0.75),
    ];
    let see = |seen: usize, event: &RunEvent| after(timers, &steps[..seen]).see(event.clone());
    let reply = |is_late| RunEvent::Replied { caller: 0, slot: 0, callee: 1, heard: None, is_late };
    assert_eq!(see(7, &reply(true)), Ok(()));
    assert_breaks(see(7, &reply(false)), Rule::Timers, "counts as in time");
    assert_breaks(see(6, &reply(true)), Rule::Calls, "is due at time");
    assert_breaks(see(4, &steps[5]), Rule::Timers, "node 0 ticks at time");
    let without_arrival = [&steps[..2], &steps[4..5]].concat();
    assert_breaks(after(timers, &without_arrival).see(steps[5].clone()), Rule::Calls, "was due");
}

#[test]
fn a_rumor_of_a_stream_is_published_when_it_is_due_and_sent_only_by_those_who_have_it() {
    let toml = "protocol = 'memberlist'\nnodes = 2\nrumor = { count = 2, every = 5 }\ntiming.mode = 'timers'";
    let scenario: Scenario = toml.parse().unwrap();
    let audit = || Audit::new(&scenario.points()[0], 0);
    let publication = RunEvent::Published { node: audit().network.source_of(1), rumor: 1 };
    assert_breaks(audit().see(publication), Rule::Stream, "publishes rumor 1 at time 0");
    let tick = Tick { round: 1, kind: TickKind::Refresh };
    let offer = Plan { tick, answer: Some(rumor(1)), ..idle(0, 1) };
    assert_breaks(audit().see(offer.seen()), Rule::Stream, "sends rumor 1, but nobody told it");
}

#[test]
fn on_poisson_clocks_the_first_tick_ends_a_round_only_after_a_push() {
    let scenario: Scenario =
        "protocol = 'push-sum'\nnodes = 2\ntiming.mode = 'poisson'".parse().unwrap();
    let first_tick = |has_heard: bool, tick| {
        let mut audit = Audit::new(&scenario.points()[0], 0);
        audit.note_exchange(0, has_heard.then_some(1));
        audit.see(Plan { tick, ..idle(1, 1) }.seen())
    };
    assert_eq!([first_tick(true, Tick::next(1)), first_tick(false, Tick::FIRST)], [Ok(()), Ok(())]);
    assert_breaks(first_tick(true, Tick::FIRST), Rule::Exchange, "does not end its round 0");
    assert_breaks(first_tick(false, Tick::next(1)), Rule::Exchange, "heard no push");
}

#[test]
fn with_slack_the_series_are_measured_on_time_and_the_goal_is_tested_after_the_faults() {
    let measured = |round, crashed: &[usize], tests_goal| RunEvent::Measured {
        round,
        crashed: crashed.iter().copied().collect(),
        tests_goal,
    };
    let in_round_1 = || after(SLACK_1, &[idle(0, 1).seen(), idle(1, 1).seen()]);
    assert_eq!(in_round_1().see(measured(1, &[], true)), Ok(()));
    assert_breaks(in_round_1().see(measured(2, &[], true)), Rule::Series, "taken in round 1");
    assert_breaks(in_round_1().see(measured(1, &[1], true)), Rule::Series, "leave out node 1");
    assert_breaks(in_round_1().see(measured(1, &[], false)), Rule::Until, "not yet tested");

    let mut amid_faults = in_round_1();
    amid_faults.network.conditions.min_rounds = 5;
    assert_eq!(amid_faults.see(measured(0, &[], false)), Ok(()));
    assert_breaks(amid_faults.see(measured(1, &[], true)), Rule::Until, "already tested");

    let mut at_its_goal = in_round_1();
    at_its_goal.first_rumor.measured.push(Reading { values: Vec::new(), meets_goal: Some(true) });
    assert_breaks(at_its_goal.see(measured(1, &[], true)), Rule::Series, "its goal is met");
}
