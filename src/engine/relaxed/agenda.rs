//! The queue of future events in virtual time.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
};

use crate::model::NodeId;

/// How many events are looked ahead, so that their nodes can be fetched from memory together.
const LOOKAHEAD: usize = 32;

/// At one instant, calls arrive before rounds finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Happening {
    CallArrives,
    RoundFinishes,
}

/// Something that happens in a node's round. Events are ordered by time, happening and node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event(u128);

impl Event {
    /// `time` is not negative, so its bits are ordered as it is.
    pub fn new(time: f64, happening: Happening, node: NodeId) -> Self {
        Self(u128::from(time.to_bits()) << 64 | (happening as u128) << 32 | u128::from(node))
    }

    pub fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    pub fn happening(self) -> Happening {
        if self.0 >> 32 & 1 == 0 { Happening::CallArrives } else { Happening::RoundFinishes }
    }

    pub fn node(self) -> NodeId {
        self.0 as NodeId
    }
}

#[derive(Default)]
pub(super) struct Agenda {
    /// Sorted, and all before any event of `later`.
    soon: VecDeque<Event>,
    later: BinaryHeap<Reverse<Event>>,
}

impl Agenda {
    pub fn push(&mut self, event: Event) {
        if self.soon.back().is_some_and(|&last| event < last) {
            self.soon.insert(self.soon.partition_point(|&other| other < event), event);
            // Keeps insertion cheap when many events fall before a distant one.
            if self.soon.len() > 2 * LOOKAHEAD {
                self.later.extend(self.soon.pop_back().map(Reverse));
            }
        } else {
            self.later.push(Reverse(event));
        }
    }

    /// The earliest event. Events that have just come into sight are shown to `foresee`.
    pub fn peek(&mut self, foresee: impl FnOnce(&VecDeque<Event>)) -> Option<Event> {
        if self.soon.is_empty() {
            self.soon.extend(
                std::iter::from_fn(|| self.later.pop()).take(LOOKAHEAD).map(|Reverse(event)| event),
            );
            foresee(&self.soon);
        }
        self.soon.front().copied()
    }

    /// Removes the event that [`Agenda::peek`] gave.
    pub fn pop(&mut self) {
        self.soon.pop_front();
    }
}
