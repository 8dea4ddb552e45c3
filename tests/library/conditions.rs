//! The conditions of real clusters: churn, a limit on callers, regions and periodic rounds.

use rumorlab::Record;

use crate::support::*;

fn time_to(record: &Record) -> [Option<f64>; 3] {
    let time_to = record.time_to.unwrap();
    [time_to.p50, time_to.p90, time_to.p99]
}

#[test]
fn churn_and_max_callers_match_the_independent_model() {
    for (condition, row) in [
        ("max_callers = 1", [(18.07, 1.29), (17.93, 1.27), (13.18, 0.92)]),
        ("faults.churn = { up = 20, down = 2 }", [(23.2, 2.2), (20.5, 2.5), (15.5, 2.0)]),
    ] {
        for (protocol, (modelled, deviation)) in ["push", "pull", "push-pull"].into_iter().zip(row)
        {
            let records =
                run(&format!("protocol = '{protocol}'; nodes = 1024; trials = 150; {condition}"));
            assert_modelled(&records, rounds_to_all, modelled, deviation, 1000);
        }
    }
}

#[test]
fn periodic_push_over_three_regions_matches_the_independent_model() {
    let records = run(
        "protocol = 'push'; nodes = 1000; fanout = 3; trials = 100; [timing]; periodic = true; \
         slack = 'unbounded'; regions.shares = [0.5, 0.3, 0.2]; \
         regions.latency = [[0.005, 0.2, 0.45], [0.2, 0.005, 0.35], [0.45, 0.35, 0.005]]",
    );
    for (at, modelled) in [3.66, 4.52, 5.33].into_iter().enumerate() {
        assert_modelled(&records, |record| time_to(record)[at].unwrap(), modelled, 0.2, 200);
    }
    assert_modelled(&records, time_to_all, 6.33, 0.45, 200);
}

#[test]
fn the_centre_of_a_star_serves_so_many_per_round_and_refusals_cost_no_answer() {
    for (engine, timing) in ENGINES_AND_TIMINGS.into_iter().filter(|(_, it)| !it.contains("live")) {
        let keys = format!(
            "protocol = 'pull'; nodes = 8; topology.kind = 'star'; max_callers = 3; {timing}"
        );
        let record = run_on(engine, 2, &keys).remove(0);
        assert_eq!(record.informed, [1, 4, 7, 8]);
        assert_eq!(
            [record.calls, record.refused_calls, record.rumor_messages, record.lost_calls],
            [12, 5, 7, 0]
        );
    }
}

#[test]
fn calls_that_are_lost_or_meet_silence_are_not_refused() {
    let star =
        "protocol = 'pull'; nodes = 3; topology.kind = 'star'; max_callers = 1; max_rounds = 1";
    let records = run(&format!("{star}; faults.loss = 0.5; trials = 200"));
    assert!(records.iter().all(|it| it.refused_calls == u64::from(it.lost_calls == 0)));
    assert!(records.iter().all(|it| it.informed[1] == 1 + u64::from(it.lost_calls < 2)));
    let keys = "protocol = 'pull'; nodes = 9; topology.kind = 'star'; max_callers = 1; max_rounds = 1; \
                rumor.source = 1; faults.crash = 0.5; trials = 100";
    let records = run(keys);
    // With the centre down, the rumor is unreachable at once. With it up, all but one leaf are refused.
    assert!(records.iter().all(|it| it.refused_calls == it.calls.saturating_sub(2)));
}

#[test]
fn a_node_that_is_away_places_no_call_and_the_run_waits_for_it() {
    // The other node is away in every second round, and starts so half of the time.
    for (engine, timing) in ENGINES_AND_TIMINGS {
        let keys = format!(
            "protocol = 'pull'; nodes = 2; faults.churn = {{ up = 1, down = 1 }}; trials = 100; {timing}"
        );
        let records = run_on(engine, 1, &keys);
        assert!(
            records
                .iter()
                .all(|record| (record.calls, record.crashed) == (1, 0) && record.rounds <= 2)
        );
        assert_mean(&records, rounds_to_all, 1.5);
    }
}

#[test]
fn latency_goes_from_the_senders_region_to_the_receivers() {
    let keys = "nodes = 2; timing = { latency = 0.25, regions = { shares = [0.5, 0.5], latency = [[0, 2], [8, 0]] } }";
    assert_eq!(one(&format!("{keys}; protocol = 'push'")).time_to_all, Some(1.0 + 2.25));
    assert_eq!(one(&format!("{keys}; protocol = 'pull'")).time_to_all, Some(1.0 + 8.25 + 2.25));
}

#[test]
fn a_periodic_node_first_calls_at_a_uniform_share_of_its_round() {
    let records = run(
        "protocol = 'push'; nodes = 2; trials = 2000; timing = { periodic = true, round_time = 10 }",
    );
    assert_mean(&records, time_to_all, 5.0);
    assert_mean(&records, |record| time_to_all(record).powi(2), 100.0 / 3.0);
}

#[test]
fn the_times_to_each_share_agree_with_the_curve_and_the_time_to_all() {
    let ring =
        "protocol = 'push'; nodes = 9; topology.kind = 'ring'; fanout = 2; timing.round_time = 2";
    let plain = one(ring);
    assert_eq!((time_to(&plain), &plain.reached_at), ([4.0, 8.0, 8.0].map(Some), &None));
    assert_eq!(time_to(&one(&format!("{ring}; max_rounds = 2"))), [Some(4.0), None, None]);
    assert_eq!(one(&format!("{ring}; timing.mode = 'live'")).time_to, None);

    let crashing = "protocol = 'push-pull'; nodes = 200; trials = 20; faults = { crash = 0.4, crash_until = 9 }";
    for timing in
        ["timing.mode = 'poisson'", "timing = { slack = 2, round_time = { kind = 'exponential' } }"]
    {
        for record in run(&format!("{crashing}; {timing}")) {
            let reached_at = record.reached_at.as_ref().unwrap();
            assert!(reached_at.len() == 100 && reached_at.is_sorted());
            assert_eq!([49, 89, 98].map(|at| reached_at[at]), time_to(&record));
            assert_eq!(reached_at[99], record.time_to_all);
        }
    }
}

#[test]
fn bad_values_are_refused_with_their_line() {
    let regions = |rest: &str| format!("timing.regions = {{ shares = [0.5, 0.5], {rest} }}");
    let square = "latency = [[0, 1], [1, 0]]";
    for (keys, words) in [
        (regions(square).replace("0.5", "0"), "not only 0"),
        (regions(square).replace("0.5]", "0.2, 0.3]"), "2 numbers, one for each region"),
        (regions("latency = [[0, 1]]"), "must be square"),
        (regions("latency = [[0, 1], [1]]"), "must be square"),
        (regions("latency = [0, 1]"), "must be square"),
        (regions("latency = []"), "must be square"),
        (regions("latency = [['1 mss', 1], [1, 0]]"), "\"1 mss\" is no latency"),
        (regions("latency = [[0, ''], [1, 0]]"), "\"\" is no latency"),
        (regions("latency = [[0, '-1ms'], [1, 0]]"), "not the string \"-1ms\""),
        (regions("latency = [[0, -1], [1, 0]]"), "not -1"),
        (regions("names = ['a', 'b']"), "needs `timing.regions.latency`"),
        (regions(&format!("{square}, names = ['a']")), "2 names"),
        (regions(&format!("{square}, names = ['a', 'a']")), "twice"),
        ("faults.churn = { up = 0.5, down = 2 }".into(), "from 1 to"),
        ("faults.churn = { up = 5 }".into(), "needs `faults.churn.down`"),
        ("max_callers = 0".into(), "from 1 to"),
    ] {
        assert_refused(&keys, &[words, &keys]);
    }
}

#[test]
fn a_combination_without_a_meaning_is_refused_by_name() {
    for timing in ["mode = 'live'", "mode = 'poisson'", "slack = 1", "sample = 1"] {
        assert_refused(
            &format!("protocol = 'push'; max_callers = 2; timing.{timing}"),
            &["`max_callers`", timing],
        );
    }
    for mode in ["live", "poisson"] {
        let keys = format!("protocol = 'push'; [timing]; mode = '{mode}'");
        assert_refused(&format!("{keys}; periodic = true"), &["`timing.periodic`", mode]);
        assert_refused(
            &format!("{keys}; regions = {{ shares = [1], latency = [[1]] }}"),
            &["`timing.regions`", mode],
        );
    }
}

#[test]
fn a_partition_that_starts_after_the_last_round_gets_a_warning() {
    let late = "protocol = 'push'; max_rounds = 50; faults.partitions = [{ from = 51, until = 60, fraction = 0.5 }]";
    let warns = |keys: &str| {
        scenario(keys).warnings().any(|it| it.contains("before one of `faults.partitions`"))
    };
    assert!(warns(late) && !warns(&format!("{late}; rumor.count = 2")));
}
