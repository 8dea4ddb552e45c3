//! Protocols with a goal in reports, traces of a node, and protocols that wrap others.

use crate::{
    folders::{assert_refused_untouched, edit},
    support::{Sandbox, assert_mentions},
};

#[test]
fn averaging_gives_the_rounds_to_agree_and_plots_the_error() {
    let sandbox = Sandbox::new();
    let run = "run averaging --set nodes=64 --set trials=3 --engine direct";
    let summary = sandbox.ok(&format!("{run} --out out --details")).stdout;
    let records = sandbox.records(run);
    let mean =
        records[..3].iter().map(|it| it["rounds_to_goal"].as_f64().unwrap()).sum::<f64>() / 3.0;
    let speed = format!(
        "With loss probability = 0, push-sum (on silence = keep) took {mean:.1} rounds to agree"
    );
    assert_mentions(&summary, &[&speed]);

    let page = sandbox.read("out/report.html");
    for text in [&summary, &page] {
        assert!(!text.contains("inform") && !text.contains("missed"), "{text}");
    }
    assert!(page.split("<svg").nth(1).unwrap().contains("Rounds to agree"));
    assert_mentions(&sandbox.read("out/plots/series-error.svg"), &["error, log scale", "round"]);
}

#[test]
fn a_sweep_of_both_kinds_has_a_table_and_plots_for_each() {
    let sandbox = Sandbox::new();
    let sweep = "--set 'sweep.protocol=[\"push\", \"push-sum\", \"name-dropper\"]' --set sweep.nodes=[8,16]";
    let summary = sandbox.ok(&format!("run jpp --set topology.kind=ring {sweep} --out out")).stdout;
    assert_eq!(summary.matches("\nResults\n").count(), 3, "{summary}");
    for plot in [
        "rounds-to-all-by-nodes",
        "rounds-to-goal-by-nodes-of-push-sum",
        "rounds-to-goal-by-nodes-of-name-dropper",
    ] {
        assert!(sandbox.path(&format!("out/plots/{plot}.svg")).exists(), "{plot}");
    }
}

#[test]
fn a_programs_own_trials_are_never_taken_for_those_of_a_built_in_namesake() {
    let mut sandbox = Sandbox::new();
    sandbox.use_example(true);
    sandbox.ok("run jpp --set protocol=push-then-pull --set nodes=16 --set trials=2 --out own");
    sandbox.use_example(false);
    for file in ["rumorlab.json", "scenario.toml", "trials.jsonl"] {
        let file = format!("own/{file}");
        sandbox.write(&file, sandbox.read(&file).replace("push-then-pull", "push-sum"));
    }
    assert_mentions(&sandbox.ok("report own").stdout, &["push-sum informed"]);
    let stock = "run jpp --set protocol=push-sum --set nodes=16 --set trials=3";
    assert_refused_untouched(
        &sandbox,
        &format!("{stock} --out own"),
        &["another protocol named push-sum"],
    );
    sandbox.ok(&format!("{stock} --out stock"));
    sandbox.refused("report own stock");
    edit(&sandbox, "stock/scenario.toml", "trials = 3", "trials = 4");
    sandbox.ok("run stock/scenario.toml --out stock");
}

#[test]
fn a_trace_has_each_round_of_its_node_with_addresses_as_numbers() {
    let sandbox = Sandbox::new();
    let trace = sandbox.ok("run jpp --set protocol=push --set nodes=2 --trial 0 --trace 1").stdout;
    let expected = [
        " step  round  node",
        "    0      0    #1 starts",
        "    2      1    #1 will answer None",
        "    3      1    #1 hears Rumor from #0, and replies → informed",
        "    6      2    #1 calls #0 at random with Rumor, and will answer None",
        "the run ends after round 1 as \"all-informed\"",
    ];
    assert_eq!(Vec::from_iter(trace.lines()), expected);

    for timing in ["rounds", "live"] {
        let run = format!("run jpp --set nodes=40 --set timing.mode={timing} --trial 2");
        let trace = sandbox.ok(&format!("{run} --trace 7")).stdout;
        let rounds = &sandbox.records(&run)[0]["rounds"];
        assert_mentions(
            &trace,
            &[&format!(" {rounds}    #7 "), &format!("ends after round {rounds} ")],
        );
        assert_mentions(&trace, &["address: #7", "phase jumping"]);
    }
    assert_mentions(&sandbox.refused("run jpp --set nodes=40 --trace 40"), &["from 0 to 39"]);
    assert_mentions(&sandbox.refused("run --trace 0"), &["`--trace` is for one trial"]);
}

#[test]
fn a_wrapped_protocol_calls_only_its_view_and_passes_stress() {
    let mut sandbox = Sandbox::new();
    sandbox.use_program(Some("peer_sampling"));
    sandbox.write("s.toml", include_str!("../../examples/peer_sampling.toml"));
    let run = "run s.toml --set nodes=100 --set sampled-jpp.view_size=20 --set jpp.c2=1 --trial 0";
    let record = &sandbox.records(run)[0];
    assert!(record["uninformed"] == 0 && record["informed"][20] == 1, "{record}");
    let trace = sandbox.ok(&format!("{run} --trace 0")).stdout;
    assert!(trace.contains("by its address") && !trace.contains("at random"), "{trace}");
    sandbox.ok("stress --protocol sampled-jpp --runs 10");
}
