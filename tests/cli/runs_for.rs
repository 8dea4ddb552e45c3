//! The manual's failure detector, which declares `runs_for`, in reports, traces and the player.

use crate::support::{Sandbox, assert_mentions};

const RUN: &str = "run s.toml --engine direct";

fn detector() -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.use_program(Some("failure_detector"));
    sandbox.write(
        "s.toml",
        "protocol = 'detector'\nnodes = 16\ntrials = 4\nrounds = 12\nfaults.crash = 0.3",
    );
    sandbox
}

#[track_caller]
fn assert_no_rumor(text: &str) {
    let text = text.to_lowercase().replace("rumorlab", "");
    assert!(!text.contains("rumor") && !text.contains("inform"), "{text}");
}

#[test]
fn the_manual_prints_the_example() {
    let (_, program) =
        include_str!("../../examples/failure_detector.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../docs/library.md").contains(program));
}

#[test]
fn its_report_is_about_its_metrics_and_the_stock_program_gives_the_same() {
    let mut sandbox = detector();
    let run = format!("{RUN} --set sweep.detector.timeout=[2,20] --details");
    let summary = sandbox.ok(&format!("{run} --out out")).stdout;
    assert_mentions(&summary, &["• “live nodes suspected” depends on timeout"]);
    let (page, csv) = (sandbox.read("out/report.html"), sandbox.read("out/summary.csv"));
    let (results, _scenario) = page.split_once("id=\"scenario\"").unwrap();
    [&summary, results, &csv].into_iter().for_each(assert_no_rumor);
    assert!(page.split("<svg").nth(1).unwrap().contains("Live nodes suspected, by"));
    assert_mentions(&csv, &["mistaken_share_mean", "calls_per_node_mean"]);

    sandbox.use_program(None);
    assert_eq!(sandbox.ok("report out --out again --details").stdout, summary);
    assert_eq!([sandbox.read("again/report.html"), sandbox.read("again/summary.csv")], [page, csv]);
}

#[test]
fn beside_a_rumor_its_cells_on_the_rumor_are_empty_and_its_folder_grows() {
    let sandbox = detector();
    sandbox.write("s.toml", "nodes = 16\nsweep.protocol = ['push']");
    sandbox.ok(&format!("{RUN} --out out"));
    sandbox.write("s.toml", "nodes = 16\nsweep.protocol = ['push', 'detector']");
    sandbox.ok(&format!("{RUN} --out out"));
    let csv = sandbox.read("out/summary.csv");
    let rows = Vec::from_iter(csv.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = |name| rows[0].iter().position(|&heading| heading == name).unwrap();
    let [uninformed, rounds] = ["uninformed_mean", "rounds_mean"].map(column);
    assert_eq!([rows[1][uninformed], rows[2][uninformed], rows[2][rounds]], ["0.0", "", "40.0"]);
    assert_mentions(&sandbox.refused(&format!("{RUN} --set rounds=7 --out out")), &["`rounds` is"]);
}

#[test]
fn its_trace_and_its_player_speak_of_no_rumor() {
    let sandbox = detector();
    let trace = sandbox.ok("run s.toml --trial 0 --trace 0").stdout;
    assert_no_rumor(&trace);
    assert_mentions(&trace, &["ends after round 12 as \"finished\""]);
    sandbox.ok("show s.toml --out page.html");
    let page = sandbox.read("page.html");
    let shown = page.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0;
    assert_mentions(shown, &["live nodes suspected: ", "crashes detected: "]);
    assert!(!shown.contains("the rumor") && !shown.contains("are informed"), "{shown}");
}

#[test]
fn its_own_adversary_does_more_harm_than_long_bursts() {
    let mut sandbox = detector();
    let scenario =
        "protocol = 'detector'\nnodes = 32\ntrials = 8\nrounds = 20\ndetector.timeout = 9";
    let cases = "[{ timing.scheduler = 'tailored' }, { timing.burst = 1000 }]";
    sandbox.write(
        "s.toml",
        format!("{scenario}\ntiming = {{ mode = 'steps', slack = 2 }}\nsweep.cases = {cases}"),
    );
    let records = sandbox.records(&format!("{RUN} --out out"));
    let mistaken =
        |record: &serde_json::Value| record["metrics"]["mistaken_share"].as_f64().unwrap();
    let [tailored, bursts] =
        [&records[..8], &records[8..]].map(|half| half.iter().map(mistaken).sum::<f64>());
    assert!(tailored > 3.0 * bursts, "{tailored} against {bursts}");

    // The stock program cannot know that the protocol has an adversary, and must not refuse it.
    sandbox.use_program(None);
    assert!(!sandbox.ok("report out").stderr.contains("adversary"));
}

#[test]
fn stress_lets_a_long_run_finish() {
    let sandbox = detector();
    let run = "stress s.toml --set nodes=2 --set rounds=400 --runs 2 --json";
    let summary = sandbox.ok(run).stdout;
    assert_mentions(&summary, &[r#"{"event":"ended","group":"runs","times":2,"#]);
}
