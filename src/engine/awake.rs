//! Tracks which of a thread's nodes are idle, so that the plain barrier can skip their ticks.
//!
//! A needless tick does no harm. So when one node's idle time is up, its whole block is woken.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::{Tick, TickKind, observer::ActivityCounts};
use crate::model::{Activity, Round};

/// How many consecutive nodes form a block.
pub(super) const BLOCK: usize = u64::BITS as usize;
/// The most nodes that are handed out at once. Batches are long because each restarts prefetching.
pub(super) const BATCH: usize = 32 * BLOCK;

/// Each mask has a bit for each of the block's nodes.
#[derive(Clone, Copy)]
struct Block {
    awake: u64,
    /// The idle nodes whose last activity counts as busy, and those whose last counts as endless.
    busy: u64,
    endless: u64,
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
    idle_activities: ActivityCounts,
}

impl AwakeNodes {
    pub const BYTES_PER_NODE: f64 = size_of::<Block>() as f64 / BLOCK as f64;

    /// All nodes are due for the first tick.
    pub fn new(size: usize) -> Self {
        let asleep = Block { awake: 0, busy: 0, endless: 0, due: 0 };
        let (count, idle_activities) = (size.div_ceil(BLOCK), ActivityCounts::default());
        let (blocks, active) = (vec![asleep; count], FixedBitSet::with_capacity(count));
        Self { size, blocks, active, due: 0, idle_activities }
    }

    /// Wakes the nodes that need this tick, and counts the activities of those that stay idle.
    pub fn wake_for(&mut self, tick: Tick) -> ActivityCounts {
        let round = if tick.kind == TickKind::NextRound { tick.round } else { Round::MAX };
        if self.due <= round {
            self.due = Round::MAX;
            for index in 0..self.blocks.len() {
                if self.blocks[index].due <= round {
                    self.blocks[index].due = Round::MAX;
                    self.wake_in(
                        index,
                        u64::MAX >> ((index + 1) * BLOCK).saturating_sub(self.size),
                    );
                }
                self.due = self.due.min(self.blocks[index].due);
            }
        }
        self.idle_activities
    }

    /// Wakes a node that has heard a push.
    #[inline]
    pub fn wake(&mut self, place: usize) {
        let (index, bit) = (place / BLOCK, 1 << (place % BLOCK));
        if self.blocks[index].awake & bit == 0 {
            self.wake_in(index, bit);
        }
    }

    /// Wakes those nodes of a block that are in the `mask`.
    #[inline]
    fn wake_in(&mut self, index: usize, mask: u64) {
        let Block { awake, busy, endless, .. } = &mut self.blocks[index];
        self.idle_activities.busy -= (*busy & mask).count_ones();
        self.idle_activities.endless -= (*endless & mask).count_ones();
        (*awake, *busy, *endless) = (*awake | mask, *busy & !mask, *endless & !mask);
        self.active.insert(index);
    }

    /// Skips a node's ticks before round `until`. Meanwhile the node keeps this `activity`.
    #[inline]
    pub fn let_idle(&mut self, place: usize, activity: Option<Activity>, until: Round) {
        let (index, bit) = (place / BLOCK, 1 << (place % BLOCK));
        let (block, counts) = (&mut self.blocks[index], ActivityCounts::of(activity));
        block.awake &= !bit;
        block.busy |= bit * u64::from(counts.busy);
        block.endless |= bit * u64::from(counts.endless);
        block.due = block.due.min(until);
        self.due = self.due.min(until);
        self.idle_activities += counts;
        if block.awake == 0 {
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
            let (first, mut bits) = ((index * BLOCK) as u32, self.blocks[index].awake);
            if bits == u64::MAX {
                batch.extend(first..first + BLOCK as u32);
                continue;
            }
            while bits != 0 {
                batch.push(first + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        !batch.is_empty()
    }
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
        let mut nodes = AwakeNodes::new(40_000);
        nodes.wake_for(Tick::FIRST);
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
