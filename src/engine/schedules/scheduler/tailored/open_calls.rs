//! For each node, the calls to it that have started and whose replies are not heard yet.

use crate::{
    engine::prefetch::prefetcher,
    model::{CallId, NodeId},
};

/// A doubly linked list per callee, so that a call leaves even a hub's list in constant time.
pub(super) struct OpenCalls {
    fanout: u8,
    /// By callee.
    first: Vec<Option<CallId>>,
    /// By [`CallId::index`].
    links: Vec<Links>,
}

#[derive(Clone, Copy, Default)]
struct Links {
    previous: Option<CallId>,
    next: Option<CallId>,
    is_answered: bool,
}

impl OpenCalls {
    pub const BYTES_PER_NODE: usize = size_of::<Option<CallId>>();
    pub const BYTES_PER_CALL: usize = size_of::<Links>();

    pub fn new(nodes: u32, fanout: u8) -> Self {
        let links = vec![Links::default(); nodes as usize * usize::from(fanout)];
        Self { fanout, first: vec![None; nodes as usize], links }
    }

    #[inline]
    pub fn first_at(&self, callee: NodeId) -> Option<CallId> {
        self.first[callee as usize]
    }

    /// The next call to the same callee.
    #[inline]
    pub fn after(&self, id: CallId) -> Option<CallId> {
        self.links[id.index(self.fanout)].next
    }

    /// The calls to `callee` that are not answered yet.
    #[inline]
    pub fn waiting_at(&self, callee: NodeId) -> impl Iterator<Item = CallId> {
        let open = std::iter::successors(self.first_at(callee), |&id| self.after(id));
        open.filter(|id| !self.links[id.index(self.fanout)].is_answered)
    }

    #[inline]
    pub fn mark_answered(&mut self, id: CallId) {
        self.links_of(id).is_answered = true;
    }

    #[inline]
    pub fn insert(&mut self, id: CallId, callee: NodeId) {
        let next = self.first[callee as usize].replace(id);
        *self.links_of(id) = Links { previous: None, next, is_answered: false };
        if let Some(next) = next {
            self.links_of(next).previous = Some(id);
        }
    }

    #[inline]
    pub fn remove(&mut self, id: CallId, callee: NodeId) {
        let Links { previous, next, .. } = *self.links_of(id);
        match previous {
            Some(previous) => self.links_of(previous).next = next,
            None => self.first[callee as usize] = next,
        }
        if let Some(next) = next {
            self.links_of(next).previous = previous;
        }
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        prefetcher(&self.first)(node as usize);
        prefetcher(&self.links)(CallId::first(node).index(self.fanout));
    }

    #[inline]
    fn links_of(&mut self, id: CallId) -> &mut Links {
        &mut self.links[id.index(self.fanout)]
    }
}
