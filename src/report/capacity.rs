//! Up to which rate of rumors a cluster keeps up with a stream.

use super::data::Row;
use crate::{sorting, stats::Metric};

/// A cluster keeps up while its p99 delay is within so many times the lowest.
const FACTOR: f64 = 2.0;

/// The rates that a cluster keeps up with, found from rows that differ only in their rate.
pub(super) struct Capacity<'r> {
    /// The row with the lowest p99 delay.
    pub quickest: &'r Row<'r>,
    /// The rows with the lowest and the highest rate in the unbroken run around `quickest` that
    /// keeps up.
    pub first: &'r Row<'r>,
    pub last: &'r Row<'r>,
    /// The row with the next rate above `last`, if there is one.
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
        sorting::sort_by(&mut rows, |a, b| rate(a).total_cmp(&rate(b)));
        let are_distinct = rows.len() > 1 && rows.is_sorted_by(|a, b| rate(a) < rate(b));
        let best = (0..rows.len()).min_by(|&a, &b| delay(rows[a]).total_cmp(&delay(rows[b])))?;
        let keeps_up = |row: &&&Row| delay(row) <= FACTOR * delay(rows[best]);
        let first = best - rows[..best].iter().rev().take_while(keeps_up).count();
        let beyond = best + rows[best..].iter().take_while(keeps_up).count();
        (are_distinct && rows[best].is_complete()).then(|| Self {
            quickest: rows[best],
            first: rows[first],
            last: rows[beyond - 1],
            overloaded: rows.get(beyond).copied(),
        })
    }

    /// Whether even the lowest p99 is so far above its median that no rate may have been low enough.
    pub fn is_doubtful(&self) -> bool {
        let [median, p99] =
            [Metric::Delay50, Metric::Delay99].map(|metric| self.quickest.value(metric));
        p99 > median.map(|median| 5.0 * median)
    }

    /// The p99.9 delay at the last rate that keeps up, if that has more than doubled, as it does once queues grow.
    pub fn long_tail(&self) -> Option<f64> {
        let tail = |row: &Row| {
            row.value(Metric::Delay999).filter(|_| !row.stats.is_partial(Metric::Delay999))
        };
        let lowest = tail(self.quickest)?;
        tail(self.last).filter(|&tail| tail > FACTOR * lowest)
    }
}
