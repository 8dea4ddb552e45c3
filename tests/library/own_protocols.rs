//! Users' protocols on the engines, including ones that go wrong.

use std::sync::Arc;

use rumorlab::{
    Callee, Definition, Engine, ErrorKind, Experiment, Lab, Plan, Protocol, Rumor, Setup, Turn,
};

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Start,
    Plan,
    HearPush,
    HearReply,
    EndRound,
}

/// Push-pull that panics in one step, and whose nodes each hold a share of `token`.
#[derive(Clone)]
struct Fragile {
    panics_in: Option<Step>,
    token: Arc<()>,
}

impl Fragile {
    fn take(&self, step: Step) {
        assert!(self.panics_in != Some(step), "broken in {step:?}");
    }
}

impl Protocol for Fragile {
    type Node = Arc<()>;
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) -> Arc<()> {
        self.take(Step::Start);
        Arc::clone(&self.token)
    }

    fn plan(&self, _: &mut Arc<()>, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        self.take(Step::Plan);
        Plan::answer(turn.rumor).call(Callee::Random, turn.rumor)
    }

    fn hear_push(&self, _: &mut Arc<()>, _: Rumor) {
        self.take(Step::HearPush);
    }

    fn hear_reply(&self, _: &mut Arc<()>, _: Option<Rumor>) {
        self.take(Step::HearReply);
    }

    fn end_round(&self, _: &mut Arc<()>, _: &mut Turn) {
        self.take(Step::EndRound);
    }
}

#[test]
fn a_users_push_pull_gives_the_built_in_records_and_no_node_outlives_the_run() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        let keys = format!("nodes = 300; {timing}");
        let protocol = Fragile { panics_in: None, token: Arc::default() };
        let mut records = run_own(protocol.clone(), (engine, 3), &keys).unwrap();
        records[0].protocol = "push-pull".into();
        assert_same(&records, &run_on(engine, 3, &format!("protocol = 'push-pull'; {keys}")));
        assert_eq!(Arc::strong_count(&protocol.token), 1, "{engine:?}, {timing}");
    }
}

#[test]
fn a_panic_in_a_node_is_the_runs_error_and_leaves_no_node_behind() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        for step in [Step::Start, Step::Plan, Step::HearPush, Step::HearReply, Step::EndRound] {
            let protocol = Fragile { panics_in: Some(step), token: Arc::default() };
            let error = run_own(protocol.clone(), (engine, 3), &format!("nodes = 30; {timing}"))
                .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Failed);
            assert_eq!(error.to_string(), format!("the protocol panicked: broken in {step:?}"));
            assert_eq!(Arc::strong_count(&protocol.token), 1, "{engine:?}, {timing}, {step:?}");
        }
    }
}

#[test]
fn a_panic_in_an_adversary_is_the_runs_error() {
    let build = |_: &mut Setup| Ok(Fragile { panics_in: None, token: Arc::default() });
    let definition = Definition::new("own", "", build)
        .adversary(|_, step| assert!(step.round < 2, "no rank for round 2"));
    let toml = "protocol = 'own'\nnodes = 30\ntiming = { mode = 'steps', scheduler = 'tailored' }";
    let scenario = Lab::new().with(definition).parse(toml).unwrap();
    for engine in [Engine::Direct, Engine::Actors] {
        let error = Experiment::new(&scenario).engine(engine).run().unwrap_err();
        assert_eq!(error.to_string(), "the protocol panicked: no rank for round 2");
    }
}

#[test]
fn a_message_that_owns_memory_may_be_left_empty() {
    use rumorlab::{AddressSet, Payload, testing::address};

    let set: AddressSet = [address(1), address(2)].into_iter().collect();
    assert_eq!(Some(set.clone()).address_set(), Some(&set));
    assert_eq!(None::<AddressSet>.address_set(), None);
}
