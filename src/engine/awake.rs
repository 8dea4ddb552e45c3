//! Tracks which of a thread's nodes are idle, so that the plain barrier can skip their ticks.
//!
//! A needless tick does no harm. So when one node's idle time is up, its whole block is woken.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Tick, TickKind, observer::ActivityCounts};
use crate::model::{Activity, Round};

const WORD: usize = u64::BITS as usize;
const WORDS: usize = 4;

/// How many consecutive nodes form a block.
pub(super) const BLOCK: usize = WORD * WORDS;

/// The most nodes that are handed out at once. Batches are long because each restarts prefetching.
pub(super) const BATCH: usize = 8 * BLOCK;

/// A bit for each of a block's nodes.
type Mask = [u64; WORDS];

#[derive(Clone, Copy)]
struct Block {
    awake: Mask,
    /// The idle nodes whose last activity counts as busy, and those whose last counts as endless.
    busy: Mask,
    endless: Mask,
    /// The earliest round in which an idle node of this block has to be woken.
    due: Round,
}

/// A node is named by its *place*, which is its index among the thread's nodes.
pub(super) struct AwakeNodes {
    size: usize,
    blocks: Vec<Block>,
    /// The blocks with a node that is awake.
    active: FixedBitSet,
    /// The first round in which any block is due.
    due: Round,
    idle: usize,
    idle_activities: ActivityCounts,
}

impl AwakeNodes {
    pub const BYTES_PER_NODE: f64 = size_of::<Block>() as f64 / BLOCK as f64;

    pub fn all(size: usize) -> Self {
        let count = size.div_ceil(BLOCK);
        let mut active = FixedBitSet::with_capacity(count);
        active.insert_range(..);
        let blocks = (0..count).map(|index| Block::awake(size - index * BLOCK)).collect();
        let idle_activities = ActivityCounts::default();
        Self { size, blocks, active, due: Round::MAX, idle: 0, idle_activities }
    }

    /// Wakes the nodes that need this tick, and counts the activities of those that stay idle.
    pub fn wake_for(&mut self, tick: Tick) -> ActivityCounts {
        if tick.kind != TickKind::NextRound {
            *self = Self::all(self.size);
        } else if self.due <= tick.round {
            self.due = Round::MAX;
            for index in 0..self.blocks.len() {
                if self.blocks[index].due <= tick.round {
                    self.wake_block(index);
                }
                self.due = self.due.min(self.blocks[index].due);
            }
        }
        self.idle_activities
    }

    fn wake_block(&mut self, index: usize) {
        let count = |bits: Mask| bits.iter().map(|word| word.count_ones()).sum::<u32>();
        let awake = Block::awake(self.size - index * BLOCK);
        let before = std::mem::replace(&mut self.blocks[index], awake);
        self.idle -= (count(awake.awake) - count(before.awake)) as usize;
        self.idle_activities -=
            ActivityCounts { busy: count(before.busy), endless: count(before.endless) };
        self.active.insert(index);
    }

    /// Wakes a node that has heard a push.
    #[inline]
    pub fn wake(&mut self, place: usize) {
        if self.idle == 0 {
            return;
        }
        let (block, word, bit) = locate(place);
        let Block { awake, busy, endless, .. } = &mut self.blocks[block];
        if awake[word] & bit == 0 {
            let take = |bits: &mut Mask| {
                let was_set = bits[word] & bit != 0;
                bits[word] &= !bit;
                u32::from(was_set)
            };
            self.idle_activities -= ActivityCounts { busy: take(busy), endless: take(endless) };
            awake[word] |= bit;
            self.idle -= 1;
            self.active.insert(block);
        }
    }

    /// Skips a node's ticks before round `until`. Meanwhile the node keeps this `activity`.
    #[inline]
    pub fn let_idle(&mut self, place: usize, activity: Option<Activity>, until: Round) {
        let (index, word, bit) = locate(place);
        let (block, counts) = (&mut self.blocks[index], ActivityCounts::of(activity));
        block.awake[word] &= !bit;
        block.busy[word] |= bit * u64::from(counts.busy);
        block.endless[word] |= bit * u64::from(counts.endless);
        block.due = block.due.min(until);
        self.due = self.due.min(until);
        self.idle += 1;
        self.idle_activities += counts;
        if block.awake.iter().all(|&word| word == 0) {
            self.active.remove(index);
        }
    }

    /// The first block in `places` with an awake node. `places` must begin at a block's first node.
    fn first_active(&self, places: &Range<usize>) -> Option<usize> {
        let blocks = places.start / BLOCK..places.end.min(self.size).div_ceil(BLOCK);
        let (words, mut block) = (self.active.as_slice(), blocks.start);
        while block < blocks.end {
            let (word, offset) = (block / usize::BITS as usize, block % usize::BITS as usize);
            match words[word] >> offset {
                0 => block += usize::BITS as usize - offset,
                bits => {
                    return Some(block + bits.trailing_zeros() as usize)
                        .filter(|&first| first < blocks.end);
                }
            }
        }
        None
    }

    pub fn has_any(&self, places: &Range<usize>) -> bool {
        self.first_active(places).is_some()
    }

    /// Fills `batch` with the next awake nodes in `places`, and moves the start of `places` past
    /// their blocks. Returns `false` if none is left.
    pub fn next_batch(&self, places: &mut Range<usize>, batch: &mut Vec<u32>) -> bool {
        batch.clear();
        while batch.len() + BLOCK <= BATCH
            && let Some(index) = self.first_active(places)
        {
            places.start = (index + 1) * BLOCK;
            self.add_awake(index, batch);
        }
        !batch.is_empty()
    }

    fn add_awake(&self, index: usize, batch: &mut Vec<u32>) {
        for (mut bits, first) in
            self.blocks[index].awake.into_iter().zip(((index * BLOCK) as u32..).step_by(WORD))
        {
            if bits == u64::MAX {
                batch.extend(first..first + WORD as u32);
                continue;
            }
            while bits != 0 {
                batch.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }
}

impl Block {
    /// A block whose nodes are all awake. It is full unless `size` is below [`BLOCK`].
    fn awake(size: usize) -> Self {
        let word = |index: usize| match size.saturating_sub(index * WORD) {
            WORD.. => u64::MAX,
            nodes => (1 << nodes) - 1,
        };
        Self {
            awake: std::array::from_fn(word),
            busy: [0; WORDS],
            endless: [0; WORDS],
            due: Round::MAX,
        }
    }
}

/// The index of a node's block, the index of its word in a [`Mask`], and its bit in that word.
#[inline]
fn locate(place: usize) -> (usize, usize, u64) {
    (place / BLOCK, place % BLOCK / WORD, 1 << (place % WORD))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn awake(nodes: &AwakeNodes) -> Vec<u32> {
        let (mut places, mut batch, mut all) = (0..usize::MAX, Vec::new(), Vec::new());
        while nodes.next_batch(&mut places, &mut batch) {
            all.extend(&batch);
        }
        all
    }

    #[test]
    fn an_idle_node_keeps_its_activity_until_a_push_or_its_round_wakes_it() {
        let mut nodes = AwakeNodes::all(40_000);
        assert_eq!(awake(&nodes), Vec::from_iter(0..40_000));
        for place in 0..40_000 {
            nodes.let_idle(
                place,
                Some(Activity::Busy),
                if place == 39_999 { 5 } else { Round::MAX },
            );
        }
        nodes.wake(17_000);
        assert_eq!((nodes.wake_for(Tick::next(4)).busy, awake(&nodes)), (39_999, vec![17_000]));

        // The last block has 64 nodes.
        assert_eq!(nodes.wake_for(Tick::next(5)).busy, 39_999 - 64);
        assert_eq!(awake(&nodes), Vec::from_iter([17_000].into_iter().chain(39_936..40_000)));
    }
}
