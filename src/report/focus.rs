//! The one figure that answers what a scenario asks.

use std::cmp::Ordering;

use super::{
    number::without_noise,
    ranking::{ERROR_RATE, Ranking},
    row::Row,
    subject::Subject,
    swept_key::SweptKey,
};
use crate::stats::Metric;

#[derive(Clone, Copy)]
pub(super) struct Focus {
    /// The figure that says how fast a point is, such as its rounds to inform all or its p99 delay.
    /// For a subject without a speed, it is the length of the run, by which nothing is ranked.
    pub speed: Metric,
    /// How much a trial missed, by which points are compared before their speed.
    pub missed: Metric,
    /// What tables and plots show first. That is `speed`, unless most points miss nodes. Then it is the
    /// speed to the last node reached if they all miss about as many, and else mostly the nodes missed.
    pub metric: Metric,
    /// Whether the sweep only tunes one protocol, and so asks for a ranking.
    pub is_ranking: bool,
}

impl Focus {
    pub fn of(subject: Subject, keys: &[SweptKey], rows: &[Row]) -> Self {
        let varied = || keys.iter().filter(|key| key.values.len() > 1);
        let varies_timing = varied().any(SweptKey::is_of_timing);
        let is_ranking =
            subject.has_speed() && varied().count() > 0 && varied().all(|key| key.is_of_a_protocol);
        let by = |speed, missed| Self { speed, missed, metric: speed, is_ranking };
        let is_timed = rows.iter().any(Row::is_timed);
        let focus = match subject {
            Subject::Stream => return by(Metric::Delay99, Metric::MissedDelay99),
            Subject::Goal if is_timed => return by(Metric::TimeToGoal, Metric::MissedGoal),
            Subject::Goal => return by(Metric::RoundsToGoal, Metric::MissedGoal),
            Subject::OwnFigures | Subject::UnsentRumor => {
                return by(Metric::Rounds, Metric::RoundLimit);
            }
            Subject::Rumor if rows.iter().any(Row::has_many_rumors) && !varies_timing => {
                return by(Metric::FurtherRoundsToAll, Metric::FurtherMissedShare);
            }
            Subject::Rumor if rows.iter().all(|row| row.point.is_live()) => {
                by(Metric::Elapsed, Metric::MissedShare)
            }
            Subject::Rumor if is_timed => by(Metric::TimeToAll, Metric::MissedShare),
            Subject::Rumor => by(Metric::RoundsToAll, Metric::MissedShare),
        };
        if rows.len() == 1 || 2 * rows.iter().filter(|row| !row.is_complete()).count() <= rows.len()
        {
            return focus;
        }
        let metric = match &focus.rankings(&Vec::from_iter(rows), ERROR_RATE)[..] {
            [by_speed] if !by_speed.is_by_misses() => focus.speed.to_last_heard(),
            _ if varies_timing => focus.speed,
            _ => Metric::Uninformed,
        };
        Self { metric, ..focus }
    }

    pub fn rankings<'r>(self, rows: &[&'r Row<'r>], error_rate: f64) -> Vec<Ranking<'r>> {
        Ranking::of([self.speed, self.missed], rows, error_rate)
    }

    /// Whether the row has the figure at all, however its trials go.
    pub fn applies_to(self, row: &Row) -> bool {
        match self.speed {
            Metric::FurtherRoundsToAll => row.has_many_rumors(),
            Metric::TimeToAll | Metric::TimeToGoal => row.point.has_time(),
            _ => true,
        }
    }

    /// The row's mean, unless it would flatter the row by leaving out trials that missed nodes.
    pub fn score(self, row: &Row) -> Option<f64> {
        let mean = row.whole_value(self.metric).map(without_noise);
        mean.filter(|_| self.metric != self.speed || row.is_complete())
    }

    /// Puts the best row first, and those without a score last, by how much they miss.
    pub fn rank(self, rows: &mut [&Row]) {
        let places = |row: &Row| {
            [self.score(row), row.value(self.missed), row.value(self.speed)]
                .map(|figure| figure.map_or(f64::INFINITY, without_noise))
        };
        rows.sort_by(|a, b| places(a).partial_cmp(&places(b)).unwrap_or(Ordering::Equal));
    }
}
