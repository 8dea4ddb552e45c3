//! When two records are the same result.

use super::{Delay, Record, TimeTo};

/// How far two times may differ, as a share of the greater. Platforms round `log` differently, and
/// a time is a sum of many such draws.
const TIME_TOLERANCE: f64 = 1e-11;

impl Record {
    /// Whether two records agree in everything but [`Record::run`].
    ///
    /// Times may differ in their last digits, as they do between platforms. A field or a metric
    /// that only one of the two has, because an earlier version wrote the other, is not compared.
    pub fn same_result(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (self.shared_with(other), other.shared_with(self));
        let (our_times, their_times) = (ours.take_times(), theirs.take_times());
        let is_close = |times| match times {
            (Some(a), Some(b)) => a == b || f64::abs(a - b) <= TIME_TOLERANCE * f64::max(a, b),
            (ours, theirs) => ours == theirs,
        };
        our_times.len() == their_times.len()
            && our_times.into_iter().zip(their_times).all(is_close)
            && ours == Self { run: ours.run.clone(), ..theirs }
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

    /// Clears every field that holds a time, and gives their values.
    fn take_times(&mut self) -> Vec<Option<f64>> {
        let single = [
            &mut self.time,
            &mut self.time_to_all,
            &mut self.last_heard_time,
            &mut self.time_to_goal,
        ];
        let mut times = Vec::from(single.map(Option::take));
        if let Some(TimeTo { p50, p90, p99, p999 }) = self.time_to.take() {
            times.extend([p50, p90, p99, p999]);
        }
        if let Some(stream) = &mut self.stream {
            let Delay { p50, p90, p99, p999, all } = &mut stream.delay;
            times.extend([p50, p90, p99, p999, all, &mut stream.drain].map(Option::take));
        }
        times.extend(self.reached_at.take().into_iter().flatten());
        times.extend(self.times.take().into_iter().flatten().map(Some));
        times
    }

    /// The record without its times. Under the strict barrier, the rest does not depend on durations.
    pub(crate) fn without_times(&self) -> Self {
        let mut record = self.clone();
        record.take_times();
        record
    }
}
