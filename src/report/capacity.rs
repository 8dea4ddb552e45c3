//! The rates of rumors at which a cluster keeps up with a stream.

use super::data::Row;
use crate::{sorting, stats::Metric};

/// A cluster keeps up while its mean time to drain is within so many times the lowest.
const FACTOR: f64 = 2.0;

/// Where even the lowest time to drain is so many times the median delay, it may be a backlog's.
const DOUBTFUL: f64 = 5.0;

/// Rows that differ only in their rate.
pub(super) struct Capacity<'r> {
    /// The row with the lowest time to drain.
    pub quickest: &'r Row<'r>,
    /// Each unbroken run of rates that keep up, with the row at the next higher rate if there is one.
    pub runs: Vec<(Vec<&'r Row<'r>>, Option<&'r Row<'r>>)>,
    /// Whether the first run begins at the lowest rate.
    pub is_from_lowest: bool,
}

impl<'r> Capacity<'r> {
    /// `None` without two rates, for records of an earlier version, and if no row always drained.
    pub fn of(rows: &[&'r Row<'r>]) -> Option<Self> {
        let rate = |row: &Row| row.rate().unwrap_or_default();
        let drain = |row: &Row| row.whole_value(Metric::Drain).unwrap_or(f64::INFINITY);
        let mut rows = rows.to_vec();
        sorting::sort_by(&mut rows, |a, b| rate(a).total_cmp(&rate(b)));
        let quickest = *rows.iter().min_by(|a, b| drain(a).total_cmp(&drain(b)))?;
        let are_distinct = rows.len() > 1 && rows.is_sorted_by(|a, b| rate(a) < rate(b));
        if !are_distinct
            || drain(quickest).is_infinite()
            || rows.iter().any(|row| row.stats.lacks_drain)
        {
            return None;
        }
        let keeps_up = |row: &Row| drain(row) <= FACTOR * drain(quickest);
        let run = |rows: &[&'r Row<'r>]| {
            let (kept_up, next) = rows.split_at(rows.partition_point(|row| keeps_up(row)));
            (!kept_up.is_empty()).then(|| (kept_up.to_vec(), next.first().copied()))
        };
        let runs = rows.split_inclusive(|row| !keeps_up(row)).filter_map(run).collect();
        Some(Self { quickest, runs, is_from_lowest: keeps_up(rows[0]) })
    }

    /// Whether no rate that was tried may have been low enough.
    pub fn is_doubtful(&self) -> bool {
        let [median, drain] =
            [Metric::Delay50, Metric::Drain].map(|metric| self.quickest.value(metric));
        median.is_some_and(|median| drain > Some(DOUBTFUL * median))
    }
}
