//! Targets, cases, and points that repeat others.

use serde_json::json;

use crate::support::{Sandbox, assert_mentions};

const CASES: &str = "nodes = 32\ntrials = 2\n[sweep]\n\
    cases = [{ name = 'wide push', protocol = 'push', fanout = 3 }, { protocol = 'jpp' }]\n\
    faults.loss = [0, { from = 0.01, to = 0.1, factor = 10 }]";

fn column(csv: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let at = reader.headers().unwrap().iter().position(|other| other == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

#[test]
fn cases_set_keys_together_and_a_list_may_have_ranges() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", CASES);
    let records = sandbox.records("run s.toml --out out");
    assert_eq!(
        records[2]["point"],
        json!({ "case": "wide push", "faults.loss": 0.01, "protocol": "push", "fanout": 3 })
    );
    assert_eq!(records[11]["point"], json!({ "case": 2, "faults.loss": 0.1, "protocol": "jpp" }));
    assert_eq!(sandbox.records("run out/scenario.toml"), records);
    assert_eq!(column(&sandbox.read("out/summary.csv"), "fanout"), ["3", "3", "3", "", "", ""]);
    assert_mentions(
        &sandbox.ok("report out").stdout,
        &["push (wide push) was quickest", "was slowest"],
    );

    let alone = sandbox.records("run s.toml --set 'case=wide push' --set faults.loss=0.01");
    assert_eq!(alone[0]["informed"], records[2]["informed"]);
    let grown = sandbox.ok("run s.toml --out out --set trials=3");
    assert_mentions(&grown.stderr, &["already has 12 of the 18"]);
    for (options, cause) in [
        ("--set fanout=2", "first pin one case"),
        ("--set case=3", "there is no case"),
        ("--set 'sweep.fanout=[1]'", "`fanout` is swept twice"),
        ("--set 'sweep.cases=[{name=\"a\"}, {name=\"a\", seed=2}]'", "two cases have this name"),
        ("--set 'sweep.cases=[1]'", "a list of tables"),
    ] {
        assert_mentions(&sandbox.refused(&format!("check s.toml {options}")), &[cause]);
    }
}

#[test]
fn in_a_folder_a_case_keeps_its_keys_and_its_name() {
    let sandbox = Sandbox::new();
    let run = |cases: &str| {
        sandbox.write("s.toml", format!("nodes = 16\ntrials = 1\nsweep.cases = [{cases}]"));
        "run s.toml --out out"
    };
    sandbox.ok(run("{ seed = 1 }, { name = 'x', seed = 2 }, { seed = 3 }"));
    for changed in [
        "{ seed = 1 }, { seed = 3 }",
        "{ seed = 4 }, { seed = 1 }",
        "{ name = 'y', seed = 2 }",
        "{ name = 'x', seed = 4 }",
    ] {
        assert_mentions(&sandbox.refused(run(changed)), &["add new cases at the end"]);
    }
    sandbox.ok(run("{ name = 'x', seed = 2 }, { name = 'z', seed = 5 }"));
    sandbox.ok(run("{ seed = 1 }, { name = 'x', seed = 2 }, { seed = 3 }, { seed = 4 }"));
    assert_eq!(column(&sandbox.read("out/summary.csv"), "seed"), ["1", "2", "3", "4", "5"]);
    assert_mentions(&sandbox.refused("run s.toml --out out --set case=x"), &["`cases` must stay"]);

    run("{ name = 'a', seed = 2 }, { fanout = 2, protocol = 'push' }, { name = 'b', seed = 2 }");
    sandbox.ok("run s.toml --out twice");
    assert_eq!(column(&sandbox.read("twice/summary.csv"), "same_as"), ["", "", "1"]);
}

#[test]
fn points_that_repeat_another_get_a_warning_where_records_are_written() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        "nodes = 16\n[sweep]\nprotocol = ['mongering', 'push']\nmongering.k = [1, 2, 3]",
    );
    assert!(!sandbox.ok("run s.toml").stderr.contains("repeat"));
    assert_mentions(
        &sandbox.ok("run s.toml --out out").stderr,
        &["2 of the 6 points only repeat", "`cases`"],
    );
    assert_eq!(column(&sandbox.read("out/summary.csv"), "same_as"), ["", "", "", "", "4", "4"]);
}

/// On a ring of 9, push with a fanout of 2 always takes 4 rounds, and with 1 it takes longer.
#[test]
fn a_folder_takes_another_target_without_running_a_trial() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        "protocol = 'push'\nnodes = 9\ntrials = 35\ntopology.kind = 'ring'\nsweep.fanout = [1, 2]",
    );
    sandbox.ok("run s.toml --out out --engine direct");
    let stored = sandbox.read("out/trials.jsonl");
    for (target, answer, verdicts) in [
        (
            "within=4",
            "(fanout = 2) is the cheapest point shown to inform all nodes within 4 rounds in 90% of trials, at 3.56 calls per node",
            ["missed", "met"],
        ),
        ("within=3", "No point is shown to inform all nodes within 3 rounds", ["missed", "missed"]),
        ("reliability=0.95", "is the cheapest that may pass", ["undecided", "undecided"]),
    ] {
        let output = sandbox
            .ok(&format!("run s.toml --out out --set target.least=calls --set target.{target}"));
        assert_mentions(&output.stdout.replace("\n  ", " "), &[answer]);
        assert_eq!(output.stderr.contains("takes 73 trials"), target.starts_with("reliability"));
        assert_eq!(column(&sandbox.read("out/summary.csv"), "target"), verdicts);
        assert_mentions(
            sandbox.read("out/report.html").split("<svg").nth(1).unwrap(),
            &["What it costs", "target"],
        );
        assert_mentions(&sandbox.ok("report out").stdout.replace("\n  ", " "), &[answer]);
    }
    assert_eq!(sandbox.read("out/trials.jsonl"), stored);
    for (options, cause) in [
        ("target.reliability=1", "from 0 to below 1"),
        ("target.reach=0.8", "0.5, 0.9, 0.99"),
        ("target.within=3 --set timing.mode=live", "live mode has none"),
        ("'sweep.target.within=[1, 2]'", "cannot be swept"),
    ] {
        assert_mentions(&sandbox.refused(&format!("check s.toml --set {options}")), &[cause]);
    }
}

#[test]
fn check_gives_the_lengths_of_the_phases_and_an_attack_that_finds_no_leader_gets_a_note() {
    let sandbox = Sandbox::new();
    let checked = sandbox.ok("check jpp --set nodes=1024").stdout;
    assert_mentions(
        &checked,
        &["# jpp at n = 1024: seeding 7, jumping 35, overlay 7, counter 10\n"],
    );
    let early =
        "run jpp --set nodes=64 --set 'faults.attack={target=\"leaders\", share=1, round=2}'";
    assert_mentions(&sandbox.ok(early).stdout, &["The attack found no leader"]);
    assert_mentions(&sandbox.ok(&format!("{early} --json")).stderr, &["found no leader"]);
    let late = "run attack --set case=cluster --set nodes=256 --set trials=1 --engine direct";
    assert_mentions(&sandbox.ok(late).stdout, &["came after all survivors had heard"]);
}

#[test]
fn a_reach_that_a_goal_overrules_gets_a_warning() {
    let check =
        |reach| Sandbox::new().ok(&format!("check averaging --set target.reach={reach}")).stderr;
    assert_mentions(&check(0.5), &["`target.reach` has no effect", "its goal"]);
    assert!(!check(1.0).contains("no effect"));
    let mixed = "check jpp --set 'sweep.protocol=[\"push-sum\",\"push\"]' --set target.reach=0.9";
    assert_mentions(&Sandbox::new().ok(mixed).stderr, &["no effect on push-sum"]);
}
