//! Whether the rumor still has anywhere to go.

use fixedbitset::FixedBitSet;

use crate::{model::NodeId, network::Graph};

/// A stack of the informed nodes that may still have an uninformed surviving neighbour, each with
/// the number of neighbours already checked. Informed nodes stay informed and crashed nodes stay
/// crashed, so no neighbour has to be checked twice.
#[derive(Default)]
pub(super) struct Reach(Vec<(NodeId, u32)>);

impl Reach {
    pub fn add(&mut self, informed: NodeId) {
        self.0.push((informed, 0));
    }

    pub fn is_exhausted(
        &mut self,
        graph: &Graph,
        crashed: &FixedBitSet,
        informed: &FixedBitSet,
    ) -> bool {
        while let Some((node, ruled_out)) = self.0.last_mut() {
            if crashed[*node as usize] || *ruled_out == graph.degree(*node) {
                self.0.pop();
                continue;
            }
            let neighbour = graph.neighbour(*node, *ruled_out);
            if !crashed[neighbour as usize] && !informed[neighbour as usize] {
                return false;
            }
            *ruled_out += 1;
        }
        true
    }
}
