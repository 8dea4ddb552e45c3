//! Whole outputs of the scenarios in `tests/snapshots/`, and the stored formats in `tests/fixtures/`.
//!
//! The records and the CSV files are the release's, and are never written again: outputs may only
//! gain fields. A summary may change, and `UPDATE_SUMMARIES=1 cargo test snapshots` stores the new one.

use std::{collections::HashMap, fs, path::PathBuf};

use crate::support::{Sandbox, assert_mentions, extends, in_tests, results_in};

fn stored(name: &str, extension: &str) -> PathBuf {
    in_tests(&format!("snapshots/{name}.{extension}"))
}

#[track_caller]
fn assert_records_extend(now: &str, then: &str) {
    let [now, then] = [now, then].map(results_in);
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        assert!(extends(now, then), "{now}\n{then}");
    }
}

#[track_caller]
fn assert_columns_extend(now: &str, then: &str) {
    let rows = |text: &str| -> Vec<HashMap<String, String>> {
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
    };
    let [now, then] = [now, then].map(rows);
    assert_eq!(now.len(), then.len());
    for (now, then) in now.iter().zip(&then) {
        then.iter().for_each(|(name, cell)| assert_eq!(now.get(name), Some(cell), "{name}"));
    }
}

#[test]
fn records_csv_and_summary_are_as_stored() {
    for name in ["barrier", "cut-off", "keys", "overlays", "poisson", "rumors", "slack"] {
        let (sandbox, read) =
            (Sandbox::new(), |end| fs::read_to_string(stored(name, end)).unwrap());
        sandbox.write("s.toml", read("toml"));
        let summary = sandbox.ok("run s.toml --out out").stdout;
        assert_records_extend(&sandbox.read("out/trials.jsonl"), &read("jsonl"));
        assert_records_extend(
            &sandbox.ok("run s.toml --json --engine direct").stdout,
            &read("jsonl"),
        );
        assert_columns_extend(&sandbox.read("out/summary.csv"), &read("csv"));
        if std::env::var_os("UPDATE_SUMMARIES").is_some() {
            fs::write(stored(name, "txt"), &summary).unwrap();
        }
        assert!(summary == read("txt"), "the summary of {name} is now:\n{summary}");
    }
}

#[test]
fn a_released_shard_is_still_the_same_trials_with_the_same_csv() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder(&in_tests("fixtures/shard-format-1"), "old");
    let [records, csv] = ["old/trials.jsonl", "old/summary.csv"].map(|file| sandbox.read(file));
    let again = sandbox.ok("run old/scenario.toml --shard 2/5 --out new --json").stdout;
    assert_records_extend(&again, &records);

    sandbox.ok("report new --out old");
    assert_records_extend(&sandbox.read("old/trials.jsonl"), &records);
    assert_columns_extend(&sandbox.read("old/summary.csv"), &csv);
    assert!(sandbox.read("old/trials.jsonl").lines().all(|line| line.contains("time_to\"")));
}

#[test]
fn a_stress_case_of_format_1_still_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", fs::read(in_tests("fixtures/stress-case-format-1.toml")).unwrap());
    assert_mentions(&sandbox.ok("stress --case case.toml --runs 2").stdout, &["no violation"]);
}
