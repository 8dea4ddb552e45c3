//! The findings that compare the points of a sweep.

use std::collections::HashSet;

use super::{
    Finding,
    writer::{Writer, unless_right},
};
use crate::{
    report::{
        data::ReportData,
        ranking::{ERROR_RATE, Ranking},
        row::{Row, Rows, distinct, groups},
        selection::spaced,
        subject::Subject,
        swept_key::SweptKey,
    },
    stats::Metric,
    text::listed,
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
    let settings = lines(report, |key| key.chooses_protocol(), |_| true);
    let keys = lines_by_key(report, is_condition);
    let error_rate = ERROR_RATE / (usize::from(!settings.is_empty()) + keys.len()) as f64;

    let of_key = |(key, lines): &(usize, Vec<Rows>)| {
        let rank = |rows: &Vec<_>| report.focus.rankings(rows, error_rate / lines.len() as f64);
        let findings = of_key_in(report, *key, &Vec::from_iter(lines.iter().flat_map(rank)));
        (report.keys[*key].is_of_timing(), findings)
    };
    let mut effects = Vec::from_iter(keys.iter().map(of_key));
    effects.sort_by_key(|(_, findings)| !findings.iter().any(Finding::has_figures));
    let (mut before, mut after, mut said) = (Vec::new(), Vec::new(), HashSet::new());
    for (is_of_timing, findings) in effects.into_iter().take(MAX_KEYS) {
        for finding in findings {
            match finding.quotes.last() {
                // Two keys can lead to the same worst point, which is worth only one finding.
                Some(worst) if !said.insert((worst.point, worst.figure.clone())) => {}
                // A sweep of the timing asks what the timing does, whichever protocols it has.
                Some(_) if is_of_timing => before.push(finding),
                _ => after.push(finding),
            }
        }
    }
    before.into_iter().chain(of_protocols(report, settings, error_rate)).chain(after).collect()
}

/// Each `wanted` key that has [`lines`], with those lines. Different protocols read different keys,
/// so a line of protocols or cases has them in all their variants.
pub(super) fn lines_by_key<'r>(
    report: &'r ReportData,
    wanted: impl Fn(&SweptKey) -> bool,
) -> Vec<(usize, Vec<Rows<'r>>)> {
    let of_key = |index: usize| {
        let key = &report.keys[index];
        let varied = |it: &SweptKey| it.name == key.name || key.is_a_name() && it.is_of_a_protocol;
        (index, lines(report, varied, |row| row.choices[index].is_some()))
    };
    report.keys_where(wanted).into_iter().map(of_key).filter(|(_, it)| !it.is_empty()).collect()
}

/// The sets of two or more `wanted` rows that differ only in the keys that are `varied`.
pub(super) fn lines<'r>(
    report: &'r ReportData,
    varied: impl Fn(&SweptKey) -> bool,
    wanted: impl Fn(&Row) -> bool,
) -> Vec<Rows<'r>> {
    let rows = report.measured(|row| report.focus.applies_to(row) && wanted(row));
    let lines = groups(&rows, &report.keys_where(|key| !varied(key)));
    lines.into_iter().map(distinct).filter(|rows| rows.len() > 1).collect()
}

/// The protocols' ranking at the sweep's last setting. The ranking at its first setting goes before
/// it, if another protocol clearly leads there.
fn of_protocols(report: &ReportData, settings: Vec<Rows>, error_rate: f64) -> Vec<Finding> {
    let ends = spaced(settings, 2);
    let rank = |rows: &Vec<_>| report.focus.rankings(rows, error_rate / ends.len() as f64);
    let mut rankings = Vec::from_iter(ends.iter().filter_map(|rows| rank(rows).into_iter().next()));
    let Some(last) = rankings.pop() else { return Vec::new() };
    let leader = |ranking: &Ranking| ranking.first().point.protocol.name().to_owned();
    let has_winner = |ranking: &Ranking| ranking.others().all(|row| ranking.is_behind(row));
    let first = rankings.pop().filter(|first| leader(first) != leader(&last) && has_winner(first));
    let ranked = first.iter().chain([&last]).filter_map(|ranking| winner(report, ranking));
    ranked.chain(over_all_rumors(report, &last)).collect()
}

/// Compares the winner on further rumors with its best rival by total rounds. Its lead may not make
/// up for a slow first rumor, or for a long wait after each.
fn over_all_rumors(report: &ReportData, ranking: &Ranking) -> Option<Finding> {
    let rounds = |row: &Row| row.value(Metric::Rounds).unwrap_or_default();
    let other = ranking.others().min_by(|a, b| rounds(a).total_cmp(&rounds(b)));
    let other = other
        .filter(|_| report.focus.speed == Metric::FurtherRoundsToAll && !ranking.is_by_misses())?;
    Finding::write(report, |w| {
        let [winner, rival] = [ranking.first(), other].map(|row| name(w, row));
        Some(format!(
            "{}{winner} took {} in all to run every rumor to its end, against {} for {rival}.",
            w.place(other, |key| !key.chooses_protocol()),
            w.amount(ranking.first(), Metric::Rounds)?,
            w.mean(other, Metric::Rounds)?,
        ))
    })
}

/// Says who won, who ties, or that the trials cannot tell. If there is room, it also says who came
/// last, and who was left out for failing.
fn winner(report: &ReportData, ranking: &Ranking) -> Option<Finding> {
    let (first, metric) = (ranking.first(), ranking.named(ranking.others()));
    let (behind, level): (Vec<_>, Vec<_>) =
        ranking.others().partition(|row| ranking.is_behind(row));
    // After a setting, "was quickest" alone could be taken to say that this setting is the best.
    let are_variants =
        ranking.others().all(|row| row.point.protocol.name() == first.point.protocol.name());
    let among = if are_variants { " of the variants" } else { " of the protocols" };
    let (won, lost) = match ranking.is_by_misses() {
        true => ("did best", "did worst"),
        false => ("was quickest", "was slowest"),
    };
    Finding::write(report, |w| {
        let against =
            |w: &mut Writer, row| Some((name(w, row), w.behind(row, metric, ranking.lag(row))?));
        let mut text = w.place(first, |key| !key.chooses_protocol());
        let rival = level.iter().find(|row| !ranking.ties(row));
        if let (None, Some(last)) = (rival, level.last()) {
            let tied = [&[first], &level[..]].concat();
            let lowest = w.mean(first, metric)?;
            let highest = w.lagging(last, metric, ranking.lag(last))?;
            let range = if lowest == highest { lowest } else { format!("{lowest} to {highest}") };
            let wrong = tied.iter().map(|row| unless_right(row)).max()?;
            text +=
                &format!("{} tie: they {}{wrong}.", names(w, &tied), report.result(metric, &range));
        } else {
            let (who, result) = (name(w, first), w.result(first, metric)?);
            text += &match rival {
                None if text.is_empty() => format!("{who} {won}, and {result}."),
                None => format!("{who} {won}{among}, and {result}."),
                Some(rival) if w.has_room() => {
                    let (rival, mean) = against(w, rival)?;
                    format!(
                        "{who} {result}, but the trials are too few to tell it from {rival}, with {mean}."
                    )
                }
                Some(_) => {
                    format!("{who} {result}, but the trials are too few to show that it leads.")
                }
            };
        }
        if let Some(last) = behind.last().filter(|_| w.has_room()) {
            let (last, mean) = against(w, last)?;
            text += &format!(" {last} {lost}, with {mean}.");
        }
        Some(text + &left_out(w, report, &ranking.left_out))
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
        _ => listed(rows.iter().map(|row| name(w, row)), "and"),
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
    let (best, metric, lag) = (ranking.first(), ranking.named([worse]), ranking.lag(worse));
    Finding::write(report, |w| {
        let who = w.name_by(&[best, worse], |other| other.name != report.keys[key].name);
        let [better_setting, worse_setting] = [w.setting(best, key)?, w.setting(worse, key)?];
        Some(if ranking.is_by_misses() {
            let (fewest, most) = (w.mean(best, metric)?, w.lagging(worse, metric, lag)?);
            let result = report.result(metric, &most);
            format!("With {worse_setting}, {who} {result}, against {fewest} with {better_setting}.")
        } else {
            let (result, other) = (w.result(best, metric)?, w.behind(worse, metric, lag)?);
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
