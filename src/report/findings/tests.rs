//! Checks the findings against figures that this file computes from the records by itself.

use proptest::{prelude::*, sample::subsequence};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::*;
use crate::{Engine, Experiment, Lab, Record, protocol::highest, run::Revision, stats::Summary};

/// Runs a scenario, and hands over its report and its records.
pub(super) fn with_report<T>(toml: &str, look: impl FnOnce(&ReportData, &[Record]) -> T) -> T {
    let lab = Lab::new().with(highest::definition()).with(highest::undeclared("undeclared"));
    let scenario = lab.with(highest::undeclared("rival").runs_for(2)).parse(toml).unwrap();
    let records = Experiment::new(&scenario).engine(Engine::Direct).threads(1).run().unwrap();
    let mut summary = Summary::new(&scenario, Revision::CURRENT);
    let trials = scenario.points()[0].trials as usize;
    for (at, record) in records.iter().enumerate() {
        summary.add(at / trials, record);
    }
    look(&ReportData::new(&scenario, &summary), &records)
}

pub(super) fn text(toml: &str) -> String {
    with_report(toml, |report, _| findings(report).join("\n"))
}

/// Of so many seeds, those on which a sweep claims that any point is behind another.
fn claims(seeds: u32, sweep: &str) -> usize {
    let has_claim = |seed: &u32| {
        let text = text(&format!("seed = {seed}\n{sweep}"));
        let has_claim = text.contains("paired difference");
        assert!(has_claim || text.contains("too few to tell"), "{text}");
        has_claim
    };
    (0..seeds).filter(has_claim).count()
}

/// At a true rate of 5%, more than 17 of 200 and more than 10 of 100 each have a chance of 1%.
#[test]
fn a_key_that_cannot_matter_has_an_effect_on_at_most_one_seed_in_twenty() {
    let sources = |count| format!("sweep.rumor.source = {:?}", (0..count).collect::<Vec<_>>());
    let push = "protocol = 'push'\nnodes = 64";
    assert!(claims(200, &format!("{push}\ntrials = 10\n{}", sources(2))) <= 17);
    assert!(claims(100, &format!("{push}\ntrials = 10\n{}", sources(10))) <= 10);
    assert!(claims(100, &format!("{push}\ntrials = 3\n{}", sources(40))) <= 10);
    let mongering = "protocol = 'mongering'\nnodes = 64\nmongering.k = 1\ntrials = 6";
    assert!(claims(100, &format!("{mongering}\n{}", sources(10))) <= 10);
}

#[test]
fn where_the_misses_do_not_differ_the_last_node_reached_decides() {
    let gnp = "nodes = 2000\ntrials = 5\ntopology = { kind = 'gnp', degree = 6 }";
    let protocols = text(&format!("{gnp}\nsweep.protocol = ['push', 'push-pull']"));
    assert!(protocols.contains("push-pull was quickest"), "{protocols}");
    assert!(protocols.contains("rounds to the last node reached"), "{protocols}");
    let loss = text(&format!("{gnp}\nprotocol = 'push-pull'\nsweep.faults.loss = [0, 0.8]"));
    assert!(loss.contains("loss probability changed the rounds to the last node"), "{loss}");
}

#[test]
fn missed_nodes_are_counted_among_those_that_survived_the_same_rumor() {
    let toml = "protocol = 'mongering'\nnodes = 300\nrumor.count = 30\nmongering.k = 1\n\
                faults = { crash = 0.95, crash_until = 60 }";
    with_report(toml, |report, records| {
        let (record, first) = (&records[0], &records[0].rumors.as_ref().unwrap()[0]);
        assert!(first.uninformed > 300 - record.crashed);
        let counts = format!("{} of {} surviving", first.uninformed, 300 - first.crashed.unwrap());
        assert!(findings(report).concat().contains(&counts), "{:?}", findings(report));
    });
}

#[test]
fn a_goal_gets_no_word_on_informed_nodes_and_is_not_ranked_against_a_rumor() {
    let alone = text("protocol = 'push-sum'\nnodes = 64\ntrials = 6");
    assert!(alone.starts_with("On average, push-sum took") && alone.contains("rounds to agree"));
    assert!(!alone.contains("inform") && !alone.contains("missed"), "{alone}");
    let mixed = text("nodes = 64\ntrials = 6\nsweep.protocol = ['push', 'push-sum', 'pull']");
    let [rumor, goal] = mixed.lines().collect::<Vec<_>>()[..] else { panic!("{mixed}") };
    assert!(rumor.starts_with("Of push, pull:") && !rumor.contains("push-sum"), "{mixed}");
    assert_eq!(goal, format!("Of push-sum: {}", alone.replace('\n', " ")));
}

#[test]
fn steps_mode_opens_with_the_largest_safe_slack_in_each_order() {
    let toml =
        "nodes = 256\ntrials = 3\ntiming.mode = 'steps'\n[sweep]\ntiming.slack = [4, 0, 2, 6]";
    let (jpp, random) = (
        format!("{toml}\ntiming.scheduler = ['adversary', 'random']"),
        format!("{toml}\nprotocol = ['jpp', 'push-sum']"),
    );
    check_findings(&jpp);
    check_findings(&random);
    let answer = "jpp always informed all nodes: 2 (it failed at 4) against the general adversary; \
                  6 (largest tried) in random order. Adversaries show";
    assert!(text(&jpp).lines().next().unwrap().contains(answer), "{}", text(&jpp));
    assert!(!text(&random).contains("Adversaries"), "{}", text(&random));
    let limited = "protocol = 'push-pull'\nnodes = 64\nmax_rounds = 15\nsweep.timing.slack = [0, 12]\n\
                   timing = { mode = 'steps', scheduler = 'adversary' }";
    assert!(text(limited).contains("0 (`max_rounds` cut trials short at 12)"), "{}", text(limited));
}

#[test]
fn the_scenario_adversary_opens_with_the_slack_in_three_orders() {
    let toml = include_str!("../../../config/adversary.toml");
    let toml = toml.replace("nodes = 1024", "nodes = 256").replace("trials = 10", "trials = 3");
    check_findings(&toml);
    let text = text(&toml);
    let first = text.lines().next().unwrap();
    assert_eq!(
        first,
        "Slack up to which jpp always informed all nodes: 8 (largest tried) in random order; \
         2 against the general adversary; 1 against its own. \
         Adversaries show a slack unsafe, never safe. Properties were not tested."
    );
    assert!(first.split(' ').count() <= 35);
}

#[test]
fn a_key_that_takes_a_line_from_every_goal_to_none_has_an_effect() {
    let toml = "protocol = 'push-sum'\nnodes = 64\ntrials = 20\n[sweep]\npush-sum.tolerance = [0.1, 1e-6]\nmax_rounds = [40, 1000]";
    check_findings(toml);
    let effect = "round limit changed the share of trials that missed the goal: 0% at 1,000";
    assert!(text(toml).contains(effect), "{}", text(toml));
}

#[test]
fn the_quickest_way_to_a_goal_has_its_error_beside_it() {
    let text = text(
        "protocol = 'push-sum'\nnodes = 64\ntrials = 20\nfaults.loss = 0.3\nsweep.push-sum.on_silence = ['keep', 'lose']",
    );
    let quickest = text.lines().find(|line| line.contains("lose” was quickest")).expect(&text);
    assert!(quickest.contains("rounds to agree [largest error at the end: 0."), "{text}");
}

#[test]
fn a_target_keeps_its_digits_and_a_tie_goes_to_the_quickest() {
    let exact = text(
        "protocol = 'push-pull'\nnodes = 16\ntrials = 160\ntarget = { reliability = 0.975, within = 1234.5 }",
    );
    assert!(exact.contains("within 1,234.5 rounds in 97.5% of trials"), "{exact}");
    let tied = text(
        "protocol = 'push'\nnodes = 16\ntrials = 40\ntarget = {}\n[sweep]\ntiming.round_time = [3, 2]\nrumor.bits = [64, 8]",
    );
    let answer = "2 tie for the cheapest, to within 1% or their margins. The quickest of them is “round time = 2, rumor size = 8”";
    assert!(
        tied.contains(answer) && tied.contains("lowest value of round time and of rumor size"),
        "{tied}"
    );
}

#[test]
fn a_case_that_repeats_another_counts_once_and_is_no_place() {
    let cases = "[{ name = 'a', patience = 1 }, { name = 'b', patience = 1 }, { name = 'sum', patience = 99 }]";
    let missed = text(&format!(
        "protocol = 'push'\nnodes = 64\ntrials = 5\nmax_rounds = 2\nsweep.cases = {cases}"
    ));
    assert!(
        missed.contains("at 2 of 2 distinct points with records, in 10 of 10 trials"),
        "{missed}"
    );
    let goal = text("nodes = 16\nsweep.cases = [{ protocol = 'push-sum' }]");
    assert!(goal.contains("push-sum took") && goal.contains("rounds to agree."), "{goal}");
}

/// A node sends 3.4 packets of 10 rumors five times per second, and each rumor 8 times: 21.25 per second.
#[test]
fn a_cluster_keeps_up_while_it_can_send_each_rumor_often_enough() {
    let toml = "protocol = 'memberlist'\nnodes = 16\nfanout = 3\ntrials = 2\nrumor.count = 1000\n\
                timing = { mode = 'timers', round_time = '200ms' }\nsweep.rumor.every = ";
    let found = text(&format!("{toml}['100ms', '50ms', '40ms', '25ms']"));
    assert!(
        found.starts_with("Up to 20.0 rumors per second, memberlist kept up")
            && !found.contains("too short"),
        "{found}"
    );
    assert!(
        text(&format!("{toml}['40ms', '30ms', '0ms']"))
            .starts_with("No rate is shown at which memberlist keeps up")
    );
    let short = text(&format!("{}['1s', '100ms', '40ms']", toml.replace("1000", "50")));
    assert!(short.contains("From 10.0 on, the stream is too short"), "{short}");
    let cut = text(&format!(
        "max_rounds = 600
{toml}['1s', '100ms', '25ms']"
    ));
    assert!(
        cut.starts_with("Only at 10.0") && cut.contains("At 1 other rate, a trial was cut short"),
        "{cut}"
    );
}

/// The numbers in a text, each with half a unit of its last digit.
pub(super) fn numbers(text: &str) -> Vec<(f64, f64)> {
    let text = text.replace("95% interval", "").replace('−', "-");
    let words =
        text.split(|letter: char| !letter.is_ascii_alphanumeric() && !"-.,".contains(letter));
    let number = |word: &str| {
        let word = word.trim_end_matches(['.', ',']).replace(',', "");
        if let Some((_, power)) = word.split_once('e') {
            return Some((word.parse().ok()?, 0.005 * 10f64.powi(power.parse().ok()?)));
        }
        let decimals = word.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        Some((word.parse().ok()?, 0.5 * 0.1f64.powi(decimals as i32) + 1e-9))
    };
    words.filter_map(number).collect()
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Half the width of Student's interval.
pub(super) fn margin(values: &[f64], error_rate: f64) -> f64 {
    let (mean, n) = (mean(values), values.len() as f64);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (n - 1.0);
    let t = StudentsT::new(0.0, 1.0, n - 1.0).unwrap().inverse_cdf(1.0 - error_rate / 2.0);
    t * (variance / n).sqrt()
}

/// Gathers the numbers that a finding's sentence must have, and asserts its claims on the way.
struct Witness<'a> {
    report: &'a ReportData<'a>,
    records: &'a [Record],
    text: &'a str,
    expected: Vec<f64>,
}

impl Witness<'_> {
    fn records_of(&self, rows: &[&Row]) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(|record| rows.iter().any(|row| row.point.swept == record.point))
    }

    /// A figure of each of the row's trials. A share is in percent.
    fn values(&self, row: &Row, metric: Metric) -> Vec<f64> {
        let has_it = |record: &&Record| {
            record.rounds_to_goal.is_some()
                || ![Metric::RoundsToGoal, Metric::TimeToGoal].contains(&metric)
        };
        let value = |record: &Record| {
            let rumors = record.rumors.as_deref().unwrap_or_default();
            let survivors = record.nodes
                - rumors.first().map_or(record.crashed, |first| first.crashed.unwrap());
            let further = |of: &dyn Fn(&crate::RumorRecord) -> f64| {
                mean(&rumors[1..].iter().map(of).collect::<Vec<_>>())
            };
            match metric {
                Metric::Rounds => record.rounds as f64,
                Metric::RoundsToGoal => record.rounds_to_goal.unwrap() as f64,
                Metric::TimeToGoal => record.time_to_goal.unwrap(),
                Metric::Delay50 => record.stream.unwrap().delay.p50.unwrap_or(f64::INFINITY),
                Metric::Delay99 => record.stream.unwrap().delay.p99.unwrap_or(f64::INFINITY),
                Metric::Drain => record.stream.unwrap().drain.unwrap_or(f64::INFINITY),
                Metric::MissedGoal => 100.0 * f64::from(record.rounds_to_goal.is_none()),
                Metric::MissedDelay99 => {
                    100.0 * f64::from(record.stream.unwrap().delay.p99.is_none())
                }
                Metric::DeliveredShare => 100.0 * record.stream.unwrap().delivered_share,
                Metric::Copies => record
                    .stream
                    .map(|stream| stream.copies as f64 / (stream.rumors * record.nodes) as f64)
                    .unwrap(),
                Metric::BytesPerSecond => {
                    125.0 * record.bits.total as f64 / record.nodes as f64 / record.time.unwrap()
                }
                Metric::Uninformed => record.uninformed as f64,
                Metric::Survivors => survivors as f64,
                Metric::TimeToHalf => record.time_to.unwrap().p50.unwrap(),
                Metric::TimeTo99 => record.time_to.unwrap().p99.unwrap(),
                Metric::LastHeardRound => record.last_heard_round.unwrap() as f64,
                Metric::LastHeardTime => record.last_heard_time.unwrap(),
                Metric::MissedShare => 100.0 * record.uninformed as f64 / survivors as f64,
                Metric::FurtherLastHeardRound => {
                    further(&|rumor| rumor.last_heard_round.unwrap() as f64)
                }
                Metric::FurtherMissedShare => further(&|rumor| {
                    100.0 * rumor.uninformed as f64 / (record.nodes - rumor.crashed.unwrap()) as f64
                }),
                Metric::WasteShare => {
                    let others: u64 =
                        rumors.iter().skip(1).map(|rumor| rumor.informed.unwrap() - 1).sum();
                    let told = record.informed.last().unwrap() - 1 + others;
                    100.0 * (1.0 - told as f64 / record.rumor_messages as f64)
                }
                other => panic!("no finding has {other:?}"),
            }
        };
        self.records_of(&[row]).filter(has_it).map(value).collect()
    }

    fn lags(&self, ranking: &Ranking, row: &Row) -> Vec<f64> {
        let [first, other] = [ranking.rows[0].0, row].map(|row| self.values(row, ranking.metric));
        other.iter().zip(first).map(|(other, first)| other - first).collect()
    }

    fn expect_mean(&mut self, row: &Row, metric: Metric) {
        self.expected.push(mean(&self.values(row, metric)));
    }

    fn expect_estimate(&mut self, row: &Row, metric: Metric) {
        let values = self.values(row, metric);
        self.expected.push(mean(&values));
        self.expected.extend((values.len() > 1).then(|| margin(&values, 0.05)));
    }

    fn expect_words(&mut self, words: &str) {
        assert!(self.text.contains(words), "{words:?} is not in {:?}", self.text);
        self.expected.extend(numbers(words).iter().map(|&(number, _)| number));
    }

    fn expect_variant(&mut self, row: &Row) {
        let report = self.report;
        self.expect_words(&report.name_by(row, &report.keys_where(|key| key.chooses_protocol())));
    }

    /// A protocol with a goal has its error beside its speed.
    fn expect_error(&mut self, row: &Row) {
        let error = |record: &Record| record.metric(&self.report.quality()?.name);
        let errors = Vec::from_iter(self.records_of(&[row]).filter_map(error));
        self.expected.extend((!errors.is_empty()).then(|| mean(&errors)));
    }

    /// The words of a figure may hold a number.
    fn expect_percentile(&mut self) {
        let mentions = self.text.matches("99% of the deliveries").count();
        self.expected.extend(std::iter::repeat_n(99.0, mentions));
    }

    /// The row is behind the first beyond doubt, and by the stated difference.
    fn expect_behind(&mut self, ranking: &Ranking, row: &Row) {
        let lags = self.lags(ranking, row);
        let (lag, mut margin) = (mean(&lags), margin(&lags, ranking.error_rate));
        if margin < 1e-9 {
            let off = if [Metric::LastHeardRound, Metric::RoundsToGoal].contains(&ranking.metric) {
                1.0
            } else if [Metric::MissedGoal, Metric::MissedDelay99].contains(&ranking.metric) {
                100.0
            } else {
                lag / 10.0
            };
            let mut one_off = vec![0.0; lags.len()];
            one_off[0] = off;
            margin = self::margin(&one_off, ranking.error_rate);
        }
        assert!(lag > margin, "{}", self.text);
        self.expected.extend([
            lag,
            lag - margin,
            (lag + margin).min(if ranking.is_by_misses() { 100.0 } else { f64::MAX }),
        ]);
    }

    /// The order is that of the means, the error rate covers all pairs, and the figure is well named.
    fn check_ranking(&self, ranking: &Ranking) {
        let rows: Vec<_> = ranking.rows.iter().map(|&(row, _)| row).collect();
        let means = |metric| rows.iter().map(move |row| mean(&self.values(row, metric)));
        assert!(means(ranking.metric).is_sorted_by(|a, b| *a <= b + 1e-9));
        assert!(ranking.error_rate * (rows.len() * (rows.len() - 1) / 2) as f64 <= 0.05 + 1e-12);
        let missed = match ranking.metric {
            Metric::FurtherLastHeardRound => Metric::FurtherMissedShare,
            Metric::LastHeardRound | Metric::LastHeardTime => Metric::MissedShare,
            _ => return,
        };
        let [least, most] = [f64::min, f64::max].map(|end| means(missed).reduce(end).unwrap());
        assert!(most - least <= 1.0 + 1e-9);
        assert!(most == 0.0 || self.text.contains("last node"), "{}", self.text);
    }

    fn protocols(&mut self, ranking: &Ranking) {
        self.check_ranking(ranking);
        let (first, conditions) =
            (ranking.rows[0].0, self.report.keys_where(|key| !key.chooses_protocol()));
        self.expect_words(&self.report.settings(&first.choices, &conditions));
        let rivals = self
            .report
            .distinct(|row| row.choices_of(&conditions) == first.choices_of(&conditions));
        assert_eq!(self.text.contains("mong the points"), rivals.len() > ranking.rows.len());
        self.expect_variant(first);
        self.expect_mean(first, ranking.metric);
        self.expect_error(first);
        self.expect_percentile();
        let others = ranking.rows[1..].iter().map(|&(row, _)| row);
        let (behind, level): (Vec<_>, Vec<_>) = others.partition(|row| ranking.is_behind(row));
        let best = if ranking.is_by_misses() { "did best" } else { "was quickest" };
        assert_eq!(self.text.contains(best), level.is_empty());
        let is_even = self.text.contains("in every trial");
        assert!(
            !is_even
                || level.iter().flat_map(|row| self.lags(ranking, row)).all(|lag| lag.abs() < 1e-9)
        );
        let named = if level.len() == 2 && !is_even { 2 } else { 1 };
        for row in level.iter().take(named) {
            self.expect_variant(row);
            if !is_even {
                self.expect_mean(row, ranking.metric);
                self.expect_error(row);
            }
        }
        self.expected.extend((level.len() > named).then_some(level.len() as f64 - 1.0));
        self.expected.extend((behind.len() > 1).then_some(behind.len() as f64));
        for (at, row) in behind.iter().enumerate() {
            let before = self.expected.len();
            self.expect_behind(ranking, row);
            self.expected.truncate(if at == 0 { usize::MAX } else { before });
            if at == 0 || at == behind.len() - 1 {
                self.expect_variant(row);
                self.expect_mean(row, ranking.metric);
                self.expect_error(row);
            }
        }
    }

    fn reach(&mut self, row: &Row) {
        self.expect_words(&self.report.name_of(row));
        let records: Vec<_> = self.records_of(&[row]).cloned().collect();
        if records.iter().all(|record| record.time_to.unwrap().p50.is_some()) {
            self.expect_estimate(row, Metric::TimeToHalf);
        }
        if records.iter().all(|record| record.time_to.unwrap().p99.is_some()) {
            self.expected.push(99.0);
            self.expect_estimate(row, Metric::TimeTo99);
        }
        let metric = if row.is_timed() { Metric::LastHeardTime } else { Metric::LastHeardRound };
        self.expect_estimate(row, metric);
        let to_all = self.values(row, metric).into_iter().zip(&records);
        let to_all: Vec<_> =
            to_all.filter(|(_, record)| record.uninformed == 0).map(|(value, _)| value).collect();
        assert_eq!(self.text.contains("that it reached"), to_all.len() < records.len());
        let [least, most] = [f64::min, f64::max].map(|end| to_all.iter().copied().reduce(end));
        if least < most {
            self.expected.extend([to_all.len() as f64, least.unwrap(), most.unwrap()]);
        }
    }

    fn misses(&mut self, rows: &[&Row]) {
        let has_missed = |row: &&Row| mean(&self.values(row, Metric::Uninformed)) > 0.0;
        let missed: Vec<_> = rows.iter().copied().filter(has_missed).collect();
        let failed = self.records_of(&missed).filter(|record| record.uninformed > 0).count();
        self.expected.extend([failed as f64, self.records_of(&missed).count() as f64]);
        if let [row] = rows {
            self.expect_mean(row, Metric::Uninformed);
            return self.expect_mean(row, Metric::Survivors);
        }
        self.expected.extend([missed.len() as f64, rows.len() as f64]);
    }

    /// No point of the report missed more than the one that is named.
    fn worst(&mut self, ranking: &Ranking) {
        self.check_ranking(ranking);
        let (best, (worst, _)) = (ranking.rows[0].0, ranking.last());
        let missed = |row: &Row| mean(&self.values(row, ranking.metric));
        assert!(self.report.rows.iter().all(|row| missed(row) <= missed(worst) + 1e-9));
        self.expect_mean(best, ranking.metric);
        if !self.text.contains("at each") {
            self.expect_mean(worst, ranking.metric);
            [best, worst].iter().for_each(|row| self.expect_words(&self.report.name_of(row)));
        }
        if self.text.contains("paired") {
            self.expect_behind(ranking, worst);
        }
    }

    /// Checks the answer to the target of [`CONDITIONS`]: 90% of the nodes, or the goal, within
    /// time 9 in 60% of trials, for the fewest calls.
    fn target(&mut self, standings: &Standings) {
        let time = |record: &Record| match &*record.protocol {
            "push-sum" => record.time_to_goal,
            _ => record.time_to.unwrap().p90,
        };
        let passes = |record: &Record| time(record).is_some_and(|time| time <= 9.0);
        // Wilson's interval has exactly the shares that the score test accepts.
        let score = |row: &Row| {
            let (n, hits) = (
                self.records_of(&[row]).count() as f64,
                self.records_of(&[row]).filter(|record| passes(record)).count(),
            );
            (hits as f64 - 0.6 * n) / (n * 0.6 * 0.4).sqrt()
        };
        let calls = |row: &Row| {
            Vec::from_iter(
                self.records_of(&[row]).map(|record| record.calls as f64 / record.nodes as f64),
            )
        };
        let is_cheaper = |row: &Row, other: &Row| {
            let margin = |row| {
                Some(calls(row))
                    .filter(|calls| calls.len() > 1)
                    .map_or(0.0, |calls| margin(&calls, 0.05))
            };
            let (ours, theirs) = (mean(&calls(row)), mean(&calls(other)));
            theirs > 1.01 * ours && theirs - ours > margin(row).hypot(margin(other))
        };
        let mut rows: Vec<_> = self
            .report
            .distinct(|_| true)
            .into_iter()
            .map(|row| (row, score(row), mean(&calls(row))))
            .collect();
        rows.sort_by(|a, b| (a.2 as f32).total_cmp(&(b.2 as f32)));
        let [met, missed] = [1.0, -1.0]
            .map(|sign| rows.iter().filter(|&&(_, score, _)| sign * score > 1.96).count());
        let first = rows.iter().find(|&&(_, score, _)| score > 1.96);
        let tied = Vec::from_iter(
            rows.iter().filter(|row| row.1 > 1.96 && !is_cheaper(first.unwrap().0, row.0)),
        );
        let mean_time = |row: &Row| mean(&Vec::from_iter(self.records_of(&[row]).filter_map(time)));
        let answer = tied
            .iter()
            .copied()
            .min_by(|a, b| (mean_time(a.0) as f32).total_cmp(&(mean_time(b.0) as f32)));
        let tie = answer
            .filter(|_| tied.len() > 1)
            .map(|answer| [tied.len() as f64, 1.0, mean_time(answer.0)]);
        let rivals = rows.iter().filter(|row| {
            row.1.abs() < 1.96 && first.is_none_or(|first| is_cheaper(row.0, first.0))
        });
        let rivals = Vec::from_iter(rivals);

        self.expected.extend(
            [rows.len(), met, missed, rows.len() - met - missed, 60].map(|count| count as f64),
        );
        self.expected.extend(tie.into_iter().flatten());
        self.expect_words(&standings.demand(self.report));
        for &(row, _, calls) in
            answer.into_iter().chain(rivals.iter().copied().take(target_words::MAX_RIVALS))
        {
            self.expect_words(&self.report.name_of(row));
            self.expected.push(calls);
        }
        let more = rivals.len().saturating_sub(target_words::MAX_RIVALS);
        self.expected.extend((more > 0).then_some(more as f64));
    }

    fn capacity(&mut self, &Capacity { quickest, .. }: &Capacity) {
        let others = self.report.keys_where(|key| key.name != "rumor.every");
        let line = self
            .report
            .rows
            .iter()
            .filter(|row| row.choices_of(&others) == quickest.choices_of(&others));
        let of = |row: &Row, metric| mean(&self.values(row, metric));
        let rate = |row: &Row| 1000.0 / row.point.swept["rumor.every"].as_f64().unwrap();
        let mut line = Vec::from_iter(
            line.map(|row| [rate(row), of(row, Metric::Drain), of(row, Metric::DeliveredShare)]),
        );
        line.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let lowest = line.iter().map(|[_, drain, _]| *drain).fold(f64::MAX, f64::min);
        self.expect_words(&self.report.name_by(quickest, &others));
        let drains = |at: usize| line[at][1] <= 2.0 * lowest;
        let delivers = |at: usize| line[at][2] >= 95.0;
        // The stream has 20 rumors.
        let is_long = |at: usize| 19_000.0 / line[at][0] >= 10.0 * lowest;
        let keeps_up = |at: usize| at < line.len() && drains(at) && delivers(at) && is_long(at);
        let too_short = (0..line.len()).find(|&at| drains(at) && delivers(at) && !is_long(at));
        self.expected.extend(too_short.map(|at| line[at][0]));
        let kept = Vec::from_iter((0..line.len()).filter(|&at| keeps_up(at)));
        assert_eq!(self.text.starts_with("No rate"), kept.is_empty());
        let Some(&last) = kept.last() else {
            let lossy = (0..line.len()).find(|&at| !delivers(at));
            return self
                .expected
                .extend(lossy.into_iter().flat_map(|at| [line[at][0], line[at][2], 95.0]));
        };
        let ends = kept.iter().filter(|&&at| !keeps_up(at + 1) || at > 0 && !keeps_up(at - 1));
        self.expected.extend(ends.map(|&at| line[at][0]));
        assert_eq!(self.text.starts_with("Only"), kept[0] > 0);
        self.expected.extend([lowest, kept.iter().map(|&at| line[at][2]).fold(100.0, f64::min)]);
        match line.get(last + 1) {
            Some(&[rate, _, share]) if !delivers(last + 1) => self.expected.extend([rate, share]),
            Some(&[rate, drain, _]) if !drains(last + 1) => self.expected.extend([rate, drain]),
            _ => {}
        }
    }

    fn safe_slack(&mut self, SafeSlack { orders, .. }: &SafeSlack) {
        for rows in orders {
            let fails = |row: &&&Row| {
                let ends_well = |record: &Record| match row.goal() {
                    Some(_) => record.rounds_to_goal.is_some(),
                    None => record.uninformed == 0,
                };
                !self.records_of(&[row]).all(ends_well)
            };
            let slack = |row: &&Row| row.point.swept["timing.slack"].as_u64().unwrap();
            let failed = rows.iter().filter(fails).map(slack).min();
            let safe =
                rows.iter().map(slack).filter(|&slack| failed.is_none_or(|failed| slack < failed));
            let safe = safe.max();
            let failed = failed.filter(|&failed| {
                safe.is_none_or(|safe| failed > safe + 1)
                    || self.text.contains(&format!("short at {failed})"))
            });
            self.expected.extend(safe.into_iter().chain(failed).map(|slack| slack as f64));
        }
    }

    fn check(mut self, finding: &Finding) {
        let report = self.report;
        match finding {
            Finding::Target(standings) => self.target(standings),
            Finding::SafeSlack(safe) => self.safe_slack(safe),
            Finding::Protocols(ranking) => self.protocols(ranking),
            Finding::AllRumors(rows) => {
                for row in rows {
                    self.expect_variant(row);
                    self.expect_mean(row, Metric::Rounds);
                }
            }
            Finding::Effect { key, ranking, worse } => {
                self.check_ranking(ranking);
                let (swept, first) = (&report.keys[*key], ranking.rows[0].0);
                let others = report.keys_where(|other| other.name != swept.name);
                assert_eq!(first.choices_of(&others), worse.0.choices_of(&others));
                self.expect_words(&report.name_by(worse.0, &others));
                for row in [first, worse.0] {
                    self.expect_words(&format!(" at {}", swept.labels[row.choices[*key].unwrap()]));
                    self.expect_mean(row, ranking.metric);
                    self.expect_error(row);
                }
                self.expect_percentile();
                self.expect_behind(ranking, worse.0);
            }
            Finding::NoEffect { key, rankings, .. } => {
                self.expect_percentile();
                let is_even = self.text.contains("in no trial");
                assert!(is_even || self.text.contains("too few to tell"));
                for ranking in rankings.iter().filter(|_| is_even) {
                    let mut lags =
                        ranking.rows.iter().flat_map(|&(row, _)| self.lags(ranking, row));
                    assert!(lags.all(|lag| lag.abs() < 1e-9));
                }
                // No point that the key affects is left out of the claim.
                let ranked = Vec::from_iter(
                    rankings
                        .iter()
                        .flat_map(|ranking| &ranking.rows)
                        .map(|(row, _)| row.original()),
                );
                let lines = comparisons::lines(
                    report,
                    |other| other.name == report.keys[*key].name,
                    |row| row.choices[*key].is_some(),
                );
                assert!(
                    lines.concat().iter().all(|row| ranked.contains(&row.original())),
                    "{}",
                    self.text
                );
            }
            Finding::Reach(row) => self.reach(row),
            Finding::FurtherRumors(row) => {
                assert!(
                    self.values(row, Metric::FurtherMissedShare).iter().all(|&share| share == 0.0)
                );
                self.expect_estimate(row, Metric::FurtherLastHeardRound);
            }
            Finding::Waste(row) => self.expect_mean(row, Metric::WasteShare),
            Finding::Misses(rows) => self.misses(rows),
            Finding::Worst(ranking) => self.worst(ranking),
            Finding::FurtherMisses(rows) => {
                let further =
                    self.records_of(rows).flat_map(|record| record.rumors.iter().flatten().skip(1));
                let missed: Vec<_> = further.map(|rumor| f64::from(rumor.uninformed > 0)).collect();
                self.expected.extend([missed.iter().sum(), missed.len() as f64]);
            }
            Finding::Goal(row) => {
                let conditions = report.keys_where(|key| key.name != "protocol");
                self.expect_words(&report.settings(&row.effective, &conditions));
                self.expect_estimate(row, report.focus.speed);
                let met = self.values(row, report.focus.speed).len();
                self.expected.extend((met < self.records_of(&[row]).count()).then_some(met as f64));
            }
            Finding::Metric(metric, ends) => {
                let of = |row: &Row| {
                    mean(
                        &self
                            .records_of(&[row])
                            .map(|record| record.metric(&metric.name).unwrap())
                            .collect::<Vec<_>>(),
                    )
                };
                let [lowest, highest] = ends.map(of);
                assert!(
                    report
                        .rows
                        .iter()
                        .all(|row| (lowest - 1e-9..=highest + 1e-9).contains(&of(row)))
                );
                self.expected.push(lowest);
                if self.text.contains("ran from") {
                    self.expected.push(highest);
                    ends.iter().for_each(|row| self.expect_words(&report.name_of(row)));
                }
            }
            Finding::Capacity(capacity, more) => {
                self.expected.extend((*more > 0).then_some(*more as f64));
                self.capacity(capacity);
            }
            Finding::Delays(row) => {
                self.expect_words(&report.settings(&row.effective, &report.keys_where(|_| true)));
                for metric in [Metric::DeliveredShare, Metric::Copies, Metric::BytesPerSecond] {
                    self.expect_mean(row, metric);
                }
                for (metric, words) in
                    [(Metric::Delay50, "half within"), (Metric::Delay99, "99% within")]
                {
                    if mean(&self.values(row, metric)).is_finite() {
                        self.expect_words(words);
                        self.expect_estimate(row, metric);
                    }
                }
            }
            Finding::Own(_) | Finding::UnsentRumor(_) => {
                panic!("{:?} is of no built-in protocol", self.text)
            }
            Finding::Delivered(least) => {
                let share = |row: &Row| mean(&self.values(row, Metric::DeliveredShare));
                assert!(report.rows.iter().all(|row| share(row) >= share(least) - 1e-9));
                if share(least) < 100.0 {
                    self.expect_words(&report.name_of(least));
                    self.expect_mean(least, Metric::DeliveredShare);
                }
            }
            Finding::Successes(rows) if rows[0].goal().is_some() => {
                let all = self.records_of(rows).count();
                let met =
                    self.records_of(rows).filter(|record| record.rounds_to_goal.is_some()).count();
                self.expected.extend([met as f64, all as f64].into_iter().filter(|_| met < all));
            }
            Finding::Successes(rows) => {
                let mut rumors =
                    self.records_of(rows).flat_map(|record| record.rumors.iter().flatten());
                assert!(rumors.all(|rumor| rumor.uninformed == 0));
                assert!(self.records_of(rows).all(|record| record.uninformed == 0));
            }
        }
        let mut stated = numbers(self.text);
        stated.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (number, rounding) in stated {
            let distance = |at: &usize| (self.expected[*at] - number).abs();
            let nearest =
                (0..self.expected.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let at = nearest.filter(|at| distance(at) <= rounding * 1.001);
            let at =
                at.unwrap_or_else(|| panic!("{number} in {:?}: {:?}", self.text, self.expected));
            self.expected.swap_remove(at);
        }
        assert!(self.expected.is_empty(), "{:?} lacks {:?}", self.text, self.expected);
    }
}

const CONDITIONS: [&str; 7] = [
    "target = { reach = 0.9, within = 9, reliability = 0.6, least = 'calls' }",
    "topology = { kind = 'gnp', degree = 4 }",
    "faults.crash = 0.3\nfaults.crash_until = 25",
    "timing.latency.kind = 'exponential'",
    "rumor.count = 3",
    "partner = 'quasirandom'",
    "patience = 6",
];

const AXES: [&str; 7] = [
    "protocol = ['push', 'push-pull', 'mongering', 'eager-jpp', 'push-sum']",
    "mongering.k = [1, 5]",
    "faults.loss = [0, 0.1, 0.7]",
    "rumor.source = [0, 1, 2]",
    "rumor.bits = [8, 64]",
    "nodes = [16, 100]",
    "seed = [1, 2]",
];

proptest! {
    #![proptest_config(crate::seeded_cases(150))]

    #[test]
    fn every_claim_and_number_follows_from_the_records(
        protocol in prop::sample::select(&["push", "pull", "mongering", "jpp", "push-sum"][..]),
        conditions in subsequence(&CONDITIONS, 0..=3),
        axes in subsequence(&AXES, 0..=2),
        trials in prop::sample::select(&[1, 2, 6, 12][..]),
        seed in 0..1000,
    ) {
        let (conditions, axes) = (conditions.join("\n"), axes.join("\n"));
        let toml = format!(
            "protocol = '{protocol}'\nnodes = 48\ntrials = {trials}\nseed = {seed}\n{conditions}\n[sweep]\n{axes}"
        );
        prop_assume!(!toml.contains("push-sum") || !toml.contains("rumor.count"));
        check_findings(&toml);
    }
}

proptest! {
    #![proptest_config(crate::seeded_cases(24))]

    #[test]
    fn so_does_each_on_a_stream(
        axes in subsequence(&["rumor.every = ['1s', '50ms', '2s', '10ms']", "fanout = [1, 3]", "faults.loss = [0, 0.8]"], 0..=2),
        trials in prop::sample::select(&[1, 4][..]),
        seed in 0..1000,
    ) {
        check_findings(&format!(
            "protocol = 'memberlist'\nnodes = 24\ntrials = {trials}\nseed = {seed}\nmemberlist.packet_bytes = 300\n\
             rumor = {{ count = 20, every = '1s' }}\ntiming = {{ mode = 'timers', round_time = '200ms' }}\n[sweep]\n{}",
            axes.join("\n")
        ));
    }
}

fn check_findings(toml: &str) {
    with_report(toml, |whole, records| {
        for report in &whole.parts() {
            for finding in find(report) {
                if let Some(text) = &finding.words(report) {
                    Witness { report, records, text, expected: Vec::new() }.check(&finding);
                }
            }
        }
    });
}
