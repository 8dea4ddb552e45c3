//! Each node's state as it stood at the end of its last round, for a protocol's series and goal.

use std::sync::{Mutex, MutexGuard};

use super::{prefetch::prefetcher, threads::locked};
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

    pub fn writer(&self) -> SnapshotWriter<'_, Node> {
        SnapshotWriter { chunks: &self.0, open: None }
    }

    #[inline(never)]
    pub fn take(&self, node: NodeId, state: &Node) {
        self.writer().take(node, state);
    }

    /// Gives `read` all snapshots, as consecutive slices in node order.
    pub fn read<T>(&self, read: impl FnOnce(&[&[Node]]) -> T) -> T {
        let chunks: Vec<_> = self.0.iter().map(locked).collect();
        read(&chunks.iter().map(|chunk| chunk.as_slice()).collect::<Vec<_>>())
    }
}

/// Keeps a chunk locked from one node to the next, since a lock costs more than a copy.
pub(crate) struct SnapshotWriter<'a, Node> {
    chunks: &'a [Mutex<Vec<Node>>],
    open: Option<(usize, MutexGuard<'a, Vec<Node>>)>,
}

impl<Node: Clone> SnapshotWriter<'_, Node> {
    #[inline(always)]
    pub fn take(&mut self, node: NodeId, state: &Node) {
        let (index, at) = (node as usize / CHUNK, node as usize % CHUNK);
        self.open.take_if(|(open, _)| *open != index);
        let (_, chunk) = self.open.get_or_insert_with(|| (index, locked(&self.chunks[index])));
        prefetcher(chunk)(at + 16);
        chunk[at].clone_from(state);
    }
}
