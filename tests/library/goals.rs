//! Goals and series: push-sum and Name-Dropper against independent models, and a user's namesakes.

use rumorlab::{
    Callee, Definition, Engine, Experiment, Lab, Plan, Protocol, Record, Rumor, Stop, Turn,
    built_in,
};

use crate::support::*;

fn rounds_to_goal(record: &Record) -> f64 {
    record.rounds_to_goal.unwrap() as f64
}

fn error(record: &Record) -> f64 {
    record.metric("error").unwrap()
}

fn series<'a>(record: &'a Record, name: &str) -> &'a [Option<f64>] {
    &record.series.as_ref().unwrap()[name]
}

/// Sample means of 600 trials of an independent program.
#[test]
fn push_sum_agrees_as_soon_and_as_rightly_as_modelled() {
    for (keys, rounds, deviation, wrong) in [
        ("nodes = 256", 35.9, 1.2, None),
        ("nodes = 1024", 39.5, 1.1, Some((0.00044, 0.00013))),
        ("nodes = 1024; push-sum.values = 'uniform'", 28.0, 1.0, Some((0.00044, 0.00013))),
        ("nodes = 1024; faults.loss = 0.1", 45.4, 1.4, Some((0.00045, 0.00013))),
        (
            "nodes = 1024; faults.loss = 0.1; push-sum.on_silence = 'lose'",
            42.8,
            1.4,
            Some((0.19, 0.14)),
        ),
    ] {
        let records = run(&format!("protocol = 'push-sum'; trials = 40; {keys}"));
        assert_modelled(&records, rounds_to_goal, rounds, deviation, 600);
        if let Some((mean, deviation)) = wrong {
            assert_modelled(&records, error, mean, deviation, 600);
        }
    }
}

/// Sample means of 300 trials of an independent program.
#[test]
fn name_dropper_takes_as_long_as_modelled() {
    for (kind, nodes, rounds, deviation) in [
        ("ring", 64, 17.7, 1.5),
        ("ring", 256, 24.7, 1.4),
        ("star", 256, 14.5, 1.3),
        ("hypercube", 256, 14.9, 1.3),
    ] {
        let keys = format!(
            "protocol = 'name-dropper'; trials = 40; topology.kind = '{kind}'; nodes = {nodes}"
        );
        assert_modelled(&run(&keys), rounds_to_goal, rounds, deviation, 300);
    }
}

#[test]
fn a_series_has_a_value_for_each_moment_and_the_goal_ends_the_run_when_it_first_holds() {
    for timing in [
        "",
        "timing.latency = 1",
        "timing.mode = 'poisson'",
        "timing = { slack = 3, round_time.kind = 'exponential' }",
    ] {
        let keys = format!(
            "protocol = 'push-sum'; nodes = 40; faults = {{ crash = 0.2, crash_until = 6 }}; {timing}"
        );
        let record = one(&keys);
        assert_same(&run(&keys), std::slice::from_ref(&record));
        let spread = series(&record, "spread");
        let first_met = spread.iter().position(|&spread| spread <= Some(0.001));
        assert_eq!(
            (spread.len(), first_met),
            (record.informed.len(), Some(record.rounds as usize))
        );
        assert_eq!((record.stop, record.time_to_goal), (Stop::Goal, record.time));
        assert_eq!((record.bits.data, record.messages), (128 * record.calls, Some(record.calls)));
    }
}

#[test]
fn round_0_is_seen_before_any_plan_and_a_set_is_paid_for_by_its_length() {
    let peak = one("protocol = 'push-sum'; nodes = 8");
    assert_eq!([series(&peak, "spread")[0], series(&peak, "error")[0]], [Some(8.0), Some(7.0)]);

    let ring = one("protocol = 'name-dropper'; nodes = 16; topology.kind = 'ring'; max_rounds = 1");
    assert_eq!(series(&ring, "known_share")[0], Some(2.0 / 15.0));
    assert_eq!((ring.pointer_messages, ring.bits.pointers), (16, 16 * 3 * 5));

    let complete = scenario("protocol = 'name-dropper'; nodes = 9");
    assert!(complete.warnings().any(|warning| warning.contains("at round 0")));
    assert_eq!(Experiment::new(&complete).run().unwrap()[0].rounds_to_goal, Some(0));
}

#[test]
fn a_goal_that_cannot_be_met_stalls_after_a_hundred_rounds_without_change() {
    let record =
        one("protocol = 'name-dropper'; nodes = 30; topology = { kind = 'gnp', degree = 1 }");
    let known = series(&record, "known_share");
    let last_change = known.iter().position(|share| Some(share) == known.last()).unwrap();
    assert_eq!((record.stop, record.rounds), (Stop::Stalled, last_change as u64 + 100));
}

#[test]
fn what_a_goal_cannot_do_is_refused_by_name() {
    assert_refused(
        "protocol = 'push-sum'; timing.mode = 'live'",
        &["has a goal, which live mode cannot watch"],
    );
    assert_refused("protocol = 'push-sum'; rumor.count = 2", &["`rumor.count` must be 1"]);
    let huge = scenario("protocol = 'name-dropper'; topology.kind = 'ring'; nodes = 1e7");
    let refusal = Experiment::new(&huge).engine(Engine::Direct).run().unwrap_err();
    assert!(refusal.to_string().contains("of memory"), "{refusal}");
}

/// Push, by nodes that count the pushes that they hear.
#[derive(Clone)]
struct Counting;

impl Protocol for Counting {
    type Node = u32;
    type Push = Rumor;
    type Answer = ();

    fn start(&self, _: &mut Turn) -> u32 {
        0
    }

    fn plan(&self, _: &mut u32, turn: &mut Turn) -> Plan<Rumor, ()> {
        turn.rumor.map_or(Plan::answer(()), |it| Plan::answer(()).call(Callee::Random, Some(it)))
    }

    fn hear_push(&self, heard: &mut u32, _: Rumor) {
        *heard += 1;
    }
}

#[test]
fn a_series_without_a_goal_is_the_same_on_each_engine_and_in_live_mode() {
    let definition = Definition::new("counting", "", |_| Ok(Counting)).series(
        "heard",
        "pushes heard",
        |_, nodes| nodes.survivors().sum::<u32>().into(),
    );
    let lab = Lab::new().with(definition);
    for (engine, timing) in ENGINES_AND_TIMINGS {
        let scenario = lab.parse(&format!("protocol = 'counting'\nnodes = 50\n{timing}")).unwrap();
        let record = &Experiment::new(&scenario).engine(engine).run().unwrap()[0];
        // Every node that began a round informed has pushed once in it.
        let pushes = record
            .informed
            .iter()
            .scan(0, |sum, informed| Some(std::mem::replace(sum, *sum + informed)));
        assert!(
            pushes.map(|pushes| Some(pushes as f64)).eq(series(record, "heard").iter().copied())
        );
        assert_eq!(record.stop, Stop::AllInformed);
    }
}

#[test]
fn the_rules_of_a_built_in_protocol_can_be_taken_with_the_scenarios_keys() {
    let copy = Definition::new("copy", "", |setup| built_in::jpp().build(setup));
    let lab = Lab::new().with(copy.shares_keys_of(&built_in::jpp()));
    let scenario = lab.parse("nodes = 99\njpp.c2 = 1\nsweep.protocol = ['jpp', 'copy']").unwrap();
    let records = Experiment::new(&scenario).engine(Engine::Direct).run().unwrap();
    assert_eq!((&records[0].informed, records[0].bits), (&records[1].informed, records[1].bits));

    let refusal = lab.parse("protocol = 'copy'\njpp.c2 = 1e6").unwrap_err().to_string();
    assert!(refusal.contains("jpp.c2 = 1e6"), "{refusal}");
}
