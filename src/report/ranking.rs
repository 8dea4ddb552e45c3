//! Rows that are compared with each other, and how far the trials bear out their order.

use super::{data::Row, number::without_noise};
use crate::{
    sorting,
    stats::{Difference, Metric},
};

/// The highest chance that a summary claims a difference where there is none.
pub(super) const ERROR_RATE: f64 = 0.05;

/// A row that misses more than this share of the nodes beyond another does not compete on speed.
const MISSES_ALIKE: f64 = 0.01;

/// Rows by one figure.
#[derive(Clone)]
pub(super) struct Ranking<'r> {
    pub metric: Metric,
    /// At least two, each with its mean, the lowest first.
    pub rows: Vec<(&'r Row<'r>, f64)>,
    /// Whether rows are left out because they missed more nodes, or their goal.
    pub is_partial: bool,
    /// The error rate of each single comparison of two rows.
    pub error_rate: f64,
}

impl<'r> Ranking<'r> {
    /// Ranks by speed the rows that miss the fewest nodes. If there is only one such row, it ranks
    /// all by the nodes that they miss.
    ///
    /// Any pair might end up being compared, so `error_rate` is split evenly over all.
    pub fn of(speed: Metric, rows: &[&'r Row<'r>], error_rate: f64) -> Option<Self> {
        let [speed, missed] = match speed {
            Metric::RoundsToGoal | Metric::TimeToGoal | Metric::Delay99 => {
                let ranking = Self::by(speed, rows, error_rate)?;
                return Some(Self { is_partial: ranking.rows.len() < rows.len(), ..ranking });
            }
            Metric::FurtherRoundsToAll => {
                [Metric::FurtherLastHeardRound, Metric::FurtherMissedShare]
            }
            _ => [speed.to_last_heard(), Metric::MissedShare],
        };
        let figures = if rows.iter().all(|row| row.is_complete()) { 1.0 } else { 2.0 };
        let by_misses = Self::by(missed, rows, error_rate / figures)?;
        let (_, fewest) = by_misses.rows[0];
        let alike = by_misses.rows.iter().filter(|&&(row, missed)| {
            missed - fewest <= MISSES_ALIKE && (missed == fewest || !by_misses.is_behind(row))
        });
        let alike: Vec<_> = alike.map(|&(row, _)| row).collect();
        let Some(by_speed) = Self::by(speed, &alike, error_rate) else { return Some(by_misses) };
        let is_partial = by_speed.rows.len() < rows.len();
        Some(Self { is_partial, error_rate: by_misses.error_rate, ..by_speed })
    }

    /// Ranks the rows that have `metric` in every trial, or gives `None` if they are fewer than
    /// two.
    pub fn by(metric: Metric, rows: &[&'r Row<'r>], error_rate: f64) -> Option<Self> {
        let pairs = (rows.len() * rows.len().saturating_sub(1) / 2) as f64;
        let whole = rows.iter().filter(|row| !row.stats.is_partial(metric));
        let mut rows: Vec<_> =
            whole.filter_map(|&row| Some((row, without_noise(row.value(metric)?)))).collect();
        sorting::sort_by(&mut rows, |a, b| a.1.total_cmp(&b.1));
        (rows.len() > 1).then(|| Self {
            metric,
            rows,
            is_partial: false,
            error_rate: error_rate / pairs,
        })
    }

    pub fn is_by_misses(&self) -> bool {
        matches!(self.metric, Metric::MissedShare | Metric::FurtherMissedShare)
    }

    /// By how much `row` is behind the first, trial by trial.
    pub fn lag(&self, row: &Row) -> Difference {
        row.stats.by_trial.minus(&self.rows[0].0.stats.by_trial, self.metric)
    }

    /// Whether the trials show that `row` is behind the first.
    pub fn is_behind(&self, row: &Row) -> bool {
        self.lag(row).is_clear(self.error_rate)
    }

    /// Whether all rows had the same figure in each of many trials.
    pub fn is_even(&self) -> bool {
        self.rows.iter().all(|&(row, _)| self.lag(row).is_none())
    }
}
