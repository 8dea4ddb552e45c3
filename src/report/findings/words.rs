//! Findings in words.

use super::{Finding, stream_words, target_words};
use crate::{
    protocol::MetricLabel,
    report::{
        data::ReportData,
        label::{capitalised, quoted},
        number::{count, counted, figure, interval, mean_and_margin, percent},
        ranking::{ERROR_RATE, Ranking},
        row::Row,
        subject::Subject,
        wording::{nodes, number, own_figure},
    },
    stats::{Difference, Metric, Share, Unit},
};

const TOO_FEW: &str = "the trials are too few to tell";

impl Finding<'_> {
    /// `None` if the records lack a figure for it.
    pub(super) fn words(&self, report: &ReportData) -> Option<String> {
        let variants = report.keys_where(|key| key.chooses_protocol());
        let variant = |row: &Row| quoted(report.name_by(row, &variants));
        match self {
            Self::Target(standings) => Some(target_words::answer(report, standings)),
            Self::SafeSlack(safe) => Some(safe.words(report)),
            Self::Protocols(ranking) => {
                let conditions = report.keys_where(|key| !key.chooses_protocol());
                let setting = report.settings(&ranking.rows[0].0.choices, &conditions);
                let place = (!setting.is_empty()).then(|| format!("at {setting}"));
                Some(sentence(place, ranking.scope(report), &protocols(report, ranking, &variant)))
            }
            Self::AllRumors([first, other]) => Some(format!(
                "With the first rumor, and each run to its end, the mean was {} rounds in all for {} and {} for {}.",
                figure(first.value(Metric::Rounds)?),
                variant(first),
                figure(other.value(Metric::Rounds)?),
                variant(other)
            )),
            Self::Effect { key, ranking, worse } => effect(report, *key, ranking, *worse),
            Self::NoEffect { key, rankings, is_even } => {
                Some(no_effect(report, *key, rankings, *is_even))
            }
            Self::Reach(row) => reach(report, row),
            Self::FurtherRumors(row) => {
                let rounds = whole_mean(row, Metric::FurtherRoundsToAll)?;
                Some(format!("Each further rumor informed all in {rounds} rounds on average."))
            }
            Self::Waste(row) => {
                let share = percent(row.whole_value(Metric::WasteShare)?, 0);
                Some(format!("On average, {share} of the rumor messages informed nobody."))
            }
            Self::Misses(rows) => Some(misses(rows, rows.len() < report.rows.len())),
            Self::Worst(ranking) => Some(worst(report, ranking)),
            Self::FurtherMisses(rows) => {
                let Share { hits, of } = rows.iter().map(|row| row.stats.further_rumors).sum();
                Some(format!(
                    "Further rumors missed nodes {} of {} times.",
                    count(of - hits),
                    count(of)
                ))
            }
            Self::Goal(row) => goal(report, row),
            Self::Successes(rows) => Some(match rows.iter().map(|row| row.successes()).sum() {
                Share { hits, of }
                    if hits == of && rows.iter().any(|row| row.has_wrong_results()) =>
                {
                    format!("The nodes {} even where their result is wrong.", report.deed(rows))
                }
                Share { hits, of } if hits == of => format!("Every trial {}.", report.deed(rows)),
                Share { hits, of } => {
                    format!("{} of {} {}.", count(hits), counted(of, "trial"), report.deed(rows))
                }
            }),
            Self::Metric(metric, ends) => quality(report, metric, *ends),
            Self::Capacity(capacity, more) => stream_words::capacity(report, capacity, *more),
            Self::Delays(row) => stream_words::delays(report, row),
            Self::Delivered(row) => stream_words::delivered(report, row),
            Self::Own(finding) => finding.words(report),
            Self::UnsentRumor(row) => Some(format!(
                "The protocol {} never sent the rumor. If it is about something else, declare \
                 `runs_for` or a `goal` in its definition, so that its runs end by that.",
                row.point.protocol.name()
            )),
        }
    }
}

type Name<'n> = &'n dyn Fn(&Row) -> String;

/// A sentence of `place`, `scope` and `clause`. It opens with "On average" if the first two are
/// absent, since the clause may start with a name, which must not be capitalised.
fn sentence(place: Option<String>, scope: Option<String>, clause: &str) -> String {
    let lead: Vec<_> = place.into_iter().chain(scope).collect();
    let lead = if lead.is_empty() { "on average".into() } else { lead.join(", ") };
    format!("{}, {clause}.", capitalised(&lead))
}

fn protocols(report: &ReportData, ranking: &Ranking, name: Name) -> String {
    let ((first, lowest), others) = (ranking.rows[0], &ranking.rows[1..]);
    let (behind, level): (Vec<&(&Row, f64)>, Vec<_>) =
        others.iter().partition(|&&(row, _)| ranking.is_behind(row));
    let with = |&(row, mean): &(&Row, f64)| {
        format!("{}, with {}{}", name(row), ranking.value(report, mean), beside(report, row))
    };
    let others = |all: usize| counted(all as u64 - 1, "other");
    let (first, result) =
        (name(first), report.result(ranking.named, lowest) + &beside(report, first));
    let leader = match level[..] {
        [] if ranking.is_by_misses() => format!("{first} did best, and {result}"),
        [] => format!("{first} was quickest, and {result}"),
        [next, ..] if level.iter().all(|&&(row, _)| ranking.lag(row).is_none()) => {
            let others = if level.len() > 1 {
                format!(" and {}", others(level.len()))
            } else {
                String::new()
            };
            format!("{first} {result}, the same as {}{others} in every trial", name(next.0))
        }
        [next] => format!("{first} {result}, but {TOO_FEW} it from {}", with(next)),
        [next, last] => {
            format!("{first} {result}, but {TOO_FEW} it from {}, or {}", with(next), with(last))
        }
        [next, ..] => {
            format!(
                "{first} {result}, but {TOO_FEW} it from {}, or {}",
                with(next),
                others(level.len())
            )
        }
    };
    let proof =
        |next: &(&Row, f64)| format!("{} ({})", with(next), ranking.evidence(report, next.0));
    match behind[..] {
        [] => leader,
        [next] => format!("{leader}. Clearly behind was {}", proof(next)),
        [next, .., last] => {
            let (all, next, last) = (count(behind.len() as u64), proof(next), with(last));
            format!("{leader}. Clearly behind were {all} others, from {next}, to {last}")
        }
    }
}

fn effect(
    report: &ReportData,
    key: usize,
    ranking: &Ranking,
    worse: (&Row, f64),
) -> Option<String> {
    let swept = &report.keys[key];
    let at = |(row, mean): (&Row, f64)| {
        Some(format!(
            "{} at {}{}",
            ranking.value(report, mean),
            swept.labels[row.choices[key]?],
            beside(report, row)
        ))
    };
    let line = report.name_by(worse.0, &report.keys_where(|other| other.name != swept.name));
    let clause = format!(
        "{} changed the {}: {}, against {} ({})",
        swept.words(),
        report.words(ranking.named),
        at(ranking.rows[0])?,
        at(worse)?,
        ranking.evidence(report, worse.0)
    );
    Some(sentence(Some(format!("for {}", quoted(line))), ranking.scope(report), &clause))
}

fn no_effect(report: &ReportData, key: usize, rankings: &[Ranking], is_even: bool) -> String {
    let key = report.keys[key].words();
    let mut figures: Vec<_> = rankings.iter().map(|ranking| report.words(ranking.named)).collect();
    figures.sort_unstable();
    figures.dedup();
    let figures = figures.join(" or the ");
    let clause = match is_even {
        true => format!("{key} changed the {figures} in no trial"),
        false => format!("{TOO_FEW} whether {key} changes the {figures}"),
    };
    capitalised(&clause) + "."
}

fn misses(rows: &[&Row], are_fewer_than_points: bool) -> String {
    let missed = rows.iter().filter(|row| row.misses_nodes());
    let Share { hits, of } = missed.clone().map(|row| row.stats.all_informed()).sum();
    let subject =
        if rows.iter().any(|row| row.has_many_rumors()) { "The first rumor" } else { "The rumor" };
    let (failed, trials) = (count(of - hits), counted(of, "trial"));
    let [row] = rows else {
        let [missed, all] = [missed.count(), rows.len()].map(|points| count(points as u64));
        let points = if are_fewer_than_points { "distinct points with records" } else { "points" };
        return format!(
            "{subject} missed nodes at {missed} of {all} {points}, in {failed} of {trials} there."
        );
    };
    let amount = |metric| {
        let mean = row.whole_value(metric)?;
        Some(if mean.fract() == 0.0 { count(mean as u64) } else { figure(mean) })
    };
    let mean = [Metric::Uninformed, Metric::Survivors].into_iter().filter_map(amount);
    format!(
        "{subject} missed nodes in {failed} of {trials}: {}{} on average over all.",
        mean.collect::<Vec<_>>().join(" of "),
        nodes(rows)
    )
}

fn worst(report: &ReportData, ranking: &Ranking) -> String {
    let (words, (last, _)) = (report.words(ranking.named), ranking.last());
    let [lowest, highest] =
        [ranking.rows[0], ranking.last()].map(|(_, mean)| ranking.value(report, mean));
    let [best, worst] = [ranking.rows[0].0, last].map(|row| quoted(report.name_of(row)));
    match ranking.is_behind(last) {
        false if lowest == highest => format!("The {words} was {lowest} at each point."),
        false => format!(
            "The highest {words} was {highest}, for {worst}, but {TOO_FEW} that from {lowest} for {best}."
        ),
        true => format!(
            "The highest {words} was {highest}, for {worst}, against {lowest} for {best} ({}).",
            ranking.evidence(report, last)
        ),
    }
}

fn goal(report: &ReportData, row: &Row) -> Option<String> {
    let (figure, [who, place]) = (report.focus.speed, report.who_and_where(row, |_| true));
    let Share { hits: met, of: trials } = row.successes();
    let over = if met < trials {
        format!(" over the {} that met the goal", counted(met, "trial"))
    } else {
        String::new()
    };
    let result = report.result_of(figure, &estimate(row, figure)?);
    let interval = if met > 1 { " (95% interval of the mean)" } else { "" };
    Some(format!("On average{over}, {who} {result}{place}{interval}."))
}

fn quality(report: &ReportData, metric: &MetricLabel, ends: [&Row; 2]) -> Option<String> {
    let (label, unit) = own_figure(metric);
    let [lowest, highest] = ends.map(|row| Some(number(unit, row.own_value(metric)?)));
    let [best, worst] = ends.map(|row| quoted(report.name_of(row)));
    Some(match (lowest?, highest?) {
        (lowest, highest) if lowest == highest => format!("The mean of “{label}” was {lowest}."),
        (lowest, highest) => {
            format!("The mean of “{label}” ran from {lowest} for {best} to {highest} for {worst}.")
        }
    })
}

/// How well a row met its goal, to go with how soon it did. The quickest may be the most wrong.
fn beside(report: &ReportData, row: &Row) -> String {
    let words = |metric| {
        let (label, unit) = own_figure(metric);
        Some(format!(" [{label}: {}]", number(unit, row.own_value(metric)?)))
    };
    report.quality().and_then(words).unwrap_or_default()
}

fn reach(report: &ReportData, row: &Row) -> Option<String> {
    let (by_time, name) = (row.is_timed(), quoted(report.name_of(row)));
    let variation = &row.stats.variation()[usize::from(by_time)];
    let unit = report.suffix(variation.metric.figure().unit);
    let nodes = nodes(&[row]);
    let last = match row.stats.is_partial(variation.metric) {
        true => ("all that it reached", variation.metric.to_last_heard()),
        false => ("all", variation.metric),
    };
    let steps = [("half", Metric::TimeToHalf), ("99%", Metric::TimeTo99), last];
    let mut steps =
        steps.iter().filter_map(|&(share, metric)| Some((share, whole_mean(row, metric)?)));
    let (share, mean) = steps.next()?;
    let share = if share.contains(' ') { share.into() } else { format!("{share} of the{nodes}") };
    let rumor = if row.has_many_rumors() { ", with its first rumor" } else { "" };
    let mut text = format!("On average{rumor}, {name} informed {share} in {mean}{unit}");
    text.extend(steps.map(|(share, mean)| format!(", {share} in {mean}")));
    text += if row.stats.trials > 1 { " (95% intervals of the means)." } else { "." };
    if let Some((least, most)) = variation.range.filter(|(least, most)| least < most) {
        let [least, most] =
            [least, most].map(|value| if by_time { figure(value) } else { count(value as u64) });
        let trials = counted(row.stats.all_informed().hits, "trial");
        text += &format!(" The {trials} that informed all took from {least} to {most}.");
    }
    Some(text)
}

/// A mean with its margin, if every trial has the figure.
pub(super) fn whole_mean(row: &Row, metric: Metric) -> Option<String> {
    estimate(row, metric).filter(|_| !row.stats.is_partial(metric))
}

fn estimate(row: &Row, metric: Metric) -> Option<String> {
    let (mean, margin) = mean_and_margin(row.stats.mean(metric))?;
    Some(margin.map_or(mean.clone(), |margin| format!("{mean} {margin}")))
}

impl Ranking<'_> {
    /// A phrase that says which rows are ranked, or `None` if all are.
    fn scope(&self, report: &ReportData) -> Option<String> {
        self.is_partial.then(|| match report.subject {
            Subject::Rumor => "among the points that missed the fewest nodes".into(),
            _ => format!("among the points that always {}", report.deed(&[])),
        })
    }

    /// The unit after a value in a sentence that has named the figure. Rounds and time units go
    /// without saying there.
    fn suffix(&self, report: &ReportData) -> &'static str {
        match self.metric.figure().unit {
            Unit::Time if report.is_in_ms() => report.suffix(Unit::Time),
            _ => "",
        }
    }

    fn value(&self, report: &ReportData, mean: f64) -> String {
        number(self.metric.figure().unit, mean) + self.suffix(report)
    }

    /// The difference by which a row is clearly behind the first.
    fn evidence(&self, report: &ReportData, row: &Row) -> String {
        let unit = (self.metric.figure().unit, self.suffix(report));
        evidence(self.lag(row), [self.rows[0].0, row], unit, self.error_rate)
    }
}

/// The paired difference `lag` between two rows, with its interval. `suffix` follows any but a share.
pub(super) fn evidence(
    lag: Difference,
    rows: [&Row; 2],
    (unit, suffix): (Unit, &str),
    error_rate: f64,
) -> String {
    let (scale, unit, most) = match unit {
        Unit::Share => (100.0, " points", 1.0),
        _ => (1.0, suffix, f64::MAX),
    };
    let ends = lag.interval(error_rate).unwrap_or_default().map(|end| scale * end.min(most));
    let [mean, low, high] = interval(scale * lag.mean.value().unwrap_or_default(), ends);
    let pairs = lag.mean.count();
    let over = match rows.iter().any(|row| pairs < row.stats.trials) {
        true => format!(" over {}", counted(pairs, "trial")),
        false => String::new(),
    };
    let kind = if error_rate < ERROR_RATE { "simultaneous " } else { "" };
    format!("paired difference {mean}{unit}{over}, {kind}95% interval {low} to {high}")
}
