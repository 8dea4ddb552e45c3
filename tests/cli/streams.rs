//! What an operator brings, and what a stream's summary and report say.

use std::fs;

use crate::support::{Sandbox, assert_mentions};

const SMALL: &str =
    "run memberlist --set nodes=24 --set trials=2 --set rumor.count=300 --engine direct";

#[test]
fn the_summary_and_the_first_plot_say_up_to_which_rate_the_cluster_keeps_up() {
    let sandbox = Sandbox::new();
    let rates = "--set 'sweep.rumor.every=[\"200ms\", \"100ms\", \"5ms\"]'";
    let summary = sandbox.ok(&format!("{SMALL} {rates} --out out")).stdout;
    assert_mentions(
        &summary,
        &["• memberlist keeps up at 10.0 rumors per second", "At 200", "drain (ms)"],
    );
    assert!(!summary.contains("informed"), "{summary}");
    let page = sandbox.read("out/report.html");
    let first_plot = page.split("<svg").nth(1).unwrap();
    assert_mentions(
        first_plot,
        &[
            "Time to drain, by rate",
            "keeps up from 5.00 to 10.0",
            "rumors per second",
            "drain (ms)",
        ],
    );
    assert_mentions(
        &sandbox.read("out/summary.csv"),
        &[",rumor_every,", ",delay_p99_mean,", ",200.0,", ",ms,"],
    );
}

#[test]
fn a_stream_that_outgrows_the_memory_ends_with_status_2() {
    let long = "--set nodes=1e5 --set rumor.count=1e6 --set max_rounds=1e7 --memory 1G";
    assert_mentions(
        &Sandbox::new().refused(&format!("{SMALL} {long}")),
        &["needs about", "`rumor.count`"],
    );
    let slow =
        "--set nodes=20000 --set rumor.every=0 --set rumor.count=1000 --memory 90M --threads 1";
    assert_mentions(
        &Sandbox::new().refused(&format!("{SMALL} {slow}")),
        &["has grown to", "memory is running out"],
    );
}

#[test]
fn a_folder_and_a_recording_keep_a_latency_tables_values() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in/pings.csv", "Round trips;;\nfrom/to;north;south\nnorth;;62,5\nsouth;;0,1 s\n");
    let scenario = |regions: &str| {
        format!(
            "protocol = 'push'\nnodes = 9\n[timing]\nmode = 'timers'\nround_time = '20ms'\nregions = {{ {regions} }}"
        )
    };
    sandbox.write("in/table.toml", scenario("latency = 'pings.csv', round_trip = true"));
    sandbox.write(
        "in/matrix.toml",
        scenario("shares = [0.5, 0.5], latency = [[0, 31.25], [31.25, 50]]"),
    );
    sandbox.write("in/unsaid.toml", scenario("latency = 'pings.csv'"));
    assert_mentions(
        &sandbox.refused("check in/unsaid.toml"),
        &["needs `timing.regions.round_trip`"],
    );
    assert_mentions(&sandbox.ok("check in/table.toml").stderr, &["empty cells, 2 in all"]);

    let expected = sandbox.records("run in/matrix.toml");
    assert_eq!(sandbox.records("run in/table.toml --out out"), expected);
    assert_eq!(sandbox.records("run in/table.toml --record r.rec"), expected);
    fs::remove_file(sandbox.path("in/pings.csv")).unwrap();
    for command in ["replay r.rec", "report out", "run out/scenario.toml"] {
        assert_eq!(sandbox.records(command), expected, "{command}");
    }
    assert_mentions(
        &sandbox.refused("check in/table.toml"),
        &["cannot read the latency table", "no such file"],
    );
}

/// With one partner, a node sends a rumor in one packet per tick, and the ticks are 10 apart. So the
/// node that hears it is through 3 ticks after its next one, and that is less than two rounds away.
#[test]
fn a_stream_has_drained_once_the_last_node_has_sent_its_last_packet() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        "protocol = 'memberlist'\nnodes = 2\ntrials = 9\nrumor = { count = 3, every = 1000 }\n\
         memberlist.transmit_limit = 4\ntiming = { mode = 'timers', round_time = 10 }",
    );
    let records = sandbox.records("run s.toml");
    assert_eq!(records, sandbox.records("run s.toml --engine direct"));
    assert!(
        records
            .iter()
            .all(|record| (30.0..50.0).contains(&record["stream"]["drain"].as_f64().unwrap()))
    );
    for (rounds, cause) in [(150, "a rumor is unpublished"), (202, "a node is still busy")] {
        let cut_short = sandbox.records(&format!("run s.toml --set max_rounds={rounds}"));
        assert!(cut_short.iter().all(|record| record["stream"]["drain"].is_null()), "{cause}");
    }
}

#[test]
fn names_pick_from_a_latency_table_that_has_none_or_whose_top_and_side_differ() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        "protocol = 'push'\nnodes = 9\n[timing]\nmode = 'timers'\nround_time = '20ms'\nregions.round_trip = false",
    );
    sandbox.write("unnamed.txt", "0\t62\n640\t0\n");
    sandbox.write("differ.csv", "to,east,south,north\nwest,9,9,9\nnorth,9,62,n/a\nsouth,9,0,640\n");
    let with = |latency: &str, names: &str| {
        let names =
            if names.is_empty() { "" } else { &format!("--set 'timing.regions.names={names}'") };
        format!("run s.toml --set timing.regions.latency={latency} {names}")
    };
    let both = r#"["north","south"]"#;
    let expected = sandbox.records(&with("[[0,62],[640,0]]", both));
    assert_ne!(sandbox.records(&with("[[0,640],[62,0]]", both)), expected);
    for table in ["unnamed.txt", "differ.csv"] {
        assert_mentions(&sandbox.refused(&with(table, "")), &["needs `timing.regions.names`"]);
        assert_eq!(sandbox.records(&format!("{} --out {table}.out", with(table, both))), expected);
        assert_eq!(sandbox.records(&format!("run {table}.out/scenario.toml")), expected);
    }
    for (table, names, cause) in [
        ("unnamed.txt", r#"["north"]"#, "must have 2 names"),
        ("differ.csv", r#"["north","east"]"#, "no region \"east\" along its side"),
        ("differ.csv", r#"["north","west"]"#, "no region \"west\" along its top"),
    ] {
        assert_mentions(&sandbox.refused(&with(table, names)), &[cause]);
    }
}

#[test]
fn a_column_and_names_pick_the_latencies_and_only_those_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        "protocol = 'push'\nnodes = 9\n[timing]\nmode = 'timers'\nround_time = '20ms'\nregions.round_trip = false",
    );
    let run = "run s.toml --set timing.regions.latency";
    let expected = sandbox.records(&format!("{run}=[[0,62],[640,0]]"));
    let (names, pairs) =
        ("names=[\"n\",\"s\u{301}\"]", "src,dst,std,Mean\nn,ś,1.5,62\nś,n,?,640\n");
    for (at, (table, cause, key)) in [
        (pairs, "`timing.regions.column` must pick one", "column=mean"),
        (pairs, "3 (\"std\"), 4 (\"Mean\")", "column=4"),
        (",n,ś,Average\nn,0,62,31\nś,640,0,320\nAverage,320,31,9\n", "may be no region", names),
        ("n,ś,e,e\n0,62,140,141\n640,0,181,182\n139,180,1,9\n140,181,9,1\n", "twice", names),
        (",e,n,ś\ne,0,timeout,9\nn,9,0,62\nś,9,640,0\n", "line 2 has \"timeout\"", names),
    ]
    .into_iter()
    .enumerate()
    {
        sandbox.write("t.csv", table);
        assert_mentions(&sandbox.refused(&format!("{run}=t.csv")), &[cause]);
        let picked = format!("{run}=t.csv --set 'timing.regions.{key}' --out out{at}");
        assert_eq!(sandbox.records(&picked), expected, "{table}");
        assert_eq!(sandbox.records(&format!("run out{at}/scenario.toml")), expected, "{table}");
    }
}
