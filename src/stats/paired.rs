//! Differences between two points, trial by trial.
//!
//! Trials of one number share their random streams, so their difference varies less than two
//! unrelated trials' would.

use super::{Mean, Metric};
use crate::Record;

/// The figures by which points are ranked.
const COMPARED: [Metric; 5] = [
    Metric::RoundsToAll,
    Metric::TimeToAll,
    Metric::FurtherRoundsToAll,
    Metric::Elapsed,
    Metric::Uninformed,
];

/// The compared figures of a point's first trials, in the order of the trials' numbers.
#[derive(Clone, Debug)]
pub(crate) struct TrialValues {
    /// NaN stands for a figure that a trial lacks, in half the room of an `Option`.
    trials: Vec<(u64, [f64; COMPARED.len()])>,
    limit: usize,
}

impl TrialValues {
    pub(super) fn new(limit: usize) -> Self {
        Self { trials: Vec::new(), limit }
    }

    pub(super) fn add(&mut self, record: &Record) {
        if self.trials.len() < self.limit {
            self.trials
                .push((record.trial, COMPARED.map(|metric| metric.of(record).unwrap_or(f64::NAN))));
        }
    }

    /// These values minus `other`'s, over the trials in which both have the figure.
    pub fn minus(&self, other: &Self, metric: Metric) -> Mean {
        let column = COMPARED.iter().position(|&compared| compared == metric);
        let difference = |(trial, ours): &(u64, [f64; COMPARED.len()])| {
            let at = other.trials.binary_search_by_key(trial, |&(trial, _)| trial).ok()?;
            Some(ours[column?] - other.trials[at].1[column?]).filter(|it| !it.is_nan())
        };
        self.trials.iter().filter_map(difference).collect()
    }
}
