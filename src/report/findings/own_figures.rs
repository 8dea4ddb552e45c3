//! The findings on a protocol that declares `runs_for`: what its metrics came to, and what they depend on.
//!
//! Only the protocol's author knows whether a high value is good, so no point is ranked.

use super::{comparisons::lines, extremes};
use crate::{
    protocol::MetricLabel,
    report::{data::ReportData, ranking::ERROR_RATE, row::Row, swept_key::SweptKey},
    stats::Difference,
};

/// The most metrics that get sentences, and the most keys that get one for each metric.
const MAX_METRICS: usize = 4;
const MAX_KEYS: usize = 2;

pub(in crate::report) enum OwnFinding<'r> {
    /// The rows in which `max_rounds` ended a trial.
    CutShort(Vec<&'r Row<'r>>),
    Effect(Effect<'r>),
    /// The rows with the lowest and the highest mean of a metric that no key is shown to change.
    Level {
        metric: &'r MetricLabel,
        ends: [&'r Row<'r>; 2],
        is_compared: bool,
    },
    /// A metric that no trial defines.
    Undefined(&'r MetricLabel, &'r Row<'r>),
    /// Where a series began and ended at one point, for a protocol without metrics.
    Series(&'r MetricLabel, &'r Row<'r>),
    /// The row's protocol declares neither metrics nor series.
    NoFigures(&'r Row<'r>),
}

/// Two rows that differ only in one key, and clearly differ in a metric.
pub(in crate::report) struct Effect<'r> {
    pub metric: &'r MetricLabel,
    pub key: usize,
    /// The row with the lower mean is first.
    pub ends: [&'r Row<'r>; 2],
    pub difference: Difference,
    /// The error rate of each single comparison of two rows.
    pub error_rate: f64,
}

/// A key, and the sets of rows that differ only in it.
type KeyLines<'r> = (usize, Vec<Vec<&'r Row<'r>>>);

pub(super) fn find<'r>(report: &'r ReportData, rows: Vec<&'r Row<'r>>) -> Vec<OwnFinding<'r>> {
    let cut_short = Vec::from_iter(rows.iter().copied().filter(|row| !row.is_complete()));
    let mut findings =
        Vec::from_iter((!cut_short.is_empty()).then_some(OwnFinding::CutShort(cut_short)));

    let mut metrics = report.own_metrics();
    metrics.truncate(MAX_METRICS);
    if metrics.is_empty() {
        let of_series = |series| {
            let row = rows.iter().find(|row| row.series(series).is_some())?;
            Some(OwnFinding::Series(series, row))
        };
        findings.extend(report.series().into_iter().take(MAX_METRICS).filter_map(of_series));
        findings.extend(report.series().is_empty().then_some(OwnFinding::NoFigures(rows[0])));
        return findings;
    }

    let lines_of = |key: usize| {
        let is_varied = |other: &SweptKey| varies_with(&report.keys[key], other);
        (key, lines(report, is_varied, |row| row.choices[key].is_some()))
    };
    let keys =
        Vec::from_iter(report.keys_where(|key| !key.is_arbitrary()).into_iter().map(lines_of));
    // Any pair of a line might end up being quoted for any metric, so all share the error rate.
    let pairs = |line: &Vec<&Row>| line.len() * (line.len() - 1) / 2;
    let pairs: usize = keys.iter().flat_map(|(_, lines)| lines).map(pairs).sum();
    let error_rate = ERROR_RATE / (metrics.len() * pairs).max(1) as f64;
    for metric in metrics {
        let mut effects =
            Vec::from_iter(keys.iter().filter_map(|key| widest(metric, key, error_rate)));
        effects.sort_by(|a, b| b.width().total_cmp(&a.width()));
        if effects.is_empty() {
            findings.extend(level(metric, &rows, &keys));
        }
        findings.extend(effects.into_iter().take(MAX_KEYS).map(OwnFinding::Effect));
    }
    findings
}

/// Whether two rows that are compared on `key` may differ in `other`. Different protocols read
/// different keys, so each is compared in all its variants.
pub(super) fn varies_with(key: &SweptKey, other: &SweptKey) -> bool {
    other.name == key.name || key.is_a_name() && other.is_of_a_protocol
}

/// The widest clear difference that a key makes in a metric, from the lowest mean of one of its lines.
fn widest<'r>(
    metric: &'r MetricLabel,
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
            metric,
            key: *key,
            ends: [lowest, row],
            difference: row.stats.by_trial.minus_own(&lowest.stats.by_trial, &metric.name),
            error_rate,
        });
        Some(Vec::from_iter(effects.filter(|effect| effect.difference.is_clear(error_rate))))
    };
    lines.iter().filter_map(in_line).flatten().max_by(|a, b| a.width().total_cmp(&b.width()))
}

fn level<'r>(
    metric: &'r MetricLabel,
    rows: &[&'r Row<'r>],
    keys: &[KeyLines],
) -> Option<OwnFinding<'r>> {
    let Some(ends) = extremes(rows, |row| row.own_value(metric)) else {
        let declares = |row: &&&Row| row.point.protocol.declaration.metrics.contains(metric);
        return Some(OwnFinding::Undefined(metric, rows.iter().find(declares)?));
    };
    let has_pair =
        |line: &Vec<&Row>| line.iter().filter_map(|row| row.own_value(metric)).count() > 1;
    let is_compared = keys.iter().flat_map(|(_, lines)| lines).any(has_pair);
    Some(OwnFinding::Level { metric, ends, is_compared })
}

impl Effect<'_> {
    fn width(&self) -> f64 {
        self.difference.mean.value().unwrap_or_default()
    }
}
