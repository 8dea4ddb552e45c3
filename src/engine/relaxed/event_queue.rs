//! The queue of future events in virtual time.

use std::{cmp::Reverse, collections::BinaryHeap};

use crate::model::{CallId, NodeId};

/// How many events a bucket should get. Their nodes are fetched from memory together.
const BUCKET_SIZE: usize = 16;

/// One in this many events is dealt at a time, so that the buckets stay in the cache.
const DEALT_SHARE: usize = 8;

/// About how many events are looked at to find the earliest share.
const SAMPLE_SIZE: usize = 256;

/// In the order in which they happen at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EventKind {
    CallArrives,
    ReplyArrives,
    WorkEnds,
}

/// Something that happens in a node's round. Events are ordered by time, kind, node and slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event(u128);

impl Event {
    /// `time` is not negative, so its bits are ordered as it is.
    #[inline]
    pub fn new(time: f64, kind: EventKind, call: CallId) -> Self {
        let what = (kind as u64) << 40 | u64::from(call.caller) << 8 | u64::from(call.slot);
        Self(u128::from(time.to_bits()) << 64 | u128::from(what))
    }

    #[inline]
    pub fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    #[inline]
    pub fn kind(self) -> EventKind {
        match (self.0 >> 40) as u8 {
            0 => EventKind::CallArrives,
            1 => EventKind::ReplyArrives,
            _ => EventKind::WorkEnds,
        }
    }

    /// For the end of work, only its caller counts.
    #[inline]
    pub fn call(self) -> CallId {
        CallId { caller: (self.0 >> 8) as NodeId, slot: self.0 as u8 }
    }
}

/// A calendar queue. The earliest of the events are dealt into buckets of equal spans of time, and
/// only the current bucket is kept in order. One large heap spends most of its time on cache misses.
#[derive(Default)]
pub(super) struct EventQueue {
    /// The events of the buckets that have been opened.
    current: BinaryHeap<Reverse<Event>>,
    buckets: Vec<Vec<Event>>,
    opened: usize,
    /// The buckets cover the times from `start` to `horizon`, and the first one all before.
    start: f64,
    horizon: f64,
    buckets_per_time_unit: f64,
    beyond: Vec<Event>,
}

impl EventQueue {
    pub fn push(&mut self, event: Event) {
        if self.buckets.is_empty() || event.time() > self.horizon {
            return self.beyond.push(event);
        }
        match self.bucket_of(event) {
            bucket if bucket < self.opened => self.current.push(Reverse(event)),
            bucket => self.buckets[bucket].push(event),
        }
    }

    /// The earliest event. A few that are coming up may be shown to `foresee` first.
    pub fn peek(&mut self, mut foresee: impl FnMut(&[Event])) -> Option<Event> {
        while self.current.is_empty() {
            if self.opened == self.buckets.len() {
                self.deal()?;
            }
            let bucket = &mut self.buckets[self.opened];
            self.opened += 1;
            if bucket.len() <= 8 * BUCKET_SIZE {
                foresee(bucket);
            }
            self.current.extend(bucket.drain(..).map(Reverse));
            bucket.shrink_to(2 * BUCKET_SIZE);
        }
        self.current.peek().map(|&Reverse(event)| event)
    }

    /// Removes the event that [`EventQueue::peek`] gave.
    pub fn pop(&mut self) {
        self.current.pop();
    }

    fn bucket_of(&self, event: Event) -> usize {
        (((event.time() - self.start) * self.buckets_per_time_unit) as usize)
            .min(self.buckets.len() - 1)
    }

    /// Fills new buckets, unless no event is left.
    fn deal(&mut self) -> Option<()> {
        let stride = self.beyond.len() / SAMPLE_SIZE + 1;
        let mut sample = Vec::from_iter(self.beyond.iter().step_by(stride).copied());
        sample.sort_unstable();
        let earliest = sample.first()?.time();
        // Earlier events than those sampled come after the last horizon, which is usually close.
        let latest = sample[sample.len() / DEALT_SHARE].time();
        self.start = self.horizon.max(earliest - (latest - earliest));
        self.horizon = latest;
        self.buckets.resize_with(self.beyond.len() / (DEALT_SHARE * BUCKET_SIZE) + 1, Vec::new);
        self.buckets_per_time_unit =
            (self.buckets.len() as f64 / (self.horizon - self.start)).min(f64::MAX);
        self.opened = 0;
        let mut beyond = std::mem::take(&mut self.beyond);
        let horizon = self.horizon;
        beyond.extract_if(.., |event| event.time() <= horizon).for_each(|event| self.push(event));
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
                    let event = Event::new(now + delay, EventKind::WorkEnds, CallId::first(node));
                    queue.push(event);
                    heap.push(Reverse(event));
                }
                let next = queue.peek(|_| {});
                queue.pop();
                prop_assert_eq!(next.map(Reverse), heap.pop());
                now = next.map_or(now, Event::time);
            }
        }
    }
}
