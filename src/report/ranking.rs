//! Rows that are compared with each other, and how far the trials bear out their order.

use super::{number::without_noise, row::Row};
use crate::stats::{Difference, Metric, Unit};

/// The highest chance that a summary claims a difference where there is none.
pub(super) const ERROR_RATE: f64 = 0.05;

/// A row that misses more than this share beyond another does not compete on speed.
const MISSES_ALIKE: f64 = 0.01;

/// Two rows tie if the interval of their difference stays within this share of the lower mean.
const TIE: f64 = 0.1;

/// By how much one row's figure is above another's, trial by trial.
#[derive(Clone, Copy)]
pub(super) struct Lag {
    pub difference: Difference,
    pub unit: Unit,
    /// The error rate at which it is tested.
    pub error_rate: f64,
}

/// Rows in the order of one figure.
pub(super) struct Ranking<'r> {
    metric: Metric,
    /// The figure that `metric` equals in a row whose trials all informed all.
    if_complete: Metric,
    /// At least two, each with its mean, the lowest first.
    pub rows: Vec<(&'r Row<'r>, f64)>,
    /// The rows that are left out because they missed more.
    pub left_out: Vec<&'r Row<'r>>,
    /// The error rate of each single comparison of two rows.
    error_rate: f64,
}

impl<'r> Ranking<'r> {
    /// Ranks by `speed` the rows that have `missed` the least, if those are several. Unless they are
    /// all the rows, it then ranks all by how much they miss.
    ///
    /// Any pair might end up being compared, so `error_rate` is split evenly over all.
    pub fn of([speed, missed]: [Metric; 2], rows: &[&'r Row<'r>], error_rate: f64) -> Vec<Self> {
        let figures = if rows.iter().all(|row| row.is_complete()) { 1.0 } else { 2.0 };
        let Some(by_misses) = Self::by(missed, rows, error_rate / figures) else {
            return Vec::new();
        };
        let (_, fewest) = by_misses.rows[0];
        let alike = by_misses.rows.iter().filter(|&&(row, missed)| {
            missed - fewest <= MISSES_ALIKE && (missed == fewest || !by_misses.is_behind(row))
        });
        let alike: Vec<_> = alike.map(|&(row, _)| row).collect();
        let Some(mut by_speed) = Self::by(speed.to_last_heard(), &alike, error_rate) else {
            return vec![by_misses];
        };
        let is_ranked = |row: &Row| by_speed.rows.iter().any(|(it, _)| it.number == row.number);
        by_speed.left_out = rows.iter().copied().filter(|row| !is_ranked(row)).collect();
        by_speed.error_rate = by_misses.error_rate;
        by_speed.if_complete = speed;
        if by_speed.left_out.is_empty() { vec![by_speed] } else { vec![by_speed, by_misses] }
    }

    /// Ranks the rows that have `metric` in every trial, or gives `None` if they are fewer than
    /// two.
    fn by(metric: Metric, rows: &[&'r Row<'r>], error_rate: f64) -> Option<Self> {
        let pairs = (rows.len() * rows.len().saturating_sub(1) / 2) as f64;
        let with_mean = |&row: &&'r Row<'r>| Some((row, without_noise(row.whole_value(metric)?)));
        let mut rows: Vec<_> = rows.iter().filter_map(with_mean).collect();
        rows.sort_by(|a, b| a.1.total_cmp(&b.1));
        (rows.len() > 1).then(|| Self {
            metric,
            if_complete: metric,
            rows,
            left_out: Vec::new(),
            error_rate: error_rate / pairs,
        })
    }

    pub fn first(&self) -> &'r Row<'r> {
        self.rows[0].0
    }

    /// All rows but the first, from the lowest mean up.
    pub fn others(&self) -> impl Iterator<Item = &'r Row<'r>> {
        self.rows[1..].iter().map(|&(row, _)| row)
    }

    /// The figure by which a sentence compares the first row with the `others`. If they all informed
    /// all, it speaks of that rather than of the last node reached.
    pub fn named<'o>(&self, others: impl IntoIterator<Item = &'o Row<'o>>) -> Metric {
        let are_complete = self.first().is_complete() && others.into_iter().all(Row::is_complete);
        if are_complete { self.if_complete } else { self.metric }
    }

    pub fn is_by_misses(&self) -> bool {
        self.metric.figure().unit == Unit::Share
    }

    /// By how much `row` is behind the first, trial by trial.
    pub fn lag(&self, row: &Row) -> Lag {
        let difference = row.stats.by_trial.minus(&self.first().stats.by_trial, self.metric);
        Lag { difference, unit: self.metric.figure().unit, error_rate: self.error_rate }
    }

    /// Whether the trials show that `row` is behind the first.
    pub fn is_behind(&self, row: &Row) -> bool {
        self.lag(row).difference.is_clear(self.error_rate)
    }

    /// Whether the trials show that `row` is at most a little behind the first.
    pub fn ties(&self, row: &Row) -> bool {
        let lag = self.lag(row).difference;
        lag.is_none()
            || lag.interval(ERROR_RATE).is_some_and(|[_, most]| most <= TIE * self.rows[0].1)
    }

    /// Whether all rows had the same figure in each of many trials.
    pub fn is_even(&self) -> bool {
        self.rows.iter().all(|&(row, _)| self.lag(row).difference.is_none())
    }
}
