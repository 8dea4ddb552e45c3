//! `rumorlab verify`

use serde_json::Value;

use crate::support::{Sandbox, assert_mentions};

/// The exit status and the claims at 1,024 nodes, unless `settings` say otherwise.
fn verify(settings: &str) -> (Option<i32>, Vec<Value>) {
    let sets: String = settings.split_whitespace().map(|set| format!(" --set {set}")).collect();
    let output = Sandbox::new().run(&format!("verify --json --set nodes=1024{sets}"));
    let claims = output.stdout.lines().map(|line| serde_json::from_str(line).unwrap());
    (output.status, claims.collect())
}

fn with_verdict<'a>(verdict: &str, claims: &'a [Value]) -> Vec<&'a str> {
    let chosen = claims.iter().filter(|claim| claim["verdict"] == verdict);
    chosen.map(|claim| claim["claim"].as_str().unwrap()).collect()
}

fn number(claims: &[Value], name: &str, field: &str) -> f64 {
    claims.iter().find(|claim| claim["claim"] == name).unwrap()[field].as_f64().unwrap()
}

#[test]
fn default_phases_break_no_claim_and_empty_bounds_are_called_vacuous() {
    for (nodes, vacuous) in [
        (256, &["cycle_probability", "max_leader_load", "informed_after_overlay"][..]),
        (1024, &["cycle_probability", "informed_after_overlay"]),
    ] {
        let (status, claims) = verify(&format!("nodes={nodes}"));
        assert_eq!(status, Some(0));
        assert_eq!(with_verdict("vacuous", &claims), vacuous);
        assert_eq!(with_verdict("holds", &claims).len(), 21 - vacuous.len());
    }
}

#[test]
fn bounds_at_512_nodes_are_those_worked_out_by_hand() {
    // log n = 9, s = 3, and the phases take 7, 5 × 6, 6 and 9 rounds.
    let (_, claims) = verify("nodes=512");
    let bits = 512 * (52 * 9 + 30 * 10 + 9 * 2 * 3) + (128 + 512 * 18) * 1024;
    for (name, bound) in [
        ("informed_after_seeding", 40.5),
        ("leaders", 64.0),
        ("cycle_probability", 43.7814),
        ("path_length", 149.720),
        ("max_leader_load", 630.346),
        ("shared_leaders", 128.0),
        ("informed_after_overlay", 1.0 / 4096.0),
        ("compound_growth", 256.0),
        ("rounds", 52.0),
        ("bits", bits.into()),
    ] {
        assert!((number(&claims, name, "bound") / bound - 1.0).abs() < 1e-5, "{name}");
    }
}

#[test]
fn each_crippled_setting_fails_the_claims_that_rest_on_it() {
    for (settings, broken) in [
        ("jpp.seeding_rounds=1", &["informed_after_seeding"][..]),
        ("jpp.jumping_rounds=1", &["two_leaders", "shared_leaders", "overlay_growth"]),
        ("jpp.overlay_rounds=1", &["overlay_growth", "compound_growth"]),
        ("jpp.counter_rounds=1", &["still_sending"]),
        ("jpp.leader_probability=0.9", &["leaders", "shared_leaders"]),
        ("jpp.leader_probability=0.002 nodes=4096 trials=10", &["leaders", "max_leader_load"]),
        ("jpp.jumping_rounds=20", &["rounds"]),
        ("median-counter.cooling_rounds=9", &["still_sending", "bits"]),
        (
            "jpp.overlay_rounds=1 jpp.counter_rounds=1",
            &["uninformed", "failures_before", "failures_during", "rounds"],
        ),
    ] {
        let (status, claims) = verify(&format!("trials=3 {settings}"));
        let failed = with_verdict("fails", &claims);
        assert_eq!(status, Some(1), "{settings}");
        assert!(broken.iter().all(|name| failed.contains(name)), "{settings}: {failed:?}");
    }
}

#[test]
fn expectations_follow_the_setting_while_the_papers_bounds_do_not() {
    let (_, claims) = verify("jpp.jumping_rounds=1");
    let held = with_verdict("holds", &claims);
    assert!(["black_share", "without_two_leaders"].iter().all(|name| held.contains(name)));
    // In one round, only a connector that calls a leader finds one.
    let not_a_leader = 1.0 - number(&claims, "leaders", "measured") / 1023.0;
    assert!((number(&claims, "black_share", "bound") - not_a_leader).abs() < 1e-3);
}

#[test]
fn larger_constants_are_within_the_papers_claims() {
    assert_eq!(verify("jpp.c0=3 jpp.c2=4 jpp.c3=4 jpp.c4=4").0, Some(0));
}

#[test]
fn degenerate_networks_still_get_a_number_in_every_row() {
    for settings in [
        "nodes=2",
        "nodes=3",
        "jpp.leader_probability=0",
        "jpp.leader_probability=1",
        "faults.crash=1",
    ] {
        let (status, claims) = verify(&format!("nodes=64 trials=1 {settings}"));
        assert!(matches!(status, Some(0 | 1)) && claims.len() == 21, "{settings}");
        let is_numeric = |claim: &Value| claim["measured"].is_f64() && claim["bound"].is_f64();
        assert!(claims.iter().all(is_numeric), "{settings}");
    }
}

#[test]
fn the_table_is_the_same_on_every_engine_and_names_what_fails() {
    let run = |options| {
        Sandbox::new().run(&format!("verify --set nodes=256 --set jpp.seeding_rounds=1 {options}"))
    };
    let (direct, actors) = (run("--threads 1"), run("--engine actors --threads 3"));
    assert_eq!(direct.stdout, actors.stdout);
    let row =
        direct.stdout.lines().find(|line| line.starts_with("informed_after_seeding")).unwrap();
    assert_mentions(row, &[" 2 ", "≥ 32", "fails", "½ log² n"]);
    assert_mentions(&direct.stderr, &["informed_after_seeding"]);
    assert!(!direct.stdout.contains('\x1b'));
}

#[test]
fn what_the_lemmas_do_not_cover_is_refused_by_name() {
    for assignment in [
        "protocol=push",
        "topology.kind=ring",
        "partner=no-repeat",
        "rumor.count=2",
        "faults.loss=0.1",
        "faults.partitions=[{from=1,until=2,fraction=0.5}]",
        "timing.slack=1",
        "timing.mode=timers",
        "jpp.estimate_spread=2",
        "jpp.padding=auto",
        "trials=10001",
    ] {
        let message = Sandbox::new().refused(&format!("verify --set {assignment}"));
        assert_mentions(&message, &["`verify`", assignment.split('=').next().unwrap()]);
    }
    assert_mentions(&Sandbox::new().refused("verify --set sweep.nodes=[8,16]"), &["sweep"]);
}

#[test]
fn a_closed_pipe_does_not_hide_a_failed_claim() {
    let verify = "verify --set nodes=1024 --set trials=3 --set jpp.jumping_rounds=20";
    let sandbox = Sandbox::new();
    assert_eq!([sandbox.run(verify).status, sandbox.unread(verify)], [Some(1); 2]);
}
