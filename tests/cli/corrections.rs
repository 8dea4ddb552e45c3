//! What releases stored of results that have since been corrected. The fixtures must never be written anew.

use std::fs;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{
    folders::assert_refused_untouched,
    support::{Sandbox, assert_mentions, extends, in_tests, results_in},
};

/// A sandbox with a fixture as the folder `old`.
pub fn with_folder(fixture: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests(&format!("fixtures/{fixture}")), "old");
    sandbox
}

#[track_caller]
pub fn assert_has_every_stored_field(records: &[Value], stored: &str) {
    let stored = results_in(stored);
    assert_eq!(records.len(), stored.len());
    for (record, stored) in records.iter().zip(&stored) {
        assert!(extends(record, stored), "{record}\n{stored}");
    }
}

#[test]
fn a_folder_reports_and_takes_no_more_trials_even_once_it_is_written_anew() {
    for (fixture, cause) in [
        (
            "misread-format-1",
            "misread out.pairs, and made the stored results on a graph of 3 nodes",
        ),
        (
            "doubted-format-1",
            "may have misread contacts.txt, and made the stored results on a graph of 8 nodes",
        ),
    ] {
        let sandbox = with_folder(fixture);
        let stored = sandbox.read("old/trials.jsonl");
        for (folder, report) in [
            ("old", "report old"),
            ("copy", "report old --out copy"),
            ("old", "report old copy --out old"),
        ] {
            assert_mentions(&sandbox.ok(report).stderr, &[cause]);
            assert_has_every_stored_field(&sandbox.records(&format!("report {folder}")), &stored);
            for options in ["", "--set topology.columns=[1,2]"] {
                let more = format!("run old/scenario.toml --set trials=3 --out {folder} {options}");
                assert_refused_untouched(&sandbox, &more, &["no trial can be added", cause]);
            }
        }
        assert_mentions(&sandbox.read("copy/report.html"), &[cause]);
    }
}

#[test]
fn what_was_stored_on_a_file_that_is_now_read_otherwise_opens_and_gets_no_trial_on_another_graph() {
    for (fixture, cause) in [
        (
            "windows-1252",
            "names.csv, and made the stored results on a graph of 4 nodes; the file is now refused",
        ),
        (
            "three-numbers",
            "three.txt, and made the stored results on a graph of 4 nodes; the file is now refused",
        ),
        (
            "bare-matrix",
            "matrix.txt, and made the stored results on a graph of 4 nodes; the file is now refused",
        ),
        ("room-numbers", "on a graph of 3 nodes; the file now gives another graph, of 6 nodes"),
    ] {
        let sandbox = with_folder(&format!("{fixture}-revision-4"));
        let stored = sandbox.read("old/trials.jsonl");
        sandbox.write(
            "old.rec",
            fs::read(in_tests(&format!("fixtures/{fixture}-revision-4.rec"))).unwrap(),
        );
        for command in
            ["report old --out copy", "report copy old --out old", "report old", "replay old.rec"]
        {
            assert_mentions(&sandbox.ok(command).stdout, &["Outdated", cause]);
            assert_has_every_stored_field(&sandbox.records(command), &stored);
        }
        for folder in ["old", "copy"] {
            let more = format!("run old/scenario.toml --set trials=3 --out {folder}");
            assert_refused_untouched(&sandbox, &more, &["no trial can be added", cause]);
        }
    }
}

/// An old folder of trials on a ring of four nodes, as if the earlier version had read that from `text`.
fn as_if_made_on(text: &str) -> Sandbox {
    let sandbox = with_folder("three-numbers-revision-4");
    sandbox.write("old/graphs/three.txt", text);
    assert_refused_untouched(&sandbox, "report old", &["three.txt is not the graph file"]);
    let mut manifest: Value = serde_json::from_str(&sandbox.read("old/rumorlab.json")).unwrap();
    let digest = String::from_iter(Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")));
    manifest["graphs"]["three.txt"] = digest.into();
    sandbox.write("old/rumorlab.json", manifest.to_string());
    sandbox
}

#[test]
fn another_graph_of_the_same_size_is_found_out_by_running_stored_trials_again() {
    let sandbox = as_if_made_on("1 2\n1 3\n1 4\n");
    let more = "run old/scenario.toml --set trials=3 --out old";
    assert_refused_untouched(
        &sandbox,
        more,
        &["no trial can be added", "another graph, of 4 nodes"],
    );
}

#[test]
fn a_folder_whose_file_gives_its_graph_is_migrated_and_no_longer_needs_that_file() {
    for command in ["report old --out old", "run old/scenario.toml --out old"] {
        // This is the graph that the earlier version read, in a form that needs no key today.
        let sandbox = as_if_made_on("1 2\n2 3\n3 4\n4 1\n");
        let stored = sandbox.read("old/trials.jsonl");
        assert!(!sandbox.ok(command).stdout.contains("Outdated"));
        fs::remove_file(sandbox.path("old/graphs/three.txt")).unwrap();
        let extended = sandbox.ok("run old/scenario.toml --set trials=3 --out old");
        assert_mentions(&extended.stderr, &["already has 2 of the 3"]);
        assert_has_every_stored_field(&sandbox.records("report old")[..2], &stored);
    }
}

#[test]
fn a_folder_whose_names_a_comment_joined_is_outdated() {
    let sandbox = with_folder("cut-names-format-2");
    assert_mentions(&sandbox.ok("report old").stdout, &["Outdated", "misread wards.csv"]);
    assert_has_every_stored_field(
        &sandbox.records("report old"),
        &sandbox.read("old/trials.jsonl"),
    );
}

#[test]
fn trials_on_the_right_graph_never_join_those_on_the_misread_one() {
    let sandbox = with_folder("misread-format-1");
    assert_eq!(sandbox.records("run old/scenario.toml --out new")[0]["nodes"], 6);
    for merge in ["report old new", "report new --out old", "report old --out new"] {
        assert_refused_untouched(&sandbox, merge, &["new cannot be merged", "misread"]);
    }
    fs::remove_dir_all(sandbox.path("old/graphs")).unwrap();
    assert_refused_untouched(&sandbox, "run new/scenario.toml --out old", &["out.pairs is lost"]);
}

#[test]
fn a_recording_gives_its_stored_records() {
    let sandbox = with_folder("misread-format-1");
    sandbox.write("old.rec", fs::read(in_tests("fixtures/misread-format-1.rec")).unwrap());
    assert_mentions(&sandbox.ok("replay old.rec").stderr, &["cannot be run again", "6 nodes"]);
    let stored = sandbox.read("old/trials.jsonl");
    assert_has_every_stored_field(&sandbox.records("replay old.rec"), &stored);

    let records = sandbox.records("run old/scenario.toml --record new.rec");
    assert_eq!(sandbox.records("replay new.rec"), records);
    assert!(!sandbox.ok("replay new.rec").stderr.contains("warning"));
}

const EARLY: &str = "though a stored address might have led past a crashed node";

#[test]
fn a_trial_that_was_stopped_too_early_is_reported_with_a_warning_and_gets_no_company() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests("fixtures/early-verdict-format-2"), "old");
    let stored = sandbox.read("old/trials.jsonl");
    let corrected = sandbox.records("run old/scenario.toml --out new");
    assert_eq!([&results_in(&stored)[1]["uninformed"], &corrected[1]["uninformed"]], [37, 36]);

    assert_mentions(&sandbox.ok("report old --out copy").stderr, &[EARLY]);
    assert_mentions(&sandbox.read("copy/report.html"), &[EARLY]);
    assert_has_every_stored_field(&sandbox.records("report copy old"), &stored);
    for folder in ["old", "copy"] {
        let more = format!("run old/scenario.toml --set trials=3 --out {folder}");
        assert_refused_untouched(&sandbox, &more, &["no trial can be added", EARLY]);
        assert_refused_untouched(
            &sandbox,
            &format!("report new {folder}"),
            &["new cannot be merged"],
        );
    }
    assert!(!sandbox.ok("report new").stdout.contains("Outdated"));

    sandbox.write("old.rec", fs::read(in_tests("fixtures/early-verdict-format-2.rec")).unwrap());
    assert_mentions(&sandbox.ok("replay old.rec").stderr, &["cannot be run again", EARLY]);
    assert_has_every_stored_field(&sandbox.records("replay old.rec"), &stored);
}

#[test]
fn a_live_trial_that_went_on_past_its_verdict_replays() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests("fixtures/early-verdict-format-2"), "old");
    let live = "run old/scenario.toml --set timing.mode=live --set timing.slack=2 --set trials=5";
    let records = sandbox.records(&format!("{live} --record live.rec"));
    assert!(records.iter().all(|record| record["rounds"].as_u64() < Some(100)));
    assert_eq!(sandbox.records("replay live.rec"), records);
}

#[test]
fn a_live_trial_that_ended_before_its_second_source_began_is_outdated() {
    let sandbox = Sandbox::new();
    sandbox.write("old.rec", fs::read(in_tests("fixtures/early-end-revision-4.rec")).unwrap());
    assert_mentions(&sandbox.ok("replay old.rec").stderr, &["before all nodes had begun"]);
    let stored = &sandbox.records("replay old.rec")[0];
    assert_eq!([&stored["rounds"], &stored["uninformed"]], [0, 4]);
}

#[test]
fn stale_answers_on_poisson_clocks_and_uncounted_sources_are_outdated() {
    for (fixture, cause) in [
        ("stale-answers-format-3", "as they stood at their last tick"),
        ("uncounted-sources-format-3", "only one of several sources"),
    ] {
        let sandbox = with_folder(fixture);
        assert_mentions(&sandbox.ok("report old --out copy").stderr, &[cause]);
        assert_has_every_stored_field(
            &sandbox.records("report copy"),
            &sandbox.read("old/trials.jsonl"),
        );
        let more = "run old/scenario.toml --set trials=3 --out old";
        assert_refused_untouched(&sandbox, more, &["no trial can be added", cause]);
        assert!(!sandbox.ok("run old/scenario.toml --out new").stderr.contains(cause));
    }
}

#[test]
fn a_number_as_the_source_still_counts_the_nodes_of_a_file_with_gephis_labels() {
    let sandbox = Sandbox::new();
    let node =
        |(key, label)| format!(r#"{{"key": "{key}", "attributes": {{"label": "{label}"}}}}"#);
    let nodes = [("leaf", 1), ("hub", 2), ("other", 0)].map(node).join(",");
    sandbox.write(
        "g.json",
        format!(r#"{{"nodes": [{nodes}], "edges": [["leaf", "hub"], ["hub", "other"]]}}"#),
    );
    let run = "run jpp --set protocol=pull --set topology.kind=file --set topology.path=g.json --set rumor.source=1";
    assert!(sandbox.records(run).iter().all(|record| record["rounds_to_all"] == 1));
}
