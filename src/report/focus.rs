//! The one figure that answers what a scenario asks.

use std::cmp::Ordering;

use super::{
    data::{Row, SweptKey},
    number::without_noise,
};
use crate::stats::{Mean, Metric};

#[derive(Clone, Copy)]
pub(super) struct Focus {
    /// How fast a point is: in rounds, in time, per further rumor, or in real time.
    pub speed: Metric,
    /// What points are ranked by, the lowest first: their speed, or the nodes that they miss.
    pub metric: Metric,
    /// Whether the sweep only tunes one protocol, and so asks for a ranking.
    pub is_ranking: bool,
}

impl Focus {
    pub fn of(keys: &[SweptKey], rows: &[Row]) -> Self {
        let varied = || keys.iter().filter(|key| key.values.len() > 1);
        let varies_timing = varied().any(SweptKey::is_of_timing);
        let speed = if rows.iter().any(Row::has_many_rumors) && !varies_timing {
            Metric::FurtherRoundsToAll
        } else if rows.iter().all(|row| row.point.is_live()) {
            Metric::Elapsed
        } else if rows.iter().any(|row| row.is_timed() && !row.point.is_live()) {
            Metric::TimeToAll
        } else {
            Metric::RoundsToAll
        };
        let mostly_miss = 2 * rows.iter().filter(|row| !row.is_complete()).count() > rows.len();
        let counts_misses =
            mostly_miss && rows.len() > 1 && !varies_timing && speed != Metric::FurtherRoundsToAll;
        Self {
            speed,
            metric: if counts_misses { Metric::Uninformed } else { speed },
            is_ranking: varied().count() > 0 && varied().all(|key| key.is_of_a_protocol),
        }
    }

    /// Whether the row has the figure at all, however its trials go.
    pub fn applies_to(self, row: &Row) -> bool {
        match self.metric {
            Metric::FurtherRoundsToAll => row.has_many_rumors(),
            Metric::TimeToAll => !row.point.is_live(),
            _ => true,
        }
    }

    /// What decides among these rows: their speed, if several of them miss no node.
    pub fn among(self, rows: &[&Row]) -> Self {
        let complete = rows.iter().filter(|row| row.is_complete()).count();
        if complete > 1 { Self { metric: self.speed, ..self } } else { self }
    }

    /// What follows a value of the metric in a sentence.
    pub fn unit(self) -> &'static str {
        match self.metric {
            Metric::TimeToAll => "time units to inform all",
            Metric::FurtherRoundsToAll => "rounds to inform all of each further rumor",
            Metric::Elapsed => "seconds of real time per trial",
            Metric::Uninformed => "nodes missed",
            _ => "rounds to inform all",
        }
    }

    /// The row's mean, unless it would flatter the row by leaving out trials that missed nodes.
    pub fn score(self, row: &Row) -> Option<f64> {
        let mean = row.value(self.metric).map(without_noise);
        mean.filter(|_| self.metric == Metric::Uninformed || row.is_complete())
    }

    /// Puts the best row first, and those without a score last, by the nodes that they miss.
    pub fn rank(self, rows: &mut [&Row]) {
        let places = |row: &Row| {
            [self.score(row), row.value(Metric::Uninformed), row.value(self.speed)]
                .map(|it| it.map_or(f64::INFINITY, without_noise))
        };
        rows.sort_by(|a, b| places(a).partial_cmp(&places(b)).unwrap_or(Ordering::Equal));
    }

    /// By how much `row` is behind `other`, trial by trial.
    pub fn behind(self, row: &Row, other: &Row) -> Mean {
        row.stats.by_trial.minus(&other.stats.by_trial, self.metric)
    }
}
