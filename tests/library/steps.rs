//! Steps mode against an independent program, and what it refuses.

use rumorlab::{Engine, Record, Stop};

use crate::support::*;

const ADVERSARY: &str = "timing.mode = 'steps'; timing.scheduler = 'adversary'";

fn uninformed(record: &Record) -> f64 {
    record.uninformed as f64
}

/// Sample means at n = 1,024, of 60 trials for push-pull and of 30 for JPP.
#[test]
fn the_adversary_delays_push_pull_and_defeats_jpp_as_modelled() {
    let against = |keys: String| run(&format!("nodes = 1024; {ADVERSARY}; {keys}"));
    for (slack, rounds, deviation) in
        [(1, 14.05, 0.76), (2, 17.9, 0.8), (4, 24.8, 1.3), (8, 35.9, 1.7)]
    {
        let records =
            against(format!("protocol = 'push-pull'; trials = 12; timing.slack = {slack}"));
        assert_modelled(&records, rounds_to_all, rounds, deviation, 60);
    }
    let jpp = |slack| against(format!("protocol = 'jpp'; trials = 6; timing.slack = {slack}"));
    for (slack, rounds, deviation) in [(1, 52.7, 0.5), (2, 56.0, 0.7)] {
        assert_modelled(&jpp(slack), rounds_to_all, rounds, deviation, 30);
    }
    for (slack, missed, deviation) in [(3, 133.0, 85.0), (4, 502.0, 148.0), (8, 972.0, 8.0)] {
        assert_modelled(&jpp(slack), uninformed, missed, deviation, 30);
    }
}

#[test]
fn random_order_at_slack_8_informs_everyone_as_soon_as_modelled() {
    for (protocol, burst, rounds, deviation, trials) in [
        ("push-pull", 1, 13.2, 0.6, 60),
        ("push-pull", 100, 14.2, 3.0, 60),
        ("jpp", 1, 52.7, 0.9, 30),
        ("jpp", 100, 55.3, 2.3, 30),
    ] {
        let timing = format!("timing = {{ mode = 'steps', slack = 8, burst = {burst} }}");
        let records = run(&format!("protocol = '{protocol}'; nodes = 1024; trials = 8; {timing}"));
        assert_modelled(&records, rounds_to_all, rounds, deviation, trials);
    }
}

#[test]
fn both_engines_agree_in_each_order_and_give_no_times() {
    let keys = "nodes = 60; trials = 2; timing = { mode = 'steps', slack = 3, burst = 9 }; \
        faults = { crash = 0.2, crash_until = 20, loss = 0.1 }; topology = { kind = 'gnp', degree = 5 }; \
        sweep.timing.scheduler = ['random', 'adversary']; sweep.protocol = ['jpp', 'push-pull', 'push-sum']";
    let records = run(keys);
    assert_same(&run_on(Engine::Actors, 3, keys), &records);
    assert!(records.iter().all(|record| [record.time, record.time_to_goal] == [None; 2]));
    assert_eq!(records.iter().filter_map(|record| record.max_lead).max(), Some(3));
}

#[test]
fn long_bursts_do_not_use_up_the_patience_of_a_goal() {
    let timing = "timing = { mode = 'steps', slack = 50, burst = 1000 }";
    let records =
        run(&format!("protocol = 'push-sum'; nodes = 8; trials = 20; patience = 20; {timing}"));
    assert!(records.iter().all(|record| record.stop == Stop::Goal));
}

#[test]
fn what_has_no_meaning_without_time_or_could_hold_the_source_for_ever_is_refused() {
    for (keys, word) in [
        ("timing.sample = 2", "timing.sample"),
        ("timing.slack = 'unbounded'", "max_rounds"),
        ("timing.slack = 30; max_rounds = 30", "max_rounds"),
        ("timing.slack = 1; rumor.count = 2", "rumor.count"),
        ("target = { within = '1s' }", "time"),
    ] {
        assert_refused(&format!("protocol = 'push'; {ADVERSARY}; {keys}"), &[word]);
    }
}
