//! Checks the findings against figures that this file computes from the records by itself.

mod own_figures;

use proptest::{prelude::*, sample::subsequence};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::*;
use crate::{
    Engine, Experiment, Lab, Record,
    protocol::tests::highest,
    report::ranking::Lag,
    run::Revision,
    stats::{Summary, Unit},
};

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
    with_report(toml, |report, _| texts(report).join("\n"))
}

pub(super) fn texts(report: &ReportData) -> Vec<String> {
    findings(report).into_iter().map(|finding| finding.text).collect()
}

/// Of so many seeds, those on which a sweep claims that any point is behind another.
fn claims(seeds: u32, sweep: &str) -> usize {
    let has_claim = |seed: &u32| {
        let text = text(&format!("seed = {seed}\n{sweep}"));
        let has_claim = text.contains(", against ");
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
    assert!(
        loss.starts_with("With loss probability = 0, push-pull took")
            && loss.contains("to the last node"),
        "{loss}"
    );
}

#[test]
fn missed_nodes_are_counted_among_those_that_survived_the_same_rumor() {
    let toml = "protocol = 'mongering'\nnodes = 300\nrumor.count = 30\nmongering.k = 1\n\
                faults = { crash = 0.95, crash_until = 60 }";
    with_report(toml, |report, records| {
        let (record, first) = (&records[0], &records[0].rumors.as_ref().unwrap()[0]);
        assert!(first.uninformed > 300 - record.crashed);
        let share = 100.0 * first.uninformed as f64 / (300 - first.crashed.unwrap()) as f64;
        let words = format!("missed {share:.1}% of the nodes, and informed all in 0 of 1 trial");
        assert!(texts(report).concat().contains(&words), "{:?}", texts(report));
    });
}

#[test]
fn a_goal_gets_no_word_on_informed_nodes_and_is_not_ranked_against_a_rumor() {
    let alone = text("protocol = 'push-sum'\nnodes = 64\ntrials = 6");
    assert!(alone.starts_with("push-sum took") && alone.contains("rounds to agree"));
    assert!(!alone.contains("inform") && !alone.contains("missed"), "{alone}");
    let mixed = text("nodes = 64\ntrials = 6\nsweep.protocol = ['push', 'push-sum', 'pull']");
    let (rumor, goal) = mixed.split_at(mixed.find("push-sum took").unwrap());
    assert!(
        rumor.contains("Every trial of push and pull") && !rumor.contains("push-sum"),
        "{mixed}"
    );
    assert_eq!(goal, alone.replace("Every trial", "Every trial of push-sum"));
}

#[test]
fn steps_mode_opens_with_the_largest_safe_slack_in_each_order() {
    let toml = "nodes = 256\ntrials = 3\ntiming.mode = 'steps'\n[sweep]\nprotocol = ['jpp', 'push-pull']\n\
                timing.scheduler = ['adversary', 'random']\ntiming.slack = [4, 0, 2, 6]";
    check_findings(toml);
    let jpp = "jpp always informed all nodes up to slack 2 against the general adversary and slack 6 (largest tried) in random order";
    assert!(text(toml).lines().next().unwrap().contains(jpp), "{}", text(toml));
    let limited = "protocol = 'push-pull'\nnodes = 64\nmax_rounds = 15\nsweep.timing.slack = [0, 12]\n\
                   timing = { mode = 'steps', scheduler = 'adversary' }";
    assert!(
        text(limited).contains("up to slack 0 (then `max_rounds` cut trials short)"),
        "{}",
        text(limited)
    );
}

#[test]
fn the_scenario_adversary_opens_with_the_slack_in_three_orders() {
    let toml = include_str!("../../../../config/adversary.toml");
    let toml = toml.replace("nodes = 1024", "nodes = 256").replace("trials = 10", "trials = 3");
    check_findings(&toml);
    assert_eq!(
        text(&toml).lines().next().unwrap(),
        "jpp always informed all nodes up to slack 8 (largest tried) in random order, slack 2 against the general \
         adversary and slack 1 against its own adversary. Another adversary may do more harm."
    );
}

#[test]
fn a_setting_without_effect_at_slack_0_is_named_and_gets_a_limit_of_its_own() {
    let toml = "nodes = 1024\ntrials = 3\ntiming = { mode = 'steps', scheduler = 'tailored' }\n\
                [sweep]\njpp.on_silence = ['retry', 'give-up']\ntiming.slack = [0, 2]";
    check_findings(toml);
    let text = text(toml);
    for limit in [
        "jpp (on silence = retry) always informed all nodes up to slack 2 (largest tried)",
        "jpp (on silence = give-up) always informed all nodes up to slack 0 against",
    ] {
        assert!(text.contains(limit), "{text}");
    }
    assert!(!text.contains("jpp missed"), "{text}");
}

#[test]
fn a_key_that_takes_a_line_from_every_goal_to_none_has_an_effect() {
    let toml = "protocol = 'push-sum'\nnodes = 64\ntrials = 20\n[sweep]\npush-sum.tolerance = [0.1, 1e-6]\nmax_rounds = [40, 1000]";
    check_findings(toml);
    let effect = "missed the goal in 100% of trials, against 0% with round limit = 1,000";
    assert!(text(toml).contains(effect), "{}", text(toml));
}

#[test]
fn a_winner_at_one_setting_is_not_called_the_best_setting() {
    let sweep = "nodes = 256\ntrials = 10\nsweep.faults.loss = [0, 0.1]";
    let protocols = text(&format!("{sweep}\nsweep.protocol = ['push', 'push-pull']"));
    let expected = "With loss probability = 0.1, push-pull was quickest of the protocols";
    assert!(protocols.contains(expected), "{protocols}");
    let variants = text(&format!("{sweep}\nsweep.jpp.c0 = [2, 6]"));
    assert!(variants.contains("was quickest of the variants"), "{variants}");
}

#[test]
fn the_quickest_way_to_a_goal_is_marked_if_its_result_is_wrong() {
    let text = text(
        "protocol = 'push-sum'\nnodes = 64\ntrials = 20\nfaults.loss = 0.3\nsweep.push-sum.on_silence = ['keep', 'lose']",
    );
    let quickest = text.lines().find(|line| line.contains("lose) was quickest")).expect(&text);
    assert!(quickest.contains("rounds to agree (with a wrong result)"), "{text}");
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
    let answer = "push (round time = 2, rumor size = 8) is among the cheapest points";
    assert!(
        tied.contains(answer) && tied.contains("the lowest round time and rumor size"),
        "{tied}"
    );
}

#[test]
fn a_case_is_named_beside_its_protocol_unless_it_goes_by_that_name() {
    let cases =
        "[{ name = 'push', protocol = 'push' }, { name = 'wide', protocol = 'push', fanout = 8 }]";
    let found = text(&format!("nodes = 64\ntrials = 5\nsweep.cases = {cases}"));
    assert!(
        found.starts_with("push (wide) was quickest") && found.contains(". push was slowest"),
        "{found}"
    );
}

#[test]
fn points_whose_names_are_too_long_go_by_their_numbers() {
    let case =
        |fanout| format!("{{ name = '{}', fanout = {fanout} }}", format!("{fanout} ").repeat(28));
    let toml = format!(
        "protocol = 'push'\nnodes = 64\ntrials = 5\nsweep.cases = [{}, {}]",
        case(1),
        case(8)
    );
    assert!(text(&toml).starts_with("point 2 was quickest"), "{}", text(&toml));
}

/// A node sends 3.4 packets of 10 rumors five times per second, and each rumor 8 times: 21.25 per second.
#[test]
fn a_cluster_keeps_up_while_it_can_send_each_rumor_often_enough() {
    let toml = "protocol = 'memberlist'\nnodes = 16\nfanout = 3\ntrials = 2\nrumor.count = 1000\n\
                timing = { mode = 'timers', round_time = '200ms' }\nsweep.rumor.every = ";
    let found = text(&format!("{toml}['100ms', '50ms', '40ms', '25ms']"));
    assert!(
        found.starts_with(
            "memberlist keeps up at 20.0 rumors per second. At 25.0 per second, draining takes"
        ) && !found.contains("too short"),
        "{found}"
    );
    assert!(
        text(&format!("{toml}['40ms', '30ms', '0ms']"))
            .starts_with("No rate is shown at which memberlist keeps up")
    );
    let short = text(&format!("{}['1s', '100ms', '40ms']", toml.replace("1000", "50")));
    assert!(short.contains("At 10.0 per second, the stream is too short"), "{short}");
    let cut = text(&format!(
        "max_rounds = 600
{toml}['1s', '100ms', '25ms']"
    ));
    assert!(cut.starts_with("memberlist keeps up at 10.0"), "{cut}");
}

/// The numbers in a text, each with half a unit of its last digit.
pub(super) fn numbers(text: &str) -> Vec<(f64, f64)> {
    let text = text.replace('−', "-");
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

/// Holds one finding to the records.
struct Witness<'a> {
    report: &'a ReportData<'a>,
    records: &'a [Record],
    finding: &'a Finding,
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
                Metric::Calls => record.calls as f64 / record.nodes as f64,
                Metric::TimeToHalf => record.time_to.unwrap().p50.unwrap(),
                Metric::TimeTo99 => record.time_to.unwrap().p99.unwrap(),
                Metric::LastHeardRound | Metric::RoundsToAll => {
                    record.last_heard_round.unwrap() as f64
                }
                Metric::LastHeardTime | Metric::TimeToAll => record.last_heard_time.unwrap(),
                Metric::MissedShare => 100.0 * record.uninformed as f64 / survivors as f64,
                Metric::FurtherLastHeardRound | Metric::FurtherRoundsToAll => {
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

    fn row(&self, quote: &Quote) -> &Row<'_> {
        self.report.rows.iter().find(|row| row.number == quote.point).unwrap()
    }

    fn metric(&self, quote: &Quote) -> Option<Metric> {
        let is_it =
            |&metric: &Metric| self.report.heading(metric).replace('\n', " ") == quote.figure;
        Metric::ALL.iter().copied().find(is_it)
    }

    /// By how much `row` is above `first` in each trial.
    fn lags(&self, [first, row]: [&Row; 2], metric: Metric) -> Vec<f64> {
        let [first, other] = [first, row].map(|row| self.values(row, metric));
        other.iter().zip(first).map(|(other, first)| other - first).collect()
    }

    /// The numbers that a quote has to give.
    fn due(&self, quote: &Quote) -> Vec<f64> {
        let row = self.row(quote);
        let share = |holds: &dyn Fn(&Record) -> bool| {
            let hits = self.records_of(&[row]).filter(|record| holds(record)).count();
            vec![hits as f64, self.records_of(&[row]).count() as f64]
        };
        let errors =
            || Vec::from_iter(self.records_of(&[row]).map(|it| it.metric("error").unwrap()));
        let values = match (self.metric(quote), &*quote.figure) {
            (Some(metric), _) => self.values(row, metric),
            (_, "largest error at the end") => errors(),
            (_, "rumors per second") => return vec![rate(row)],
            (_, "tolerance") => return vec![row.point.tolerance.unwrap()],
            (_, "trials that informed all") => return share(&|record| record.uninformed == 0),
            (_, "trials that met the goal") => {
                return share(&|record| record.rounds_to_goal.is_some());
            }
            (_, "trials that ended wrong") => {
                return share(&|it| it.metric("error") > row.point.tolerance);
            }
            (_, other) => panic!("no finding has {other:?}"),
        };
        [mean(&values)]
            .into_iter()
            .chain((values.len() > 1).then(|| margin(&values, 0.05)))
            .collect()
    }

    /// Each quote agrees with the records, and the text has no other number but those in names.
    fn check_numbers(&self) {
        let (Finding { text, quotes, .. }, mut known) = (self.finding, vec![99.0]);
        for quote in quotes {
            let stated =
                numbers(&format!("{} {}", quote.value, quote.margin.as_deref().unwrap_or("")));
            let due = self.due(quote);
            assert_eq!(stated.len(), due.len(), "{text}");
            for ((number, rounding), due) in stated.iter().zip(due) {
                assert!(
                    (number - due).abs() <= rounding * 1.001,
                    "{number} is not {due} in {text}"
                );
            }
            known.extend(numbers(&quote.value).iter().map(|(number, _)| number));
        }
        let labels = self.report.keys.iter().flat_map(|key| &key.labels);
        known.extend(labels.flat_map(|label| numbers(label)).map(|(number, _)| number));
        known.extend(self.report.scenario.target().iter().flat_map(|_| [90.0, 9.0, 60.0]));
        assert!(numbers(text).iter().all(|(number, _)| known.contains(number)), "{text}");
    }

    /// Whether `rows[1]` is above `rows[0]` beyond doubt.
    fn is_behind(&self, rows: [&Row; 2], metric: Metric, error_rate: f64) -> bool {
        let lags = self.lags(rows, metric);
        let margin = if lags.len() > 1 { margin(&lags, error_rate) } else { f64::MAX };
        mean(&lags) > margin
    }

    fn check_comparison(&self) {
        let Finding { text, quotes, .. } = self.finding;
        let lagging = Vec::from_iter(quotes.iter().filter_map(|quote| Some((quote, quote.lag?))));
        let Some(&(last, Lag { error_rate, .. })) = lagging.last() else { return };
        let (first, metric) = (self.row(&quotes[0]), self.metric(last).unwrap());
        for (quote, lag) in &lagging {
            let scale = if metric.figure().unit == Unit::Share { 100.0 } else { 1.0 };
            let due = mean(&self.lags([first, self.row(quote)], metric));
            assert!((scale * lag.difference.mean.value().unwrap() - due).abs() < 1e-6, "{text}");
        }
        if [", against", "was slowest", "did worst"].iter().any(|words| text.contains(words)) {
            assert!(self.is_behind([first, self.row(last)], metric, error_rate), "{text}");
        }
        if text.contains(" tie") {
            let lags = self.lags([first, self.row(lagging[0].0)], metric);
            assert!(
                mean(&lags) + margin(&lags, 0.05) <= 0.1 * mean(&self.values(first, metric)),
                "{text}"
            );
        }
        let conditions = self.report.keys_where(|key| !key.chooses_protocol());
        let rivals = self
            .report
            .distinct(|row| row.choices_of(&conditions) == first.choices_of(&conditions));
        let has_left_out = text.ends_with("more nodes.") || text.ends_with("more often.");
        if text.contains("was quickest") && !has_left_out || text.contains("did best") {
            // Any two might have been compared, so all pairs share the error rate.
            assert!(error_rate * (rivals.len() * (rivals.len() - 1) / 2) as f64 <= 0.05 + 1e-12);
            let mut others = rivals.iter().filter(|row| row.original() != first.original());
            assert!(others.all(|row| self.is_behind([first, row], metric, error_rate)), "{text}");
        }
        if matches!(metric, Metric::RoundsToAll | Metric::TimeToAll) {
            let rows = Vec::from_iter(quotes.iter().map(|quote| self.row(quote)));
            assert!(self.records_of(&rows).all(|record| record.uninformed == 0), "{text}");
        }
    }

    fn check_successes(&self) {
        let text = &self.finding.text;
        let is_meant = |record: &&Record| {
            !text.starts_with("Every trial of")
                || text.split([' ', ',']).any(|word| word == record.protocol)
        };
        let has_failed = |record: &Record| match (record.stream, &*record.protocol) {
            (Some(stream), _) => stream.delivered_share < 1.0,
            (_, "push-sum") => record.rounds_to_goal.is_none(),
            _ => {
                record.uninformed > 0 || record.rumors.iter().flatten().any(|it| it.uninformed > 0)
            }
        };
        assert!(!self.records.iter().filter(is_meant).any(has_failed), "{text}");
    }

    /// Checks the answer to the target of [`CONDITIONS`]: 90% of the nodes, or the goal, within
    /// time 9 in 60% of trials, for the fewest calls.
    fn check_target(&self) {
        let Finding { text, quotes, .. } = self.finding;
        let time = |record: &Record| match &*record.protocol {
            "push-sum" => record.time_to_goal,
            _ => record.time_to.unwrap().p90,
        };
        // Wilson's interval has exactly the shares that the score test accepts.
        let score = |row: &Row| {
            let times = Vec::from_iter(self.records_of(&[row]).map(time));
            let (n, hits) =
                (times.len() as f64, times.iter().flatten().filter(|&&time| time <= 9.0).count());
            (hits as f64 - 0.6 * n) / (n * 0.6 * 0.4).sqrt()
        };
        let is_cheaper = |row: &Row, other: &Row| {
            let calls = [row, other].map(|row| self.values(row, Metric::Calls));
            let [ours, theirs] = calls.each_ref().map(|calls| mean(calls));
            let margins =
                calls.map(|calls| if calls.len() > 1 { margin(&calls, 0.05) } else { 0.0 });
            theirs > 1.01 * ours && theirs - ours > margins[0].hypot(margins[1])
        };
        let met = self.report.distinct(|row| score(row) > 1.96);
        let Some(named) = quotes.first().map(|quote| self.row(quote)) else {
            return assert!(met.is_empty() && text.starts_with("No point"), "{text}");
        };
        let calls = |row: &&&Row| mean(&self.values(row, Metric::Calls));
        let cheapest = met.iter().min_by(|a, b| calls(a).total_cmp(&calls(b)));
        let is_right = match text.contains("more trials") {
            true => score(named).abs() < 1.96 && cheapest.is_none_or(|row| is_cheaper(named, row)),
            false => score(named) > 1.96 && !is_cheaper(cheapest.unwrap(), named),
        };
        assert!(is_right, "{text}");
    }

    fn check_capacity(&self) {
        let Finding { text, quotes, .. } = self.finding;
        let (named, others) =
            (self.row(&quotes[0]), self.report.keys_where(|key| key.name != "rumor.every"));
        let line = self.report.distinct(|row| row.choices_of(&others) == named.choices_of(&others));
        let of = |row: &Row, metric| mean(&self.values(row, metric));
        let lowest = line.iter().map(|row| of(row, Metric::Drain)).fold(f64::MAX, f64::min);
        // The stream has 20 rumors.
        let keeps_up = |row: &&&Row| {
            of(row, Metric::Drain) <= 2.0 * lowest
                && of(row, Metric::DeliveredShare) >= 95.0
                && 19_000.0 / rate(row) >= 10.0 * lowest
        };
        let highest = line.iter().filter(keeps_up).map(|row| rate(row)).reduce(f64::max);
        assert_eq!(highest, (!text.starts_with("No rate")).then(|| rate(named)), "{text}");
    }

    /// Every slack up to one that is called safe has only trials that did their job.
    fn check_safe_slack(&self) {
        let Finding { text, quotes, .. } = self.finding;
        let others = self.report.keys_where(|key| key.name != "timing.slack");
        let slack = |row: &Row| row.point.conditions.timing.slack;
        for quote in quotes {
            let (row, due) = (self.row(quote), self.due(quote));
            let lower = self.report.distinct(|it| {
                it.choices_of(&others) == row.choices_of(&others) && slack(it) < slack(row)
            });
            let ends_well =
                |record: &Record| record.rounds_to_goal.is_some() || record.uninformed == 0;
            assert!(self.records_of(&lower).all(ends_well), "{text}");
            assert!(due[0] < due[1] || text.contains(&format!("slack {}", slack(row))), "{text}");
        }
    }

    fn check(&self) {
        let text = &self.finding.text;
        assert!(text.split_whitespace().count() <= 35, "{text}");
        self.check_numbers();
        self.check_comparison();
        match text {
            _ if text.starts_with("Every trial") => self.check_successes(),
            _ if text.contains("shown to") || text.contains("more trials") => self.check_target(),
            _ if text.contains("keeps up") => self.check_capacity(),
            _ if text.contains(" always ") => self.check_safe_slack(),
            _ => {}
        }
    }
}

fn rate(row: &Row) -> f64 {
    1000.0 / row.point.swept["rumor.every"].as_f64().unwrap()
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
        let all = findings(whole);
        assert!((1..=5).contains(&all.len()));
        // Whatever else is left out, a reader has to learn of a rumor that missed nodes.
        let has_missed = |record: &Record| {
            record.protocol != "push-sum" && record.stream.is_none() && record.uninformed > 0
        };
        let is_said =
            all.iter().any(|it| it.text.contains("missed") || it.text.contains(" always "));
        assert!(
            is_said || toml.contains("target") || !records.iter().any(has_missed),
            "{:?}",
            texts(whole)
        );
        for report in &whole.parts() {
            for finding in correctness::findings(report).iter().chain(&of_part(report)) {
                Witness { report, records, finding }.check();
            }
        }
    });
}
