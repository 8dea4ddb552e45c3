//! The summary that `run` prints.

use crate::support::{Sandbox, assert_mentions};

/// The summary with single spaces between its words.
fn summary(arguments: &str) -> String {
    let output = Sandbox::new().ok(&format!("run {arguments}")).stdout;
    assert!(!output.contains('\x1b'), "a pipe gets no styles");
    Vec::from_iter(output.split_whitespace()).join(" ")
}

#[test]
fn push_pull_on_a_star_takes_two_rounds_in_every_trial() {
    // All nodes call in both rounds.
    assert_mentions(
        &summary("star --set trials=5 --set nodes=20"),
        &["20 nodes, 3 points, 5 trials per point", "push-pull 2.00 ± 0 100% (5/5) 0 2.00", "█"],
    );
}

#[test]
fn the_mean_is_that_of_the_records() {
    let arguments = "jpp --set protocol=push --set nodes=50";
    let records = Sandbox::new().records(&format!("run {arguments}"));
    let rounds = records.iter().map(|record| record["rounds_to_all"].as_f64().unwrap());
    assert_mentions(&summary(arguments), &[&format!("push {:.1} ±", rounds.sum::<f64>() / 10.0)]);
}

#[test]
fn jpp_shows_its_phases_and_its_overlay() {
    assert_mentions(
        &summary("jpp --set nodes=256 --set trials=2"),
        &["seeding 1–6", "jumping 7–36", "overlay 37–42", "counter 43–51", "two leaders"],
    );
}

#[test]
fn trials_that_were_cut_short_and_nodes_that_crashed_are_shown() {
    let stopped = summary("star --set protocol=push --set max_rounds=3 --set trials=2");
    assert_mentions(&stopped, &["push – 0% (0/2)", "2 round-limit"]);
    let alone = summary("star --set protocol=push --set faults.crash=1 --set trials=2");
    assert_mentions(&alone, &["crashed", "100% (2/2) 0 99.0"]);
}

#[test]
fn one_trial_has_no_interval_and_says_that_it_is_a_part() {
    let text = summary("star --set protocol=push-pull --trial 7");
    assert_mentions(&text, &["1 trial where the scenario has 30", "push-pull 2.00 100% (1/1)"]);
    assert!(!text.contains('±'));
}

#[test]
fn poisson_mode_reports_time_in_place_of_rounds() {
    let text = summary("poisson --set nodes=16 --set trials=2");
    assert_mentions(&text, &["Results time trials that"]);
}

#[test]
fn a_sweep_over_extreme_values_has_a_small_report() {
    let sandbox = Sandbox::new();
    sandbox.ok("run jpp --set nodes=8 --set sweep.timing.round_time=[1e-300,1,1e12] --out out");
    let page = sandbox.read("out/report.html");
    assert!(page.len() < 500_000 && !page.contains("NaN"));
}
