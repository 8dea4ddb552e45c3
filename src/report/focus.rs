//! The one figure that answers what a scenario asks.

use std::cmp::Ordering;

use super::{
    data::{Row, SweptKey},
    number::without_noise,
    ranking::{ERROR_RATE, Ranking},
};
use crate::{
    sorting,
    stats::{Mean, Metric},
};

#[derive(Clone, Copy)]
pub(super) struct Focus {
    /// How fast a point is: in rounds or time, to inform all or to its goal; per further rumor; in real time; or by a stream's delay.
    pub speed: Metric,
    /// What tables and plots show: `speed`, or if most points miss nodes, perhaps the speed to the
    /// last node reached or the number of nodes missed.
    pub metric: Metric,
    /// Whether the sweep only tunes one protocol, and so asks for a ranking.
    pub is_ranking: bool,
}

impl Focus {
    pub fn of(keys: &[SweptKey], rows: &[Row]) -> Self {
        let varied = || keys.iter().filter(|key| key.values.len() > 1);
        let varies_timing = varied().any(SweptKey::is_of_timing);
        let has_goal = rows[0].goal().is_some();
        let speed = if has_goal {
            if rows.iter().any(Row::is_timed) { Metric::TimeToGoal } else { Metric::RoundsToGoal }
        } else if rows[0].has_stream() {
            Metric::Delay99
        } else if rows.iter().any(Row::has_many_rumors) && !varies_timing {
            Metric::FurtherRoundsToAll
        } else if rows.iter().all(|row| row.point.is_live()) {
            Metric::Elapsed
        } else if rows.iter().any(|row| row.is_timed()) {
            Metric::TimeToAll
        } else {
            Metric::RoundsToAll
        };
        let mostly_miss = 2 * rows.iter().filter(|row| !row.is_complete()).count() > rows.len();
        let miss_alike = || {
            let ranking = Ranking::of(speed, &rows.iter().collect::<Vec<_>>(), ERROR_RATE);
            ranking.is_some_and(|ranking| !ranking.is_by_misses() && !ranking.is_partial)
        };
        let metric = if !mostly_miss
            || !rows[0].follows_rumor()
            || rows.len() == 1
            || speed == Metric::FurtherRoundsToAll
        {
            speed
        } else if miss_alike() {
            speed.to_last_heard()
        } else if varies_timing {
            speed
        } else {
            Metric::Uninformed
        };
        Self {
            speed,
            metric,
            is_ranking: varied().count() > 0 && varied().all(|key| key.is_of_a_protocol),
        }
    }

    /// Whether the row has the figure at all, however its trials go.
    pub fn applies_to(self, row: &Row) -> bool {
        match self.speed {
            Metric::FurtherRoundsToAll => row.has_many_rumors(),
            Metric::TimeToAll | Metric::TimeToGoal => row.point.has_time(),
            _ => true,
        }
    }

    /// Whether the points miss about as many nodes, and so are compared by when their last node
    /// heard.
    pub fn is_to_last_heard(self) -> bool {
        matches!(self.metric, Metric::LastHeardRound | Metric::LastHeardTime)
    }

    /// The row's mean, unless it would flatter the row by leaving out trials that missed nodes.
    pub fn score(self, row: &Row) -> Option<f64> {
        let mean = row.value(self.metric).map(without_noise);
        mean.filter(|_| {
            !row.stats.is_partial(self.metric) && (self.metric != self.speed || row.is_complete())
        })
    }

    /// Puts the best row first, and those without a score last, by the nodes that they miss.
    pub fn rank(self, rows: &mut [&Row]) {
        let places = |row: &Row| {
            let missed = row.value(Metric::Uninformed).filter(|_| row.follows_rumor());
            [self.score(row), missed, row.value(self.speed)]
                .map(|figure| figure.map_or(f64::INFINITY, without_noise))
        };
        sorting::sort_by(rows, |a, b| places(a).partial_cmp(&places(b)).unwrap_or(Ordering::Equal));
    }

    /// By how much `row` is behind `other`, trial by trial.
    pub fn behind(self, row: &Row, other: &Row) -> Mean {
        row.stats.by_trial.minus(&other.stats.by_trial, self.metric.to_last_heard()).mean
    }
}
