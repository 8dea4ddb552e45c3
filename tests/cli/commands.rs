//! `run`, `check`, `scenarios` and `completions`.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Stdio},
};

use serde_json::json;

use crate::support::{Sandbox, assert_mentions};

#[test]
fn run_without_arguments_compares_jpp_with_its_baselines() {
    let output = Sandbox::new().ok("run");
    assert_mentions(
        &output.stdout,
        &[
            "jpp",
            "push-pull",
            "median-counter",
            "push-pull and median-counter tie: they took 10.6",
            "overlay",
        ],
    );
    assert_eq!((output.stdout.contains('\x1b'), output.stderr.lines().count()), (false, 1));
}

#[test]
fn every_built_in_scenario_is_listed_runs_and_draws_no_warning() {
    let sandbox = Sandbox::new();
    let listing = sandbox.ok("scenarios").stdout;
    let names = Vec::from_iter(listing.lines().filter_map(|line| line.split(' ').next()));
    assert_eq!(
        names.len(),
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/config")).unwrap().count()
    );
    for name in names {
        sandbox.write("copy.toml", sandbox.ok(&format!("scenarios {name}")).stdout);
        let checked = sandbox.ok("check copy.toml");
        assert_eq!(
            (checked.stdout, checked.stderr),
            (sandbox.ok(&format!("check {name}")).stdout, String::new())
        );
        assert!(!sandbox.ok(&format!("run {name} --set nodes=64 --trial 0")).stdout.is_empty());
    }
}

#[cfg(unix)]
#[test]
fn each_command_has_an_example_in_its_help_that_runs() {
    let sandbox = Sandbox::new();
    let overview = sandbox.ok("--help").stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands = Vec::from_iter(commands.filter(|name| !["", "help"].contains(name)));
    assert_eq!(commands.len(), 10);
    for command in commands {
        let help = sandbox.ok(&format!("{command} --help")).stdout;
        let (_, example) = help.split_once("Example:\n").expect(command);
        assert!(example.contains(&format!("rumorlab {command}")), "{example}");
        for line in example.lines().map(|line| line.split(" > ").next().unwrap()) {
            sandbox.ok(line.trim().strip_prefix("rumorlab").unwrap());
        }
    }
}

#[test]
fn a_record_has_the_documented_fields() {
    let record =
        Sandbox::new().records("run --set protocol=push --set nodes=2 --trial 4").remove(0);
    let mut expected = json!({
        "format": 1, "point": {}, "protocol": "push", "nodes": 2, "seed": 1, "trial": 4,
        "stop": "all-informed", "rounds": 1, "rounds_to_all": 1, "time": 1.0, "time_to_all": 1.0, "max_lead": 0,
        "time_to": { "p50": 0.0, "p90": 1.0, "p99": 1.0, "p999": 1.0 }, "reached_at": null, "refused_calls": 0, "barrier_polls": 0,
        "crashed": 0, "uninformed": 0, "calls": 1, "lost_calls": 0, "rumor_messages": 1, "pointer_messages": 0,
        "bits": { "channels": 1, "pointers": 0, "rumor": 1024, "tags": 0, "data": 0, "total": 1025 },
        "informed": [1, 2], "times": [0.0, 1.0], "jpp": null, "metrics": null, "phases": null, "rumors": null,
        "messages": 1, "last_heard_round": 1, "last_heard_time": 1.0,
        "rounds_to_goal": null, "time_to_goal": null, "series": null,
        "time_unit": null, "late_replies": 0, "stream": null, "attacked": null, "broken": null,
    });
    // The macro takes no more fields.
    (expected["restarts"], expected["duplicates"]) = (0.into(), 0.into());
    assert_eq!(record, expected);
}

#[test]
fn one_trial_is_the_same_as_within_all() {
    let sandbox = Sandbox::new();
    let all = sandbox.records("run --set nodes=100 --set trials=3 --threads 3");
    assert_eq!(
        sandbox.records("run --set nodes=100 --trial 2 --engine direct"),
        Vec::from_iter(all.into_iter().skip(2).step_by(3))
    );
}

#[test]
fn a_scenario_reads_the_same_however_it_was_saved() {
    let text = "name = \"Elsässer’s test\"\nnodes = 10\n[faults]\nloss = 0.5\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let sandbox = Sandbox::new();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        sandbox.write("saved.toml", bytes);
        let checked = sandbox.ok("check saved.toml");
        assert_mentions(&checked.stdout, &["Elsässer’s test", "nodes = 10\n", "loss = 0.5\n"]);
    }
}

#[test]
fn bad_calls_end_with_status_2_before_any_trial() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "nodes = 10\n\n[faults]\nlos = 0.1\n");
    sandbox.write("late.toml", "[sweep]\nnodes = [10, 1]\n");
    sandbox.write("huge.toml", "#".repeat(5 << 20));
    for (arguments, expected) in [
        ("run typo.toml", &["typo.toml:4:1", "`faults.loss`"][..]),
        ("run late.toml --json", &["late.toml:2:"]),
        ("run huge.toml", &["4 MiB"]),
        ("run failure", &["no such file", "`failures`"]),
        ("run --set nodes", &["KEY=VALUE"]),
        ("run --threads 0", &["--threads"]),
        ("run live --engine direct", &["--engine actors"]),
        ("scenarios slak", &["`slack`"]),
    ] {
        assert_mentions(&sandbox.refused(arguments), expected);
    }
}

#[test]
fn warnings_go_to_standard_error_and_the_run_goes_on() {
    let output = Sandbox::new().ok("run jpp --set nodes=10 --set mongering.k=3 --json");
    assert_eq!(output.stdout.lines().count(), 10);
    assert_mentions(&output.stderr, &["warning: `mongering.k` has no effect"]);
}

#[test]
fn a_graph_file_is_found_beside_its_scenario_and_its_labels_name_the_source() {
    let sandbox = Sandbox::new();
    sandbox.write("study/edges.csv", "Source,Target\n10,20\n20,30\n1,40\n");
    sandbox.write(
        "study/s.toml",
        "protocol = 'push'\ntopology = { kind = 'file', path = 'edges.csv' }\n",
    );
    let missed = |source| {
        sandbox.records(&format!("run study/s.toml --set rumor.source={source}"))[0]["uninformed"]
            .clone()
    };
    assert_eq!([missed("0"), missed("30"), missed("1"), missed("'\"40\"'")], [2, 2, 3, 3]);
    assert_mentions(
        &sandbox.ok("check study/s.toml --set rumor.source=2").stderr,
        &["no node has the id 2", "`30`"],
    );
    assert_mentions(&sandbox.refused("run study/s.toml --set rumor.source=99"), &["label"]);
    assert_mentions(&sandbox.refused("run study/s.toml --set nodes=9"), &["has 5 nodes"]);
}

#[test]
fn a_number_as_the_source_is_never_a_label_and_a_tree_has_the_labels() {
    let sandbox = Sandbox::new();
    let nodes =
        r#"node [ id 0 label "7" ] node [ id 1 label "M&uuml;ller" ] node [ id 5 label "2" ]"#;
    sandbox.write("g.gml", format!("graph [ {nodes} edge [ source 0 target 1 ] ]"));
    sandbox.write("s.toml", "protocol = 'push'\ntopology = { kind = 'file', path = 'g.gml' }\n");
    for (source, label) in [("0", "7"), ("5", "2"), ("'\"7\"'", "7"), ("Mu\u{308}ller", "Müller")]
    {
        sandbox.ok(&format!("run s.toml --set rumor.source={source} --tree tree.csv"));
        assert!(
            sandbox.read("tree.csv").lines().nth(1).unwrap().starts_with(&format!("{label},,"))
        );
    }
    assert_mentions(&sandbox.refused("run s.toml --set rumor.source=7"), &["which is no node"]);
}

#[test]
fn completions_know_the_flags() {
    assert_mentions(&Sandbox::new().ok("completions bash").stdout, &["--engine", "replay"]);
}

/// A run without end, once it has printed its first record.
fn endless_run(sandbox: &Sandbox) -> Child {
    let mut command =
        sandbox.command("run jpp --set nodes=50 --set trials=1e9 --json --engine direct");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = endless_run(&Sandbox::new());
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn a_label_beside_an_id_names_the_source_if_it_is_unique() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "g.net",
        "*Vertices 5\n1 Oslo\n2 Bergen\n3 hub\n4 hub\n5 Svalbard\n*Edges\n1 2\n2 3\n3 4\n",
    );
    sandbox.write("s.toml", "protocol = 'push'\ntopology = { kind = 'file', path = 'g.net' }");
    let run = |source| format!("run s.toml --set rumor.source={source}");
    let missed =
        ["Bergen", "Svalbard", "5"].map(|it| sandbox.records(&run(it))[0]["uninformed"].clone());
    assert_eq!(missed, [1, 4, 4]);
    assert_mentions(
        &sandbox.refused(&run("hub")),
        &["is no node", "an id, a label that only one node has"],
    );
    sandbox.write("g.net", "*Vertices 3\n1 \"2\"\n2 \"1\"\n3 x\n*Edges\n1 2\n1 3\n");
    assert_mentions(&sandbox.ok(&run("'\"1\"'")).stderr, &["not the one with that label"]);
}
