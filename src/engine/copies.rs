//! The copies of themselves that nodes hand out for a protocol's own adversary.
//!
//! An actor's state is private, so the adversary reads these in its place, on both engines.

use std::any::Any;

use crate::model::{NodeId, Protocol};

pub(crate) struct NodeCopy<P: Protocol> {
    pub state: P::Node,
    pub standing_answer: Option<P::Answer>,
}

impl<P: Protocol> NodeCopy<P> {
    /// Replaces the copy of `node` in `copies`, or adds it as that of the next node.
    ///
    /// `copies` is a `Vec<Self>`. Its type is erased because it passes through a schedule.
    #[inline]
    pub fn store(self, node: NodeId, copies: &mut dyn Any) {
        let copies: &mut Vec<Self> = copies.downcast_mut().expect("a trial has one protocol");
        match copies.get_mut(node as usize) {
            Some(old) => *old = self,
            None => copies.push(self),
        }
    }
}
