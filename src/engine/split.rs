//! The division of a trial's nodes among threads.

use std::ops::Range;

use crate::model::NodeId;

/// Contiguous parts of equal size, but for the last. None is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    nodes: u32,
    part_size: u32,
}

impl Split {
    pub fn new(nodes: u32, threads: usize) -> Self {
        Self { nodes, part_size: (nodes as usize).div_ceil(threads) as u32 }
    }

    pub fn parts(self) -> usize {
        self.nodes.div_ceil(self.part_size) as usize
    }

    pub fn part_size(self) -> usize {
        self.part_size as usize
    }

    pub fn range(self, part: usize) -> Range<NodeId> {
        let start = part as u32 * self.part_size;
        start..self.nodes.min(start + self.part_size)
    }

    /// The part that `node` is in, and its place there.
    #[inline(always)]
    pub fn locate(self, node: NodeId) -> (usize, usize) {
        ((node / self.part_size) as usize, (node % self.part_size) as usize)
    }
}
