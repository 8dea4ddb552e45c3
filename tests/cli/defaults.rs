//! Scenarios that leave keys out get the right result or a refusal, and their warnings are kept.

use rumorlab::Scenario;

use crate::{
    folders::with_scenario,
    support::{Sandbox, assert_mentions},
};

fn nodes(sandbox: &Sandbox, arguments: &str) -> Vec<u64> {
    let records = sandbox.records(&format!("run {arguments} --trial 0"));
    records.iter().map(|record| record["nodes"].as_u64().unwrap()).collect()
}

#[test]
fn a_path_means_a_file() {
    let sandbox = with_scenario("protocol = 'push'\ntopology.path = 'g.txt'");
    assert_eq!(nodes(&sandbox, "s.toml --out out"), [4]);
    assert_eq!(nodes(&sandbox, "out/scenario.toml --out out"), [4]);
    assert_eq!(nodes(&sandbox, "s.toml --set topology.kind=ring --set nodes=5"), [5]);

    sandbox.write("ring.toml", "protocol = 'push'\ntopology.kind = 'ring'");
    assert_eq!(nodes(&sandbox, "ring.toml --set topology.path=g.txt"), [4]);
    sandbox.write("both.toml", "topology = { kind = 'complete', path = 'g.txt' }");
    assert_mentions(&sandbox.refused("run both.toml"), &["`topology.path` has no effect"]);

    sandbox.write("cases.toml", "nodes = 7\nsweep.cases = [{ topology.path = 'g.txt' }, {}]");
    assert_eq!(nodes(&sandbox, "cases.toml --out cases"), [4, 7]);
    assert_eq!(nodes(&sandbox, "cases/scenario.toml --out again"), [4, 7]);
}

#[test]
fn a_study_may_gain_a_protocol_with_defaults_of_its_own_and_the_report_names_them() {
    let sandbox = with_scenario("nodes = 20\nsweep.protocol = ['push']");
    sandbox.ok("run s.toml --out out");
    let both = "run s.toml --set 'sweep.protocol=[\"push\", \"memberlist\"]' --out out";
    let note = "memberlist runs with `fanout = 3` and `timing.mode = \"timers\"`";
    let output = sandbox.ok(both);
    assert_mentions(&output.stderr, &["already has 1 of the 2 trials"]);
    assert_mentions(&output.stdout, &[note]);
    assert_mentions(&sandbox.ok("report out").stdout, &[note]);
    sandbox.ok("run s.toml --out push");
    sandbox.ok("run s.toml --set 'sweep.protocol=[\"memberlist\"]' --out memberlist");
    assert_mentions(&sandbox.ok("report push memberlist").stdout, &[note]);
    assert_mentions(
        &sandbox.refused("run push/scenario.toml --set topology.degree=4"),
        &["has no effect"],
    );
    assert_mentions(
        &sandbox.refused(&format!("{both} --set fanout=1")),
        &["`fanout` is not set there"],
    );
}

#[test]
fn warnings_and_notes_on_files_reach_the_page_a_later_report_and_the_library() {
    let sandbox = with_scenario("protocol = 'push'\nmongering.k = 3\ntopology.path = 'loop.txt'");
    sandbox.write("loop.txt", "1 2\n2 3\n3 3\n");
    let remarks = ["`mongering.k` has no effect", "loop.txt: dropped 1 self-loop"];
    assert_mentions(&sandbox.ok("run s.toml --out out --record run.rec").stdout, &remarks);
    assert_mentions(&sandbox.read("out/report.html"), &remarks);
    assert_mentions(&sandbox.ok("report out").stdout, &remarks);
    assert_mentions(&sandbox.ok("report out --json").stderr, &remarks);
    assert_mentions(&sandbox.ok("replay run.rec").stdout, &remarks);
    let scenario = Scenario::load(sandbox.path("s.toml"), &[]).unwrap();
    assert_mentions(&String::from_iter(scenario.warnings()), &remarks);
}

#[test]
fn a_wrong_mean_comes_before_any_speed_and_goes_with_the_plots_of_speed() {
    let sandbox = Sandbox::new();
    let small = "run averaging --set nodes=64 --set trials=4";
    let summary = sandbox.ok(&format!("{small} --out out")).stdout;
    let records = sandbox.records("report out");
    let wrong = records.iter().filter(|record| record["metrics"]["error"].as_f64() > Some(0.001));
    assert_eq!(wrong.count(), 8);
    let first = summary.split("• ").nth(1).unwrap();
    let extent = "The result is wrong in 4 of 4 trials of push-sum (";
    assert!(first.starts_with(extent) && !summary.contains("Every trial met"), "{summary}");
    assert_mentions(
        &sandbox.read("out/plots/rounds-to-goal-by-faults-loss.svg"),
        &["wrong result"],
    );

    let right = sandbox.ok(&format!("{small} --set push-sum.on_silence=keep")).stdout;
    assert!(!right.contains("wrong") && right.contains("Every trial met the goal"), "{right}");
}

const STREAM: &str = "protocol = 'memberlist'\nnodes = 16\ntiming.round_time = '200ms'\n";

#[test]
fn a_cluster_that_misses_deliveries_has_not_kept_up() {
    let lossy = "faults.loss = 0.9\nrumor.count = 200\nsweep.rumor.every = ['200ms', '100ms']";
    let sandbox = with_scenario(&format!("{STREAM}{lossy}"));
    let summary = sandbox.ok("run s.toml --out out").stdout.replace("\n  ", " ");
    let share = sandbox.records("report out")[0]["stream"]["delivered_share"].as_f64().unwrap();
    let made = format!("it made {:.1}% of the", 100.0 * share);
    assert_mentions(&summary, &["No rate is shown at which memberlist keeps up", &made]);
    assert!(!sandbox.read("out/plots/drain-by-rumor-every.svg").contains("keeps up"));
}

#[test]
fn neither_the_sentence_nor_the_plot_claims_a_rate_whose_stream_is_too_short() {
    let short = "rumor.count = 100\nsweep.rumor.every = ['400ms', '200ms', '50ms']";
    let sandbox = with_scenario(&format!("{STREAM}{short}"));
    let summary = sandbox.ok("run s.toml --out out").stdout;
    assert_mentions(
        &summary,
        &["keeps up at 5.00 rumors per second", "At 20.0 per second, the stream is too short"],
    );
    let plot = |folder| sandbox.read(&format!("out/{folder}/drain-by-rumor-every.svg"));
    assert_mentions(&plot("plots"), &["From 20.0 on", "short"]);
    assert_mentions(&plot("plots/bare"), &["keeps up from 2.50 to 5.00"]);
}
