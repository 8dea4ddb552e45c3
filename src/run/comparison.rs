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
        let both_have = |times: fn(&Self) -> Option<Times>| {
            let both = times(self).zip(times(other)).filter(|_| self.time.is_some());
            both.is_none_or(|(ours, theirs)| are_close(&ours, &theirs))
        };
        let counts =
            |record: &Self| Self { run: self.run.clone(), metrics: None, ..record.without_times() };
        self.metrics.iter().flatten().all(agrees)
            && are_close(&self.released_times(), &other.released_times())
            && both_have(|record| record.time_to.map(|to| vec![to.p50, to.p90, to.p99]))
            && both_have(|record| record.reached_at.clone())
            && counts(self) == counts(other)
    }

    /// The times that every version has written.
    fn released_times(&self) -> Times {
        let curve = self.times.iter().flatten().copied().map(Some);
        [self.time, self.time_to_all].into_iter().chain(curve).collect()
    }

    /// All that does not depend on durations under the strict barrier.
    pub(crate) fn without_times(&self) -> Self {
        let (time, time_to_all, time_to, times, reached_at) = Default::default();
        Self { time, time_to_all, time_to, times, reached_at, ..self.clone() }
    }
}

type Times = Vec<Option<f64>>;

fn are_close(ours: &Times, theirs: &Times) -> bool {
    let is_close = |(&ours, &theirs): (&Option<f64>, &Option<f64>)| match (ours, theirs) {
        (Some(a), Some(b)) => a == b || (a - b).abs() <= TIME_TOLERANCE * a.max(b),
        _ => ours == theirs,
    };
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_close)
}
