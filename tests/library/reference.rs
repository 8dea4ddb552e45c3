//! Means against values from elsewhere: exact calculation, a published table, and independent models.

use crate::support::*;

/// From the Markov chain on the number of informed nodes.
#[test]
fn rounds_to_all_on_the_complete_graph_are_the_exact_ones() {
    for (nodes, loss, exact) in [
        (3, 0.0, [7.0 / 3.0, 2.0, 1.5]),
        (10, 0.0, [6.04713, 5.06339, 3.46051]),
        (100, 0.0, [12.30452, 9.79321, 6.52861]),
        (10, 0.5, [11.11986, 10.18042, 6.02782]),
        (100, 0.5, [22.57186, 20.36015, 11.90919]),
    ] {
        for (protocol, exact) in ["push", "pull", "push-pull"].into_iter().zip(exact) {
            let records = run(&format!(
                "protocol = '{protocol}'; nodes = {nodes}; faults.loss = {loss}; trials = 3000"
            ));
            assert_mean(&records, rounds_to_all, exact);
        }
    }
}

#[test]
fn jpp_matches_the_independent_model() {
    for (nodes, trials, setup, expected) in [
        (256, 400, 36, [42.6, 47.8, 0.858, 0.993, 23.0, 12.4, 15.6]),
        (1024, 200, 42, [50.0, 57.0, 0.888, 0.994, 27.2, 16.5, 17.4]),
        (65_536, 4, 48, [57.4, 64.0, 0.937, 0.997, 33.1, 16.7, 21.9]),
    ] {
        let records = run(&format!("nodes = {nodes}; trials = {trials}"));
        let measured = [
            mean(&records, rounds_to_all),
            mean(&records, |record| record.rounds as f64),
            mean_per_node(&records, two_leaders),
            mean_per_node(&records, |record| record.jpp.as_ref().unwrap().informed_after_overlay),
            mean_per_node(&records, |record| record.calls),
            mean_per_node(&records, |record| record.rumor_messages),
            mean_per_node(&records, |record| record.pointer_messages),
        ];
        measured
            .into_iter()
            .zip(expected)
            .for_each(|(measured, expected)| assert_near(measured, expected, 0.02));
        assert_eq!(records[0].jpp.as_ref().unwrap().setup_rounds, setup);
    }
}

#[test]
fn jpp_under_the_papers_failures_matches_the_independent_model() {
    for (rule, expected) in [("give-up", 0.60), ("retry", 0.79)] {
        let records = run(&format!(
            "nodes = 1024; trials = 200; faults.crash = 'paper'; jpp.on_silence = '{rule}'"
        ));
        assert_near(mean_per_node(&records, two_leaders), expected, 0.02);
        assert_mean(&records, |record| record.crashed as f64, 1023.0 * (-10f64.sqrt()).exp2());
    }
}

#[test]
fn the_median_counter_matches_the_independent_model() {
    let records = run("protocol = 'median-counter'; nodes = 1024; trials = 300");
    assert_near(mean(&records, rounds_to_all), 9.1, 0.02);
    assert_near(mean(&records, |record| record.rounds as f64), 16.0, 0.02);
    assert_near(mean_per_node(&records, |record| record.rumor_messages), 16.7, 0.02);
}

#[test]
fn jpp_with_inexact_n_matches_the_independent_model() {
    let at = |spread| run(&format!("nodes = 1024; trials = 100; jpp.estimate_spread = {spread}"));
    assert_near(mean_per_node(&at(1.5), two_leaders), 0.84, 0.02);
    assert_near(mean_per_node(&at(2.0), two_leaders), 0.72, 0.02);
    assert_near(mean(&at(4.0), |record| record.uninformed as f64), 23.0, 0.2);
}

#[test]
fn padding_gives_inexact_n_the_overlay_of_exact_n() {
    let records = run("nodes = 1024; trials = 20; jpp.estimate_spread = 1.5; jpp.padding = 'auto'");
    assert_near(mean_per_node(&records, two_leaders), 0.888, 0.02);
    assert!(records.iter().all(|record| record.uninformed == 0 && record.rounds <= 721));
}

/// Demers et al., *Epidemic Algorithms for Replicated Database Maintenance*, print the
/// fraction left uninformed and the messages per node, for k from 1. Each is a sample mean, to two figures.
#[test]
fn mongering_matches_the_published_table() {
    let table: [(&str, &[(f64, f64)]); 3] = [
        ("{}", &[(0.18, 1.7), (0.037, 3.3), (0.011, 4.5), (0.0036, 5.6), (0.0012, 6.7)]),
        (
            "{ feedback = false, stop = 'coin' }",
            &[(0.96, 0.04), (0.20, 1.6), (0.060, 2.8), (0.021, 3.9), (0.008, 4.9)],
        ),
        ("{ direction = 'pull' }", &[(0.031, 2.7), (0.00058, 4.5), (0.000004, 6.1)]),
    ];
    for (variant, row) in table {
        for (k, &(residue, traffic)) in (1..).zip(row) {
            let records = run(&format!(
                "protocol = 'mongering'; nodes = 1000; trials = 200; mongering = {variant}; sweep.mongering.k = [{k}]"
            ));
            let missed: u64 = records.iter().map(|record| record.uninformed).sum();
            let expected = residue * 200_000.0;
            assert!(
                (missed as f64 - expected).abs() < 0.08 * expected + 4.0 * expected.sqrt(),
                "{variant}, k = {k}: {missed}"
            );
            let messages = mean_per_node(&records, |record| record.rumor_messages);
            assert!(
                (messages - traffic).abs() < 0.01 + 0.035 * traffic,
                "{variant}, k = {k}: {messages}"
            );
        }
    }
}

#[test]
fn jpp_counts_every_source_among_those_informed_after_a_phase() {
    let record = one("protocol = 'jpp'; nodes = 500; rumor.sources = 7; jpp.seeding_rounds = 2");
    assert_eq!(record.jpp.unwrap().informed_after_seeding, record.informed[2]);
}
