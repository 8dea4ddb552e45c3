//! Spreading on graphs.

use rumorlab::Stop;

use crate::support::*;

const STAR: &str = "nodes = 20; topology.kind = 'star'";

#[test]
fn push_pull_crosses_a_star_in_two_rounds() {
    let records = run(&format!("{STAR}; protocol = 'push-pull'; rumor.source = 7; trials = 50"));
    assert!(records.iter().all(|record| record.informed == [1, 2, 20]));
}

#[test]
fn push_from_the_centre_of_a_star_collects_coupons() {
    assert_mean(
        &run(&format!("{STAR}; protocol = 'push'; trials = 2000")),
        rounds_to_all,
        19.0 * harmonic(19),
    );
}

#[test]
fn quasirandom_push_from_the_centre_wastes_no_round() {
    let records = run(&format!("{STAR}; protocol = 'push'; partner = 'quasirandom'; trials = 50"));
    assert!(records.iter().all(|record| record.rounds_to_all == Some(19)));
}

#[test]
fn pull_from_a_leaf_takes_n_rounds() {
    assert_mean(
        &run(&format!("{STAR}; protocol = 'pull'; rumor.source = 7; trials = 20000")),
        rounds_to_all,
        20.0,
    );
}

#[test]
fn an_isolated_source_is_a_result_for_every_protocol_and_mode() {
    let graph = "nodes = 30; topology = { kind = 'gnp', degree = 0 }";
    for timing in [
        "",
        "timing = { latency = 1, slack = 'unbounded' }",
        "timing = { mode = 'live', slack = 1 }",
    ] {
        for (protocol, stop) in [
            ("'push'", Stop::Unreachable),
            ("'pull'", Stop::Unreachable),
            ("'jpp'", Stop::Finished),
            ("'median-counter'", Stop::Finished),
            ("'mongering'", Stop::Finished),
            ("'mongering'; mongering.direction = 'pull'", Stop::Finished),
        ] {
            let record = one(&format!("{graph}; {timing}; protocol = {protocol}"));
            assert_eq!(
                (record.stop, record.uninformed, record.calls),
                (stop, 29, 0),
                "{protocol}; {timing}"
            );
        }
    }
}

#[test]
fn crashes_that_cut_a_ring_end_the_run_in_the_round_of_the_last_news() {
    let records = run(
        "protocol = 'push'; nodes = 200; trials = 30; topology.kind = 'ring'; faults.crash = 0.1",
    );
    for record in records {
        assert_eq!(record.stop, Stop::Unreachable);
        assert!(
            record
                .informed
                .iter()
                .rev()
                .skip(1)
                .all(|earlier| Some(earlier) < record.informed.last())
        );
    }
}

#[test]
fn a_random_graph_is_drawn_anew_for_each_trial_and_is_the_same_for_each_protocol() {
    let records = run(
        "nodes = 300; trials = 8; topology = { kind = 'gnp', degree = 2 }; sweep.protocol = ['push', 'pull']",
    );
    let missed: Vec<_> = records.iter().map(|record| record.uninformed).collect();
    assert_eq!(missed[..8], missed[8..]);
    assert!(missed.iter().any(|&count| count != missed[0]));
}

#[test]
fn one_file_is_read_in_each_way_that_a_sweep_gives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.txt");
    std::fs::write(&path, "a b c\nd e f\ng h e\n").unwrap();
    let file = format!("protocol = 'push'; topology.path = '{}'", path.display());
    let first_two = "topology.columns = [1, 2]; topology.header = false";
    let nodes =
        |sweep: &str| Vec::from_iter(run(&format!("{file}; {sweep}")).iter().map(|it| it.nodes));
    assert_eq!(
        nodes(&format!("{first_two}; sweep.topology.format = ['edges', 'adjacency-list']")),
        [6, 8]
    );
    assert_eq!(nodes("topology.header = false; sweep.topology.columns = [[1, 2], [2, 3]]"), [6, 5]);
    assert_eq!(nodes("topology.columns = [1, 2]; sweep.topology.header = [false, true]"), [6, 4]);

    let idle = "topology.header = false; sweep.topology.format = ['adjacency-list']; sweep.topology.columns = [[1, 3]]";
    let warnings = String::from_iter(scenario(&format!("{file}; {idle}")).warnings());
    assert!(warnings.contains("`topology.columns` has no effect"), "{warnings}");
}
