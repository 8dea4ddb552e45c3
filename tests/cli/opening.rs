//! Stored results open even if their scenario would not run today.

use std::fs;

use crate::{
    corrections::{assert_has_every_stored_field, with_folder},
    folders::{after_a_run, assert_refused_untouched, edit, snapshot},
    support::{Sandbox, assert_mentions, in_tests},
};

#[test]
fn a_folder_and_a_recording_whose_scenario_is_now_refused_give_their_records() {
    const CAUSE: &str = "`topology.path` has no effect";
    let sandbox = with_folder("idle-path-revision-4");
    let stored = sandbox.read("old/trials.jsonl");
    assert_mentions(&sandbox.ok("report old --out old").stderr, &["no trial can be added", CAUSE]);
    assert_has_every_stored_field(&sandbox.records("report old"), &stored);
    assert_mentions(&sandbox.read("old/report.html"), &[CAUSE, "overlay.svg"]);
    assert_refused_untouched(&sandbox, "run old/scenario.toml --set trials=3 --out old", &[CAUSE]);

    sandbox.write("old.rec", fs::read(in_tests("fixtures/idle-path-revision-4.rec")).unwrap());
    assert_mentions(&sandbox.ok("replay old.rec").stderr, &["cannot be run again", CAUSE]);
    assert_has_every_stored_field(&sandbox.records("replay old.rec"), &stored);
}

#[test]
fn a_folder_keeps_the_defaults_of_its_version_and_is_extended_with_them() {
    let sandbox = with_folder("old-defaults-revision-4");
    let stored = sandbox.read("old/trials.jsonl");
    assert_has_every_stored_field(&sandbox.records("run old/scenario.toml"), &stored);
    assert!(!sandbox.ok("report old").stdout.contains("Warning"));

    // This is the scenario that made the folder. Of its three changed defaults, only `fanout` has another value now.
    let timing = "timing = { mode = 'timers', round_time = '200ms' }";
    sandbox.write(
        "s.toml",
        format!("nodes = 8\ntrials = 3\n{timing}\nsweep.protocol = ['memberlist', 'push-sum']"),
    );
    assert_refused_untouched(&sandbox, "run s.toml --out old", &["`fanout` is 1 there"]);
    assert_mentions(
        &sandbox.ok("run s.toml --set fanout=1 --out old").stderr,
        &["already has 4 of the 6"],
    );
    assert_eq!(sandbox.records("report old"), sandbox.records("run s.toml --set fanout=1"));
}

/// A folder of JPP whose stored scenario has `new` in place of `old`, as a laxer version might have written it.
fn stored_with(old: &str, new: &str) -> Sandbox {
    let sandbox = after_a_run("nodes = 16\ntrials = 2");
    edit(&sandbox, "out/rumorlab.json", old, new);
    edit(&sandbox, "out/scenario.toml", old, new);
    sandbox
}

#[test]
fn a_check_that_only_guards_a_run_is_skipped_and_the_picture_that_takes_a_run_stays() {
    for (old, new, cause) in [
        ("max_rounds = 100000", "max_rounds = 9", "the schedule of jpp"),
        ("fanout = 1", "fanout = 2", "`fanout` must be 1"),
        ("sources = 1", "sources = 99", "only 16 nodes"),
    ] {
        let sandbox = stored_with(old, new);
        let (stored, picture) =
            (sandbox.read("out/trials.jsonl"), sandbox.read("out/plots/overlay.svg"));
        assert_mentions(&sandbox.ok("report out --out out").stdout, &[cause, "informed all"]);
        assert_has_every_stored_field(&sandbox.records("report out"), &stored);
        assert_eq!(sandbox.read("out/plots/overlay.svg"), picture);
        assert_refused_untouched(&sandbox, "run out/scenario.toml --out out", &[cause]);
    }
}

#[test]
fn a_scenario_that_cannot_even_be_read_leaves_the_records_and_the_report() {
    let sandbox = stored_with("fanout = 1", "fan_in = 1");
    let before = snapshot(&sandbox.path("out"));
    for command in ["report out", "report out --out out"] {
        let output = sandbox.ok(command);
        assert_mentions(&output.stderr, &["unknown key `fan_in`", "left as it is"]);
        assert_eq!(output.stdout, sandbox.read("out/trials.jsonl"));
    }
    assert_eq!(snapshot(&sandbox.path("out")), before);
    assert_refused_untouched(&sandbox, "report out --out copy", &["unknown key `fan_in`"]);
}

#[test]
fn a_folder_that_has_lost_its_graph_goes_by_the_records_number_of_nodes() {
    let sandbox = after_a_run("protocol = 'push'\ntrials = 2\ntopology.path = 'g.txt'");
    let stored = sandbox.read("out/trials.jsonl");
    fs::remove_dir_all(sandbox.path("out/graphs")).unwrap();
    assert_mentions(
        &sandbox.ok("report out").stdout,
        &["push, 4 nodes, 2 trials", "g.txt.rumorlab is lost"],
    );
    assert_has_every_stored_field(&sandbox.records("report out"), &stored);
}

#[test]
fn a_run_or_another_shard_gives_a_folder_its_lost_graph_back() {
    let sandbox = after_a_run("topology.path = 'g.txt'\nsweep.protocol = ['push']");
    sandbox.ok("report out --out copy");
    fs::remove_dir_all(sandbox.path("out/graphs")).unwrap();
    assert!(!sandbox.ok("report out copy").stdout.contains("is lost"));
    sandbox.ok("run s.toml --set 'sweep.protocol=[\"pull\"]' --out out");
    assert_eq!(sandbox.records("run out/scenario.toml"), sandbox.records("report out"));
    assert_eq!(sandbox.records("report out").len(), 2);
}
