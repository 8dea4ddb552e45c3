//! The queue of future events in virtual time.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::{
    engine::prefetch::{CACHE_LINE, prefetch, push_scattered},
    model::{CallId, NodeId},
};

/// How many events a bucket should get. They are sorted together.
const BUCKET_SIZE: usize = 96;

/// How many events are sorted ahead of their turn, if the buckets hold that many, for prefetching.
pub(super) const UPCOMING: usize = 16;

/// Only the earliest one in this many events is put into buckets, so that those stay in the cache.
const BUCKETED_SHARE: usize = 4;

/// About how many events are sampled to estimate the time at which that earliest share ends.
const SAMPLE_SIZE: usize = 256;

/// Events at the same instant happen in the order of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EventKind {
    CallArrives,
    ReplyArrives,
    /// The node's round has lasted for its `round_time`. On timers, this is the node's next tick.
    WorkEnds,
}

/// Something that happens to a node. Events are ordered by time, kind, node and index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event(u128);

/// A node's number and an event's index each take 31 bits.
pub(super) const MAX_INDEX: u32 = u32::MAX >> 1;

impl Event {
    /// An event of a call. Its node is the caller, and its index is the call's slot.
    #[inline]
    pub fn of_call(time: f64, kind: EventKind, call: CallId) -> Self {
        Self::new(time, kind, call.caller, call.slot.into())
    }

    /// `time` must not be negative, because only then do its bits sort like its value.
    #[inline]
    pub fn new(time: f64, kind: EventKind, node: NodeId, index: u32) -> Self {
        let what = (kind as u64) << 62 | u64::from(node) << 31 | u64::from(index);
        Self(u128::from(time.to_bits()) << 64 | u128::from(what))
    }

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    #[inline]
    pub fn kind(self) -> EventKind {
        match self.0 as u64 >> 62 {
            0 => EventKind::CallArrives,
            1 => EventKind::ReplyArrives,
            _ => EventKind::WorkEnds,
        }
    }

    #[inline]
    pub fn node(self) -> NodeId {
        (self.0 >> 31) as NodeId & MAX_INDEX
    }

    #[inline]
    pub fn index(self) -> u32 {
        self.0 as u32 & MAX_INDEX
    }

    /// The call of an event from [`Self::of_call`]. For `WorkEnds`, only the caller has a meaning.
    #[inline]
    pub fn call(self) -> CallId {
        CallId { caller: self.node(), slot: self.0 as u8 }
    }
}

/// A calendar queue, used because one large heap would spend most of its time on cache misses. The
/// earliest events are put into buckets that span equal times, and the others wait unsorted in
/// `beyond`. A bucket is *opened*, which sorts it, only when its turn is near.
#[derive(Default)]
pub(super) struct EventQueue {
    /// The events of the buckets that have been opened, in order. The first `taken` are gone.
    current: Vec<Event>,
    taken: usize,
    /// The events that have come for a bucket after it was opened.
    late: BinaryHeap<Reverse<Event>>,
    buckets: Vec<Vec<Event>>,
    opened: usize,
    /// The buckets cover the times from `start` to `horizon`. The first also takes any earlier event.
    start: f64,
    horizon: f64,
    buckets_per_time_unit: f64,
    beyond: Vec<Event>,
}

impl EventQueue {
    pub fn with_room(events: usize) -> Self {
        Self { beyond: Vec::with_capacity(events), ..Self::default() }
    }

    #[inline]
    pub fn push(&mut self, event: Event) {
        if self.buckets.is_empty() || event.time() > self.horizon {
            return self.beyond.push(event);
        }
        match self.bucket_of(event) {
            bucket if bucket < self.opened => self.late.push(Reverse(event)),
            bucket => push_scattered(&mut self.buckets[bucket], event),
        }
    }

    /// The earliest event.
    #[inline]
    pub fn peek(&mut self) -> Option<Event> {
        if self.upcoming().len() <= UPCOMING {
            self.open_buckets();
        }
        let (sorted, late) = (self.current.get(self.taken).copied(), self.late.peek());
        late.map_or(sorted, |&Reverse(late)| Some(sorted.map_or(late, |sorted| sorted.min(late))))
    }

    /// Removes the event that [`EventQueue::peek`] gave.
    #[inline]
    pub fn pop(&mut self, event: Event) {
        if self.current.get(self.taken) == Some(&event) {
            self.taken += 1;
        } else {
            self.late.pop();
        }
    }

    /// The next events in order, for prefetching. Those in `late` are missing.
    #[inline]
    pub fn upcoming(&self) -> &[Event] {
        &self.current[self.taken..]
    }

    fn open_buckets(&mut self) {
        while self.upcoming().len() <= UPCOMING {
            if self.opened == self.buckets.len() {
                let has_events = !self.upcoming().is_empty() || !self.late.is_empty();
                if has_events || self.fill_buckets().is_none() {
                    return;
                }
            }
            self.current.drain(..std::mem::take(&mut self.taken));
            let bucket = &mut self.buckets[self.opened];
            bucket.sort_unstable();
            self.current.append(bucket);
            // A burst of events must not leave every bucket that large.
            bucket.shrink_to(3 * BUCKET_SIZE);
            self.opened += 1;
            let next = self.buckets.get(self.opened).into_iter().flatten();
            next.step_by(CACHE_LINE / size_of::<Event>()).for_each(|event| prefetch(event));
        }
    }

    #[inline]
    fn bucket_of(&self, event: Event) -> usize {
        (((event.time() - self.start) * self.buckets_per_time_unit) as u32 as usize)
            .min(self.buckets.len() - 1)
    }

    /// Moves the earliest events of `beyond` into new buckets. Returns `None` if there are no events.
    fn fill_buckets(&mut self) -> Option<()> {
        let stride = self.beyond.len() / SAMPLE_SIZE + 1;
        let mut sample = Vec::from_iter(self.beyond.iter().step_by(stride).copied());
        sample.sort_unstable();
        let earliest = sample.first()?.time();
        // The sample may have missed the earliest events. None lies before the old horizon, so the
        // buckets begin there, unless that is far before the sample.
        let latest = sample[sample.len() / BUCKETED_SHARE].time();
        self.start = self.horizon.max(earliest - (latest - earliest));
        self.horizon = latest;
        self.buckets.resize_with(self.beyond.len() / (BUCKETED_SHARE * BUCKET_SIZE) + 1, Vec::new);
        self.buckets_per_time_unit =
            (self.buckets.len() as f64 / (self.horizon - self.start)).min(f64::MAX);
        self.opened = 0;
        let mut beyond = std::mem::take(&mut self.beyond);
        beyond.extract_if(.., |event| event.time() <= latest).for_each(|event| self.push(event));
        self.beyond = beyond;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn delay() -> impl Strategy<Value = f64> {
        prop_oneof![Just(0.0), Just(1.0), 0.0..1e-9, 0.0..10.0, 0.0..1e30]
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn events_come_out_as_from_a_heap(bursts in prop::collection::vec(prop::collection::vec(delay(), 0..4), 0..600)) {
            let (mut queue, mut heap, mut now) = (EventQueue::default(), BinaryHeap::new(), 0.0);
            for (node, delays) in (0..).zip(bursts.into_iter().chain(vec![vec![]; 1800])) {
                for delay in delays {
                    let event = Event::new(now + delay, EventKind::WorkEnds, node, 0);
                    queue.push(event);
                    heap.push(Reverse(event));
                }
                let next = queue.peek();
                next.into_iter().for_each(|event| queue.pop(event));
                prop_assert_eq!(next.map(Reverse), heap.pop());
                now = next.map_or(now, Event::time);
            }
        }
    }
}
