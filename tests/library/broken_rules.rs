//! Protocols that break a rule which the types cannot enforce.

use std::sync::{Arc, OnceLock};

use rumorlab::{Address, Callee, Engine, ErrorKind, Payload, Plan, Protocol, Record, Rumor, Turn};

use crate::support::*;

/// Asserts that every engine and timing ends the trial with one and the same error about `rule`.
#[track_caller]
fn assert_refused<P: Protocol + Clone>(protocol: P, keys: &str, rule: &str) {
    let mut messages = Vec::new();
    for (engine, timing) in ENGINES_AND_TIMINGS {
        if keys.contains("rumor.count") && timing.contains("live") {
            continue;
        }
        let keys = format!("nodes = 30; {keys}; {timing}");
        let error = run_own(protocol.clone(), (engine, 3), &keys).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Failed);
        messages.push(error.to_string());
    }
    messages.dedup();
    assert!(matches!(&messages[..], [message] if message.contains(rule)), "{messages:?}");
}

/// Push-pull with the rumor that the node has ever had, sent in one direction.
#[derive(Clone)]
struct Hoarder {
    pushes: bool,
}

impl Protocol for Hoarder {
    type Node = Option<Rumor>;
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) -> Option<Rumor> {
        None
    }

    fn plan(&self, kept: &mut Option<Rumor>, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        *kept = kept.or(turn.rumor);
        let (push, answer) = if self.pushes { (*kept, None) } else { (None, *kept) };
        Plan::answer(answer).call(Callee::Random, push)
    }

    fn next_rumor(&self, _: &mut Option<Rumor>, _: &mut Turn) {}
}

#[test]
fn a_rumor_kept_from_an_earlier_one_cannot_be_pushed_or_answered_with() {
    for pushes in [true, false] {
        assert_refused(Hoarder { pushes }, "rumor.count = 3", "only an informed node may send");
    }
}

#[derive(Clone, Copy)]
struct Pointer(Address);

impl Payload for Pointer {
    fn pointer(&self) -> Option<Address> {
        Some(self.0)
    }
}

type AnyPlan = Plan<Pointer, Option<Pointer>>;

/// Makes whatever plan it is told to, in the phase that it is told.
#[derive(Clone)]
struct Scripted<const HAS_PHASES: bool> {
    plan: Arc<dyn Fn(&Turn) -> AnyPlan + Send + Sync>,
    phase: u8,
}

impl<const HAS_PHASES: bool> Protocol for Scripted<HAS_PHASES> {
    type Node = ();
    type Push = Pointer;
    type Answer = Option<Pointer>;

    const PHASES: &'static [&'static str] = if HAS_PHASES { &["first", "second"] } else { &[] };

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, (): &mut (), turn: &mut Turn) -> AnyPlan {
        (self.plan)(turn)
    }

    fn phase(&self, (): &()) -> u8 {
        self.phase
    }
}

fn planning(plan: impl Fn(&Turn) -> AnyPlan + Send + Sync + 'static) -> Scripted<true> {
    Scripted { plan: Arc::new(plan), phase: 1 }
}

fn one_round(protocol: Scripted<true>, keys: &str) -> Record {
    run_own(protocol, (Engine::Actors, 2), &format!("max_rounds = 1; {keys}")).unwrap().remove(0)
}

/// The address of a node in a run of 100 nodes.
fn address_of(node: u32) -> Address {
    let found = Arc::new(OnceLock::new());
    let slot = Arc::clone(&found);
    let spy = planning(move |turn| {
        if turn.rumor.is_some() {
            slot.get_or_init(|| turn.address);
        }
        Plan::silent()
    });
    one_round(spy, &format!("nodes = 100; rumor.source = {node}"));
    *found.get().unwrap()
}

#[test]
fn an_address_from_a_larger_run_cannot_be_called_or_passed_on() {
    let (last, beyond) = (address_of(29), address_of(30));
    let call = |address| planning(move |_| Plan::answer(None).call(Callee::Stored(address), None));
    assert_eq!(one_round(call(last), "nodes = 30").calls, 30);
    for protocol in [
        call(beyond),
        planning(move |_| Plan::answer(Some(Pointer(beyond)))),
        planning(move |_| Plan::silent().call(Callee::Random, Some(Pointer(beyond)))),
    ] {
        assert_refused(protocol, "", "only the addresses of its own run");
    }
}

#[test]
fn an_address_that_testing_has_made_is_refused() {
    let address = rumorlab::testing::address(1);
    let protocol = planning(move |_| Plan::answer(None).call(Callee::Stored(address), None));
    assert_refused(protocol, "", "from `testing`");
}

#[test]
fn a_plan_has_one_call() {
    let twice = planning(|_| Plan::silent().call(Callee::Random, None).call(Callee::Random, None));
    assert_refused(twice, "", "at most one call");
}

#[test]
fn a_phase_is_one_of_those_that_are_declared() {
    let caller = planning(|_| Plan::answer(None).call(Callee::Random, None));
    assert_eq!(one_round(caller.clone(), "nodes = 30").phases.unwrap()[1].calls, 30);
    for phase in [2, 8, u8::MAX] {
        assert_refused(Scripted { phase, ..caller.clone() }, "", "an index into `PHASES`");
    }
    assert_refused(Scripted::<false> { plan: caller.plan, phase: 1 }, "", "an index into `PHASES`");
}
