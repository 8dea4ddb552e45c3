//! A protocol's series and its goal, as the observer follows them.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::model::Round;

/// What the nodes' states show at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reading {
    /// One for each series. `None` stands for a value that is not finite.
    pub values: Vec<Option<f64>>,
    /// `None` without a goal.
    pub meets_goal: Option<bool>,
}

impl Reading {
    /// Whether any series has changed since the reading `before`.
    pub fn differs_from(&self, before: &Self) -> bool {
        before.values.iter().zip(&self.values).any(|(&before, &now)| differ(before, now))
    }
}

/// Computes the series and the goal from the nodes' snapshots, given the round and the crashed nodes.
pub(crate) type SeriesReader = Arc<dyn Fn(Round, &FixedBitSet) -> Reading + Send + Sync>;

pub(super) struct Series {
    reader: SeriesReader,
    /// Each series with its value at the end of each round from 0.
    pub values: Vec<Vec<Option<f64>>>,
    pub entries: u64,
    /// In how many rounds any series has changed.
    pub changes: u64,
    pub meets_goal: Option<bool>,
}

impl Series {
    pub fn new(reader: SeriesReader) -> Self {
        Self { reader, values: Vec::new(), entries: 0, changes: 0, meets_goal: None }
    }

    /// Adds the next round's entry to each series, and tests the goal.
    pub fn take(&mut self, crashed: &FixedBitSet, tests_goal: bool) {
        let Reading { values, meets_goal } = (self.reader)(self.entries, crashed);
        self.values.resize(values.len(), Vec::new());
        let mut has_changed = false;
        for (series, value) in self.values.iter_mut().zip(values) {
            has_changed |= series.last().is_some_and(|&last| differ(last, value));
            series.push(value);
        }
        self.changes += u64::from(has_changed);
        self.entries += 1;
        self.meets_goal = meets_goal.map(|holds| holds && tests_goal);
    }
}

/// Whether two values differ by more than rounding. Rounding errors could hide a stall for ever.
fn differ(first: Option<f64>, second: Option<f64>) -> bool {
    match first.zip(second) {
        Some((first, second)) => (first - second).abs() > 1e-12 * first.abs(),
        None => first != second,
    }
}
