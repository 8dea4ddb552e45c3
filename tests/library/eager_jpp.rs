//! Eager JPP, against an independent model of its rules.

use rumorlab::{Record, Stop};

use crate::support::*;

fn further_rounds(record: &Record) -> f64 {
    record.rumors.as_ref().unwrap()[1].rounds_to_all.unwrap() as f64
}

#[test]
fn rounds_and_messages_match_the_independent_model() {
    for (nodes, trials, modelled_trials, [first, further, messages]) in [
        (1 << 10, 400, 2000, [9.86, 6.77, 5.53]),
        (1 << 12, 100, 1000, [10.71, 7.34, 5.92]),
        (1 << 16, 12, 150, [12.29, 8.14, 6.3]),
    ] {
        let keys = format!("protocol = 'eager-jpp'; nodes = {nodes}; trials = {trials}");
        let records = run(&keys);
        assert_modelled(&records, rounds_to_all, first, 0.6, modelled_trials);
        let per_node = |record: &Record| record.rumor_messages as f64 / record.nodes as f64;
        assert_modelled(&records, per_node, messages, 1.0, modelled_trials);
        let records = run(&format!("{keys}; rumor.count = 2"));
        assert_modelled(&records, further_rounds, further, 0.6, modelled_trials);
    }
}

#[test]
fn its_lead_rests_on_leaders_that_serve_everyone() {
    for (limit, modelled) in [(1, 23.9), (4, 16.3), (16, 15.0), (64, 14.2)] {
        let keys =
            format!("protocol = 'eager-jpp'; nodes = 65536; trials = 4; max_callers = {limit}");
        assert_modelled(
            &run(&keys),
            rounds_to_all,
            modelled,
            if limit == 1 { 1.0 } else { 0.45 },
            30,
        );
    }
}

#[test]
fn it_needs_no_barrier() {
    let timing = "timing = { slack = 'unbounded', round_time = { kind = 'exponential' } }";
    let records = run(&format!("protocol = 'eager-jpp'; nodes = 1024; trials = 60; {timing}"));
    assert!(records.iter().all(|record| record.stop == Stop::AllInformed));
    assert_near(mean(&records, time_to_all), 10.6, 0.07);
}

#[test]
fn if_every_node_leads_it_is_push_pull() {
    let eager = one("protocol = 'eager-jpp'; nodes = 500; eager-jpp.leader_probability = 1");
    let push_pull = one("protocol = 'push-pull'; nodes = 500");
    assert_eq!(
        (&eager.informed, eager.rumor_messages),
        (&push_pull.informed, push_pull.rumor_messages)
    );
    assert_eq!(
        ["leaders", "attached", "max_leader_load"].map(|it| eager.metric(it)),
        [500.0, 0.0, 0.0].map(Some)
    );
}

#[test]
fn on_a_star_every_node_attaches_to_a_centre_that_leads() {
    let keys = "protocol = 'eager-jpp'; nodes = 50; trials = 40; topology.kind = 'star'; \
                eager-jpp = { leader_probability = 0.5, jumping_rounds = 1 }";
    let figures = |record: &Record| {
        ["leaders", "attached", "max_leader_load"].map(|it| record.metric(it).unwrap())
    };
    let (with_centre, without): (Vec<_>, Vec<_>) =
        run(keys).iter().map(figures).partition(|&[_, attached, _]| attached > 1.0);
    assert!(!with_centre.is_empty() && !without.is_empty());
    assert!(
        with_centre
            .iter()
            .all(|&[leaders, attached, load]| leaders + attached == 50.0 && load == attached)
    );
}
