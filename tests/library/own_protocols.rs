//! Users' protocols on the engines, including ones that go wrong.

use std::sync::Arc;

use rumorlab::{Callee, ErrorKind, Experiment, Plan, Protocol, Rumor, Turn};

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
        let scenario = scenario(&format!("protocol = 'push-pull'; nodes = 300; {timing}"));
        let experiment = Experiment::new(&scenario).engine(engine).threads(3);
        let protocol = Fragile { panics_in: None, token: Arc::default() };
        assert_same(
            &experiment.run_protocol("push-pull", |_| protocol.clone()).unwrap(),
            &experiment.run().unwrap(),
        );
        assert_eq!(Arc::strong_count(&protocol.token), 1, "{engine:?}, {timing}");
    }
}

#[test]
fn a_panic_in_a_node_is_the_runs_error_and_leaves_no_node_behind() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        for step in [Step::Start, Step::Plan, Step::HearPush, Step::HearReply, Step::EndRound] {
            let scenario = scenario(&format!("nodes = 30; {timing}"));
            let protocol = Fragile { panics_in: Some(step), token: Arc::default() };
            let experiment = Experiment::new(&scenario).engine(engine).threads(3);
            let error = experiment.run_protocol("fragile", |_| protocol.clone()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Failed);
            assert_eq!(error.to_string(), format!("a node panicked: broken in {step:?}"));
            assert_eq!(Arc::strong_count(&protocol.token), 1, "{engine:?}, {timing}, {step:?}");
        }
    }
}

#[test]
fn records_name_a_users_protocol_even_if_the_scenario_sweeps_others() {
    let scenario = scenario("nodes = 30; sweep.protocol = ['jpp', 'push']");
    let protocol = Fragile { panics_in: None, token: Arc::default() };
    let records = Experiment::new(&scenario).run_protocol("mine", |_| protocol.clone()).unwrap();
    let names = records.iter().map(|record| (&*record.protocol, record.point["protocol"].as_str()));
    assert_eq!(Vec::from_iter(names), [("mine", Some("mine")); 2]);
}

#[test]
fn a_message_that_owns_memory_may_be_left_empty() {
    use rumorlab::{AddressSet, Payload, testing::address};

    let set: AddressSet = [address(1), address(2)].into_iter().collect();
    assert_eq!(Some(set.clone()).address_set(), Some(&set));
    assert_eq!(None::<AddressSet>.address_set(), None);
}
