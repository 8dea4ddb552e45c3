//! When two records are the same result.

use super::{Delay, Record, StreamRecord};

/// How far two times may differ, as a share of the greater. Platforms round `log` differently, and
/// a time is a sum of many such draws.
const TIME_TOLERANCE: f64 = 1e-11;

impl Record {
    /// Whether two records agree in everything but [`Record::run`].
    ///
    /// Times may differ in their last digits, as they do between platforms. A field or a metric
    /// that only one of the two has, because an earlier version wrote the other, is not compared.
    pub fn same_result(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.shared_with(other), other.shared_with(self));
        let is_close = |times| match times {
            (Some(a), Some(b)) => a == b || f64::abs(a - b) <= TIME_TOLERANCE * f64::max(a, b),
            (ours, theirs) => ours == theirs,
        };
        ours.all_times().count() == theirs.all_times().count()
            && ours.all_times().zip(theirs.all_times()).all(is_close)
            && ours.without_times() == Self { run: ours.run.clone(), ..theirs.without_times() }
    }

    /// Without the fields and metrics that the version which wrote `other` did not have.
    fn shared_with(&self, other: &Self) -> Self {
        fn keep_if_in<T>(ours: &mut Option<T>, theirs: &Option<T>) {
            ours.take_if(|_| theirs.is_none());
        }
        let mut shared = self.clone();
        // A program may clear the times that it knows of, to compare only the counts.
        if self.time.is_none() {
            (shared.time_to, shared.reached_at, shared.last_heard_time, shared.time_to_goal) =
                Default::default();
        }
        keep_if_in(&mut shared.time_to, &other.time_to);
        keep_if_in(&mut shared.reached_at, &other.reached_at);
        // `time_to.p999` came with `late_replies`.
        if let Some(time_to) = shared.time_to.as_mut().filter(|_| other.late_replies.is_none()) {
            time_to.p999 = None;
        }
        if let (Some(ours), Some(theirs)) = (&mut shared.stream, &other.stream) {
            keep_if_in(&mut ours.drain, &theirs.drain);
        }
        keep_if_in(&mut shared.late_replies, &other.late_replies);
        keep_if_in(&mut shared.messages, &other.messages);
        keep_if_in(&mut shared.last_heard_round, &other.last_heard_round);
        keep_if_in(&mut shared.last_heard_time, &other.last_heard_time);
        keep_if_in(&mut shared.broken, &other.broken);
        keep_if_in(&mut shared.series, &other.series);
        keep_if_in(&mut shared.metrics, &other.metrics);
        if let (Some(ours), Some(theirs)) = (&mut shared.metrics, &other.metrics) {
            ours.retain(|name, _| theirs.contains_key(name));
        }
        for (ours, theirs) in shared.rumors.iter_mut().flatten().zip(other.rumors.iter().flatten())
        {
            keep_if_in(&mut ours.last_heard_round, &theirs.last_heard_round);
            keep_if_in(&mut ours.crashed, &theirs.crashed);
            keep_if_in(&mut ours.informed, &theirs.informed);
        }
        shared
    }

    fn all_times(&self) -> impl Iterator<Item = Option<f64>> {
        [self.time, self.time_to_all, self.last_heard_time, self.time_to_goal]
            .into_iter()
            .chain(self.time_to.iter().flat_map(|to| [to.p50, to.p90, to.p99, to.p999]))
            .chain(
                self.stream
                    .iter()
                    .map(|stream| stream.delay)
                    .flat_map(|Delay { p50, p90, p99, p999, all }| [p50, p90, p99, p999, all]),
            )
            .chain(self.stream.map(|stream| stream.drain))
            .chain(self.reached_at.iter().flatten().copied())
            .chain(self.times.iter().flatten().copied().map(Some))
    }

    /// All that does not depend on durations under the strict barrier.
    pub(crate) fn without_times(&self) -> Self {
        let (time, time_to_all, last_heard_time, time_to_goal) = Default::default();
        let (time_to, times, reached_at) = Default::default();
        let delay = Delay { p50: None, p90: None, p99: None, p999: None, all: None };
        Self {
            stream: self.stream.map(|stream| StreamRecord { delay, drain: None, ..stream }),
            time,
            time_to_all,
            last_heard_time,
            time_to_goal,
            time_to,
            times,
            reached_at,
            ..self.clone()
        }
    }
}
