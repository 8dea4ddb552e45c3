//! The findings that compare the points of a sweep.

use super::Finding;
use crate::{
    report::{
        data::ReportData,
        ranking::{ERROR_RATE, Ranking},
        row::{Row, distinct, groups},
        swept_key::SweptKey,
    },
    stats::Metric,
};

/// The most keys that get a sentence.
const MAX_KEYS: usize = 2;

/// Compares the protocols, and the values of each other key.
///
/// The error rate is split evenly over these comparisons and `further` ones that the caller makes.
/// The rate for each is returned with the findings.
pub(super) fn compare<'r>(report: &'r ReportData, further: usize) -> (Vec<Finding<'r>>, f64) {
    let is_condition =
        |key: &SweptKey| !key.chooses_protocol() && !key.is_of_rate() && !key.is_arbitrary();
    let settings = lines(report, |key| key.chooses_protocol(), |_| true);
    let of_key = |key: usize| {
        let is_it = |other: &SweptKey| other.name == report.keys[key].name;
        Some((key, lines(report, is_it, |row| row.choices[key].is_some())))
            .filter(|(_, lines)| !lines.is_empty())
    };
    let keys: Vec<_> = report.keys_where(is_condition).into_iter().filter_map(of_key).collect();
    let error_rate = ERROR_RATE / (usize::from(!settings.is_empty()) + keys.len() + further) as f64;

    let rank = |lines: &[Vec<&'r Row<'r>>]| -> Vec<_> {
        let each = error_rate / lines.len() as f64;
        lines.iter().map(|rows| report.focus.rankings(rows, each)).collect()
    };
    let mut effects: Vec<_> =
        keys.iter().map(|(key, lines)| effects(*key, rank(lines).concat())).collect();
    effects.sort_by_key(|findings| !matches!(findings[..], [Finding::Effect { .. }, ..]));
    let mut effects: Vec<_> = effects.into_iter().take(MAX_KEYS).flatten().collect();
    let is_of_timing = |finding: &mut Finding| matches!(finding, Finding::Effect { key, .. } if report.keys[*key].is_of_timing());
    let mut findings: Vec<_> = effects.extract_if(.., is_of_timing).collect();
    let ends = match settings.as_slice() {
        [first, .., last] => vec![first.clone(), last.clone()],
        _ => settings,
    };
    findings.extend(protocols(
        rank(&ends).into_iter().filter_map(|rankings| rankings.into_iter().next()).collect(),
    ));
    findings.extend(effects);
    (findings, error_rate)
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
fn protocols(mut rankings: Vec<Ranking>) -> Vec<Finding> {
    let Some(last) = rankings.pop() else { return Vec::new() };
    let leader = |ranking: &Ranking| ranking.rows[0].0.point.protocol.name().to_owned();
    let has_winner =
        |ranking: &Ranking| ranking.rows[1..].iter().all(|&(row, _)| ranking.is_behind(row));
    let first = rankings.pop().filter(|first| leader(first) != leader(&last) && has_winner(first));
    let all_rumors = all_rumors(&last);
    first.into_iter().chain([last]).map(Finding::Protocols).chain(all_rumors).collect()
}

/// Compares the winner on further rumors with its best rival by total rounds. Its lead may not make
/// up for a slow first rumor, or for a long wait after each.
fn all_rumors<'r>(ranking: &Ranking<'r>) -> Option<Finding<'r>> {
    let rounds = |row: &Row| row.value(Metric::Rounds).unwrap_or_default();
    let others = ranking.rows[1..].iter().map(|&(row, _)| row);
    let other = others.min_by(|a, b| rounds(a).total_cmp(&rounds(b)))?;
    (ranking.metric == Metric::FurtherLastHeardRound)
        .then_some(Finding::AllRumors([ranking.rows[0].0, other]))
}

/// The findings on one key: its widest clear difference in speed and that in misses, or that it has
/// neither.
fn effects(key: usize, rankings: Vec<Ranking>) -> Vec<Finding> {
    let widest = |by_misses: bool| {
        let of_kind = rankings.iter().filter(|ranking| ranking.is_by_misses() == by_misses);
        let clear = of_kind.filter_map(|ranking| {
            let &worse = ranking.rows.iter().rfind(|&&(row, _)| ranking.is_behind(row))?;
            let best = ranking.rows[0].1;
            Some((ranking, worse, if by_misses { worse.1 - best } else { 1.0 - best / worse.1 }))
        });
        let (ranking, worse, _) = clear.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(Finding::Effect { key, ranking: ranking.clone(), worse })
    };
    let found = Vec::from_iter([false, true].into_iter().filter_map(widest));
    if !found.is_empty() || rankings.is_empty() {
        return found;
    }
    vec![Finding::NoEffect { key, is_even: rankings.iter().all(Ranking::is_even), rankings }]
}
