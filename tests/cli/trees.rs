//! `run --tree`.

use std::collections::HashMap;

use crate::support::{Sandbox, assert_mentions};

#[test]
fn the_tree_is_the_same_on_both_engines_and_agrees_with_the_record() {
    let sandbox = Sandbox::new();
    for timing in ["", "--set timing.slack=3 --set timing.latency.kind=exponential"] {
        let run = format!("run jpp --set nodes=700 --set faults.loss=0.1 --trial 1 {timing}");
        let record = sandbox.records(&format!("{run} --threads 3 --tree actors.csv")).remove(0);
        sandbox.ok(&format!("{run} --engine direct --threads 2 --tree direct.csv"));
        let tree = sandbox.read("actors.csv");
        assert_eq!(tree, sandbox.read("direct.csv"));
        assert!(tree.starts_with("node,informed_by,round,phase,via\n0,,0,,\n"));
        assert_mentions(&tree, &["seeding,push", "overlay,pull", "overlay,push"]);

        let mut rounds = HashMap::from([("0", 0)]);
        for row in tree.lines().skip(2).map(|line| Vec::from_iter(line.split(','))) {
            let round: usize = row[2].parse().unwrap();
            assert!(rounds[row[1]] <= round && rounds.insert(row[0], round).is_none(), "{row:?}");
        }
        for (round, informed) in record["informed"].as_array().unwrap().iter().enumerate() {
            assert_eq!(*informed, rounds.values().filter(|&&told| told <= round).count());
        }
    }
}

#[test]
fn labels_from_a_graph_file_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "Source,Target\n=cmd(),\"say \"\"hi\"\" \\\"\n");
    sandbox
        .write("s.toml", "protocol = 'pull'\ntopology = { kind = 'file', path = 'edges.csv' }\n");
    sandbox.ok("run s.toml --tree tree.csv");
    sandbox.ok("run s.toml --tree tree.DOT");
    assert!(sandbox.read("tree.csv").ends_with("\"say \"\"hi\"\" \\\",'=cmd(),1,,pull\n"));
    assert_mentions(&sandbox.read("tree.DOT"), &[r#""=cmd()" -> "say \"hi\" \\" [label=1,"#]);
}

#[test]
fn a_tree_needs_a_known_extension_and_one_point() {
    let sandbox = Sandbox::new();
    assert_mentions(&sandbox.refused("run jpp --tree tree.png"), &[".csv", ".dot"]);
    assert_mentions(&sandbox.refused("run --tree tree.csv"), &["pin `protocol`"]);
    assert_eq!(std::fs::read_dir(sandbox.path(".")).unwrap().count(), 0);
}

#[test]
fn no_output_overwrites_an_input_or_another_output() {
    let sandbox = Sandbox::new();
    sandbox.write("edges.csv", "1,2\n");
    sandbox.write("s.toml", "topology = { kind = 'file', path = 'edges.csv' }\n");
    for outputs in ["--tree ./edges.csv", "--record s.toml", "--tree t.csv --record t.csv"] {
        assert_mentions(&sandbox.refused(&format!("run s.toml {outputs}")), &["already uses"]);
    }
    assert_eq!(sandbox.read("edges.csv"), "1,2\n");
}
