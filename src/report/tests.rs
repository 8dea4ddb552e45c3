//! From records to finished reports.

use std::collections::{HashMap, HashSet};

use super::*;
use crate::{Engine, Experiment, Record, run::Revision, scenario::BUILT_IN};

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
        let mut summary = Summary::new(scenario, Revision::CURRENT);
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
    report.shows("* Covers only the trials that have the figure.");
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
    assert!(many.html().contains("One of 5 panels") && many.html().contains("scales differ"));
    assert!(
        many.files.contains_key("plots/calls-per-node-by-nodes-5.svg"),
        "`--details` gives every panel"
    );
}

#[test]
fn one_panel_shows_the_answer_to_a_target() {
    let sweep = "[sweep]\nrumor.bits = [9, 8, 1, 7, 6, 5, 4, 3, 2, 10]\nnodes = [8, 16]\nprotocol = ['push', 'pull']";
    let (scenario, records) = run(&format!("trials = 8\ntarget.reliability = 0.5\n{sweep}"));
    let report = Report::with_detail(&scenario, &records, Detail::Brief);
    report.shows("(rumor size = 1, nodes = 8) is");
    let panels =
        report.files.iter().filter(|(file, _)| file.starts_with("plots/rounds-to-all-by-nodes"));
    assert_eq!(panels.filter(|(_, svg)| svg.contains("rumor size = 1,")).count(), 1);
}

#[test]
fn each_marker_of_a_slack_has_its_label() {
    let report = Report::of_run(
        "nodes = 32\ntiming.latency.kind = 'exponential'\n[sweep]\nprotocol = ['push', 'pull']\ntiming.slack = [71, 72, 73]",
    );
    let plot = &report.files["plots/time-against-missed.svg"];
    assert_eq!(
        ["71", "72", "73"].map(|slack| plot.lines().filter(|line| *line == slack).count()),
        [2; 3]
    );
}

#[test]
fn thousands_of_points_give_a_small_page_that_says_what_it_leaves_out() {
    let list = |count: u32| Vec::from_iter((2..count + 2).map(|value| value.to_string())).join(",");
    let (scenario, records) = run(&format!(
        "nodes = 4\ntrials = 2\n[sweep]\nprotocol = ['push', 'pull']\nseed = [{}]\nmax_rounds = [{}]",
        list(120),
        list(10)
    ));
    let report = Report::with_detail(&scenario, &records, Detail::Brief);
    assert_eq!(report.column("seed").len(), 2400);
    assert!(report.html().len() < 2 << 20);
    assert!(report.html().contains("500 of 2,400 points"));
    assert!(report.html().contains("100 of 120 values of seed"));
    assert!(report.html().contains("adds more plots"));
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
        assert!(
            widths.len() <= 60 && widths.iter().all(|&width| width <= 100),
            "{}",
            report.terminal
        );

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
        (record.rounds_to_all, record.last_heard_round) = (Some(rounds), Some(rounds));
    }
    Report::of(&scenario, &records)
}

/// Student's ten patients, in tenths of an hour and plus 20: R's paired `t.test` on its data set
/// `sleep` gives 1.58 hours, from 0.70 to 2.46. Unpaired, the interval includes 0.
#[test]
fn the_finding_has_the_paired_difference_and_says_when_it_cannot_tell() {
    let first = [27, 4, 18, 8, 19, 54, 57, 28, 20, 40];
    let second = [39, 28, 31, 21, 19, 64, 75, 36, 66, 54];
    let report = with_rounds(&second, &first);
    report.shows(
        "pull was quickest, and took 27.5 rounds to inform all. push was slowest, with 43.3.",
    );
    report.shows("15.8 (7.0 to 24.6)");
    for (push, pull) in [(&[5, 9][..], &[6, 12][..]), (&[5, 9], &[6, 10]), (&[5], &[9])] {
        with_rounds(push, pull).shows("the trials are too few to tell it from pull");
    }
}

#[test]
fn few_trials_do_not_prove_a_tie() {
    with_rounds(&[5, 9], &[5, 9]).shows("too few to tell it from pull, with 7.00.");
    with_rounds(&[5; 6], &[5; 6]).shows("push and pull tie: they took 5.00 rounds to inform all.");
}

/// A report on six trials per point, each with the round of its last news and the nodes it missed.
fn with_ends(toml: &str, ends: &[(u64, u64)]) -> Report {
    let (scenario, mut records) = run(&format!("nodes = 8\ntrials = 6\n{toml}"));
    for (records, &(round, missed)) in records.chunks_mut(6).zip(ends) {
        for record in records {
            record.rounds_to_all = Some(round).filter(|_| missed == 0);
            (record.last_heard_round, record.uninformed) = (Some(round), missed);
        }
    }
    Report::of(&scenario, &records)
}

#[test]
fn a_point_that_misses_more_nodes_does_not_compete_on_speed_and_is_named() {
    let loss = "protocol = 'push'\nsweep.faults.loss = [0, 0.1, 0.9]";
    let report = with_ends(loss, &[(4, 0), (8, 0), (1, 4)]);
    report.shows("= 0.9, push missed 50.0% of the nodes, against 0% with loss probability = 0.");
    report.shows("With loss probability = 0, push took 4.00 rounds to inform all, against 8.00 with loss probability = 0.1.");
    let three =
        with_ends("sweep.protocol = ['push', 'pull', 'push-pull']", &[(4, 0), (8, 0), (1, 4)]);
    three.shows("pull was slowest, with 8.00. push-pull missed more nodes.");
    three.shows("push-pull missed 50.0% of the nodes, and informed all in 0 of 6 trials.");
    with_ends("sweep.protocol = ['push', 'pull']", &[(1, 2), (9, 0)])
        .shows("pull did best, and missed 0% of the nodes. push did worst, with 25.0%");
}

#[test]
fn points_that_miss_the_same_nodes_go_by_the_last_that_they_reached() {
    let report = with_ends("sweep.protocol = ['push', 'pull']", &[(20, 3), (9, 3)]);
    report.shows("pull was quickest, and took 9.00 rounds to the last node reached.");
    report.shows("push 20.0 ± 0 0% (0/6) 3.00");
    assert!(report.files.contains_key("plots/last-heard-round-by-protocol.svg"));
}

#[test]
fn a_speed_up_that_leaves_out_trials_is_marked() {
    let (scenario, mut records) = run(
        "protocol = 'push'\nnodes = 8\ntrials = 2\ntiming.latency = 0.5\nsweep.timing.slack = [0, 4]",
    );
    for (record, time) in records.iter_mut().zip([Some(60.0), Some(80.0), Some(20.0), None]) {
        record.time_to_all = time;
    }
    Report::of(&scenario, &records).shows("3.5×*");
}

#[test]
fn the_shortest_rounds_that_there_are_get_their_summary_and_plots() {
    for timing in ["periodic = true", "latency = 5e-324", "slack = 0"] {
        let toml = format!("protocol = 'push'\nnodes = 8\n[timing]\nround_time = 5e-324\n{timing}");
        Report::of_run(&toml).shows("Spreading");
    }
}

#[test]
fn a_sweep_from_one_rumor_to_many_is_judged_by_its_further_rumors() {
    let report = Report::of_run(
        "nodes = 64\n[sweep]\nprotocol = ['push', 'push-pull']\nrumor.count = [1, 3]",
    );
    report.shows("With rumors = 3, push-pull took 6.00 rounds per further rumor to inform all");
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
    assert!(
        [&alone, &second].iter().all(|report| report.files["plots/spreading.svg"].contains(colour))
    );
    let [whole, bare] =
        ["plots", "plots/bare"].map(|folder| &alone.files[&format!("{folder}/spreading.svg")]);
    for words in ["16 nodes", "Line: the mean"] {
        assert!(whole.contains(words) && !bare.contains(words), "{words}");
    }
    assert!(bare.contains("nodes informed (%)"));
}

#[test]
fn slow_lines_leave_the_quick_ones_a_close_up() {
    let close_up = |protocols: &str| {
        let toml = format!("trials = 2\n[sweep]\nnodes = [64, 256, 1024]\nprotocol = {protocols}");
        Report::of_run(&toml).files.remove("plots/rounds-to-all-by-nodes-close-up.svg")
    };
    let plot = close_up("['jpp', 'eager-jpp', 'push-pull']").unwrap();
    assert!(plot.contains("eager-jpp") && plot.contains("push-pull"));
    assert_eq!(plot.matches("jpp").count(), plot.matches("eager-jpp").count());
    assert_eq!(close_up("['eager-jpp', 'push-pull']"), None);
}

#[test]
fn the_worst_miss_is_named_even_if_the_trials_do_not_bear_it_out() {
    let (scenario, mut records) =
        run("protocol = 'push'\nnodes = 100\ntrials = 6\nsweep.faults.loss = [0, 0.1, 0.2]");
    for (record, missed) in records[6..].iter_mut().zip([2, 2, 2, 2, 2, 2, 90, 0, 0, 0, 0, 0]) {
        (record.uninformed, record.rounds_to_all) =
            (missed, record.rounds_to_all.filter(|_| missed == 0));
    }
    Report::of(&scenario, &records).shows(
        "push (loss probability = 0.2) missed 15.0% of the nodes, and informed all in 5 of 6 trials.",
    );
}

#[test]
fn each_link_leads_to_the_plot_above_it_and_times_have_their_unit() {
    let report = Report::of_run(
        "nodes = 16\ntiming = { mode = 'timers', round_time = '10ms' }\nsweep.cases = [{ protocol = 'push-sum' }, \
         { protocol = 'memberlist' }, { protocol = 'memberlist', rumor = { count = 3, every = '1s' } }]",
    );
    for figure in report.html().split("<figure>").skip(1) {
        let (svg, caption) = figure.split_once("<figcaption>").unwrap();
        assert_eq!(report.files[caption.split('"').nth(1).unwrap()], svg);
    }
    report.shows("per bar (ms) heard (ms)");
}

#[test]
fn records_without_a_time_to_drain_get_no_word_on_capacity() {
    let (scenario, mut records) = run(
        "protocol = 'memberlist'\nnodes = 8\ntrials = 2\nrumor.count = 5\ntiming.mode = 'timers'\nsweep.rumor.every = [40, { kind = 'uniform', min = 10, max = 30 }]",
    );
    let report = Report::of(&scenario, &records);
    report.shows("keeps up");
    assert!(
        report.files["plots/drain-by-rumor-every.svg"].contains("keeps up from 0.0250 to 0.0500")
    );
    assert!(report.files["summary.csv"].contains(",drain_mean,drain_low,drain_high,drain_trials,"));
    records[3].stream.as_mut().unwrap().drain = None;
    let mixed = Report::of(&scenario, &records);
    mixed.shows("Records of an earlier version have no time to drain");
    assert!(!mixed.html().contains("keeps up"));
}

#[test]
fn an_overlay_shows_which_leaders_have_crashed() {
    let report = Report::of_run(
        "nodes = 300\nfaults.attack = { target = 'leaders', round = 30 }\nsweep.faults.attack.share = [0, 1]",
    );
    assert!(!report.files["plots/overlay-1.svg"].contains("crashed leader"));
    assert!(report.files["plots/overlay-2.svg"].contains("0 surviving leaders"));
}

#[test]
fn a_formula_names_its_protocol_and_the_targets_plot_precedes_its_table() {
    let report =
        Report::of_run("target = {}\n[sweep]\nprotocol = ['jpp', 'push-pull']\nnodes = [64, 128]");
    let plot = &report.files["plots/rounds-to-all-by-nodes.svg"];
    assert!(plot.contains("jpp in theory") && plot.contains("push-pull in theory"));
    assert!(report.html().find("plots/target.svg") < report.html().find("<table"));
}

#[test]
fn a_finding_speaks_of_informing_all_if_both_of_its_points_did() {
    let toml = "protocol = 'push'\nnodes = 200\ntrials = 6\nsweep.faults.loss = [0, 0.1, 0.2]";
    let (scenario, mut records) = run(toml);
    for (records, round) in records.chunks_mut(6).zip([4, 6, 9]) {
        for record in records {
            (record.rounds_to_all, record.last_heard_round) = (Some(round), Some(round));
        }
    }
    (records[6].rounds_to_all, records[6].uninformed) = (None, 1);
    Report::of(&scenario, &records).shows("push took 4.00 rounds to inform all, against 9.00");
}

#[test]
fn a_setting_with_a_comma_is_quoted_in_a_sentence() {
    let sweep = "sweep.faults = [{}, { crash = 0.1, loss = 0.1 }]";
    with_ends(&format!("protocol = 'push'\n{sweep}"), &[(4, 0), (8, 0)]).shows(
        "With no faults, push took 4.00 rounds to inform all, against 8.00 with “crash 0.1, loss 0.1”.",
    );
}

#[test]
fn spreading_curves_say_whose_phases_are_shaded() {
    let report = Report::of_run("sweep.nodes = [16, 256]");
    assert!(report.files["plots/spreading.svg"].contains("Shaded: the phases for nodes = 16."));
}
