//! Statistics over the trials of each point.

use super::Record;
use crate::Scenario;

/// What a scenario's records add up to. Its size does not grow with the number of trials.
pub(crate) struct Summary;

impl Summary {
    pub fn new(_scenario: &Scenario) -> Self {
        Self
    }

    /// Adds a record of the point with this index. Records come ordered by point, then trial.
    pub fn add(&mut self, _point: usize, _record: &Record) {}
}
