//! Result folders whose scenario gains and loses values.

use std::fs;

use serde_json::Value;

use crate::{
    folders::{
        SWEEP, after_a_run, assert_completes, assert_refused_untouched, edit, snapshot,
        with_scenario,
    },
    support::{Sandbox, assert_mentions, clear_added_fields, in_tests, results_in},
};

const RUN: &str = "run s.toml --out out";
const TRIALS: &str = "out/trials.jsonl";
const GRAPHS: &str = "protocol = 'push'\ntopology.kind = 'file'\nsweep.topology.path = ['g.txt']";

/// Runs into `out`, which must print what a run without a folder does and keep every stored line.
#[track_caller]
fn run_keeping_all(sandbox: &Sandbox, options: &str) {
    let before = fs::read_to_string(sandbox.path(TRIALS)).unwrap_or_default();
    let printed = sandbox.records(&format!("{RUN} {options}"));
    assert_eq!(printed, sandbox.records(&format!("run s.toml {options}")));
    assert_mentions(&sandbox.read(TRIALS), &Vec::from_iter(before.lines()));
    assert_eq!(sandbox.ok("report out --json").stdout, sandbox.read(TRIALS));
}

#[test]
fn a_sweep_gains_values_anywhere_and_its_name_changes() {
    let sandbox = after_a_run(SWEEP);
    assert_completes(&sandbox, "--set sweep.nodes=[8,16,64,200] --set name=Second");
    assert_mentions(&sandbox.ok("report out").stdout, &["Second"]);
    edit(&sandbox, "out/scenario.toml", "[\"jpp\",", "[\"pull\", \"jpp\",");
    assert_mentions(&sandbox.ok("report out").stderr, &["16 of 48 trials are missing"]);
    let output = sandbox.ok("run out/scenario.toml --out out");
    assert_mentions(&output.stderr, &["already has 32 of the 48"]);
    assert_eq!(sandbox.records("report out"), sandbox.records("run out/scenario.toml"));
}

#[test]
fn a_sweep_loses_values_and_the_folder_keeps_their_trials() {
    let sandbox = after_a_run(SWEEP);
    run_keeping_all(&sandbox, "--set sweep.nodes=[16]");
    assert_eq!(sandbox.records("run out/scenario.toml"), sandbox.records("run s.toml"));

    // No one sweep has these points.
    run_keeping_all(&sandbox, "--set sweep.nodes=[32] --set 'sweep.protocol=[\"pull\"]'");
    let report = sandbox.ok("report out");
    assert!(report.stderr.is_empty() && !report.stdout.contains("Incomplete"), "{report:?}");
    assert_eq!(sandbox.read("out/summary.csv").lines().count(), 1 + 5);
    assert_mentions(&sandbox.ok(RUN).stderr, &["already has 16 of the 16", "4 in all"]);
}

#[test]
fn a_typo_is_undone_by_the_right_run() {
    let sandbox = with_scenario(SWEEP);
    sandbox
        .ok(&format!("{RUN} --set trials=4000 --set sweep.nodes=[16,201] --trial 999 --shard 2/4"));
    run_keeping_all(&sandbox, "");
    assert_eq!(sandbox.ok("report out").stderr, "");
    assert_eq!(sandbox.records("run out/scenario.toml"), sandbox.records("run s.toml"));
    assert_eq!(sandbox.read(TRIALS).lines().count(), 16 + 1);
}

#[test]
fn folders_with_different_values_merge_into_one_sweep() {
    let sandbox = with_scenario(SWEEP);
    sandbox.ok("run s.toml --set sweep.nodes=[8,32] --set name=A --out a");
    sandbox.ok("run s.toml --set sweep.nodes=[16,32,64] --set trials=2 --out b");
    let whole = sandbox.records("run s.toml --set sweep.nodes=[8,16,32,64]");
    assert_eq!(sandbox.ok("report a b --json").stdout, sandbox.ok("report b a --json").stdout);
    let warning = sandbox.ok("report a b").stderr;
    assert_mentions(&warning, &["8 of 32 trials are missing"]);
    for command in warning.lines().filter_map(|line| line.strip_prefix("  rumorlab ")) {
        sandbox.ok(command);
    }
    assert_eq!(sandbox.records("report a b"), whole);
}

#[test]
fn folders_merge_even_if_their_values_are_impossible_together() {
    let sandbox =
        with_scenario("protocol = 'push'\nsweep = { nodes = [8], topology.kind = ['hypercube'] }");
    let mut both = sandbox.records("run s.toml --out a");
    let other = "--set sweep.nodes=[9] --set 'sweep.topology.kind=[\"ring\"]'";
    both.extend(sandbox.records(&format!("run s.toml {other} --out b")));
    sandbox.ok("report b a --out out");
    assert_eq!(sandbox.records("report out"), both);
    sandbox.ok("check out/scenario.toml");
}

#[test]
fn a_stored_trial_never_gets_a_point_with_other_settings() {
    let sandbox =
        after_a_run("protocol = 'mongering'\nnodes = 16\nsweep.mongering = [{ feedback = false }]");
    run_keeping_all(&sandbox, "--set 'sweep.mongering=[{ k = 1 }]'");
    edit(&sandbox, "s.toml", "nodes", "mongering.k = 5\nnodes");
    assert_refused_untouched(&sandbox, RUN, &["`mongering.k` is 2 there, but 5 here"]);

    let sandbox = after_a_run(SWEEP);
    for options in ["--set nodes=16", "--set sweep.seed=[1]"] {
        assert_refused_untouched(&sandbox, &format!("{RUN} {options}"), &["`sweep` is"]);
    }
}

#[test]
fn a_sweep_gains_and_loses_graph_files_but_a_name_keeps_its_graph() {
    let sandbox = after_a_run(GRAPHS);
    let only_h = "--set 'sweep.topology.path=[\"h.txt\"]'";
    sandbox.write("h.txt", "1 2\n2 3\n");
    run_keeping_all(&sandbox, only_h);
    assert_eq!(sandbox.records("run out/scenario.toml"), results_in(&sandbox.read(TRIALS)));

    sandbox.write("g.txt", "a b\nb c\nc d\nd b\n");
    assert_refused_untouched(&sandbox, RUN, &["g.txt is not the graph"]);
    sandbox.ok("run s.toml --out other");
    assert_refused_untouched(&sandbox, "report out other", &["has another graph: g.txt"]);
}

#[test]
fn a_sweep_gains_and_loses_a_users_protocol() {
    let mut sandbox = after_a_run("nodes = 32\nsweep.protocol = ['push']");
    let own = "--set 'sweep.protocol=[\"push-then-pull\"]' --set push-then-pull.push_rounds";
    sandbox.use_example(true);
    run_keeping_all(&sandbox, &format!("{own}=1"));
    assert_eq!(sandbox.records("run out/scenario.toml"), results_in(&sandbox.read(TRIALS)));
    sandbox.use_example(false);
    run_keeping_all(&sandbox, "--set trials=2");
    sandbox.use_example(true);
    assert_refused_untouched(&sandbox, &format!("{RUN} {own}=2"), &["push_rounds` is 1 there"]);
}

fn convert_line_ends(sandbox: &Sandbox, folder: &str, end: &str) {
    for (name, bytes) in snapshot(&sandbox.path(folder)) {
        let text = String::from_utf8(bytes).unwrap().replace("\r\n", "\n").replace('\n', end);
        sandbox.write(&format!("{folder}/{}", name.display()), text);
    }
}

#[test]
fn a_folder_with_a_graph_file_survives_other_line_ends() {
    for (fixture, end) in [
        ("folder-format-1", "\r\n"),
        ("crlf-format-1", "\n"),
        ("crlf-format-1", "\r\n"),
        ("folder-format-2", "\r\n"),
    ] {
        let sandbox = Sandbox::new();
        for folder in ["original", "out"] {
            sandbox.copy_folder(&in_tests(&format!("fixtures/{fixture}")), folder);
        }
        convert_line_ends(&sandbox, "out", end);
        assert_eq!(sandbox.records("report out original"), sandbox.records("report original"));
        let more = "run original/scenario.toml --set trials=3";
        let [extended, fresh] = [&format!("{more} --out out"), more].map(|command| {
            let mut records = sandbox.records(command);
            records.iter_mut().for_each(clear_added_fields);
            records
        });
        assert_eq!(extended, fresh);
        sandbox.ok("report out original --out original");
    }
}

/// The fixtures must never be written anew.
#[test]
fn stored_folders_open_whole_and_grow() {
    for fixture in [
        "folder-format-1",
        "folder-format-2",
        "folder-format-3",
        "folder-format-4",
        "shard-format-1",
    ] {
        let sandbox = Sandbox::new();
        sandbox.copy_folder(&in_tests(&format!("fixtures/{fixture}")), "out");
        let names = |records: Vec<Value>| {
            Vec::from_iter(
                records
                    .iter()
                    .map(|it| [&it["point"], &it["trial"], &it["bits"]["total"]].map(Value::clone)),
            )
        };
        let stored = sandbox.read(TRIALS);
        assert_eq!(names(sandbox.records("report out")), names(results_in(&stored)));
        sandbox.ok("run out/scenario.toml --set 'sweep.protocol=[\"pull\", \"jpp\"]' --out out");
        assert_mentions(&sandbox.read(TRIALS), &Vec::from_iter(stored.lines()));
        assert!(sandbox.records("report out").len() > stored.lines().count(), "{fixture}");
    }
}
