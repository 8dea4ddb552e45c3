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
        Self::with_detail(scenario, records, Detail::Full)
    }

    fn with_detail<'a>(
        scenario: &Scenario,
        records: impl IntoIterator<Item = &'a Record>,
        detail: Detail,
    ) -> Self {
        let swept = scenario.points().iter().map(|point| &point.swept);
        let points: HashMap<_, _> = swept.zip(0..).collect();
        let mut summary = Summary::new(scenario);
        records.into_iter().for_each(|record| summary.add(points[&record.point], record));

        let made = files(scenario, &summary, detail).unwrap();
        let text = |(path, bytes): &(PathBuf, Vec<u8>)| {
            (path.to_str().unwrap().to_owned(), String::from_utf8(bytes.clone()).unwrap())
        };
        let files: HashMap<_, _> = made.iter().map(text).collect();
        assert_eq!(files.len(), made.len(), "two files have one name");
        for (name, text) in &files {
            assert!(!text.contains("NaN") && !text.contains("inf "), "{name} has a broken number");
        }
        Self { terminal: terminal(scenario, &summary, detail), files }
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
    report.shows("1 1.00 ± 4.30 67% (2/3) 5.00 ± 12.71*");
    report.shows("2 3.00 ± 0 0% (0/3) –");
    report.shows("* Covers only the trials or rumors that have the figure.");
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
fn the_speed_up_is_against_the_lowest_slack_of_the_same_point() {
    for slack in ["'timing.slack' = [4, 1]", "timing = [{ slack = 4 }, { slack = 1 }]"] {
        let (scenario, mut records) = run(&format!(
            "nodes = 8\ntiming.latency = 0.5\n[sweep]\nprotocol = ['push', 'pull']\n{slack}"
        ));
        for (record, time) in records.iter_mut().zip([20.0, 80.0, 30.0, 50.0]) {
            (record.time_to_all, record.time) = (Some(time), Some(time + 20.0));
        }
        let report = Report::of(&scenario, &records);
        report.shows("4 20.0 4.0× 100%");
        report.shows("4 30.0 1.7× 100%");
        report.shows("1 80.0 – 100%");
        report.shows("4 40.0 2.5×");
        // With no record of the lowest slack, there is nothing to compare with.
        Report::of(&scenario, &records[..3]).shows("4 30.0 – 100%");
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
    assert!(
        few.files["plots/calls-per-node-by-nodes.svg"].contains("pull, loss probability = 0.2")
    );
    let many = Report::of_run(&format!("{sweep}[0.1, 0.2, 0.3, 0.4, 0.5]"));
    assert!(many.files["plots/calls-per-node-by-nodes-2.svg"].contains("loss probability = 0.2"));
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
    assert!((2400..2700).contains(&report.terminal.lines().count()));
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
fn every_built_in_scenario_fits_a_screen_and_has_its_main_plots() {
    let special = [
        ("default", "bits-by-phase-of-jpp"),
        ("jpp", "leader-loads"),
        ("slack", "time-against-missed"),
        ("poisson", "time-to-all-by-protocol"),
        ("many-rumors", "rounds-by-rumor"),
        ("mongering", "ranking"),
    ];
    for built_in in BUILT_IN {
        let scenario = Scenario::load(built_in.name, &["nodes=32", "trials=2"]).unwrap();
        let records = Experiment::new(&scenario).threads(1).run().unwrap();
        let report = Report::with_detail(&scenario, &records, Detail::Brief);
        let widths = Vec::from_iter(report.terminal.lines().map(textwrap::core::display_width));
        assert!(widths.len() <= 60 && widths.iter().all(|&it| it <= 100), "{}", report.terminal);

        let is_plot = |file: &str| file.starts_with("plots/") && !file.starts_with("plots/bare/");
        let plots = Vec::from_iter(report.files.iter().filter(|(file, _)| is_plot(file)));
        assert!((2..=16).contains(&plots.len()) && report.files.len() == 2 + 2 * plots.len());
        assert!(plots.iter().all(|(_, svg)| report.html().contains(*svg)));
        assert!(!report.html().contains("src=") && !report.html().contains("href=\"http"));
        for (_, plot) in special.iter().filter(|(name, _)| *name == built_in.name) {
            assert!(report.files.contains_key(&format!("plots/{plot}.svg")), "{plot}");
        }
    }
}

/// A report on push and pull, with these rounds to inform all in their trials.
fn with_rounds(push: &[u64], pull: &[u64]) -> Report {
    let trials = push.len();
    let (scenario, mut records) =
        run(&format!("nodes = 8\ntrials = {trials}\nsweep.protocol = ['push', 'pull']"));
    for (record, &rounds) in records.iter_mut().zip(push.iter().chain(pull)) {
        record.rounds_to_all = Some(rounds);
    }
    Report::of(&scenario, &records)
}

/// Student's ten patients, in tenths of an hour and plus 20: R's paired `t.test` on its data set
/// `sleep` gives 1.58 hours, from 0.70 to 2.46. Unpaired, the interval includes 0.
#[test]
fn the_finding_has_the_paired_difference_and_says_when_it_cannot_tell() {
    let first = [27, 4, 18, 8, 19, 54, 57, 28, 20, 40];
    let second = [39, 28, 31, 21, 19, 64, 75, 36, 66, 54];
    with_rounds(&second, &first).shows(
        "The best was pull, with 27.5 rounds to inform all. Next was push, with 43.3 (paired \
         difference 15.8, 95% interval 7.0 to 24.6).",
    );
    with_rounds(&[5, 9], &[6, 12]).shows("2 trials are too few to tell");
    with_rounds(&[5, 9], &[6, 10]).shows("1.00 in every trial: 2 trials are too few to tell");
    with_rounds(&[5], &[9]).shows("(1 trial is too few to tell)");
}

#[test]
fn a_tie_is_called_a_tie_and_few_trials_do_not_prove_one() {
    with_rounds(&[5, 9], &[5, 9]).shows(
        "The best were push and pull, tied with 7.00 rounds to inform all (equal in every trial: 2 \
         trials are too few to tell).",
    );
    with_rounds(&[5; 6], &[5; 6]).shows("(equal in every trial).");
    // Running means of these differ in their last digits.
    let (push, pull) = ([2, 3, 3, 4, 2, 3, 5, 2, 3, 2], [5, 2, 2, 3, 3, 2, 3, 4, 2, 3]);
    for turn in 0..pull.len() {
        with_rounds(&push, &[&pull[turn..], &pull[..turn]].concat())
            .shows("tied with 2.90 rounds to inform all (paired difference 0, 95%");
    }
}

/// A report on one trial per point, each with its rounds to inform all or else the nodes it missed.
fn with_ends(toml: &str, ends: &[Result<u64, u64>]) -> Report {
    let (scenario, mut records) = run(toml);
    for (record, end) in records.iter_mut().zip(ends) {
        (record.rounds_to_all, record.uninformed) = (end.ok(), end.err().unwrap_or(0));
    }
    Report::of(&scenario, &records)
}

#[test]
fn points_that_are_left_out_of_a_comparison_are_owned_up_to() {
    let loss = "nodes = 8\nprotocol = 'push'\nsweep.faults.loss = [0, 0.1, 0.9]";
    with_ends(loss, &[Ok(4), Ok(8), Err(5)]).shows(
        "Among the points that always informed all, loss probability gave push a mean of 4.00",
    );
    let both = "nodes = 8\n[sweep]\nfaults.loss = [0, 0.1, 0.9]\nprotocol = ['push', 'pull']";
    with_ends(both, &[Ok(4), Ok(8), Ok(5), Ok(9), Err(1), Err(2)])
        .shows("push was best in 2 of 3 settings. In 1, none always informed all.");
}

#[test]
fn the_factor_elsewhere_is_between_the_same_two_values_and_rounded_down() {
    let sweep = "nodes = 8\n[sweep]\nprotocol = ['push', 'pull']\nfaults.loss = [0, 0.1]";
    with_ends(sweep, &[Ok(2), Ok(20), Ok(6), Ok(7)]).shows("Elsewhere the factor was 1.1 or more.");
    with_ends(sweep, &[Ok(2), Ok(20), Ok(6), Ok(2)])
        .shows("For pull the means were the other way round.");
}

#[test]
fn where_most_points_miss_nodes_speed_decides_between_those_that_miss_none() {
    let five = "nodes = 8\nsweep.protocol = ['jpp', 'push', 'pull', 'push-pull', 'mongering']";
    with_ends(five, &[Err(1), Ok(9), Ok(6), Err(2), Err(3)])
        .shows("The best that always informed all was pull, with 6.00 rounds to inform all.");
}

#[test]
fn missed_nodes_are_weighed_against_the_surviving_nodes() {
    let (scenario, mut records) =
        run("protocol = 'push'\nnodes = 100\nsweep.faults.crash = [0, 0.9]");
    for (record, (crashed, missed)) in records.iter_mut().zip([(0, 20), (90, 5)]) {
        (record.rounds_to_all, record.crashed, record.uninformed) = (None, crashed, missed);
    }
    let report = Report::of(&scenario, &records);
    report.shows("a mean of 20.0% of the surviving nodes missed at 0, and 50.0% at 0.9.");
    report
        .shows("largest share with “crash probability = 0.9”: in the one trial, 5 of 10 surviving");
}

#[test]
fn a_sweep_from_one_rumor_to_many_is_judged_by_its_further_rumors() {
    let report = Report::of_run(
        "nodes = 64\n[sweep]\nprotocol = ['push', 'push-pull']\nrumor.count = [1, 3]",
    );
    report.shows("At rumors = 3, the best was push-pull");
    report.shows("rounds to inform all of each further rumor");
    assert!(!report.terminal.contains("always informed"), "{}", report.terminal);
}

#[test]
fn a_point_that_misses_nodes_is_never_the_best_and_is_named() {
    let (scenario, mut records) = run("nodes = 8\ntrials = 2\nsweep.protocol = ['push', 'pull']");
    for (record, rounds) in records.iter_mut().zip([Some(1), None, Some(7), Some(9)]) {
        (record.rounds_to_all, record.uninformed) = (rounds, if rounds.is_some() { 0 } else { 3 });
    }
    let report = Report::of(&scenario, &records);
    report.shows("The only one that always informed all was pull, with 8.00 rounds");
    report.shows("Nodes were missed only with push: in 1 of 2 trials, on average 1.50 of 8 nodes");
}

#[test]
fn points_that_differ_only_in_a_key_without_effect_appear_once() {
    let sweep = "[sweep]\nprotocol = ['jpp', 'push']\njpp.on_silence = ['give-up', 'retry']";
    let report = Report::of_run(&format!("nodes = 16\n{sweep}\nfaults.loss = [0, 0.1]"));
    let results = report.terminal.split("Means over the trials").next().unwrap();
    let count = |name| results.lines().filter(|line| line.trim_start().starts_with(name)).count();
    assert_eq!(
        (count("jpp "), count("push "), report.column("protocol").len()),
        (4, 2, 8),
        "{results}"
    );
    report.shows("jpp any 0 ");
}

#[test]
fn a_perfect_overlay_and_a_run_that_informs_all_survivors_read_100_percent() {
    let (scenario, mut records) =
        run("nodes = 200\nfaults.crash = 0.3\nmedian-counter.cooling_rounds = 9");
    let jpp = records[0].jpp.as_mut().unwrap();
    (jpp.leaders, jpp.two_leaders) = (18, 182);
    let report = Report::of(&scenario, &records);
    report.shows("18.0 100%");
    assert_eq!(report.column("two_leaders_share_mean"), ["0.91"]);
    assert!(records[0].uninformed == 0 && records[0].crashed > 40);
    report.shows("█ ");
}

#[test]
fn a_graph_with_a_few_unreachable_nodes_still_has_its_rounds() {
    let (scenario, mut records) = run("protocol = 'push'\nnodes = 200");
    (records[0].rounds_to_all, records[0].uninformed) = (None, 2);
    records[0].informed = vec![1, 90, 198, 198];
    Report::of(&scenario, &records).shows("push 2.00 † 0% (0/1)");
    records[0].uninformed = 3;
    assert!(!Report::of(&scenario, &records).terminal.contains('†'));
}

#[test]
fn a_protocol_keeps_its_colour_and_a_bare_plot_has_no_words_but_its_own() {
    let [alone, second] = ["protocol = 'pull'", "sweep.protocol = ['push', 'pull']"]
        .map(|keys| Report::of_run(&format!("nodes = 16\ntrials = 2\n{keys}")));
    let colour = chart::Style::of_protocol(4, 0).colour;
    assert!([&alone, &second].iter().all(|it| it.files["plots/spreading.svg"].contains(colour)));
    let [whole, bare] =
        ["plots", "plots/bare"].map(|it| &alone.files[&format!("{it}/spreading.svg")]);
    for words in ["16 nodes", "Line: the mean"] {
        assert!(whole.contains(words) && !bare.contains(words), "{words}");
    }
    assert!(bare.contains("nodes informed (%)"));
}
