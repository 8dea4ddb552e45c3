//! A user's program with one more protocol, and the stock program on what that has stored.

use serde_json::Value;

use crate::support::{Sandbox, assert_mentions, in_tests};

const RUN: &str = "run s.toml --set nodes=64 --set trials=2";

fn example() -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.use_example(true);
    sandbox.write("s.toml", include_str!("../../examples/push_then_pull.toml"));
    sandbox
}

#[test]
fn its_key_is_swept_beside_jpp_and_gets_the_whole_report() {
    let sandbox = example();
    let summary = sandbox.ok(&format!("{RUN} --out out")).stdout;
    assert_mentions(&summary, &["push_rounds", "by a push", "two leaders"]);
    assert_mentions(&sandbox.ok("report out --details").stdout, &["1–4"]);
    let csv = sandbox.read("out/summary.csv");
    assert_mentions(&csv, &["push_then_pull_push_rounds", ",informed_by_push_mean,"]);
    assert_mentions(&csv, &["informed_by_push_high", "phase_pull_calls_per_node_mean"]);
    for (plot, words) in [
        ("informed-by-push-by-push-then-pull-push-rounds", "nodes informed by a push"),
        ("bits-by-phase-of-push-then-pull", "pull"),
        ("bits-by-phase-of-jpp", "jumping"),
    ] {
        assert_mentions(&sandbox.read(&format!("out/plots/{plot}.svg")), &[words]);
    }
    assert_eq!(sandbox.records(&format!("{RUN} --engine direct")), sandbox.records("report out"));
}

#[test]
fn at_its_extremes_it_is_the_built_in_pull_and_push() {
    let sandbox = example();
    for mode in ["rounds", "poisson"] {
        let run = format!("run jpp --set nodes=64 --set timing.mode={mode} --trial 3");
        for (push_rounds, built_in, by_push) in [(0, "pull", 0), (1000, "push", 63)] {
            let own = "--set protocol=push-then-pull --set push-then-pull.push_rounds";
            let own = sandbox.records(&format!("{run} {own}={push_rounds}")).remove(0);
            let expected = sandbox.records(&format!("{run} --set protocol={built_in}")).remove(0);
            let numbers =
                |record: &Value| ["informed", "time_to_all", "bits"].map(|it| record[it].clone());
            assert_eq!(numbers(&own), numbers(&expected));
            assert_eq!(own["metrics"]["informed_by_push"], by_push);
        }
    }
}

#[test]
fn the_stock_program_merges_its_shards_and_says_which_protocol_it_lacks() {
    let mut sandbox = example();
    let summary = sandbox.ok(&format!("{RUN} --out whole")).stdout;
    for shard in 1..=2 {
        sandbox.ok(&format!("{RUN} --shard {shard}/2 --out part-{shard} --record {shard}.rec"));
    }
    assert_mentions(&sandbox.ok("report part-1").stderr, &["push_then_pull run part-1/"]);

    sandbox.use_example(false);
    assert_eq!(sandbox.ok("report part-1 part-2 --out merged").stdout, summary);
    for file in ["summary.csv", "scenario.toml"] {
        assert_eq!(sandbox.read(&format!("merged/{file}")), sandbox.read(&format!("whole/{file}")));
    }
    let lacking = ["lacks the `protocol` \"push-then-pull\""];
    for command in ["run merged/scenario.toml", "stress --protocol push-then-pull"] {
        assert_mentions(&sandbox.refused(command), &lacking);
    }
    assert_mentions(&sandbox.ok("replay 1.rec").stderr, &lacking);
    assert_eq!(sandbox.records("replay 1.rec"), sandbox.records("report part-1"));

    sandbox.use_example(true);
    let extended = sandbox.ok("run merged/scenario.toml --set trials=3 --out merged");
    assert_mentions(&extended.stderr, &["already has 20 of the 30 trials"]);
}

#[test]
fn a_stored_folder_with_a_users_protocol_still_opens() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests("fixtures/own-protocol-format-1"), "out");
    assert_mentions(&sandbox.ok("report out --out out").stdout, &["by a push"]);
}

#[test]
fn a_race_is_recorded_and_replayed_with_its_metrics() {
    let sandbox = example();
    let race =
        "--set timing.mode=live --set timing.slack=unbounded --set max_rounds=60 --threads 4";
    let raced = sandbox.records(&format!("{RUN} {race} --record race.rec"));
    assert_eq!(sandbox.records("replay race.rec"), raced);
}

#[test]
fn stress_draws_it() {
    let output = example().ok("stress --protocol push-then-pull --runs 30").stdout;
    assert_mentions(&output, &["no violation"]);
    // Only JPP's nodes, which are not drawn, would call themselves.
    assert!(output.lines().any(|line| line.contains("called itself") && line.ends_with("never")));
}

#[test]
fn the_protocols_are_listed_with_their_keys_and_metrics() {
    let sandbox = example();
    assert_mentions(&sandbox.ok("protocols").stdout, &["jpp  ", "mongering  ", "push-then-pull  "]);
    assert_mentions(
        &sandbox.ok("protocols Push_Then_Pull").stdout,
        &["push-then-pull.push_rounds", "default: log n", "informed_by_push", "poisson"],
    );
    assert_mentions(
        &sandbox.ok("protocols jpp").stdout,
        &["median-counter.counter_max", "leaders"],
    );
    assert_mentions(&sandbox.refused("protocols jp"), &["did you mean `jpp`"]);
}

#[test]
fn a_gossiped_clock_lets_jpp_inform_everyone_without_a_barrier() {
    let mut sandbox = Sandbox::new();
    sandbox.use_program(Some("gossiped_clock"));
    sandbox.write("s.toml", include_str!("../../examples/gossiped_clock.toml"));
    let records = sandbox.records("run s.toml --set trials=3 --engine direct");
    let is_complete = Vec::from_iter(records.iter().map(|record| record["uninformed"] == 0));
    assert_eq!(is_complete, [false, false, false, true, true, true]);
    assert!(records.iter().all(|record| record["calls"].as_u64() < Some(24 * 1024)));
    sandbox.ok("stress --protocol clocked-jpp --runs 10");
}
