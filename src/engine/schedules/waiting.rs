//! The nodes that have finished a round, and may not plan the next yet.

use super::{Gate, SlackTracker};
use crate::{
    model::NodeId,
    network::{Network, Timing},
};

pub(super) enum Waiting {
    /// Each node waits for the slowest of all nodes.
    ForAll(Gate),
    /// Each node waits for one member of its sample. The nodes that wait for `v` form a linked
    /// list, which begins at `first[v]` and goes on through `next`.
    ForSample { first: Vec<NodeId>, next: Vec<NodeId> },
}

const END_OF_LIST: NodeId = NodeId::MAX;

impl Waiting {
    pub fn new(network: &Network) -> Self {
        let links = || vec![END_OF_LIST; network.nodes() as usize];
        match network.conditions.timing.sample {
            None => Self::ForAll(Gate::default()),
            Some(_) => Self::ForSample { first: links(), next: links() },
        }
    }

    pub fn bytes_per_node(timing: &Timing) -> usize {
        size_of::<NodeId>() * if timing.sample.is_some() { 3 } else { 1 }
    }

    /// Moves the nodes that may not plan yet out of `ready`, and adds those that the barrier now releases.
    #[inline]
    pub fn keep_cleared(
        &mut self,
        network: &Network,
        tracker: &SlackTracker,
        ready: &mut Vec<NodeId>,
    ) {
        match self {
            Self::ForAll(gate) => {
                let cleared = tracker.clearance().plan;
                ready.retain(|&node| {
                    let round = tracker.round_of(node) + 1;
                    if round > cleared {
                        gate.hold(round, node);
                    }
                    round <= cleared
                });
                gate.release(cleared, ready);
            }
            Self::ForSample { first, next } => ready.retain(|&node| {
                let Some(holder) = tracker.laggard_in_sample(network, node) else { return true };
                next[node as usize] = std::mem::replace(&mut first[holder as usize], node);
                false
            }),
        }
    }

    /// Adds to `ready` the nodes that wait for `node` in their sample, so that they are checked again.
    #[inline]
    pub fn wake(&mut self, node: NodeId, ready: &mut Vec<NodeId>) {
        let Self::ForSample { first, next } = self else { return };
        let mut waiter = std::mem::replace(&mut first[node as usize], END_OF_LIST);
        while waiter != END_OF_LIST {
            ready.push(waiter);
            waiter = next[waiter as usize];
        }
    }
}
