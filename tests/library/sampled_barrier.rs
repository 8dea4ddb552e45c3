//! `timing.sample`: a barrier in which a node waits for only a few others.

use rumorlab::{Engine, Record};

use crate::support::*;

const EXPONENTIAL: &str = "nodes = 1024; timing.round_time = { kind = 'exponential' }";

#[test]
fn jpp_matches_the_independent_model() {
    for (sample, slack, time, deviation, overlay) in [
        (4, 0, 176.0, 4.5, 0.69),
        (1, 0, 123.0, 4.0, 0.64),
        (1, 2, 79.4, 2.1, 0.66),
        (1, 4, 69.8, 2.5, 0.64),
    ] {
        let records = run(&format!(
            "{EXPONENTIAL}; trials = 12; timing.sample = {sample}; timing.slack = {slack}"
        ));
        assert_modelled(&records, time_to_all, time, deviation, 40);
        assert_near(mean_per_node(&records, two_leaders), overlay, 0.06);
    }
}

#[test]
fn push_pull_matches_the_independent_model() {
    let records =
        run(&format!("{EXPONENTIAL}; protocol = 'push-pull'; trials = 40; timing.sample = 1"));
    assert_modelled(&records, time_to_all, 19.4, 1.9, 40);
}

#[test]
fn a_node_polls_for_each_round_that_it_finishes_unless_nothing_could_hold_it_back() {
    let cluster = "protocol = 'cluster'; nodes = 256; timing.sample = 3";
    for timing in ["timing.mode = 'live'", "timing.latency = 0.5"] {
        assert_eq!(one(&format!("{cluster}; {timing}")).barrier_polls, 256 * 26 * 3);
    }
    for idle in [
        "timing.slack = 'unbounded'; timing.latency = 1",
        "topology = { kind = 'regular', degree = 0 }",
    ] {
        assert_eq!(one(&format!("{cluster}; {idle}")).barrier_polls, 0);
    }
}

#[test]
fn between_two_nodes_a_sample_is_the_whole_barrier() {
    let keys = "protocol = 'median-counter'; nodes = 2; trials = 30; \
                timing = { slack = 1, round_time = { kind = 'exponential' }, sample = SAMPLE }";
    let [sampled, whole] =
        ["1", "'all'"].map(|sample| run_on(Engine::Actors, 1, &keys.replace("SAMPLE", sample)));
    let numbers = |record: &Record| (record.times.clone(), record.calls, record.max_lead);
    assert!(sampled.iter().map(numbers).eq(whole.iter().map(numbers)));
}

#[test]
fn it_is_refused_where_it_has_no_meaning() {
    assert_refused(
        "protocol = 'push'; timing = { mode = 'poisson', sample = 1 }",
        &["`timing.sample`", "poisson"],
    );
    assert_refused("timing.sample = 1; rumor.count = 2", &["`rumor.count`", "strict barrier"]);
    assert_refused("timing.sample = 0", &["`timing.sample`", "from 1"]);
}

#[test]
fn a_live_run_does_not_end_before_its_source_has_begun() {
    let keys = "protocol = 'median-counter'; nodes = 200; trials = 40; rumor.source = 'random'; \
                timing = { mode = 'live', sample = 1 }";
    assert!(run_on(Engine::Actors, 3, keys).iter().all(|record| record.rounds > 0));
}

#[test]
fn a_live_run_waits_for_every_source() {
    // The first source has no neighbour, so it counts as quiet at once. The second reaches the rest.
    let keys = "protocol = 'mongering'; mongering = { direction = 'pull', k = 30 }; nodes = 6; \
                seed = 527813; topology = { kind = 'gnp', degree = 2 }; rumor.sources = 2; \
                timing = { mode = 'live', sample = 1 }";
    assert_eq!(run_on(Engine::Actors, 1, keys)[0].uninformed, 0);
}
