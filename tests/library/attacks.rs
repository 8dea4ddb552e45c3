//! Attacks and several sources, against independent models.

use rumorlab::Stop;

use crate::timers::{assert_near, mean, run};

#[test]
fn sixteen_sources_take_the_rounds_of_an_independent_model() {
    for (protocol, rounds) in [("push", 14.02), ("push-pull", 6.6)] {
        let records = run(&format!(
            "protocol = '{protocol}'\nnodes = 1024\ntrials = 100\nrumor.sources = 16"
        ));
        assert!(records.iter().all(|record| record.informed[0] == 16));
        assert_near(mean(&records, |it| Some(it.rounds_to_all? as f64)), rounds, 0.03);
    }
}

#[test]
fn sources_are_drawn_from_the_nodes_that_crashes_spare_and_are_never_attacked() {
    let toml = "protocol = 'push'\nnodes = 100\ntrials = 10\nrumor.sources = 60\n\
                faults = { crash = 0.5, attack = { target = 'hubs', share = 1 } }";
    for record in run(toml) {
        assert!((35..=60).contains(&record.informed[0]));
        assert_eq!((record.informed[0] + record.crashed, record.rounds), (100, 0));
    }
}

#[test]
fn jpp_loses_its_leaders_and_no_node_as_in_an_independent_model() {
    for (share, rounds) in [(0.0, 50.0), (0.5, 51.7), (1.0, 54.5)] {
        let attack =
            format!("faults.attack = {{ target = 'leaders', share = {share}, round = 43 }}");
        let records = run(&format!("nodes = 1024\ntrials = 30\n{attack}"));
        assert_near(mean(&records, |it| Some(it.rounds_to_all.unwrap() as f64)), rounds, 0.01);
        for record in records {
            // The source may be a leader.
            let leaders = record.metric("leaders").unwrap();
            let taken = [leaders - 1.0, leaders].map(|it| Some((share * it).round() as u64));
            assert!(taken.contains(&record.attacked) && record.attacked == Some(record.crashed));
        }
    }
}

#[test]
fn the_same_leaders_fall_in_every_timing_mode_and_none_during_seeding() {
    let attack = |round, timing| {
        let attack =
            format!("faults.attack = {{ target = 'leaders', share = 0.5, round = {round} }}");
        run(&format!("nodes = 200\n{attack}\n{timing}"))[0].attacked
    };
    assert!(attack(20, "") > Some(0) && attack(3, "") == Some(0));
    assert_eq!(attack(20, "timing = { mode = 'timers', latency = 3 }"), attack(20, ""));
}

#[test]
fn hubs_fall_by_degree() {
    let toml = "protocol = 'push-pull'\nnodes = 10\ntopology.kind = 'star'\nrumor.source = 4\n\
                faults.attack = { target = 'hubs', share = 0.05 }";
    let record = &run(toml)[0];
    assert_eq!((record.stop, record.crashed, record.uninformed), (Stop::Unreachable, 1, 8));
}
