//! Each node's state as it stood at the end of its last round, for a protocol's series and goal.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::prefetch::prefetcher;
use crate::model::NodeId;

/// How many neighbouring nodes share a lock.
const CHUNK: usize = 4096;

/// Threads write their own nodes' while the observer waits, so the locks are all but never contended.
pub(crate) struct Snapshots<Node>(Vec<Mutex<Vec<Node>>>);

impl<Node: Clone> Snapshots<Node> {
    /// Every node's is `filler` until its first is taken.
    pub fn new(nodes: u32, filler: &Node) -> Self {
        let nodes = nodes as usize;
        let chunk = |first| Mutex::new(vec![filler.clone(); CHUNK.min(nodes - first)]);
        Self((0..nodes).step_by(CHUNK).map(chunk).collect())
    }

    #[inline(never)]
    pub fn take(&self, node: NodeId, state: &Node) {
        let (mut chunk, at) = (locked(&self.0[node as usize / CHUNK]), node as usize % CHUNK);
        // Unlocking waits for the write, so the memory of a later node is asked for now.
        prefetcher(&chunk)(at + 16);
        chunk[at].clone_from(state);
    }

    /// Hands over all of them, in runs that are in node order.
    pub fn read<T>(&self, read: impl FnOnce(&[&[Node]]) -> T) -> T {
        let chunks: Vec<_> = self.0.iter().map(locked).collect();
        read(&chunks.iter().map(|chunk| chunk.as_slice()).collect::<Vec<_>>())
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
