//! What the observer is told when the rumor reaches a node.

use crate::model::NodeId;

/// The rumor has reached a node that began its round without it.
#[derive(Clone, Copy)]
pub(crate) struct Hearing {
    pub node: NodeId,
    pub phase: u8,
    /// Whether this is the first message of the round to bring the node the rumor.
    pub is_first: bool,
}

impl Hearing {
    #[inline]
    pub fn told_by(self, teller: NodeId, via: Via) -> News {
        let Self { node, phase, is_first } = self;
        News { node, teller, via, phase, is_first }
    }
}

/// A [`Hearing`] together with who told the node, which only the observer may know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct News {
    pub node: NodeId,
    pub teller: NodeId,
    pub via: Via,
    pub phase: u8,
    pub is_first: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Via {
    Push,
    Pull,
}
