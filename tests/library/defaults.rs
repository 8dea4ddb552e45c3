//! What a scenario gets for the keys that it leaves out.

use rumorlab::{Callee, Definition, Experiment, Lab, Plan, Protocol, Record, Rumor, Turn};

use crate::support::*;

/// Unmodified memberlist 0.2.2 on 96 nodes gives half of them an update after 304 ms, and 90% after 434.
#[test]
fn memberlist_predicts_the_library_from_its_round_time_alone() {
    let records =
        run("protocol = 'memberlist'; timing.round_time = '200ms'; nodes = 96; trials = 300");
    assert_near(mean(&records, |record| record.time_to.unwrap().p50.unwrap()), 304.0, 0.05);
    assert_near(mean(&records, |record| record.time_to.unwrap().p90.unwrap()), 434.0, 0.05);
}

fn without_point(mut record: Record) -> Record {
    record.point.clear();
    record
}

#[test]
fn each_protocol_of_a_sweep_has_its_own_defaults_and_the_resolved_text_keeps_them() {
    let sweep = "nodes = 30; sweep.protocol = ['push', 'memberlist']";
    let records = Vec::from_iter(run(sweep).into_iter().map(without_point));
    assert_same(
        &records[..1],
        &run("nodes = 30; protocol = 'push'; fanout = 1; timing.mode = 'rounds'"),
    );
    assert_same(
        &records[1..],
        &run("nodes = 30; protocol = 'memberlist'; fanout = 3; timing.mode = 'timers'"),
    );

    let resolved = scenario(sweep).to_toml();
    assert_same(&run(&resolved), &run(sweep));
    let edited = run(&resolved.replace("defaults.fanout = 3", "defaults.fanout = 2"));
    assert_same(
        &[without_point(edited[1].clone())],
        &run("nodes = 30; protocol = 'memberlist'; fanout = 2"),
    );
}

#[test]
fn memberlist_probes_twice_per_second_at_any_gossip_interval() {
    for (round_time, piggyback) in [("'100ms'", 0.2), ("'200ms'", 0.4), ("'1s'", 2.0), ("7", 0.4)] {
        let keys = format!("protocol = 'memberlist'; nodes = 30; timing.round_time = {round_time}");
        assert_same(&run(&keys), &run(&format!("{keys}; memberlist.piggyback = {piggyback}")));
    }
}

#[derive(Clone)]
struct Push;

impl Protocol for Push {
    type Node = ();
    type Push = Rumor;
    type Answer = ();

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, (): &mut (), turn: &mut Turn) -> Plan<Rumor, ()> {
        Plan::answer(()).call(Callee::Random, turn.rumor)
    }
}

#[test]
fn a_users_protocol_gives_defaults_which_are_checked_when_it_is_registered() {
    let with = |key: &str, value: &str| {
        Lab::new().with(Definition::new("mine", "", |_| Ok(Push)).default(key, value))
    };
    let nodes = |keys: &str| {
        Experiment::new(&with("nodes", "2^3").parse(keys).unwrap()).run().unwrap()[0].nodes
    };
    assert_eq!([nodes("protocol = 'mine'"), nodes("protocol = 'mine'\nnodes = 5")], [8, 5]);
    for (key, value, cause) in [
        ("fan_out", "3", "`fan_out` is no key"),
        ("trials", "3", "`trials` is no key"),
        ("partner", "nobody", "`partner` must be"),
        ("timing.latency", "3ms", "`timing.latency` must be a number"),
    ] {
        let error = with(key, value).parse("").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

const ON_TIMERS: &str = "protocol = 'push-sum'; nodes = 64; trials = 3; timing.mode = 'timers'";

#[test]
fn push_sum_agrees_on_the_true_mean_wherever_a_rule_conserves_mass() {
    for conditions in [
        "timing.latency = 0.6",
        // Each reply is back at the very moment of the next tick, and so in time.
        "timing.latency = '100ms'; timing.round_time = '200ms'",
        "timing.latency = 0.2; faults.loss = 0.2",
        "timing.latency = { kind = 'exponential', mean = 0.3 }",
        "timing.latency = 0.1; timing.round_time = { kind = 'uniform', min = 0.1, max = 2 }",
        "timing.latency = 0.3; timing.stragglers = { fraction = 0.5, factor = 0.5 }",
        "timing.regions.latency = [[0, 0.7], [0.7, 0]]",
    ] {
        for record in run(&format!("{ON_TIMERS}; {conditions}")) {
            assert!(record.metric("error").unwrap() <= 0.001, "{conditions}: {:?}", record.metrics);
        }
    }
}

#[test]
fn push_sum_needs_its_key_where_no_rule_conserves_mass() {
    for conditions in [
        "timing.latency = 0.6; faults.loss = 0.1",
        "timing.latency = 0.6; faults.churn = { up = 9, down = 1 }",
        "faults.partitions = [{ from = 1, until = 5, fraction = 0.5, one_way = true }]",
    ] {
        let keys = format!("{ON_TIMERS}; {conditions}");
        assert_refused(&keys, &["needs `push-sum.on_silence`"]);
        assert!(
            run(&format!("{keys}; push-sum.on_silence = 'keep'"))[0].metric("error") > Some(0.001)
        );
    }
}

#[test]
fn a_node_of_push_sum_without_neighbours_keeps_its_half_under_both_rules() {
    let keys = "protocol = 'push-sum'; nodes = 9; topology = { kind = 'gnp', degree = 0 }; push-sum.values = 'uniform'";
    let record = &run(&format!("{keys}; push-sum.on_silence = 'lose'"))[0];
    let errors = &record.series.as_ref().unwrap()["error"];
    assert!(errors.len() > 50 && errors.iter().all(|error| *error == errors[0]), "{errors:?}");
}

#[test]
fn a_setting_that_a_default_would_make_idle_is_refused_and_otherwise_gets_a_warning() {
    for (idle, name, chosen) in [
        ("topology.degree = 4", "topology.degree", "topology.kind = 'ring'"),
        ("topology.exponent = 3", "topology.exponent", "topology.kind = 'ring'"),
        ("topology.header = true", "topology.header", "topology.kind = 'ring'"),
        ("mongering.k = 3", "mongering.k", "protocol = 'push'"),
        ("faults.crash_until = 9", "faults.crash_until", "faults.crash = 0"),
        ("timing.slack = 2", "timing.slack", "timing.round_time = 2"),
        ("timing.scheduler = 'adversary'", "timing.scheduler", "timing.mode = 'rounds'"),
        ("timing.burst = 9", "timing.burst", "timing.mode = 'live'"),
        (
            "timing.stragglers.fraction = 0.1",
            "timing.stragglers.fraction",
            "timing.stragglers.factor = 1",
        ),
        (
            "timing.stragglers.factor = 4",
            "timing.stragglers.factor",
            "timing.stragglers.fraction = 0",
        ),
    ] {
        let complaint = format!("`{name}` has no effect");
        assert_refused(idle, &[&complaint]);
        let warnings = String::from_iter(scenario(&format!("{idle}; {chosen}")).warnings());
        assert!(warnings.contains(&complaint), "{idle}: {warnings}");
    }
}

#[test]
fn the_default_round_limit_never_cuts_off_a_stream_or_a_partition_unasked() {
    for keys in [
        "protocol = 'memberlist'; rumor = { count = 3, every = 60000 }",
        "faults.partitions = [{ from = 200000, until = 200001, fraction = 0.5 }]",
    ] {
        assert_refused(keys, &["`max_rounds`"]);
        assert_eq!(scenario(&format!("{keys}; max_rounds = 100000")).warnings().count(), 1);
    }
}

#[test]
fn a_resolved_scenario_with_units_reads_back_in_a_mode_without_round_times() {
    let keys = "nodes = 8; timing = { mode = 'steps', latency = '10ms' }";
    assert_same(&run(&scenario(keys).to_toml()), &run(keys));
}
