//! Carries calls and replies between workers, in batches.

use std::sync::{Arc, Mutex};

use crate::{
    engine::{prefetch::push_scattered, split::Split, threads::locked},
    model::NodeId,
};

/// A worker delivers mail to one *window* of this many consecutive nodes at a time, and the mail
/// for a window is collected in a *bag*. Smaller windows sort faster, but need more bags in the cache.
pub(crate) const WINDOW: usize = 1024;

/// All that one worker sends another in one tick or exchange: a bag for each window of the
/// receiver. `step` counts the sends.
struct Batch<M> {
    step: u64,
    bags: Vec<Vec<M>>,
}

/// One worker's end of the channel for one kind of message: calls, or replies.
pub(super) struct Batches<M> {
    split: Split,
    /// One for each worker.
    inboxes: Arc<[Mutex<Vec<Batch<M>>>]>,
    worker: usize,
    /// The latest messages with their receivers, which are not yet in their bags.
    loose: Vec<(NodeId, M)>,
    /// The bags that are being filled, by receiving worker. Empty for a worker that gets nothing.
    outgoing: Vec<Vec<Vec<M>>>,
    incoming: Vec<Vec<Vec<M>>>,
    step: u64,
}

impl<M> Batches<M> {
    /// Makes a channel, and returns its end for each worker.
    pub fn connect(split: Split) -> Vec<Self> {
        let inboxes = Arc::from_iter((0..split.parts()).map(|_| Mutex::default()));
        let end = |worker| Self {
            split,
            inboxes: Arc::clone(&inboxes),
            worker,
            loose: Vec::new(),
            outgoing: inboxes.iter().map(|_| Vec::new()).collect(),
            incoming: Vec::new(),
            step: 0,
        };
        (0..split.parts()).map(end).collect()
    }

    #[inline(always)]
    pub fn put(&mut self, to: NodeId, message: M) {
        self.loose.push((to, message));
        if self.loose.len() == WINDOW {
            self.fill_bags();
        }
    }

    /// Most writes to a bag miss the cache. In this loop the misses overlap. If each message went
    /// to its bag at once, the atomic operations of the next mailbox would have to wait for that miss.
    #[inline(never)]
    fn fill_bags(&mut self) {
        for (to, message) in self.loose.drain(..) {
            let (worker, place) = self.split.locate(to);
            let bags = &mut self.outgoing[worker];
            if bags.is_empty() {
                bags.resize_with(self.split.part_size().div_ceil(WINDOW), Vec::new);
            }
            let bag = &mut bags[place / WINDOW];
            if bag.len() == bag.capacity() {
                // Reserve what uniformly random calls would bring, and a little more.
                let share = WINDOW.min(self.split.part_size()) / self.inboxes.len();
                bag.reserve_exact(bag.len().max(share + share / 8 + 8));
            }
            push_scattered(bag, message);
        }
    }

    /// Sends all messages that were put in since the last send.
    pub fn send(&mut self) {
        self.fill_bags();
        self.step += 1;
        for (inbox, bags) in
            self.inboxes.iter().zip(&mut self.outgoing).filter(|(_, bags)| !bags.is_empty())
        {
            locked(inbox).push(Batch { step: self.step, bags: std::mem::take(bags) });
        }
    }

    /// Fetches the batches of the latest step. All workers must have sent theirs, which the barrier
    /// ensures. Older batches are dropped, since their calls were planned for a round that never
    /// took place.
    pub fn fetch(&mut self) {
        self.incoming.clear();
        self.incoming.extend(
            locked(&self.inboxes[self.worker])
                .drain(..)
                .filter(|batch| batch.step == self.step)
                .map(|batch| batch.bags),
        );
    }

    /// Frees the messages that were sent to this worker and never fetched.
    pub fn discard(&mut self) {
        locked(&self.inboxes[self.worker]).clear();
    }

    /// Replaces `messages` by the fetched messages for one window.
    pub fn open(&mut self, window: usize, messages: &mut Vec<M>) {
        messages.clear();
        for bags in &mut self.incoming {
            messages.extend(std::mem::take(&mut bags[window]));
        }
    }
}

/// Fills `order` with the indices of a window's messages, sorted by receiver. `places` has each
/// receiver's index within the window.
pub(super) fn sort_by_place(places: &[u16], order: &mut Vec<u32>) {
    order.clear();
    order.resize(places.len(), 0);
    if places.len() < 2 {
        return;
    }
    // A counting sort, which has no branch to mispredict.
    let mut next = [0; WINDOW];
    places.iter().for_each(|&place| next[usize::from(place)] += 1);
    let mut earlier = 0;
    for count in &mut next {
        earlier += std::mem::replace(count, earlier);
    }
    for (index, &place) in (0..).zip(places) {
        order[next[usize::from(place)] as usize] = index;
        next[usize::from(place)] += 1;
    }
}
