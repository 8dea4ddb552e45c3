//! The findings on a protocol's own metrics: what they came to, and what they depend on.
//!
//! Only the protocol's author knows whether a high value is good, so no point is ranked.

use super::{Finding, MAX_FINDINGS, comparisons::lines_by_key, extremes};
use crate::{
    protocol::MetricLabel,
    report::{
        data::ReportData,
        ranking::{ERROR_RATE, Lag},
        row::{Row, Rows},
        wording::own_figure,
    },
    stats::Share,
};

/// The most keys that get a finding for one metric.
const MAX_KEYS: usize = 2;

/// For a protocol that declares `runs_for`.
pub(super) fn findings(report: &ReportData, rows: &[&Row]) -> Vec<Finding> {
    let mut findings = Vec::from_iter(cut_short(report, rows));
    let mut metrics = report.own_metrics();
    metrics.truncate(MAX_FINDINGS);
    if metrics.is_empty() {
        findings.push(Finding::plain(format!(
            "The protocol {} declares no `metric`, so only its costs and any series are shown.",
            rows[0].point.protocol.name()
        )));
    }

    let keys = lines_by_key(report, |key| !key.is_arbitrary());
    let lines = || keys.iter().flat_map(|(_, lines)| lines);
    // Any pair of a line might end up being quoted for any metric, so all share the error rate.
    let pairs: usize = lines().map(|line| line.len() * (line.len() - 1) / 2).sum();
    let error_rate = ERROR_RATE / (metrics.len() * pairs).max(1) as f64;
    // Each metric gets a finding before any gets a second.
    let mut seconds = Vec::new();
    for metric in metrics {
        let effect = |(key, lines): &(_, Vec<_>)| widest(report, metric, *key, lines, error_rate);
        let mut effects = Vec::from_iter(keys.iter().filter_map(effect));
        effects.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut effects = effects.into_iter().take(MAX_KEYS).map(|(_, finding)| finding);
        let values = |line: &Rows| line.iter().filter_map(|row| row.own_value(metric)).count();
        let is_compared = lines().any(|line| values(line) > 1);
        findings.extend(effects.next().or_else(|| level(report, metric, rows, is_compared)));
        seconds.extend(effects);
    }
    findings.into_iter().chain(seconds).collect()
}

/// The widest clear difference that a key makes in a metric, and the finding on it. Each difference
/// is from the lowest mean of a line.
fn widest(
    report: &ReportData,
    metric: &MetricLabel,
    key: usize,
    lines: &[Rows],
    error_rate: f64,
) -> Option<(f64, Finding)> {
    let mut clear = Vec::new();
    for line in lines {
        let Some([lowest, _]) = extremes(line, |row| row.own_value(metric)) else { continue };
        for &row in line.iter().filter(|row| row.choices[key] != lowest.choices[key]) {
            let difference = row.stats.by_trial.minus_own(&lowest.stats.by_trial, &metric.name);
            if row.own_value(metric) > lowest.own_value(metric) && difference.is_clear(error_rate) {
                clear.push((difference.mean.value()?, difference, [lowest, row]));
            }
        }
    }
    let (width, difference, ends) = clear.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (key, (label, unit)) = (&report.keys[key], own_figure(metric));
    let cause = if key.is_a_name() { format!("the {}", key.label) } else { key.label.clone() };
    let finding = Finding::write(report, |w| {
        let [lower, higher] =
            ends.map(|row| Some(format!("{} for {}", w.own_mean(row, metric)?, w.name(row))));
        let text = format!("“{label}” depends on {cause}: {}, against {}.", lower?, higher?);
        w.with_lag(Lag { difference, unit, error_rate });
        Some(text)
    });
    Some((width, finding?))
}

/// The range of a metric's means. If it `is_compared`, no key has been shown to change it.
pub(super) fn level(
    report: &ReportData,
    metric: &MetricLabel,
    rows: &[&Row],
    is_compared: bool,
) -> Option<Finding> {
    let label = own_figure(metric).0;
    let opening = match is_compared {
        true => format!("No key is shown to change “{label}”, which"),
        false => format!("“{label}”"),
    };
    Finding::write(report, |w| {
        let Some([first, last]) = extremes(rows, |row| row.own_value(metric)) else {
            return Some(format!("“{label}” is undefined in every trial."));
        };
        let lowest = w.own_mean(first, metric)?;
        if first.number == last.number {
            let is_partial = first.own_mean(metric).count() < first.stats.trials;
            let over = if is_partial { ", in the trials in which it is defined" } else { "" };
            return Some(format!("{opening} was {lowest} for {}{over}.", w.name(first)));
        }
        Some(match w.own_mean(last, metric)? {
            highest if highest == lowest => {
                format!("{opening} was {lowest} at every point that has it.")
            }
            highest => format!(
                "{opening} ran from {lowest} for {} to {highest} for {}.",
                w.name(first),
                w.name(last)
            ),
        })
    })
}

fn cut_short(report: &ReportData, rows: &[&Row]) -> Option<Finding> {
    let worst =
        rows.iter().max_by_key(|row| row.stats.round_limit).filter(|row| !row.is_complete())?;
    let share = Share { hits: worst.stats.round_limit, of: worst.stats.trials };
    Finding::write(report, |w| {
        let (trials, name) = (w.trials(worst, "were cut short", share), w.name(worst));
        Some(format!(
            "`max_rounds` cut short {trials} of {name}, before all nodes had finished their rounds."
        ))
    })
}
