//! `rumorlab run --out`

use std::{
    collections::BTreeMap,
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Stdio},
};

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions, clear_added_fields, in_tests, results_in};

pub const SWEEP: &str = "trials = 4\n[sweep]\nprotocol = ['jpp', 'push-pull']\nnodes = [200, 16]\n";
const GRAPH: &str = "protocol = 'push'\ntrials = 2\ntopology = { kind = 'file', path = 'g.txt' }";
const RUN: &str = "run s.toml --out out";
const TRIALS: &str = "out/trials.jsonl";

/// A sandbox with this scenario as `s.toml`, and a graph as `g.txt`.
pub fn with_scenario(scenario: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", scenario);
    sandbox.write("g.txt", "a b\nb c\nc d\nd a\n");
    sandbox
}

pub fn after_a_run(scenario: &str) -> Sandbox {
    let sandbox = with_scenario(scenario);
    sandbox.ok(RUN);
    sandbox
}

/// Every file below `folder`, by its path within it.
pub fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut waiting) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else {
            files.insert(path.strip_prefix(folder).unwrap().into(), fs::read(&path).unwrap());
        }
    }
    files
}

pub fn edit(sandbox: &Sandbox, name: &str, old: &str, new: &str) {
    assert_mentions(&sandbox.read(name), &[old]);
    sandbox.write(name, sandbox.read(name).replacen(old, new, 1));
}

#[track_caller]
pub fn assert_refused_untouched(sandbox: &Sandbox, arguments: &str, mentions: &[&str]) {
    let before = snapshot(&sandbox.path(""));
    assert_mentions(&sandbox.refused(arguments), mentions);
    assert_eq!(snapshot(&sandbox.path("")), before);
}

/// Runs into `out`, and checks that it keeps what it had and ends like a run without a folder.
#[track_caller]
pub fn assert_completes(sandbox: &Sandbox, options: &str) {
    let before = fs::read_to_string(sandbox.path(TRIALS)).unwrap_or_default();
    let printed = sandbox.ok(&format!("{RUN} {options} --json")).stdout;
    assert_eq!(results_in(&printed), sandbox.records(&format!("run s.toml {options}")));
    assert_eq!(sandbox.read(TRIALS), printed);
    // A trial that was run again would differ in `wall_seconds`.
    let is_whole = |line: &&str| serde_json::from_str::<Value>(line).is_ok();
    assert_mentions(&printed, &Vec::from_iter(before.lines().filter(is_whole)));
}

/// So many trials that their records fill a pipe, which holds the run until they are read.
const LONG: &str = "protocol = 'push'\nnodes = 16\ntrials = 600";

/// Starts a run of [`LONG`], and waits for its first record.
fn start(sandbox: &Sandbox) -> Child {
    let mut command = sandbox.command(&format!("{RUN} --json"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

#[test]
fn a_folder_holds_the_records_and_a_scenario_that_repeats_them() {
    let sandbox = with_scenario(SWEEP);
    assert_completes(&sandbox, "");
    assert_eq!(sandbox.records("run out/scenario.toml"), results_in(&sandbox.read(TRIALS)));
    assert_mentions(&sandbox.read("out/rumorlab.json"), &[env!("CARGO_PKG_VERSION")]);
    assert_eq!(sandbox.ok(RUN).stdout, sandbox.ok("report out").stdout);
}

#[test]
fn a_running_process_keeps_others_out_and_a_killed_one_is_resumed() {
    let sandbox = with_scenario(LONG);
    let mut child = start(&sandbox);
    assert_mentions(&sandbox.refused(RUN), &["out is in use"]);
    assert_mentions(&sandbox.refused("report out --out out"), &["out is in use"]);
    assert!(!sandbox.records("report out").is_empty());
    child.kill().unwrap();
    child.wait().unwrap();
    assert!((1..600).contains(&sandbox.read(TRIALS).lines().count()));
    assert_completes(&sandbox, "");
}

#[test]
fn a_closed_pipe_ends_the_run_and_leaves_it_to_be_resumed() {
    let sandbox = with_scenario(LONG);
    let mut child = start(&sandbox);
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert_completes(&sandbox, "");
}

#[cfg(unix)]
#[test]
fn a_failed_write_is_an_error_and_is_resumed() {
    let sandbox = with_scenario(LONG);
    let limited = format!("ulimit -f 20; exec \"$0\" {RUN}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &limited, crate::support::BINARY]).current_dir(sandbox.path(""));
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), &[TRIALS, "File too large"]);
    assert_completes(&sandbox, "");
}

#[test]
fn gaps_disorder_repeats_and_a_half_written_line_are_mended() {
    let sandbox = after_a_run(SWEEP);
    let whole = sandbox.read(TRIALS);
    let lines = Vec::from_iter(whole.lines());
    for broken in [
        [lines[9], lines[0], lines[15], lines[0], &lines[3][..50]].join("\n"),
        lines[..2].join("\n"),
        format!("\u{feff}\r\n{}\r\n\r\n", lines.join("\r\n")),
        lines[0][..1].into(),
    ] {
        sandbox.write(TRIALS, broken);
        assert_completes(&sandbox, "");
    }
}

#[test]
fn a_folder_left_at_any_step_of_its_creation_is_completed() {
    let sandbox = after_a_run(GRAPH);
    let finished = snapshot(&sandbox.path("out"));
    let steps = [".rumorlab-lock", "rumorlab.json", "graphs/g.txt.rumorlab", "scenario.toml"];
    for done in 0..=steps.len() {
        fs::remove_dir_all(sandbox.path("out")).unwrap();
        sandbox.write("out/.rumorlab-draft-x", "half");
        for name in &steps[..done] {
            sandbox.write(&format!("out/{name}"), &finished[Path::new(name)]);
        }
        assert_completes(&sandbox, "");
        assert!(snapshot(&sandbox.path("out")).keys().eq(finished.keys()), "after {done} steps");
    }
}

#[test]
fn raising_trials_extends_a_folder_and_lowering_loses_nothing() {
    let sandbox = after_a_run(SWEEP);
    assert_completes(&sandbox, "--set trials=6");
    let six = sandbox.read(TRIALS);
    assert_eq!(sandbox.records(RUN), sandbox.records("run s.toml"));
    assert_eq!(sandbox.read(TRIALS), six);

    edit(&sandbox, "out/scenario.toml", "trials = 6", "trials = 7 # one more");
    sandbox.ok("run out/scenario.toml --out out");
    assert_eq!(results_in(&sandbox.read(TRIALS)), sandbox.records("run s.toml --set trials=7"));
    assert_mentions(&sandbox.read("out/scenario.toml"), &["# one more"]);
}

#[test]
fn a_different_scenario_is_refused_however_it_comes_in() {
    let sandbox = after_a_run(SWEEP);
    fs::remove_file(sandbox.path("out/.rumorlab-lock")).unwrap();
    let lossy = format!("{RUN} --set faults.loss=0.1");
    assert_refused_untouched(&sandbox, &lossy, &["`faults.loss` is 0.0 there, but 0.1 here"]);

    edit(&sandbox, "out/scenario.toml", "loss = 0.0", "loss = 0.1");
    for command in [RUN, &lossy, "run out/scenario.toml --out out", "report out"] {
        assert_refused_untouched(&sandbox, command, &["scenario.toml was changed", "faults.loss"]);
    }
    fs::remove_file(sandbox.path("out/scenario.toml")).unwrap();
    assert_refused_untouched(&sandbox, &lossy, &["different scenario"]);
    sandbox.ok("report out --out out");
    assert_mentions(&sandbox.read("out/scenario.toml"), &["loss = 0.0"]);
}

#[test]
fn a_graph_is_known_by_its_nodes_and_edges_however_its_file_is_saved() {
    let sandbox = after_a_run(GRAPH);
    sandbox.write("again.csv", "\u{feff}source;target\r\na;b\r\nb;c\r\nc;d\r\nd;a\r\nb;a\r\n");
    assert_completes(&sandbox, "--set topology.path=again.csv --set trials=3");
    sandbox.write("g.txt", "a b\nb c\nc d\nd b\n");
    assert_refused_untouched(&sandbox, RUN, &["different scenario", "g.txt is not the graph"]);
    sandbox.ok("run s.toml --out other");
    assert_refused_untouched(&sandbox, "report out other", &["has another graph"]);

    let sandbox = after_a_run(GRAPH);
    edit(&sandbox, "out/graphs/g.txt.rumorlab", "[0,3]", "[1,3]");
    assert_refused_untouched(&sandbox, "run out/scenario.toml --out out", &["is not the graph"]);
    assert_refused_untouched(&sandbox, "report out", &["has another graph: g.txt"]);
    assert_completes(&sandbox, "");
    sandbox.ok("report out");
}

#[test]
fn a_folder_stores_each_way_in_which_a_file_was_read_with_its_labels() {
    let sweep = "sweep.topology.columns = [[1, 2], [1, 3]]";
    let sandbox = with_scenario(&format!(
        "protocol = 'push'\nrumor.source = 'b'\ntopology.path = 'g.txt'\n{sweep}"
    ));
    sandbox.write("g.txt", "a b x\nb c a\nc a y\n");
    sandbox.ok(&format!("{RUN} --set 'sweep.topology.columns=[[1, 2]]'"));
    let only_new = "run s.toml --set 'sweep.topology.columns=[[1, 3]]' --out";
    assert_refused_untouched(&sandbox, &format!("{only_new} out"), &["nothing shows that g.txt"]);
    sandbox.ok(&format!("{only_new} other"));
    assert_refused_untouched(&sandbox, "report out other", &["nothing shows that g.txt"]);
    let expected = sandbox.records(RUN);
    assert_eq!([&expected[0]["nodes"], &expected[1]["nodes"]], [3, 5]);
    fs::remove_file(sandbox.path("g.txt")).unwrap();
    assert_eq!(sandbox.records("run out/scenario.toml"), expected);
    let other = "run out/scenario.toml --set topology.columns=[2,3]";
    assert_mentions(
        &sandbox.refused(other),
        &["`topology.columns = [1,3]`", "use the original file"],
    );
}

#[test]
fn a_moved_folder_runs_without_the_original_graph_files() {
    let sandbox = with_scenario(
        "protocol = 'pull'\ntopology.kind = 'file'\nsweep.topology.path = ['a/g.txt', 'b/g.txt']",
    );
    sandbox.write("a/g.txt", "1 2\n2 3\n");
    sandbox.write("b/g.txt", "1 2\n1 3\n1 4\n");
    sandbox.ok(RUN);
    let elsewhere = Sandbox::new();
    fs::rename(sandbox.path("out"), elsewhere.path("moved")).unwrap();
    let expected = sandbox.records("run s.toml --set trials=3");
    drop(sandbox);
    elsewhere.ok("run moved/scenario.toml --out moved --set trials=3");
    assert_eq!(elsewhere.records("report moved"), expected);
}

#[test]
fn what_is_not_a_sound_result_folder_is_refused() {
    let sandbox = after_a_run(SWEEP);
    assert_refused_untouched(&sandbox, "run s.toml --out .", &["not a result folder", "g.txt"]);
    assert_refused_untouched(&sandbox, "run s.toml --out g.txt", &["g.txt is a file"]);
    edit(&sandbox, TRIALS, "\"trial\":2", "\"trial\":two");
    assert_refused_untouched(&sandbox, RUN, &["trials.jsonl, line 3: this is no record"]);
    edit(&sandbox, "out/rumorlab.json", "\"revision\": 5", "\"revision\": 99");
    assert_refused_untouched(&sandbox, RUN, &["corrects results that this one does not"]);
    edit(&sandbox, "out/rumorlab.json", "\"revision\": 99", "\"revision\": 5");
    edit(&sandbox, "out/rumorlab.json", "\"format\": 4", "\"format\": 5");
    assert_refused_untouched(&sandbox, RUN, &["has a later format"]);
}

#[test]
fn only_the_plots_of_an_earlier_report_are_removed() {
    let sandbox = after_a_run(SWEEP);
    let list = |name: &str| {
        let mut manifest: Value = serde_json::from_str(&sandbox.read("out/rumorlab.json")).unwrap();
        manifest["reports"] = json!([name]);
        sandbox.write("out/rumorlab.json", manifest.to_string());
    };
    sandbox.write("out/plots/outdated.svg", "ours");
    sandbox.write("out/plots/poster.svg", "the user's");
    list("plots/outdated.svg");
    sandbox.ok(RUN);
    assert!(!sandbox.path("out/plots/outdated.svg").exists());
    assert_eq!(sandbox.read("out/plots/poster.svg"), "the user's");
    list("../s.toml");
    assert_refused_untouched(&sandbox, RUN, &["outside the folder"]);
}

#[test]
fn a_single_trial_goes_into_a_folder_if_the_scenario_has_it() {
    let sandbox = with_scenario(SWEEP);
    assert_refused_untouched(&sandbox, &format!("{RUN} --trial 4"), &["--set trials=5"]);
    assert_completes(&sandbox, "--trial 2");
    assert_completes(&sandbox, "");
    assert_eq!(
        sandbox.records(&format!("{RUN} --trial 1")),
        sandbox.records("run s.toml --trial 1")
    );
}

#[test]
fn a_tree_and_a_recording_cover_stored_trials_unless_they_were_live() {
    let sandbox = with_scenario("nodes = 64\ntrials = 3");
    sandbox.ok(&format!("{RUN} --set trials=2 --tree out/first.csv"));
    let records = sandbox.records(&format!("{RUN} --tree again.csv --record out/run.rec"));
    assert_eq!(sandbox.read("again.csv"), sandbox.read("out/first.csv"));
    assert_eq!(sandbox.records("replay out/run.rec"), records);
    assert_eq!(results_in(&sandbox.read(TRIALS)), sandbox.records("run s.toml"));
    assert_refused_untouched(&sandbox, &format!("{RUN} --record {TRIALS}"), &["own files"]);

    let live = "run s.toml --set timing.mode=live --set timing.slack=2 --out live";
    sandbox.ok(live);
    for option in ["--tree t.csv", "--record r.rec"] {
        assert_refused_untouched(&sandbox, &format!("{live} {option}"), &["a live trial"]);
    }
}

/// The fixture was written by the first release, and must never be written anew.
#[test]
fn a_folder_of_format_1_is_read_and_extended() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests("fixtures/folder-format-1"), "out");
    let stored = sandbox.read(TRIALS);
    assert_eq!(sandbox.records("report out").len(), 4);
    sandbox.ok("run out/scenario.toml --out out --set trials=3");
    assert_mentions(&sandbox.read(TRIALS), &Vec::from_iter(stored.lines()));
    let mut expected = sandbox.records("run out/scenario.toml");
    expected.iter_mut().filter(|record| record["trial"] != 2).for_each(clear_added_fields);
    assert_eq!(sandbox.records("report out"), expected);
}

#[test]
fn a_path_that_the_sweep_replaces_leaves_no_trace_in_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("b/g.txt", "1 2\n");
    sandbox.write("c/h.txt", "1 2\n2 3\n");
    let topology = "topology = { kind = 'file', path = 'a/g.txt' }";
    sandbox.write("s.toml", format!("{topology}\nsweep.topology.path = ['b/g.txt', 'c/h.txt']"));
    assert_eq!(sandbox.records("run s.toml --out out"), sandbox.records("report out"));
}
