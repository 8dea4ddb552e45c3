//! Steps mode against an independent program, and what it refuses.

use rumorlab::{Engine, Record, Stop};

use crate::support::*;

const ADVERSARY: &str = "timing.mode = 'steps'; timing.scheduler = 'adversary'";
const TAILORED: &str = "timing.mode = 'steps'; timing.scheduler = 'tailored'";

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

/// An independent program with simpler ranks gave the figures that these have to match or beat.
#[test]
fn jpps_own_adversary_is_at_least_as_strong_as_modelled() {
    let against = |keys: &str| run(&format!("protocol = 'jpp'; {TAILORED}; {keys}"));
    let complete = |records: &[Record]| records.iter().filter(|it| it.uninformed == 0).count();

    // There, 13% of the trials informed all, 4.9 nodes were missed, and 18% of the connectors had two leaders.
    let records = against("nodes = 1024; trials = 12; timing.slack = 2");
    assert!(complete(&records) <= 2 && mean(&records, uninformed) > 4.9);
    let connectors = |record: &Record| record.nodes - record.jpp.as_ref().unwrap().leaders;
    assert!(mean(&records, |it| two_leaders(it) as f64 / connectors(it) as f64) < 0.2);

    let records = against("nodes = 256; trials = 12; timing.slack = 3");
    assert!(complete(&records) == 0 && mean(&records, uninformed) > 38.4);

    // There, 40% of the trials informed all.
    let records = against("nodes = 1024; trials = 6; timing.slack = 8; jpp.counter_rounds = 37");
    assert!(complete(&records) <= 2);
}

#[test]
fn jpps_own_adversary_gives_the_same_records_on_both_engines_and_needs_slack() {
    let keys = "protocol = 'jpp'; nodes = 60; trials = 2; sweep.jpp.estimate_spread = [1, 1.5]; \
        faults = { crash = 0.2, crash_until = 20, loss = 0.1, churn = { up = 20, down = 2 } }";
    let with_slack = format!("{keys}; {TAILORED}; timing.slack = 3");
    assert_same(&run_on(Engine::Actors, 3, &with_slack), &run(&with_slack));
    let counts = |records: Vec<Record>| {
        Vec::from_iter(records.into_iter().map(|it| (it.informed, it.calls, it.bits, it.jpp)))
    };
    assert_eq!(counts(run(&format!("{keys}; {TAILORED}"))), counts(run(keys)));
}

#[test]
fn an_adversary_is_refused_for_a_protocol_to_which_it_means_nothing() {
    assert_refused(
        &format!("protocol = 'push'; {TAILORED}"),
        &["declares an adversary", "`random` or `adversary`"],
    );
    assert_refused(
        &format!("protocol = 'push-sum'; {ADVERSARY}"),
        &["push-sum has none", "to `random`"],
    );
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
        sweep.cases = [{ protocol = 'jpp' }, { protocol = 'push-pull' }, { protocol = 'push-sum' }, \
        { protocol = 'jpp', timing.scheduler = 'adversary' }, \
        { protocol = 'push-pull', timing.scheduler = 'adversary' }]";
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
        for scheduler in [ADVERSARY, TAILORED] {
            assert_refused(&format!("protocol = 'jpp'; {scheduler}; {keys}"), &[word]);
        }
    }
}

#[test]
fn the_lack_of_an_adversary_is_reported_before_a_slack_that_no_adversary_takes() {
    let keys = format!("protocol = 'name-dropper'; {TAILORED}; timing.slack = 'unbounded'");
    assert_refused(&keys, &["declares an adversary, and name-dropper has none"]);
}
