//! The findings that compare the points of a sweep.

use std::collections::HashSet;

use super::{
    Finding, Lag, listed,
    writer::{Writer, unless_right},
};
use crate::{
    report::{
        data::ReportData,
        ranking::{ERROR_RATE, Ranking},
        row::{Row, distinct, groups},
        subject::Subject,
        swept_key::SweptKey,
    },
    stats::{Metric, Unit},
};

/// The most keys that get a sentence.
const MAX_KEYS: usize = 2;

/// The most points that a finding lists by name.
const MAX_NAMED: usize = 3;

/// Compares the protocols, and the values of each other key. The error rate is split evenly over
/// these comparisons.
pub(super) fn findings(report: &ReportData) -> Vec<Finding> {
    let is_condition =
        |key: &SweptKey| !key.chooses_protocol() && !key.is_of_rate() && !key.is_arbitrary();
    let mut settings = lines(report, |key| key.chooses_protocol(), |_| true);
    let of_key = |key: usize| {
        let is_it = |other: &SweptKey| other.name == report.keys[key].name;
        Some((key, lines(report, is_it, |row| row.choices[key].is_some())))
            .filter(|(_, lines)| !lines.is_empty())
    };
    let keys: Vec<_> = report.keys_where(is_condition).into_iter().filter_map(of_key).collect();
    let error_rate = ERROR_RATE / (usize::from(!settings.is_empty()) + keys.len()) as f64;

    let mut effects = Vec::new();
    for (key, lines) in &keys {
        let rank = |rows: &Vec<_>| report.focus.rankings(rows, error_rate / lines.len() as f64);
        effects.push((*key, of_key_in(report, *key, &Vec::from_iter(lines.iter().flat_map(rank)))));
    }
    effects.sort_by_key(|(_, findings)| !findings.iter().any(Finding::has_figures));
    effects.truncate(MAX_KEYS);
    // Two keys can lead to the same worst point, which is worth only one finding.
    let mut said = HashSet::new();
    for (_, findings) in &mut effects {
        findings.retain(|it| {
            it.quotes.last().is_none_or(|it| said.insert((it.point, it.figure.clone())))
        });
    }
    // A sweep of the timing asks what the timing does, whichever protocols it has.
    let (of_timing, others): (Vec<_>, _) = effects.into_iter().partition(|(key, findings)| {
        report.keys[*key].is_of_timing() && findings.iter().any(Finding::has_figures)
    });

    if settings.len() > 2 {
        settings.drain(1..settings.len() - 1);
    }
    let each = error_rate / settings.len() as f64;
    let rank = |rows: &Vec<_>| report.focus.rankings(rows, each).into_iter().next();
    let protocols = of_protocols(report, settings.iter().filter_map(rank).collect());
    let flat = |effects: Vec<(_, Vec<_>)>| effects.into_iter().flat_map(|(_, findings)| findings);
    flat(of_timing).chain(protocols).chain(flat(others)).collect()
}

/// The sets of two or more `wanted` rows that differ only in the keys that are `varied`.
pub(super) fn lines<'r>(
    report: &'r ReportData,
    varied: impl Fn(&SweptKey) -> bool,
    wanted: impl Fn(&Row) -> bool,
) -> Vec<Vec<&'r Row<'r>>> {
    let rows = report.measured(|row| report.focus.applies_to(row) && wanted(row));
    let lines = groups(&rows, &report.keys_where(|key| !varied(key)));
    lines.into_iter().map(distinct).filter(|rows| rows.len() > 1).collect()
}

/// The protocols' ranking at the sweep's last setting. The ranking at its first setting goes before
/// it, if another protocol clearly leads there.
fn of_protocols(report: &ReportData, mut rankings: Vec<Ranking>) -> Vec<Finding> {
    let Some(last) = rankings.pop() else { return Vec::new() };
    let leader = |ranking: &Ranking| ranking.first().point.protocol.name().to_owned();
    let has_winner = |ranking: &Ranking| ranking.others().all(|row| ranking.is_behind(row));
    let first = rankings.pop().filter(|first| leader(first) != leader(&last) && has_winner(first));
    first.iter().chain([&last]).filter_map(|ranking| winner(report, ranking)).collect()
}

/// Who won, who ties, or that the trials cannot tell. Then who was left out for failing, and who came last.
fn winner(report: &ReportData, ranking: &Ranking) -> Option<Finding> {
    let (first, metric) = (ranking.first(), ranking.named(ranking.others()));
    let (behind, level): (Vec<_>, Vec<_>) =
        ranking.others().partition(|row| ranking.is_behind(row));
    let (won, lost) = match ranking.is_by_misses() {
        true => ("did best", "did worst"),
        false => ("was quickest", "was slowest"),
    };
    Finding::write(report, |w| {
        let place = w.place(first, |key| !key.chooses_protocol());
        let answer = match level.iter().find(|row| !ranking.ties(row)) {
            None if level.is_empty() => {
                format!("{} {won}, and {}.", name(w, first), w.result(first, metric)?)
            }
            None => {
                let tied = [&[first], &level[..]].concat();
                let lowest = w.mean(first, metric)?;
                let highest = lagging(w, ranking, metric, level.last()?)?;
                let range =
                    if lowest == highest { lowest } else { format!("{lowest} to {highest}") };
                let wrong = tied.iter().map(|row| unless_right(row)).max()?;
                let result = report.result(metric, &range);
                format!("{} tie: they {result}{wrong}.", names(w, &tied))
            }
            Some(rival) => {
                let lead = format!("{} {}", name(w, first), w.result(first, metric)?);
                let doubt = match w.has_room() {
                    true => format!(
                        "tell it from {}, with {}",
                        name(w, rival),
                        behind_by(w, ranking, metric, rival)?
                    ),
                    false => "show that it leads".into(),
                };
                format!("{lead}, but the trials are too few to {doubt}.")
            }
        };
        let last = w.aside(|w| {
            let &last = behind.last()?;
            Some(format!(
                " {} {lost}, with {}.",
                name(w, last),
                behind_by(w, ranking, metric, last)?
            ))
        });
        Some(place + &answer + &last + &left_out(w, report, &ranking.left_out))
    })
}

fn name(w: &Writer, row: &Row) -> String {
    w.name_by(&[row], |key| key.chooses_protocol())
}

/// Names a few rows. Of more rows, or in a finding that is short of room, it names only the first.
fn names(w: &Writer, rows: &[&Row]) -> String {
    match rows {
        [first, _, _, ..] if rows.len() > MAX_NAMED || !w.has_room() => {
            format!("{} and others", name(w, first))
        }
        _ => listed(&Vec::from_iter(rows.iter().map(|row| name(w, row)))),
    }
}

/// Says which rows took no part in a ranking by speed, and why.
fn left_out(w: &Writer, report: &ReportData, rows: &[&Row]) -> String {
    let reason =
        if report.subject == Subject::Rumor { "missed more nodes" } else { "failed more often" };
    match rows {
        [] => String::new(),
        _ if w.has_room() => format!(" {} {reason}.", names(w, rows)),
        _ => format!(" Some others {reason}."),
    }
}

/// The mean of a row other than the first, which is quoted with its lag behind the first.
fn lagging(w: &mut Writer, ranking: &Ranking, metric: Metric, row: &Row) -> Option<String> {
    let (mean, unit) = (w.mean(row, metric)?, metric.figure().unit);
    w.with_lag(Lag { difference: ranking.lag(row), unit, error_rate: ranking.error_rate });
    Some(mean)
}

/// As [`lagging`], for a sentence that has named the unit before. Only `ms` is repeated.
fn behind_by(w: &mut Writer, ranking: &Ranking, metric: Metric, row: &Row) -> Option<String> {
    let is_in_ms = metric.figure().unit == Unit::Time && row.point.conditions.timing.is_in_ms;
    Some(lagging(w, ranking, metric, row)? + if is_in_ms { " ms" } else { "" } + unless_right(row))
}

/// The findings on one key: its widest clear difference in speed and that in misses, or that it has
/// neither. The speed is that of the first protocol that shows a difference, since a sweep tends to
/// begin with the protocol that it is about.
fn of_key_in(report: &ReportData, key: usize, rankings: &[Ranking]) -> Vec<Finding> {
    let widest = |by_misses: bool| {
        let of_kind = rankings.iter().filter(|ranking| ranking.is_by_misses() == by_misses);
        let mut clear = Vec::from_iter(of_kind.filter_map(|ranking| {
            let &(worse, mean) = ranking.rows.iter().rfind(|&&(row, _)| ranking.is_behind(row))?;
            let best = ranking.rows[0].1;
            Some((ranking, worse, if by_misses { mean - best } else { 1.0 - best / mean }))
        }));
        let first = clear.first()?.1.point.protocol.name();
        clear.retain(|(_, worse, _)| by_misses || worse.point.protocol.name() == first);
        let (ranking, worse, _) = clear.into_iter().max_by(|a, b| a.2.total_cmp(&b.2))?;
        effect(report, key, ranking, worse)
    };
    let found = Vec::from_iter([false, true].into_iter().filter_map(widest));
    if found.is_empty() { Vec::from_iter(no_effect(report, key, rankings)) } else { found }
}

/// The sentence begins with the quicker setting, or with the setting that fails.
fn effect(report: &ReportData, key: usize, ranking: &Ranking, worse: &Row) -> Option<Finding> {
    let (best, metric) = (ranking.first(), ranking.named([worse]));
    Finding::write(report, |w| {
        let who = w.name_by(&[best, worse], |other| other.name != report.keys[key].name);
        let [better_setting, worse_setting] = [w.setting(best, key)?, w.setting(worse, key)?];
        Some(if ranking.is_by_misses() {
            let (fewest, most) = (w.mean(best, metric)?, lagging(w, ranking, metric, worse)?);
            let result = report.result(metric, &most);
            format!("With {worse_setting}, {who} {result}, against {fewest} with {better_setting}.")
        } else {
            let (result, other) = (w.result(best, metric)?, behind_by(w, ranking, metric, worse)?);
            format!("With {better_setting}, {who} {result}, against {other} with {worse_setting}.")
        })
    })
}

fn no_effect(report: &ReportData, key: usize, rankings: &[Ranking]) -> Option<Finding> {
    let (key, first) = (&report.keys[key].label, rankings.first()?);
    let figure = report.words(first.named(first.others()));
    Some(Finding::plain(match rankings.iter().all(Ranking::is_even) {
        true => format!("In no trial did “{key}” change the {figure}."),
        false => format!("The trials are too few to tell whether “{key}” changes the {figure}."),
    }))
}
