//! Restarts, lost replies and duplicates, and the round with which they end.

use rumorlab::{
    Activity, Callee, Calls, Definition, Engine, Experiment, Lab, Payload, Plan, Protocol, Record,
    Stop, StreamRumor, Stress, TimingMode, Turn, testing::Nodes,
};

use crate::support::*;

const RESTARTS: &str = "faults.restart = { up = 10, down = 2 }";

/// With these spells a node is up in every other round, and a source in the odd ones.
const ALTERNATING: &str = "faults.restart = { up = 1, down = 1 }";

/// The figures are those of an independent program, over 2,000 trials.
#[test]
fn each_fault_agrees_with_an_independent_model() {
    let agrees = |records: &[Record], value: fn(&Record) -> f64, modelled, deviation| {
        assert_modelled(records, value, modelled, deviation, 2000);
    };
    let to_goal = |record: &Record| record.rounds_to_goal.unwrap() as f64;

    let push_pull = "protocol = 'push-pull'; nodes = 100; trials = 1000";
    let records = run(&format!("{push_pull}; {RESTARTS}"));
    agrees(&records, rounds_to_all, 11.29, 2.05);
    agrees(&records, |record| record.calls as f64, 941.0, 166.0);
    agrees(&run(&format!("{push_pull}; faults.reply_loss = 0.5")), rounds_to_all, 8.81, 0.91);

    let ring = "protocol = 'name-dropper'; topology.kind = 'ring'; nodes = 20; trials = 300";
    let records = run(&format!("{ring}; {RESTARTS}; faults.until = 20"));
    agrees(&records, to_goal, 22.96, 1.39);
    agrees(&records, |record| record.bits.pointers as f64, 28_828.0, 3604.0);

    let copies = "faults = { duplicate = { chance = 0.1, within = 4 }, until = 10 }";
    let records = run(&format!("protocol = 'push-sum'; nodes = 50; trials = 500; {copies}"));
    agrees(&records, to_goal, 31.73, 1.75);
    agrees(&records, |record| record.duplicates as f64, 37.3, 5.9);
    agrees(&records, |record| record.metric("error").unwrap(), 0.127, 0.106);
}

#[test]
fn both_engines_give_the_same_records_in_every_seeded_mode() {
    let faults = format!(
        "nodes = 40; trials = 2; {RESTARTS}; faults.reply_loss = 0.2; faults.until = 30; \
         faults.duplicate = {{ chance = 0.3, within = 5 }}"
    );
    for keys in [
        "protocol = 'jpp'",
        "protocol = 'cluster'; timing = { slack = 2, latency = { kind = 'exponential', mean = 1 } }",
        "protocol = 'median-counter'; timing = { mode = 'steps', slack = 3 }",
        "protocol = 'push-pull'; timing.mode = 'poisson'",
        "protocol = 'memberlist'; timing.latency = 0.7; rumor = { count = 9, every = 1 }",
    ] {
        let keys = format!("{faults}; {keys}");
        let records = run(&keys);
        assert!(records.iter().any(|it| it.restarts > 0 && it.duplicates > 0), "{keys}");
        assert_same(&records, &run_on(Engine::Actors, 3, &keys));
    }
}

/// Each node pushes in every round, and writes down what it is asked to do.
#[derive(Clone)]
struct Diary;

#[derive(Clone, Debug, Default)]
struct Entries {
    /// All of it is on disk.
    text: String,
    pushes_heard: u64,
    replies_heard: u64,
}

impl Protocol for Diary {
    type Node = Entries;
    type Push = ();
    type Answer = ();

    fn start(&self, _: &mut Turn) -> Entries {
        Entries::default()
    }

    fn restart(&self, node: &mut Entries, turn: &mut Turn) {
        node.text += &format!("restart {} ", turn.round);
    }

    fn plan(&self, node: &mut Entries, turn: &mut Turn) -> Plan<(), ()> {
        node.text += &format!("plan {} ", turn.round);
        Plan::answer(()).call(Callee::Random, Some(()))
    }

    fn hear_push(&self, node: &mut Entries, (): ()) {
        node.pushes_heard += 1;
    }

    fn hear_reply(&self, node: &mut Entries, (): ()) {
        node.replies_heard += 1;
    }

    fn end_round(&self, node: &mut Entries, _: &mut Turn) {
        node.text += "end ";
    }
}

fn diary() -> Definition<Diary> {
    Definition::new("diary", "", |_| Ok(Diary))
        .runs_for(4)
        .modes([TimingMode::Rounds, TimingMode::Live])
        .metric("pushes", "", |_, nodes| nodes.survivors().map(|it| it.pushes_heard as f64).sum())
        .metric("replies", "", |_, nodes| nodes.survivors().map(|it| it.replies_heard as f64).sum())
}

fn run_defined<P: Protocol + Clone>(
    definition: Definition<P>,
    engine: Engine,
    keys: &str,
) -> Record {
    let scenario = Lab::new().with(definition).parse(&keys.replace("; ", "\n")).unwrap();
    Experiment::new(&scenario).engine(engine).run().unwrap().remove(0)
}

#[test]
fn a_node_ends_its_round_before_it_goes_down_and_restarts_before_it_plans() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        // The restart of round 5 belongs to a round that never takes place.
        let definition = diary().metric("as_due", "", |_, nodes| {
            let as_due = nodes.iter().filter(|node| {
                node.is_down && node.state.text == "plan 1 end restart 3 plan 3 end "
            });
            as_due.count() as f64
        });
        let keys = format!("protocol = 'diary'; nodes = 3; rumor.sources = 3; {ALTERNATING}");
        let record = run_defined(definition, engine, &format!("{keys}; {timing}"));
        assert_eq!((record.metric("as_due"), record.restarts, record.calls), (Some(3.0), 3, 6));
    }
}

#[test]
fn a_lost_reply_leaves_its_push_heard_and_a_copy_is_heard_once_for_free() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        let run = |faults: &str| {
            let keys = format!("protocol = 'diary'; nodes = 10; faults = {{ {faults} }}; {timing}");
            let record = run_defined(diary(), engine, &keys);
            let heard = ["pushes", "replies"].map(|name| record.metric(name).unwrap() as u64);
            (heard, record.calls, record.lost_calls, record.duplicates)
        };
        assert_eq!(run("reply_loss = 0.999999, until = 3"), ([40, 10], 40, 30, 0));
        // The pushes of the last round have no later round to come again in.
        assert_eq!(run("duplicate = { chance = 1, within = 1 }"), ([70, 40], 40, 0, 30));
        assert_eq!(run("duplicate = { chance = 1, within = 1 }, until = 2"), ([50, 40], 40, 0, 10));
    }
}

#[test]
fn a_goal_and_patience_wait_for_the_round_after_the_last_with_faults() {
    for (engine, timing) in &ENGINES_AND_TIMINGS[3..] {
        let end = |holds: bool| {
            let definition = Definition::new("diary", "", |_| Ok(Diary));
            let definition = match holds {
                true => definition.goal("be there", |_, _| true),
                false => definition.goal("be there", |_, _| false),
            };
            let keys = "protocol = 'diary'; nodes = 4; patience = 3; faults.until = 7";
            let record = run_defined(definition, *engine, &format!("{keys}; {timing}"));
            (record.stop, record.rounds)
        };
        assert_eq!([end(true), end(false)], [(Stop::Goal, 8), (Stop::Stalled, 11)]);
    }
}

#[test]
fn an_eventually_is_not_tested_before_the_faults_are_over() {
    // Without the property, this run would be over as soon as all are informed.
    let definition = rumorlab::built_in::push_pull();
    let definition = Definition::new("patient", "", move |setup| definition.build(setup))
        .eventually("faults are over", |_, now| {
            match now.iter().find(|node| node.round <= 41 || node.is_down) {
                Some(node) => Err(format!("{:?} is in round {}", node.address, node.round)),
                None => Ok(()),
            }
        });
    let lab = Lab::new().with(definition);
    for timing in ["", "timing = { mode = 'steps', slack = 3 }", "timing.mode = 'timers'"] {
        let keys =
            format!("protocol = 'patient'\nnodes = 4\n{RESTARTS}\nfaults.until = 40\n{timing}");
        Stress::new(&lab.parse(&keys).unwrap()).runs(4).check().unwrap();
    }
}

/// A node pushes each rumor in the round in which it is published there.
#[derive(Clone)]
struct Publisher;

#[derive(Clone)]
struct Rumors(Vec<StreamRumor>);

impl Payload for Rumors {
    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        self.0.iter().copied()
    }
}

impl Protocol for Publisher {
    type Node = Vec<StreamRumor>;
    type Push = Rumors;
    type Answer = ();

    const STREAMS: bool = true;
    const PLANS_CALLS: bool = true;

    fn start(&self, _: &mut Turn) -> Self::Node {
        Vec::new()
    }

    fn publish(&self, unsent: &mut Self::Node, rumor: StreamRumor) {
        unsent.push(rumor);
    }

    fn plan(&self, _: &mut Self::Node, _: &mut Turn) -> Plan<Rumors, ()> {
        Plan::answer(())
    }

    fn plan_calls(&self, unsent: &mut Self::Node, _: &mut Turn, calls: &mut Calls<Rumors>) {
        if !unsent.is_empty() {
            calls.random(Some(Rumors(std::mem::take(unsent))));
        }
    }

    fn activity(&self, unsent: &Self::Node) -> Activity {
        if unsent.is_empty() { Activity::Quiet } else { Activity::Busy }
    }
}

#[test]
fn a_rumor_that_is_due_at_a_node_that_is_down_is_published_after_its_restart() {
    // All rumors come due at once, while the nodes other than the source are down. A restart forgets
    // what is unsent, so each is sent only if it is published after that.
    let keys = "protocol = 'publisher'; nodes = 5; rumor = { count = 20, every = 0 }; \
                faults = { restart = { up = 1000, down = 1e9 }, until = 6 }";
    for engine in [Engine::Actors, Engine::Direct] {
        let record = run_defined(Definition::new("publisher", "", |_| Ok(Publisher)), engine, keys);
        assert_eq!((record.stream.unwrap().copies, record.restarts), (20, 4));
    }
}

#[test]
fn protocols_with_a_schedule_keep_to_it_through_restarts() {
    let keys = format!("nodes = 200; trials = 5; {RESTARTS}; faults.until = 12");
    for protocol in ["jpp", "cluster", "median-counter"] {
        let plain = &run(&format!("protocol = '{protocol}'; nodes = 200"))[0];
        // The median counter's schedule has 3 log n rounds.
        let last_round = plain.jpp.as_ref().map(|jpp| jpp.phase_ends[3]);
        let last_round =
            last_round.unwrap_or(if protocol == "cluster" { plain.rounds } else { 23 });
        for record in run(&format!("protocol = '{protocol}'; {keys}")) {
            assert!(record.restarts > 100 && record.rounds <= last_round, "{record:?}");
        }
    }
}

#[test]
fn a_node_of_jpp_that_restarts_after_seeding_is_a_connector_without_leaders() {
    // Seeding has 2 rounds and jumping 20. All nodes restart in round 3, and every other from then on.
    let keys = "protocol = 'jpp'; nodes = 64; rumor.sources = 64; \
                jpp = { seeding_rounds = 2, jumping_rounds = 4, leader_probability = 0.3 }";
    let overlay = |faults: &str| {
        let jpp = one(&format!("{keys}; {faults}")).jpp.unwrap();
        (jpp.leaders > 0, jpp.two_leaders > 0)
    };
    assert_eq!([overlay(""), overlay(ALTERNATING)], [(true, true), (false, false)]);
}

#[test]
fn the_properties_of_jpp_hold_under_restarts_and_duplicates() {
    let keys = "protocol = 'jpp'; timing = { mode = 'steps', slack = 2 }; \
                faults.restart = { up = 40, down = 2 }; faults.duplicate = { chance = 0.5, within = 8 }";
    Stress::new(&scenario(keys)).runs(30).check().unwrap();
}

#[test]
fn push_sum_keeps_its_mean_through_restarts_and_loses_a_half_whose_reply_is_lost() {
    let keys = "protocol = 'push-sum'; nodes = 30; push-sum.values = 'uniform'";
    let error = |faults: &str| one(&format!("{keys}; {faults}")).metric("error").unwrap();
    assert!(error("faults.reply_loss = 0.3") < 0.001);
    // Every node is back at its first value in round 3, as if the run began there.
    assert!(error(&format!("rumor.sources = 30; {ALTERNATING}; faults.until = 2")) < 0.001);
    assert!(error(&format!("{RESTARTS}; faults.until = 30")) > 0.001);
    assert_refused(&format!("{keys}; {RESTARTS}; faults.reply_loss = 0.1"), &["on_silence"]);
}

#[test]
fn push_sum_does_not_depend_on_the_order_of_hearing_once_duplicates_have_made_it_overflow() {
    let keys = "protocol = 'push-sum'; nodes = 8; trials = 5; max_rounds = 150; patience = 'unlimited'; \
                push-sum.tolerance = 1e-300; faults.duplicate = { chance = 1, within = 1 }; faults.until = 140";
    let [plain, in_steps] =
        ["", "timing.mode = 'steps'"].map(|timing| run(&format!("{keys}; {timing}")));
    assert!(plain.iter().zip(&in_steps).all(|(plain, in_steps)| plain.series == in_steps.series));
}

/// Only the source is up, and keeps its 4. The mean of 1 counts three nodes that crash before they join.
#[test]
fn the_mean_of_push_sum_stays_when_a_node_crashes_before_it_has_joined() {
    let records = run("protocol = 'push-sum'; nodes = 4; trials = 20; \
        faults = { restart = { up = 1000, down = 1e9 }, crash = 1.0, crash_until = 5 }");
    for record in records {
        let errors = &record.series.unwrap()["error"];
        assert!(errors[1..].iter().all(|&error| error == errors[1]), "{errors:?}");
    }
}

#[test]
fn a_test_can_restart_a_node_by_hand() {
    let mut nodes = Nodes::new(Diary, 2);
    nodes.restart(1);
    assert_eq!(nodes.state(1).text, "plan 1 end restart 2 plan 2 ");
}

#[test]
fn faults_that_cannot_work_as_written_are_refused() {
    assert_refused("faults.restart.up = 5", &["needs `faults.restart.down`"]);
    assert_refused("faults.duplicate.chance = 0.5", &["needs `faults.duplicate.within`"]);
    assert_refused(&format!("{RESTARTS}; rumor.count = 2"), &["`rumor.count` of 1"]);
    assert_refused("faults = { crash = 0.1, until = 9 }", &["no effect", "crash_until"]);
    assert_refused("protocol = 'push-sum'; faults.until = 100000", &["max_rounds"]);
}
