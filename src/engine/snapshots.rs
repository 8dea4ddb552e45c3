//! Each node's state as it stood at the end of its last round, for a protocol's series and goal.

use std::sync::Mutex;

use super::threads::locked;
use crate::model::NodeId;

/// How many consecutive nodes share a lock.
const CHUNK: usize = 4096;

/// Each thread writes the snapshots of its own nodes, and the observer reads only between rounds,
/// so the locks are hardly ever contended.
pub(crate) struct Snapshots<Node>(Vec<Mutex<Vec<Node>>>);

impl<Node: Clone> Snapshots<Node> {
    /// `filler` stands in for each node until its first snapshot is taken.
    pub fn new(nodes: u32, filler: &Node) -> Self {
        let nodes = nodes as usize;
        let chunk = |first| Mutex::new(vec![filler.clone(); CHUNK.min(nodes - first)]);
        Self((0..nodes).step_by(CHUNK).map(chunk).collect())
    }

    #[inline(never)]
    pub fn take(&self, node: NodeId, state: &Node) {
        locked(&self.0[node as usize / CHUNK])[node as usize % CHUNK].clone_from(state);
    }

    /// Gives `read` all snapshots, as consecutive slices in node order.
    pub fn read<T>(&self, read: impl FnOnce(&[&[Node]]) -> T) -> T {
        let chunks: Vec<_> = self.0.iter().map(locked).collect();
        read(&chunks.iter().map(|chunk| chunk.as_slice()).collect::<Vec<_>>())
    }
}
