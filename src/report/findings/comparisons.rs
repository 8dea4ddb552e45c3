//! The findings that compare the points of a sweep.

use super::{
    Finding, Lag, listed,
    writer::{Writer, unless_right},
};
use crate::{
    report::{
        data::ReportData,
        label::capitalised,
        ranking::{ERROR_RATE, Ranking},
        row::{Row, distinct, groups},
        subject::Subject,
        swept_key::SweptKey,
    },
    stats::{Metric, Unit},
};

/// The most keys that get a sentence.
const MAX_KEYS: usize = 2;

/// The most points that a tie names.
const MAX_TIED: usize = 3;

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
    let ranked = first.iter().chain([&last]).filter_map(|ranking| winner(report, ranking));
    ranked.chain(over_all_rumors(report, &last)).collect()
}

/// Who won, who ties, or that the trials cannot tell.
fn winner(report: &ReportData, ranking: &Ranking) -> Option<Finding> {
    let first = ranking.first();
    let (behind, level): (Vec<_>, Vec<_>) =
        ranking.others().partition(|row| ranking.is_behind(row));
    let scope = match report.subject {
        _ if !ranking.is_partial => "",
        Subject::Rumor => ", of those that missed the fewest nodes",
        _ => ", of those that failed least often",
    };
    Finding::write(report, |w| {
        let name = |w: &Writer, row| w.name_by(row, |key| key.chooses_protocol());
        let place = w.place(first, |key| !key.chooses_protocol()) + scope;
        let answer = match level.iter().find(|row| !ranking.ties(row)) {
            None if level.is_empty() => {
                let won = if ranking.is_by_misses() { "did best" } else { "was quickest" };
                format!("{} {won}{place}, and {}.", name(w, first), w.result(first, ranking.named)?)
            }
            None => {
                let mut names =
                    Vec::from_iter([first].iter().chain(&level).map(|row| name(w, row)));
                if names.len() > MAX_TIED {
                    names.splice(MAX_TIED - 1.., ["others".into()]);
                }
                let lowest = w.mean(first, ranking.named)?;
                let highest = lagging(w, ranking, level.last()?)?;
                let range =
                    if lowest == highest { lowest } else { format!("{lowest} to {highest}") };
                let wrong = level.iter().chain([&first]).map(|row| unless_right(row)).max()?;
                let result = report.result(ranking.named, &range);
                format!("{} tie{place}, and {result}{wrong}.", listed(&names))
            }
            Some(rival) => format!(
                "{} {}{place}, but the trials are too few to tell it from {}, with {}.",
                name(w, first),
                w.result(first, ranking.named)?,
                name(w, rival),
                behind_by(w, ranking, rival)?
            ),
        };
        let last = w.aside(|w| {
            let &last = behind.last()?;
            Some(format!(" {} came last, with {}.", name(w, last), behind_by(w, ranking, last)?))
        });
        Some(answer + &last)
    })
}

/// The mean of a row other than the first, which is quoted with its lag.
fn lagging(w: &mut Writer, ranking: &Ranking, row: &Row) -> Option<String> {
    let (unit, difference) = (ranking.metric.figure().unit, ranking.lag(row));
    let mean = w.mean(row, ranking.named)?;
    w.with_lag(Lag { difference, unit, error_rate: ranking.error_rate });
    Some(mean)
}

/// The same for a sentence that has named the figure. Rounds and units of time go without saying there.
fn behind_by(w: &mut Writer, ranking: &Ranking, row: &Row) -> Option<String> {
    let is_in_ms =
        ranking.metric.figure().unit == Unit::Time && row.point.conditions.timing.is_in_ms;
    Some(lagging(w, ranking, row)? + if is_in_ms { " ms" } else { "" } + unless_right(row))
}

/// Compares the winner on further rumors with its best rival by total rounds. Its lead may not make
/// up for a slow first rumor, or for a long wait after each.
fn over_all_rumors(report: &ReportData, ranking: &Ranking) -> Option<Finding> {
    let rounds = |row: &Row| row.value(Metric::Rounds).unwrap_or_default();
    let other = ranking.others().min_by(|a, b| rounds(a).total_cmp(&rounds(b)));
    let other = other.filter(|_| ranking.metric == Metric::FurtherLastHeardRound)?;
    Finding::write(report, |w| {
        let [winner, rival] =
            [ranking.first(), other].map(|row| w.name_by(row, |key| key.chooses_protocol()));
        Some(format!(
            "For all rumors, each run to its end, {winner} took {} and {rival} {}{}.",
            w.amount(ranking.first(), Metric::Rounds)?,
            w.mean(other, Metric::Rounds)?,
            w.place(other, |key| !key.chooses_protocol())
        ))
    })
}

/// The findings on one key: its widest clear difference in speed and that in misses, or that it has
/// neither.
fn of_key_in(report: &ReportData, key: usize, rankings: &[Ranking]) -> Vec<Finding> {
    let widest = |by_misses: bool| {
        let of_kind = rankings.iter().filter(|ranking| ranking.is_by_misses() == by_misses);
        let clear = of_kind.filter_map(|ranking| {
            let &(worse, mean) = ranking.rows.iter().rfind(|&&(row, _)| ranking.is_behind(row))?;
            let best = ranking.rows[0].1;
            Some((ranking, worse, if by_misses { mean - best } else { 1.0 - best / mean }))
        });
        let (ranking, worse, _) = clear.max_by(|a, b| a.2.total_cmp(&b.2))?;
        effect(report, key, ranking, worse)
    };
    let found = Vec::from_iter([false, true].into_iter().filter_map(widest));
    if found.is_empty() { Vec::from_iter(no_effect(report, key, rankings)) } else { found }
}

fn effect(report: &ReportData, key: usize, ranking: &Ranking, worse: &Row) -> Option<Finding> {
    let (swept, best) = (&report.keys[key], ranking.first());
    let [better_setting, worse_setting] =
        [best, worse].map(|row| report.settings(&row.choices, &[key]));
    Finding::write(report, |w| {
        let who = w.name_by(best, |other| other.name != swept.name);
        let (result, other) = (w.result(best, ranking.named)?, behind_by(w, ranking, worse)?);
        Some(format!(
            "With {better_setting}, {who} {result}, against {other} with {worse_setting}."
        ))
    })
}

fn no_effect(report: &ReportData, key: usize, rankings: &[Ranking]) -> Option<Finding> {
    let (key, figure) = (report.keys[key].words(), report.words(rankings.first()?.named));
    let text = match rankings.iter().all(Ranking::is_even) {
        true => format!("{} changed the {figure} in no trial.", capitalised(&key)),
        false => format!("The trials are too few to tell whether {key} changes the {figure}."),
    };
    Finding::write(report, |_| Some(text.clone()))
}
