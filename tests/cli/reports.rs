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
    assert_mentions(
        &summary("star --set trials=5 --set nodes=20"),
        &["20 nodes, 3 points, 5 trials per point", "push-pull 2.00 ± 0 100% (5/5) 0 ", "█"],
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

#[test]
fn a_run_says_where_its_plots_are_and_details_adds_the_rest() {
    let (sandbox, run) = (Sandbox::new(), "run slack --set nodes=16 --set trials=2");
    let brief = sandbox.ok(run);
    assert_mentions(&brief.stderr, &["`--out DIR`"]);
    assert!(brief.stdout.contains("`--details` adds") && !brief.stdout.contains("Timing\n"));
    assert_mentions(&sandbox.ok(&format!("{run} --out out")).stderr, &["out/report.html"]);

    let plots = || sandbox.read("out/report.html").matches("<svg").count();
    assert_eq!(plots(), 16);
    assert_mentions(&sandbox.ok("report out --out out --details").stdout, &["Timing\n"]);
    assert!(plots() > 16);
}

#[test]
fn only_a_long_run_on_actors_mentions_the_direct_engine() {
    // The cost goes by the rounds that a ring is expected to take, and this run ends at once.
    let run = "run star --set protocol=push --set topology.kind=ring --set nodes=20000 --trial 0 --set faults.crash=1";
    let mentions =
        |more: &str| Sandbox::new().ok(&format!("{run} {more}")).stderr.contains("--engine direct");
    assert_eq!(["", "--engine direct", "--set nodes=200"].map(mentions), [true, false, false]);
}

#[test]
fn the_three_regions_get_both_answers_and_live_mode_its_real_time() {
    assert_mentions(
        &summary("three-regions --set nodes=200 --set trials=2"),
        &["99% in", "messages informed nobody"],
    );
    assert_mentions(&summary("live --set nodes=20 --set trials=1"), &["seconds of real time"]);
}

#[test]
fn swept_latency_tables_go_by_their_files_even_once_those_are_gone() {
    let sandbox = Sandbox::new();
    sandbox.write("near.csv", ",a,b\na,1,2\nb,2,1");
    sandbox.write("far.csv", ",a,b\na,1,90\nb,90,1");
    sandbox.write(
        "s.toml",
        "nodes = 16\ntiming = { round_time = '1ms', regions.round_trip = false }\n\
         sweep.timing.regions.latency = ['near.csv', 'far.csv']",
    );
    let first = sandbox.ok("run s.toml --out out").stdout;
    std::fs::remove_file(sandbox.path("near.csv")).unwrap();
    for text in [
        first,
        sandbox.ok("report out").stdout,
        sandbox.ok("run out/scenario.toml --out out").stdout,
    ] {
        assert_mentions(&text, &["  near.csv ", "  far.csv "]);
    }
}
