//! Slack, Poisson clocks and live mode.

use rumorlab::{Engine, Record, Stop};

use crate::support::*;

const EXPONENTIAL: &str = "timing.round_time = { kind = 'exponential', mean = 1.0 }";
const ALL_FAULTS: &str = "nodes = 150; trials = 2; faults = { crash = 0.2, crash_until = 30, loss = 0.1, \
    partitions = [{ from = 2, until = 6, fraction = 0.3, one_way = true }] }; \
    sweep.protocol = ['jpp', 'push', 'pull', 'push-pull', 'median-counter', 'mongering']";

fn without_times(mut records: Vec<Record>) -> Vec<Record> {
    for record in &mut records {
        (record.time, record.time_to_all, record.times) = (None, None, None);
    }
    records
}

#[test]
fn without_slack_every_count_is_the_plain_barriers() {
    let plain = without_times(run(ALL_FAULTS));
    for timing in [
        EXPONENTIAL,
        "timing.latency = { kind = 'pareto', min = 0.1, shape = 0.1 }",
        "timing.stragglers = { fraction = 0.1, factor = 9 }",
        "timing.mode = 'live'",
        "timing = { mode = 'steps', burst = 20 }",
        "timing = { mode = 'steps', scheduler = 'adversary' }",
    ] {
        assert_same(
            &without_times(run_on(Engine::Actors, 3, &format!("{ALL_FAULTS}; {timing}"))),
            &plain,
        );
    }
}

#[test]
fn both_engines_agree_under_slack() {
    let keys = format!(
        "{ALL_FAULTS}; {EXPONENTIAL}; timing.latency = 0.2; sweep.timing.slack = [1, 5, 'unbounded']"
    );
    assert_same(&run_on(Engine::Actors, 2, &keys), &run(&keys));
}

#[test]
fn a_round_takes_its_work_and_two_latencies() {
    let record = one("protocol = 'pull'; nodes = 2; timing = { round_time = 3, latency = 0.5 }");
    assert_eq!((record.time_to_all, record.time), (Some(4.0), Some(4.0)));
    let record = one("protocol = 'push'; nodes = 2; timing = { round_time = 3, latency = 0.5 }");
    assert_eq!((record.time_to_all, record.time), (Some(3.5), Some(4.0)));
}

/// The longest of n exponential times has mean H(n).
#[test]
fn a_barrier_round_lasts_as_long_as_its_slowest_node() {
    let records = run(&format!("protocol = 'push'; nodes = 50; trials = 500; {EXPONENTIAL}"));
    assert_mean(&records, |record| record.times.as_ref().unwrap()[1], harmonic(50));
    let record =
        one("protocol = 'push'; nodes = 200; timing.stragglers = { fraction = 0.5, factor = 4 }");
    assert_eq!(record.time, Some(4.0 * record.rounds as f64));
}

#[test]
fn slack_matches_the_independent_model() {
    for (slack, push_pull, jpp, overlay) in [
        (0, 66.0, 371.0, 0.89),
        (1, 33.0, 193.0, 0.89),
        (2, 22.0, 139.0, 0.89),
        (4, 15.0, 97.0, 0.88),
        (8, 10.4, 74.0, 0.79),
    ] {
        let keys = format!("nodes = 1024; {EXPONENTIAL}; timing.slack = {slack}");
        assert_near(
            mean(&run(&format!("{keys}; protocol = 'push-pull'; trials = 30")), time_to_all),
            push_pull,
            0.1,
        );
        let records = run(&format!("{keys}; trials = 10"));
        assert_near(mean(&records, time_to_all), jpp, 0.1);
        assert_near(mean_per_node(&records, two_leaders), overlay, 0.03);
        assert!(records.iter().all(|record| record.max_lead == Some(slack)));
    }
}

#[test]
fn without_a_barrier_jpp_misses_nodes_and_push_pull_does_not() {
    let keys = format!("nodes = 1024; trials = 30; {EXPONENTIAL}; timing.slack = 'unbounded'");
    assert_near(mean(&run(&format!("{keys}; protocol = 'push-pull'")), time_to_all), 9.3, 0.1);
    let records = run(&keys);
    assert_mean(&records, |record| record.uninformed as f64, 18.0);
    assert_near(mean_per_node(&records, two_leaders), 0.56, 0.1);
}

#[test]
fn poisson_times_follow_the_exact_formula() {
    for (nodes, loss) in [(2, 0.0), (50, 0.0), (20, 0.5)] {
        let one_way =
            2.0 * f64::from(nodes - 1) * harmonic(nodes - 1) / f64::from(nodes) / (1.0 - loss);
        for (protocol, exact) in
            [("push", one_way), ("pull", one_way), ("push-pull", one_way / 2.0)]
        {
            let keys = format!(
                "protocol = '{protocol}'; nodes = {nodes}; faults.loss = {loss}; timing.mode = 'poisson'"
            );
            let records = run(&format!("{keys}; trials = 2000"));
            assert_mean(&records, time_to_all, exact);
            assert!(
                records.iter().all(|record| rounds_to_all(record) == time_to_all(record).ceil())
            );
            assert_same(&[one(&keys)], &records[..1]);
        }
    }
}

#[test]
fn live_runs_keep_within_their_slack_and_have_no_times() {
    for record in
        run_on(Engine::Actors, 4, &format!("{ALL_FAULTS}; timing = {{ mode = 'live', slack = 2 }}"))
    {
        assert!(record.max_lead <= Some(2));
        assert_eq!((record.time, record.time_to_all, record.times), (None, None, None));
    }
}

#[test]
fn the_observer_ends_a_live_run_that_has_no_barrier() {
    let keys = "protocol = 'push'; nodes = 500; trials = 5; timing = { mode = 'live', slack = 'unbounded' }";
    assert!(run_on(Engine::Actors, 4, keys).iter().all(|record| record.stop == Stop::AllInformed));
}

/// With the feature `actix/mailbox_assert`, which CI switches on once, a flooded mailbox panics.
#[test]
fn a_coordinator_copes_with_a_flood_of_messages() {
    let keys = "protocol = 'push-pull'; nodes = 3000; trials = 3";
    for (threads, timing) in [(16, "timing = { mode = 'live', slack = 'unbounded' }"), (300, "")] {
        let records = run_on(rumorlab::Engine::Actors, threads, &format!("{keys}; {timing}"));
        assert!(records.iter().all(|record| record.uninformed == 0));
    }
}
