//! Findings in words.

use super::{Finding, stream_words, target_words};
use crate::{
    report::{
        data::{ReportData, Row},
        label::{capitalised, clipped},
        number::{count, counted, figure, interval, mean_and_margin, percent},
        ranking::{ERROR_RATE, Ranking},
    },
    stats::{Metric, Share},
    text::plain,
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
                Some(sentence(place, ranking.scope(), &protocols(ranking, &variant)))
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
                Some(no_effect(&report.keys[*key].words(), rankings, *is_even))
            }
            Self::Reach(row) => reach(row, &quoted(report.name_of(row))),
            Self::FurtherRumors(row) => {
                let rounds = whole_mean(row, Metric::FurtherRoundsToAll)?;
                Some(format!("Each further rumor informed all in {rounds} rounds on average."))
            }
            Self::Waste(row) => {
                let share = row.value(Metric::WasteShare);
                let share = share.filter(|_| !row.stats.is_partial(Metric::WasteShare))?;
                Some(format!(
                    "On average, {} of the rumor messages informed nobody.",
                    percent(share, 0)
                ))
            }
            Self::Misses(rows, ranking) => {
                let name = |row: &Row| quoted(report.name_of(row));
                Some(
                    misses(rows, rows.len() < report.rows.len())
                        + &ranking.as_ref().map_or(String::new(), |ranking| shares(ranking, &name)),
                )
            }
            Self::FurtherMisses(rows) => {
                let Share { hits, of } = rows.iter().map(|row| row.stats.further_rumors).sum();
                Some(format!(
                    "Further rumors missed nodes {} of {} times.",
                    count(of - hits),
                    count(of)
                ))
            }
            Self::Goal(row) => {
                let (metric, verb) = (report.focus.speed, report.goal()?);
                let unit = if metric == Metric::TimeToGoal { row.time_unit() } else { "rounds" };
                let conditions = report.keys_where(|key| key.name != "protocol");
                let setting = report.settings(&row.effective, &conditions);
                let (name, mean) = (row.point.protocol.name(), estimate(row, metric)?);
                let (met, trials) = (row.stats.met_goal().hits, row.stats.trials);
                let over = if met < trials {
                    format!(" over the {} that met the goal", counted(met, "trial"))
                } else {
                    String::new()
                };
                let place = if setting.is_empty() { setting } else { format!(" at {setting}") };
                let interval = if met > 1 { " (95% interval of the mean)" } else { "" };
                Some(format!(
                    "On average{over}, {name} took {mean} {unit} to {verb}{place}{interval}."
                ))
            }
            Self::GoalsMet(rows) => Some(match rows.iter().map(|row| row.stats.met_goal()).sum() {
                Share { hits, of } if hits == of => "Every trial met its goal.".into(),
                Share { hits, of } => {
                    format!(
                        "The goal was not met in {} of {}.",
                        count(of - hits),
                        counted(of, "trial")
                    )
                }
            }),
            Self::Metric(metric, ends) => {
                let value = |row: &Row| {
                    let mean = row.own_value(metric)?;
                    Some(if metric.is_share() { percent(mean, 1) } else { figure(mean) })
                };
                let (label, [lowest, highest]) =
                    (clipped(&plain(&metric.label), 60), ends.map(value));
                let [low_name, high_name] = ends.map(|row| quoted(report.name_of(row)));
                Some(match (lowest?, highest?) {
                    (lowest, highest) if lowest == highest => {
                        format!("The mean of “{label}” was {lowest}.")
                    }
                    (lowest, highest) => format!(
                        "The mean of “{label}” ran from {lowest} for {low_name} to {highest} for {high_name}."
                    ),
                })
            }
            Self::Capacity(capacity) => stream_words::capacity(report, capacity),
            Self::Delays(row) => stream_words::delays(report, row),
            Self::Delivered(row) => stream_words::delivered(report, row),
            Self::AllInformed(rows) => Some(format!("Every trial informed all {}.", nodes(rows))),
        }
    }
}

type Name<'n> = &'n dyn Fn(&Row) -> String;

/// A sentence of `place`, `scope` and `clause`. It opens with "On average" if the first two are
/// absent, since the clause may start with a name, which must not be capitalised.
fn sentence(place: Option<String>, scope: Option<&str>, clause: &str) -> String {
    let lead: Vec<_> = place.into_iter().chain(scope.map(String::from)).collect();
    let lead = if lead.is_empty() { "on average".into() } else { lead.join(", ") };
    format!("{}, {clause}.", capitalised(&lead))
}

fn protocols(ranking: &Ranking, name: Name) -> String {
    let ((first, lowest), others) = (ranking.rows[0], &ranking.rows[1..]);
    let (behind, level): (Vec<&(&Row, f64)>, Vec<_>) =
        others.iter().partition(|&&(row, _)| ranking.is_behind(row));
    let with = |&(row, mean): &(&Row, f64)| format!("{}, with {}", name(row), ranking.value(mean));
    let others = |all: usize| counted(all as u64 - 1, "other");
    let (first, result) = (name(first), ranking.result(lowest));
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
    let proof = |next: &(&Row, f64)| format!("{} ({})", with(next), ranking.evidence(next.0));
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
        Some(format!("{} at {}", ranking.value(mean), swept.value(row.choices[key]?)))
    };
    let line = report.name_by(worse.0, &report.keys_where(|other| other.name != swept.name));
    let clause = format!(
        "{} changed the {}: {}, against {} ({})",
        swept.words(),
        ranking.figure(),
        at(ranking.rows[0])?,
        at(worse)?,
        ranking.evidence(worse.0)
    );
    Some(sentence(Some(format!("for {}", quoted(line))), ranking.scope(), &clause))
}

fn no_effect(key: &str, rankings: &[Ranking], is_even: bool) -> String {
    let mut figures: Vec<_> = rankings.iter().map(Ranking::figure).collect();
    figures.sort_unstable();
    figures.dedup();
    let figures = figures.join(" or the ");
    let clause = match is_even {
        true => format!("{key} changed the {figures} in no trial"),
        false => format!("{TOO_FEW} whether {key} changes the {figures}"),
    };
    match rankings.iter().find_map(Ranking::scope) {
        Some(scope) => sentence(None, Some(scope), &clause),
        None => capitalised(&clause) + ".",
    }
}

fn misses(rows: &[&Row], are_fewer_than_points: bool) -> String {
    let missed = rows.iter().filter(|row| row.value(Metric::Uninformed) > Some(0.0));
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
        let mean = row.value(metric).filter(|_| !row.stats.is_partial(metric))?;
        Some(if mean.fract() == 0.0 { count(mean as u64) } else { figure(mean) })
    };
    let mean = [Metric::Uninformed, Metric::Survivors].into_iter().filter_map(amount);
    format!(
        "{subject} missed nodes in {failed} of {trials}: {} {} on average over all.",
        mean.collect::<Vec<_>>().join(" of "),
        nodes(rows)
    )
}

/// How the points differ in the share that they missed.
fn shares(ranking: &Ranking, name: Name) -> String {
    let ((first, lowest), (_, highest)) = (ranking.rows[0], ranking.rows[ranking.rows.len() - 1]);
    let (lowest, highest) = (ranking.value(lowest), ranking.value(highest));
    match ranking.rows.iter().rfind(|&&(row, _)| ranking.is_behind(row)) {
        Some(&(row, mean)) => format!(
            " The share missed was {} for {}, against {lowest} for {} ({}).",
            ranking.value(mean),
            name(row),
            name(first),
            ranking.evidence(row)
        ),
        None if lowest == highest => format!(" The mean share missed was {lowest} at each."),
        None => format!(
            " The mean share missed ran from {lowest} to {highest}, but {TOO_FEW} the points apart."
        ),
    }
}

fn reach(row: &Row, name: &str) -> Option<String> {
    let by_time = row.is_timed();
    let (unit, variation) = match row.stats.variation() {
        [_, time] if by_time => (row.time_unit(), time),
        [rounds, _] => ("rounds", rounds),
    };
    let nodes = nodes(&[row]);
    let last = match row.stats.is_partial(variation.metric) {
        true => ("all that it reached", variation.metric.to_last_heard()),
        false => ("all", variation.metric),
    };
    let steps = [("half", Metric::TimeToHalf), ("99%", Metric::TimeTo99), last];
    let mut steps =
        steps.iter().filter_map(|&(share, metric)| Some((share, whole_mean(row, metric)?)));
    let (share, mean) = steps.next()?;
    let share = if share.contains(' ') { share.into() } else { format!("{share} of the {nodes}") };
    let rumor = if row.has_many_rumors() { ", with its first rumor" } else { "" };
    let mut text = format!("On average{rumor}, {name} informed {share} in {mean} {unit}");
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

/// The name, in quotes if it has several words.
pub(super) fn quoted(name: String) -> String {
    if name.contains(' ') { format!("“{name}”") } else { name }
}

/// The nodes that the rows' figures count.
fn nodes(rows: &[&Row]) -> &'static str {
    if rows.iter().any(|row| row.has_crashes()) { "surviving nodes" } else { "nodes" }
}

impl Ranking<'_> {
    /// A phrase that says which rows are ranked, or `None` if all are.
    fn scope(&self) -> Option<&'static str> {
        self.is_partial.then(|| match self.rows[0].0.goal() {
            Some(_) => "among the points that always met the goal",
            None if self.metric == Metric::Delay99 => "among the points that always made their p99",
            None => "among the points that missed the fewest nodes",
        })
    }

    /// What the rows are ranked by, to follow "the".
    fn figure(&self) -> String {
        if let Some(verb) = self.rows[0].0.goal() {
            let unit = if self.metric == Metric::TimeToGoal { "time" } else { "rounds" };
            return format!("{unit} to {}", plain(verb));
        }
        let are_complete = self.rows.iter().all(|(row, _)| row.is_complete());
        match (self.metric, are_complete) {
            (Metric::MissedShare, _) => "share of nodes missed",
            (Metric::FurtherMissedShare, _) => "share of nodes that a further rumor missed",
            (Metric::Delay99, _) => "p99 delay",
            (Metric::Elapsed, _) => "seconds of real time per trial",
            (Metric::LastHeardTime, true) => "time to inform all",
            (Metric::LastHeardTime, false) => "time to the last node reached",
            (Metric::FurtherLastHeardRound, true) => "rounds to inform all of a further rumor",
            (Metric::FurtherLastHeardRound, false) => "rounds to a further rumor's last node",
            (_, true) => "rounds to inform all",
            (_, false) => "rounds to the last node reached",
        }
        .into()
    }

    /// As in "took 9.50 rounds to inform all".
    fn result(&self, mean: f64) -> String {
        let value = self.value(mean);
        match self.metric {
            Metric::MissedShare => format!("missed {value} of the nodes"),
            Metric::FurtherMissedShare => {
                format!("missed {value} of the nodes with a further rumor")
            }
            Metric::Delay99 => format!("had a p99 delay of {value}"),
            _ if self.is_in_ms() => {
                format!("took {value} {}", self.figure().trim_start_matches("time "))
            }
            _ => format!("took {value} {}", self.figure().replacen("time to", "time units to", 1)),
        }
    }

    fn value(&self, mean: f64) -> String {
        let unit = if self.is_in_ms() { " ms" } else { "" };
        if self.is_by_misses() { percent(mean, 1) } else { figure(mean) + unit }
    }

    fn is_in_ms(&self) -> bool {
        matches!(self.metric, Metric::LastHeardTime | Metric::TimeToGoal | Metric::Delay99)
            && self.rows[0].0.point.conditions.timing.is_in_ms
    }

    /// The difference by which a row is clearly behind the first.
    fn evidence(&self, row: &Row) -> String {
        let (lag, (scale, unit)) = (
            self.lag(row),
            if self.is_by_misses() {
                (100.0, " points")
            } else {
                (1.0, if self.is_in_ms() { " ms" } else { "" })
            },
        );
        let most = if self.is_by_misses() { 1.0 } else { f64::MAX };
        let ends =
            lag.interval(self.error_rate).unwrap_or_default().map(|end| scale * end.min(most));
        let [mean, low, high] = interval(scale * lag.mean.value().unwrap_or_default(), ends);
        let pairs = lag.mean.count();
        let over = match pairs < row.stats.trials.max(self.rows[0].0.stats.trials) {
            true => format!(" over {}", counted(pairs, "trial")),
            false => String::new(),
        };
        let kind = if self.error_rate < ERROR_RATE { "simultaneous " } else { "" };
        format!("paired difference {mean}{unit}{over}, {kind}95% interval {low} to {high}")
    }
}
