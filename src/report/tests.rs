//! From records to finished reports.

use std::collections::{HashMap, HashSet};

use super::*;
use crate::{Engine, Experiment, Record, scenario::BUILT_IN};

struct Report {
    terminal: String,
    files: HashMap<String, String>,
}

fn run(toml: &str) -> (Scenario, Vec<Record>) {
    let scenario: Scenario = toml.parse().unwrap();
    let records = Experiment::new(&scenario).engine(Engine::Direct).threads(1).run().unwrap();
    (scenario, records)
}

impl Report {
    fn of_run(toml: &str) -> Self {
        let (scenario, records) = run(toml);
        Self::of(&scenario, &records)
    }

    fn of<'a>(scenario: &Scenario, records: impl IntoIterator<Item = &'a Record>) -> Self {
        let swept = scenario.points().iter().map(|point| &point.swept);
        let points: HashMap<_, _> = swept.zip(0..).collect();
        let mut summary = Summary::new(scenario);
        records.into_iter().for_each(|record| summary.add(points[&record.point], record));

        let made = files(scenario, &summary, Detail::Full).unwrap();
        let text = |(path, bytes): &(PathBuf, Vec<u8>)| {
            (path.to_str().unwrap().to_owned(), String::from_utf8(bytes.clone()).unwrap())
        };
        let files: HashMap<_, _> = made.iter().map(text).collect();
        assert_eq!(files.len(), made.len(), "two files have one name");
        for (name, text) in &files {
            assert!(!text.contains("NaN") && !text.contains("inf "), "{name} has a broken number");
        }
        Self { terminal: terminal(scenario, &summary, Detail::Full), files }
    }

    fn html(&self) -> &str {
        &self.files["report.html"]
    }

    fn column(&self, name: &str) -> Vec<String> {
        let mut reader = ::csv::Reader::from_reader(self.files["summary.csv"].as_bytes());
        let headers = reader.headers().unwrap().clone();
        assert_eq!(HashSet::<&str>::from_iter(&headers).len(), headers.len());
        let at = headers.iter().position(|header| header == name).unwrap();
        reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
    }

    /// Asserts that the terminal shows these words, however it spaces them.
    #[track_caller]
    fn shows(&self, words: &str) {
        let text = Vec::from_iter(self.terminal.split_whitespace()).join(" ");
        assert!(text.contains(words), "{words:?} is missing from:\n{}", self.terminal);
    }
}

#[test]
fn a_failed_trial_is_counted_and_the_mean_that_lacks_it_is_marked() {
    let (scenario, mut records) =
        run("protocol = 'push'\nnodes = 8\ntrials = 3\nsweep.seed = [1, 2]");
    let rounds = [Some(4), None, Some(6), None, None, None];
    for (record, rounds) in records.iter_mut().zip(rounds) {
        (record.rounds_to_all, record.uninformed) = (rounds, if rounds.is_some() { 0 } else { 3 });
    }
    let report = Report::of(&scenario, &records);
    // The standard error is 1, and t is 12.71 for one degree of freedom.
    report.shows("1 5.00 ± 12.71* 67% (2/3) 1.00");
    report.shows("2 – 0% (0/3) 3.00");
    report.shows("* Covers only the trials that informed all.");
    assert_eq!(report.column("rounds_to_all_mean"), ["5.0", ""]);
    assert_eq!(report.column("trials_all_informed"), ["2", "0"]);
    let plot = &report.files["plots/rounds-to-all-by-seed.svg"];
    assert!(plot.contains("Hollow") && plot.contains("marker"));
}

#[test]
fn further_rumors_that_failed_are_counted_and_the_first_keeps_its_weight() {
    let (scenario, mut records) = run("protocol = 'push'\nnodes = 8\nrumor.count = 4");
    records[0].rounds_to_all = Some(50);
    for (rumor, rounds) in
        records[0].rumors.iter_mut().flatten().zip([Some(50), Some(9), None, Some(11)])
    {
        rumor.rounds_to_all = rounds;
    }
    let report = Report::of(&scenario, &records);
    report.shows("first 50.0 100% (1/1)");
    report.shows("each further 10.0 * 67% (2/3)");
    report.shows("amortised 20.0 * 75% (3/4)");
    assert_eq!(report.column("further_rumors_all_informed"), ["2"]);
}

#[test]
fn time_saved_is_against_the_lowest_slack_of_the_same_point() {
    for slack in ["'timing.slack' = [4, 1]", "timing = [{ slack = 4 }, { slack = 1 }]"] {
        let (scenario, mut records) = run(&format!(
            "nodes = 8\ntiming.latency = 0.5\n[sweep]\nprotocol = ['push', 'pull']\n{slack}"
        ));
        for (record, time) in records.iter_mut().zip([20.0, 80.0, 30.0, 50.0]) {
            (record.time_to_all, record.time) = (Some(time), Some(time + 20.0));
        }
        let report = Report::of(&scenario, &records);
        report.shows("4 20.0 75% 40.0 60%");
        report.shows("4 30.0 40% 50.0 29%");
        report.shows("1 80.0 – 100 –");
        // With no record of the lowest slack, there is nothing to compare with.
        Report::of(&scenario, &records[..3]).shows("4 30.0 – 50.0 –");
    }
}

#[test]
fn missing_records_are_owned_up_to() {
    let (scenario, records) = run("nodes = 16\ntrials = 3\nsweep.protocol = ['jpp', 'push']");
    let report = Report::of(&scenario, &records[1..3]);
    let warning =
        "this covers 2 trials where the scenario has 6 trials, and has no record of 1 point.";
    report.shows(warning);
    report.shows("push – no records");
    assert!(report.html().contains(warning) && report.html().contains("one trial, number 1"));
    assert_eq!(
        [report.column("trials"), report.column("trials_planned")],
        [["2", "0"], ["3", "3"]]
    );
    Report::of(&scenario, []).shows("no record of 2 points");
    assert!(!Report::of(&scenario, &records).terminal.contains("Incomplete"));
}

#[test]
fn a_users_text_stays_text_everywhere() {
    let name = r#""=1+<script>alert(\"&\")</script>\u001b[2J\n\uffff""#;
    for toml in [format!("name = {name}"), format!("sweep.name = [{name}, 'b']")] {
        let report = Report::of_run(&format!("nodes = 16\n{toml}"));
        assert!(!report.terminal.contains("\x1b[2J"));
        assert!(report.column("name")[0].starts_with("'=1+<script>"));
        assert!(report.html().contains("=1+&lt;script&gt;"));
        for (file, text) in report.files.iter().filter(|(file, _)| *file != "summary.csv") {
            assert!(!text.contains("<script") && !text.contains('\x1b'), "{file}");
            assert!(!file.ends_with(".svg") || !text.contains('\u{ffff}'), "{file}");
        }
    }
}

#[test]
fn a_third_key_makes_lines_or_panels_and_is_not_averaged() {
    let sweep = "[sweep]\nprotocol = ['push', 'pull']\nnodes = [8, 16]\n'faults.loss' = ";
    let few = Report::of_run(&format!("{sweep}[0.1, 0.2]"));
    assert!(few.files["plots/calls-per-node-by-nodes.svg"].contains("pull, loss = 0.2"));
    let many = Report::of_run(&format!("{sweep}[0.1, 0.2, 0.3, 0.4, 0.5]"));
    assert!(many.files["plots/calls-per-node-by-nodes-2.svg"].contains("faults.loss = 0.2"));
    assert!(many.html().contains("Shown are 4 of 5 panels"));
}

#[test]
fn thousands_of_points_give_a_small_page_that_says_what_it_leaves_out() {
    let list = |count: u32| Vec::from_iter((2..count + 2).map(|value| value.to_string())).join(",");
    let report = Report::of_run(&format!(
        "nodes = 4\ntrials = 2\n[sweep]\nprotocol = ['push', 'pull']\nseed = [{}]\nmax_rounds = [{}]",
        list(120),
        list(10)
    ));
    assert_eq!(report.column("seed").len(), 2400);
    assert!(report.html().len() < 2 << 20);
    assert!(report.html().contains("500 of 2,400 points"));
    assert!(report.html().contains("100 of 120 values of seed"));
    assert!((2400..2475).contains(&report.terminal.lines().count()));
}

#[test]
fn a_hundred_thousand_trials_give_no_larger_page_than_two() {
    let (scenario, records) = run("nodes = 16\ntrials = 2");
    let size = |trials| Report::of(&scenario, records.iter().cycle().take(trials)).html().len();
    assert!(size(100_000) < size(2) + 500);
}

#[test]
fn overlays_with_no_leader_or_no_connector_are_drawn() {
    let report = Report::of_run("nodes = 2\nsweep.jpp.leader_probability = [0, 1]");
    assert!(report.files["plots/overlay-1.svg"].contains("2 with none"));
    assert!(report.files["plots/overlay-2.svg"].contains("2 leaders"));
}

#[test]
fn every_built_in_scenario_has_its_plots_in_the_page_and_as_files() {
    let special = [
        ("default", "bits-by-phase"),
        ("jpp", "leader-loads"),
        ("slack", "time-against-missed"),
        ("poisson", "time-to-all-by-protocol"),
        ("many-rumors", "rounds-by-rumor"),
    ];
    for built_in in BUILT_IN {
        let scenario = Scenario::load(built_in.name, &["nodes=32", "trials=1"]).unwrap();
        let report = Report::of(&scenario, &Experiment::new(&scenario).threads(1).run().unwrap());
        let plots =
            Vec::from_iter(report.files.iter().filter(|(file, _)| file.starts_with("plots/")));
        assert!(plots.len() >= 2 && plots.iter().all(|(_, svg)| report.html().contains(*svg)));
        assert!(!report.html().contains("src=") && !report.html().contains("href=\"http"));
        for (_, plot) in special.iter().filter(|(name, _)| *name == built_in.name) {
            assert!(report.files.contains_key(&format!("plots/{plot}.svg")), "{plot}");
        }
    }
}
