//! Up to which rate of rumors a cluster keeps up with a stream.

use super::data::Row;
use crate::stats::Metric;

/// A cluster keeps up while its p99 delay is within so many times the lowest.
const FACTOR: f64 = 2.0;

/// Of rows that differ only in their rate.
pub(super) struct Capacity<'r> {
    /// The one with the lowest p99 delay.
    pub quickest: &'r Row<'r>,
    /// The last that keeps up, from there on.
    pub last: &'r Row<'r>,
    /// The one with the next rate, unless that was the highest.
    pub overloaded: Option<&'r Row<'r>>,
}

impl<'r> Capacity<'r> {
    /// `None` without two rates, or if no row made 99% of its deliveries in every trial.
    pub fn of(rows: &[&'r Row<'r>]) -> Option<Self> {
        let rate = |row: &Row| row.rate().unwrap_or_default();
        let delay = |row: &Row| {
            row.value(Metric::Delay99).filter(|_| row.is_complete()).unwrap_or(f64::INFINITY)
        };
        let mut rows = rows.to_vec();
        rows.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
        let are_distinct = rows.len() > 1 && rows.is_sorted_by(|a, b| rate(a) < rate(b));
        let first = (0..rows.len()).min_by(|&a, &b| delay(rows[a]).total_cmp(&delay(rows[b])))?;
        let (quickest, rows) = (rows[first], &rows[first..]);
        let kept_up = rows.iter().take_while(|row| delay(row) <= FACTOR * delay(quickest)).count();
        (are_distinct && quickest.is_complete()).then(|| Self {
            quickest,
            last: rows[kept_up - 1],
            overloaded: rows.get(kept_up).copied(),
        })
    }
}
