//! The division of a trial's nodes among threads.

use std::ops::Range;

use crate::model::NodeId;

/// Divides the nodes into consecutive parts. Only the last may be smaller, and none is empty.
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

    /// The part that `node` is in, and the node's index within that part.
    #[inline]
    pub fn locate(self, node: NodeId) -> (usize, usize) {
        ((node / self.part_size) as usize, (node % self.part_size) as usize)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::MAX_NODES;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn the_ends_of_each_part_are_located_in_it(nodes in prop_oneof![2..50u32, 2..=MAX_NODES], threads in 1..100usize) {
            let split = Split::new(nodes, threads);
            for (part, range) in (0..split.parts()).map(|part| (part, split.range(part))) {
                prop_assert_eq!(split.locate(range.start), (part, 0));
                prop_assert_eq!(split.locate(range.end - 1), (part, range.len() - 1));
            }
            prop_assert_eq!(split.range(split.parts() - 1).end, nodes);
        }
    }
}
