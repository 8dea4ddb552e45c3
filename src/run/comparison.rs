//! When two records are the same result.

use serde_json::Value;

use super::Record;

/// How far two times may differ, as a share of the greater. Platforms round `log` differently, and
/// a time is a sum of many such draws.
const TIME_TOLERANCE: f64 = 1e-11;

impl Record {
    /// Whether two records agree in everything but [`Record::run`].
    ///
    /// Times may differ in their last digits, as they do between platforms. A field or a metric
    /// that only one of the two has, because an earlier version wrote the other, is not compared.
    pub fn same_result(&self, other: &Self) -> bool {
        let agrees = |(name, ours): (&String, &Value)| {
            let theirs = other.metrics.as_ref().and_then(|metrics| metrics.get(name));
            theirs.is_none_or(|theirs| theirs == ours)
        };
        self.metrics.iter().flatten().all(agrees)
            && are_close(self.time.as_slice(), other.time.as_slice())
            && are_close(self.time_to_all.as_slice(), other.time_to_all.as_slice())
            && are_close(listed(&self.times), listed(&other.times))
            && self.counts() == Self { run: self.run.clone(), ..other.counts() }
    }

    /// The record without its times and metrics.
    fn counts(&self) -> Self {
        Self { time: None, time_to_all: None, times: None, metrics: None, ..self.clone() }
    }
}

fn listed(times: &Option<Vec<f64>>) -> &[f64] {
    times.as_deref().unwrap_or_default()
}

fn are_close(ours: &[f64], theirs: &[f64]) -> bool {
    let is_close = |(ours, theirs): (&f64, &f64)| {
        ours == theirs || (ours - theirs).abs() <= TIME_TOLERANCE * ours.max(*theirs)
    };
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_close)
}
