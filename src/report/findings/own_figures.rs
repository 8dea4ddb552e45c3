//! The findings on a protocol's own metrics: what they came to, and what they depend on.
//!
//! Only the protocol's author knows whether a high value is good, so no point is ranked.

use super::{Finding, Lag, MAX_FINDINGS, comparisons::lines, extremes};
use crate::{
    protocol::MetricLabel,
    report::{
        data::ReportData,
        number::{count, in_unit},
        ranking::ERROR_RATE,
        row::Row,
        swept_key::SweptKey,
        wording::own_figure,
    },
    stats::{Difference, Share},
};

/// The most keys that get a finding for one metric.
const MAX_KEYS: usize = 2;

/// Two rows that differ only in one key, and clearly differ in a metric.
struct Effect<'r> {
    key: usize,
    /// The row with the lower mean is first.
    ends: [&'r Row<'r>; 2],
    difference: Difference,
}

/// A key, and the sets of rows that differ only in it.
type KeyLines<'r> = (usize, Vec<Vec<&'r Row<'r>>>);

/// For a protocol that declares `runs_for`.
pub(super) fn findings(report: &ReportData, rows: &[&Row]) -> Vec<Finding> {
    let mut findings = Vec::from_iter(cut_short(report, rows));
    let mut metrics = report.own_metrics();
    metrics.truncate(MAX_FINDINGS);
    if metrics.is_empty() {
        findings.extend(report.series().iter().filter_map(|series| course(report, series, rows)));
        let name = rows[0].point.protocol.name();
        let text = format!(
            "The protocol {name} declares no `metric` or `series`, so only its costs are shown."
        );
        findings
            .extend(Finding::write(report, |_| report.series().is_empty().then(|| text.clone())));
        return findings;
    }

    let lines_of = |key: usize| {
        let is_varied = |other: &SweptKey| varies_with(&report.keys[key], other);
        (key, lines(report, is_varied, |row| row.choices[key].is_some()))
    };
    let keys =
        Vec::from_iter(report.keys_where(|key| !key.is_arbitrary()).into_iter().map(lines_of));
    // Any pair of a line might end up being quoted for any metric, so all share the error rate.
    let all_lines = keys.iter().flat_map(|(_, lines)| lines);
    let pairs: usize = all_lines.clone().map(|line| line.len() * (line.len() - 1) / 2).sum();
    let error_rate = ERROR_RATE / (metrics.len() * pairs).max(1) as f64;
    // Each metric gets a finding before any gets a second.
    let mut seconds = Vec::new();
    for metric in metrics {
        let mut effects =
            Vec::from_iter(keys.iter().filter_map(|key| widest(metric, key, error_rate)));
        effects.sort_by(|a, b| b.width().total_cmp(&a.width()));
        let mut effects =
            effects.iter().take(MAX_KEYS).filter_map(|it| it.finding(report, metric, error_rate));
        let is_compared = all_lines
            .clone()
            .any(|line| line.iter().filter_map(|row| row.own_value(metric)).count() > 1);
        findings.extend(effects.next().or_else(|| level(report, metric, rows, is_compared)));
        seconds.extend(effects);
    }
    findings.into_iter().chain(seconds).collect()
}

/// Whether two rows that are compared on `key` may differ in `other`. Different protocols read
/// different keys, so each is compared in all its variants.
fn varies_with(key: &SweptKey, other: &SweptKey) -> bool {
    other.name == key.name || key.is_a_name() && other.is_of_a_protocol
}

/// The widest clear difference that a key makes in a metric, from the lowest mean of one of its lines.
fn widest<'r>(
    metric: &MetricLabel,
    (key, lines): &KeyLines<'r>,
    error_rate: f64,
) -> Option<Effect<'r>> {
    let in_line = |line: &Vec<&'r Row<'r>>| {
        let [lowest, _] = extremes(line, |row| row.own_value(metric))?;
        let higher = line.iter().filter(|row| {
            row.choices[*key] != lowest.choices[*key]
                && row.own_value(metric) > lowest.own_value(metric)
        });
        let effects = higher.map(|&row| Effect {
            key: *key,
            ends: [lowest, row],
            difference: row.stats.by_trial.minus_own(&lowest.stats.by_trial, &metric.name),
        });
        Some(Vec::from_iter(effects.filter(|effect| effect.difference.is_clear(error_rate))))
    };
    lines.iter().filter_map(in_line).flatten().max_by(|a, b| a.width().total_cmp(&b.width()))
}

impl Effect<'_> {
    fn width(&self) -> f64 {
        self.difference.mean.value().unwrap_or_default()
    }

    fn finding(
        &self,
        report: &ReportData,
        metric: &MetricLabel,
        error_rate: f64,
    ) -> Option<Finding> {
        let (key, (label, unit)) = (&report.keys[self.key], own_figure(metric));
        let cause = if key.is_a_name() { format!("the {}", key.label) } else { key.words() };
        Finding::write(report, |w| {
            let [lower, higher] = self
                .ends
                .map(|row| Some(format!("{} for {}", w.own_mean(row, metric)?, w.name(row))));
            let text = format!("“{label}” depends on {cause}: {}, against {}.", lower?, higher?);
            w.with_lag(Lag { difference: self.difference, unit, error_rate });
            Some(text)
        })
    }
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

/// Where a series began and ended at one point, for a protocol without metrics.
fn course(report: &ReportData, series: &MetricLabel, rows: &[&Row]) -> Option<Finding> {
    let (row, curve) = rows.iter().find_map(|row| Some((row, row.series(series)?)))?;
    let ((label, unit), ends) =
        (own_figure(series), [curve.samples().next()?, curve.samples().last()?]);
    Finding::write(report, |w| {
        let [first, last] = ends.each_ref().map(|sample| {
            let round = format!("at round {}", count(sample.at as u64));
            let value =
                w.quote(row, &format!("{label} {round}"), (in_unit(unit, sample.mean), None));
            format!("{value} {round}")
        });
        Some(format!("“{label}” went from {first} to {last}, for {}.", w.name(row)))
    })
}
