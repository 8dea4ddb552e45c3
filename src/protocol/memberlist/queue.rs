//! A node's rumors that are yet to be sent, by their urgency.

use std::{cmp::Reverse, sync::Arc};

use crate::StreamRumor;

/// A part of the queue is split when it has twice so many rumors.
const PART: usize = 256;

/// All rumors in rising urgency, in parts. In overload the queue holds most of a stream, and neither
/// putting a rumor back nor a round's copy of the node may then take time for each of them.
#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    /// The less urgent parts, none of them empty. Copies of the queue share them until they change.
    backlog: Vec<Arc<Vec<Queued>>>,
    /// The most urgent part. A node that keeps up has no other.
    front: Vec<Queued>,
    queued_so_far: u32,
}

#[derive(Clone, Copy, Debug)]
struct Queued {
    rumor: StreamRumor,
    transmits: u32,
    serial: u32,
}

impl Queued {
    /// The rumor that has been sent least often goes first, and among those the one queued last.
    fn urgency(&self) -> (Reverse<u32>, u32) {
        (Reverse(self.transmits), self.serial)
    }
}

impl Queue {
    pub fn len(&self) -> usize {
        self.front.len() + self.backlog.iter().map(|part| part.len()).sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.front.is_empty() && self.backlog.is_empty()
    }

    #[inline]
    pub fn push(&mut self, rumor: StreamRumor) {
        self.queued_so_far += 1;
        self.front.push(Queued { rumor, transmits: 0, serial: self.queued_so_far });
    }

    /// Takes up to `count` of the most urgent rumors, and puts back those that have yet to be sent
    /// `limit` times.
    pub fn send(&mut self, count: usize, limit: u32) -> Vec<StreamRumor> {
        self.balance(count);
        let front = &mut self.front;
        let first = front.len().saturating_sub(count);
        let packet = front[first..].iter().rev().map(|queued| queued.rumor).collect();
        front[first..].iter_mut().for_each(|queued| queued.transmits += 1);
        let spent = front[first..].partition_point(|queued| queued.transmits == limit);

        let bar = self.backlog.last().and_then(|part| part.last()).map(Queued::urgency);
        let behind = front[first + spent..].partition_point(|queued| Some(queued.urgency()) < bar);
        for queued in front.drain(first..first + spent + behind).skip(spent) {
            put_back(&mut self.backlog, queued);
        }
        if let Some(lowest) = front.get(first).map(Queued::urgency) {
            let overtaking = front[..first].partition_point(|other| other.urgency() < lowest);
            front[overtaking..].sort_by_key(Queued::urgency);
        }
        packet
    }

    /// Keeps the front short, but with the `count` most urgent rumors in it.
    fn balance(&mut self, count: usize) {
        let surplus = self.front.len().saturating_sub(count + PART) / PART * PART;
        if surplus > 0 {
            self.backlog
                .extend(self.front[..surplus].chunks(PART).map(|part| Arc::new(part.to_vec())));
            self.front.drain(..surplus);
        }
        while self.front.len() < count
            && let Some(part) = self.backlog.pop()
        {
            self.front.splice(..0, part.iter().copied());
        }
    }
}

/// Puts a rumor in its place in a backlog that has a more urgent one.
fn put_back(backlog: &mut Vec<Arc<Vec<Queued>>>, queued: Queued) {
    let is_less_urgent = |other: &Queued| other.urgency() < queued.urgency();
    let at = backlog.partition_point(|part| part.last().is_some_and(is_less_urgent));
    let part = Arc::make_mut(&mut backlog[at]);
    part.insert(part.partition_point(is_less_urgent), queued);
    if part.len() == 2 * PART {
        let upper = part.split_off(PART);
        backlog.insert(at + 1, Arc::new(upper));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing;

    proptest! {
        #![proptest_config(crate::seeded_cases(12))]

        #[test]
        fn it_sends_what_one_list_would_that_is_sorted_for_each_packet(
            bursts in prop::collection::vec((0..900u32, 0..60), 1..6),
            count in prop::sample::select(&[7, 40, 600][..]),
            limit in 1..5u32,
        ) {
            let (mut queue, mut list, mut rumors) = (Queue::default(), Vec::new(), 0..);
            for (arrivals, packets) in bursts.into_iter().chain([(0, 2000)]) {
                for rumor in rumors.by_ref().take(arrivals as usize) {
                    queue.push(testing::rumor(rumor));
                    list.push((0, Reverse(rumor)));
                }
                for _ in 0..packets {
                    list.sort();
                    let sent = list.iter_mut().take(count).map(|(transmits, Reverse(rumor))| {
                        *transmits += 1;
                        testing::rumor(*rumor)
                    });
                    prop_assert_eq!(queue.send(count, limit), Vec::from_iter(sent));
                    list.retain(|&(transmits, _)| transmits < limit);
                    prop_assert_eq!(queue.len(), list.len());
                }
            }
        }
    }
}
