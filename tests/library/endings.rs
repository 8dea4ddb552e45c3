//! Why runs end: `unreachable` where stored addresses lead past crashed nodes, and `patience`.

use rumorlab::{
    Activity, Address, Callee, Definition, Engine, Experiment, Lab, Payload, Plan, Protocol,
    Record, Rumor, Setup, Stop, Turn,
};

use crate::support::*;

/// Takes over the pointer of the node that it points at, so its calls reach ever further.
#[derive(Clone)]
struct Jumper {
    /// A busy node is never stopped by the observer.
    activity: Activity,
}

#[derive(Clone, Copy)]
struct Pointer(Address, Option<Rumor>);

impl Payload for Pointer {
    fn rumor(&self) -> Option<Rumor> {
        self.1
    }

    fn pointer(&self) -> Option<Address> {
        Some(self.0)
    }
}

impl Protocol for Jumper {
    type Node = Option<Address>;
    type Push = Rumor;
    type Answer = Pointer;

    fn start(&self, _: &mut Turn) -> Option<Address> {
        None
    }

    fn plan(&self, pointer: &mut Option<Address>, turn: &mut Turn) -> Plan<Rumor, Pointer> {
        let stored = pointer.filter(|_| turn.random.chance(0.1));
        Plan::answer(Pointer(pointer.unwrap_or(turn.address), turn.rumor))
            .call(stored.map_or(Callee::Random, Callee::Stored), turn.rumor)
    }

    fn hear_reply(&self, pointer: &mut Option<Address>, answer: Pointer) {
        *pointer = Some(answer.0);
    }

    fn activity(&self, _: &Option<Address>) -> Activity {
        self.activity
    }
}

const RING: &str = "nodes = 60; trials = 20; max_rounds = 600; topology.kind = 'ring'; \
                    faults = { crash = 0.15, crash_until = 12 }";

fn jump(activity: Activity, engine: Engine, keys: &str) -> Vec<Record> {
    run_own(Jumper { activity }, (engine, 2), &format!("{RING}; {keys}")).unwrap()
}

#[test]
fn a_run_is_unreachable_only_once_stored_addresses_lead_nowhere_either() {
    let unstopped = jump(Activity::Busy, Engine::Direct, "");
    let by_neighbours = run(&format!("protocol = 'push-pull'; {RING}"));
    let is_beyond = |(ours, theirs): (&Record, &Record)| ours.uninformed < theirs.uninformed;
    assert!(unstopped.iter().zip(&by_neighbours).filter(|&pair| is_beyond(pair)).count() > 5);

    for (engine, timing) in ENGINES_AND_TIMINGS {
        let records = jump(Activity::Endless, engine, timing);
        assert!(records.iter().any(|record| record.stop == Stop::Unreachable));
        for (record, unstopped) in records.iter().zip(&unstopped) {
            assert_eq!(record.informed.last(), unstopped.informed.last(), "{timing}");
            // The rounds that it took to be sure are no part of the record.
            assert!(record.rounds <= record.last_heard_round.unwrap().max(12), "{record:?}");
        }
    }
}

#[test]
fn further_rumors_start_from_the_moment_of_the_verdict() {
    let [direct, actors] =
        [Engine::Direct, Engine::Actors].map(|it| jump(Activity::Endless, it, "rumor.count = 3"));
    assert_same(&direct, &actors);
    for rumor in direct.iter().flat_map(|record| record.rumors.iter().flatten()) {
        assert!(rumor.rounds <= rumor.last_heard_round.unwrap().max(12), "{rumor:?}");
    }
}

#[test]
fn a_protocol_that_always_calls_may_still_end_before_a_long_partition_does() {
    let quiet = |_: &mut Setup| Ok(Jumper { activity: Activity::Quiet });
    let lab = Lab::new().with(Definition::new("jumper", "", quiet).always_calls());
    let cut = "faults.partitions = [{ from = 1, until = 1e9, fraction = 0.5 }]";
    let scenario = lab.parse(&format!("protocol = 'jumper'\nmax_rounds = 1e9\n{cut}")).unwrap();
    let experiment = Experiment::new(&scenario);
    assert!(experiment.memory_estimate() < 1 << 30);
    assert_eq!(experiment.run().unwrap()[0].stop, Stop::Finished);
}

const HOPELESS: &str = "protocol = 'push'; nodes = 5; faults.loss = 0.999999999; patience = 7";

#[test]
fn patience_ends_a_run_that_informs_nobody_but_outlasts_a_partition() {
    let cut = "faults.partitions = [{ from = 3, until = 12, fraction = 0.5 }]";
    for (engine, timing) in ENGINES_AND_TIMINGS {
        for (faults, rounds) in [("", 7), (cut, 17)] {
            let record = &run_on(engine, 2, &format!("{HOPELESS}; {timing}; {faults}"))[0];
            assert_eq!((record.stop, record.rounds), (Stop::Stalled, rounds), "{timing}");
        }
    }
}

#[test]
fn patience_goes_by_the_slowest_node_and_starts_again_with_each_new_node() {
    let slow = "timing = { slack = 'unbounded', round_time.kind = 'exponential' }";
    for timing in [slow, "timing.mode = 'poisson'"] {
        let records = run(&format!("{HOPELESS}; trials = 20; {timing}"));
        assert!(records.iter().all(|record| record.stop == Stop::Stalled && record.rounds >= 7));
        assert!(mean(&records, |record| record.rounds as f64) > 9.0);
    }
    for record in run("protocol = 'push'; nodes = 9; trials = 20; faults.loss = 0.9; patience = 7")
    {
        let quiet = record.informed.windows(8).position(|rounds| rounds[0] == rounds[7]);
        assert_eq!(
            quiet.map(|from| from as u64 + 7),
            Some(record.rounds).filter(|_| record.uninformed > 0)
        );
    }
}

#[test]
fn an_answer_with_the_rumor_and_an_address_is_one_message() {
    let record = &jump(Activity::Endless, Engine::Direct, "")[0];
    let (messages, answers) = (record.messages.unwrap(), record.pointer_messages);
    assert!(answers < messages && messages < answers + record.rumor_messages);

    let eager = one("protocol = 'eager-jpp'; nodes = 500");
    assert!(eager.messages < Some(eager.rumor_messages + eager.pointer_messages));
    let jpp = one("nodes = 500");
    assert_eq!(jpp.messages, Some(jpp.rumor_messages + jpp.pointer_messages));
}
