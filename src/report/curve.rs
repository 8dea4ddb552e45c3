//! A row's spreading curve, by round or by time.

use super::row::Row;
use crate::stats::Sample;

/// Whether the rows need time as their axis, and all have it.
pub(super) fn goes_by_time(rows: &[&Row]) -> bool {
    let has_time = |row: &&Row| has_moments(row) || round_time(row).is_some();
    rows.iter().any(|row| has_moments(row)) && rows.iter().all(has_time)
}

/// Whether every record of the row tells when its nodes heard.
fn has_moments(row: &Row) -> bool {
    row.stats.time_curve.trials == row.stats.trials
}

fn round_time(row: &Row) -> Option<f64> {
    row.point.conditions.timing.plain_round_time()
}

/// The share of the nodes that is informed.
pub(super) fn curve(row: &Row, by_time: bool) -> Vec<Sample> {
    if by_time && has_moments(row) {
        return row.stats.time_curve.samples().collect();
    }
    let step = round_time(row).filter(|_| by_time).unwrap_or(1.0);
    row.stats.curve.samples().map(|sample| Sample { at: sample.at * step, ..sample }).collect()
}
