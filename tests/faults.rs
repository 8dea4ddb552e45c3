//! Stress finds five faults that were reported against real gossip systems, and shows their causes.
//!
//! The protocols are those of `examples/faults`. The tests are here because cargo does not build an
//! example that has tests of its own as a program, which the tests of the commands need.

#[path = "../examples/faults/echo.rs"]
mod echo;
#[path = "../examples/faults/forgetting.rs"]
mod forgetting;
#[path = "../examples/faults/incarnation.rs"]
mod incarnation;
#[path = "../examples/faults/removal.rs"]
mod removal;
#[path = "../examples/faults/shutdown.rs"]
mod shutdown;

use rumorlab::{Error, ErrorKind, Key, Lab, Stress};

/// The key that each protocol takes from the root of its crate.
fn mended() -> Key {
    Key::boolean("mended").default(false).doc("whether the fault is taken out")
}

fn stress(name: &str, settings: &[&str], runs: u64) -> Result<(), Error> {
    let lab = Lab::new()
        .with(echo::definition())
        .with(forgetting::definition())
        .with(incarnation::definition())
        .with(removal::definition())
        .with(shutdown::definition());
    let file = format!("{}/examples/faults/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Stress::new(&lab.load(file, settings).unwrap()).runs(runs).check()
}

/// Checks that the fault is found within 200 runs, is shrunk to at most four nodes, and is gone once
/// mended. Each item of `story` has the parts of one line of the counterexample, in the order of time.
#[track_caller]
fn assert_found(name: &str, settings: &[&str], story: &[&[&str]]) {
    let error = stress(name, settings, 200).expect_err("the fault was not found");
    let text = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Failed, "{text}");
    assert!((2..=4).any(|nodes| text.contains(&format!("on {nodes} nodes"))), "{text}");

    let screen = text.split("# stress = ").next().unwrap().trim_end();
    assert!(screen.lines().count() <= 40, "{text}");
    let mut lines = screen.lines();
    for parts in story {
        let is_shown = lines.any(|line| parts.iter().all(|part| line.contains(part)));
        assert!(is_shown, "{parts:?} is missing or out of order:\n{text}");
    }

    let mended = format!("{name}.mended=true");
    stress(name, &[settings, &[&mended]].concat(), 200).unwrap();
}

#[test]
fn memberlist_holds_a_restarted_node_dead_at_its_old_incarnation() {
    let story: [&[_]; _] = [
        &["\"no living node is held dead\" does not hold"],
        &["#0 goes down"],
        &["known: Some(Dead(#0, 100))"],
        &["#0 restarts", "Alive(#0, 1)"],
        &["#0 gets the reply", "ForJoiners(None)"],
    ];
    assert_found("incarnation", &[], &story);
}

#[test]
fn scylladb_applies_a_late_notice_of_shutdown_to_the_next_generation() {
    let story: [&[_]; _] = [
        &["\"no running node is marked as shut down\" does not hold"],
        &["#0 calls", "Shutdown"],
        &["#0 restarts"],
        &["hears Shutdown", "has_shut_down: true"],
        &["this push is late"],
    ];
    assert_found("shutdown", &[], &story);
}

#[test]
fn chitchat_teaches_a_dead_member_to_a_node_that_had_forgotten_it() {
    let story: [&[_]; _] = [
        &["\"a dead member is forgotten\" does not hold"],
        &["#0 restarts → Unknown"],
        &["#0 hears Heartbeat", "→ Untracked"],
        &["#1 ends its round → Dead"],
        &["#1 ends its round → Unknown"],
        &["#1 hears Heartbeat", "→ Untracked"],
    ];
    assert_found("forgetting", &[], &story);
}

#[test]
fn akka_brings_a_removed_member_back_from_a_late_gossip() {
    let story: [&[_]; _] = [
        &["\"a removed member stays removed\" does not hold"],
        &["#1 calls #0", "Some(Leaving)"],
        &["has_removed: true"],
        &["#0 hears", "Some(Leaving)"],
        &["this push is late"],
    ];
    assert_found("removal", &[], &story);
}

#[test]
fn a_duplicate_brings_a_removed_member_back_too() {
    let duplicates = ["timing.latency=0", "faults.duplicate={ chance = 0.2, within = 10 }"];
    let story: [&[_]; _] = [&["has_removed: true"], &["hears a duplicate", "Some(Leaving)"]];
    assert_found("removal", &duplicates, &story);
}

#[test]
fn serf_echoes_a_second_notice_of_leaving_for_ever() {
    let story: [&[_]; _] = [
        &["\"gossip ends\" does not hold"],
        &["hears Notice(1, Leave)"],
        &["#0 restarts", "Notice(2, Join)"],
        &["#0 calls", "Notice(2, Join)"],
        &["misses a call of #0"],
        &["hears Notice(3, Leave)"],
        &["by now", "time: 1", "Notice(3, Leave)"],
    ];
    assert_found("echo", &[], &story);
}

/// The faults come from the scenarios, and no protocol brings one about by itself.
#[test]
fn every_model_passes_without_the_restarts_or_the_delays() {
    for (name, calm) in [
        ("echo", "faults.restart.up=1e9"),
        ("forgetting", "faults.restart.up=1e9"),
        ("incarnation", "faults.restart.up=1e9"),
        ("removal", "timing.latency=0"),
        ("shutdown", "timing.latency=0"),
    ] {
        stress(name, &[calm], 100).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}
