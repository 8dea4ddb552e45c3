//! The rates of rumors at which a cluster keeps up with a stream.

use super::{number::figure, row::Row};
use crate::{network::Stream, stats::Metric};

/// A cluster keeps up while its mean time to drain is within so many times the lowest.
const FACTOR: f64 = 2.0;

/// A cluster that loses much drains fast, so it must also make this share of the deliveries.
const LEAST_DELIVERED: f64 = 0.95;

/// A rate that is too high by a share s leaves a backlog of s times the stream's length. So a stream
/// shows an overload of a fifth only if it lasts so many times the lowest time to drain.
const LONG_ENOUGH: f64 = 10.0;

/// How a cluster takes one rate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Load {
    KeepsUp,
    FallsBehind,
    LosesDeliveries,
    /// It drained in time, but after a stream so short that it would have even with a backlog.
    TooShortToTell,
}

/// Rows that differ only in their rate.
pub(super) struct Capacity<'r> {
    /// At least two, by rising rate.
    pub rows: Vec<&'r Row<'r>>,
    /// The row with the lowest time to drain.
    pub quickest: &'r Row<'r>,
}

impl<'r> Capacity<'r> {
    /// It is `None` without two rates, for records that predate the time to drain, and if no row
    /// drained in all its trials. A row that publishes all rumors at once has no rate, and is left out.
    pub fn of(rows: &[&'r Row<'r>]) -> Option<Self> {
        let mut rows = Vec::from_iter(rows.iter().copied().filter(|row| row.rate().is_some()));
        rows.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
        let quickest = *rows.iter().min_by(|a, b| drain(a).total_cmp(&drain(b)))?;
        let are_distinct = rows.len() > 1 && rows.is_sorted_by(|a, b| rate(a) < rate(b));
        let is_known = drain(quickest).is_finite() && rows.iter().all(|row| !row.stats.lacks_drain);
        (are_distinct && is_known).then_some(Self { rows, quickest })
    }

    pub fn judge(&self, row: &Row) -> Load {
        let duration = row.point.conditions.stream.map(Stream::mean_duration);
        if row.value(Metric::DeliveredShare) < Some(LEAST_DELIVERED) {
            Load::LosesDeliveries
        } else if drain(row) > FACTOR * drain(self.quickest) {
            Load::FallsBehind
        } else if duration < Some(LONG_ENOUGH * drain(self.quickest)) {
            Load::TooShortToTell
        } else {
            Load::KeepsUp
        }
    }

    /// The row with the highest rate at which the cluster keeps up.
    pub fn highest_kept(&self) -> Option<&'r Row<'r>> {
        self.rows.iter().copied().rfind(|row| self.judge(row) == Load::KeepsUp)
    }

    /// The unbroken runs of rates that keep up.
    pub fn runs(&self) -> Vec<&[&'r Row<'r>]> {
        let runs = self.rows.split(|row| self.judge(row) != Load::KeepsUp);
        runs.filter(|run| !run.is_empty()).collect()
    }

    /// A plot's note on the rates whose stream is too short to be judged.
    pub fn caveat(&self) -> Option<String> {
        let from =
            figure(rate(self.rows.iter().find(|row| self.judge(row) == Load::TooShortToTell)?));
        Some(format!(
            "From {from} on, the stream is too short to show a backlog: raise `rumor.count`."
        ))
    }
}

pub(super) fn rate(row: &Row) -> f64 {
    row.rate().unwrap_or(f64::INFINITY)
}

fn drain(row: &Row) -> f64 {
    row.whole_value(Metric::Drain).unwrap_or(f64::INFINITY)
}
