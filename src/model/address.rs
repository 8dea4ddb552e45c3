//! The two things that a protocol can hold but never make: an address and the rumor.

use std::{fmt, num::NonZeroU32};

/// A node's number, from 0. Only engines see it.
pub(crate) type NodeId = u32;

/// The most nodes that a network can have.
pub(crate) const MAX_NODES: u32 = 2_000_000_000;

/// A handle by which a node can be called.
///
/// A protocol can store, compare, send and call an address. It cannot make one from a number or
/// read a number from one, which is why there is no `Ord`, no `Hash` and no telling `Debug`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(NonZeroU32);

impl Address {
    #[inline]
    pub(crate) fn of(node: NodeId) -> Self {
        Self(NonZeroU32::MIN.saturating_add(node))
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        self.0.get() - 1
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Address(..)")
    }
}

/// The rumor. A node is handed it once it is informed, so only an informed node can send it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rumor(());

impl Rumor {
    #[inline]
    pub(crate) fn if_informed(informed: bool) -> Option<Self> {
        informed.then_some(Self(()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printing_an_address_reveals_nothing() {
        assert_eq!(format!("{:?}", Address::of(7)), format!("{:?}", Address::of(8)));
    }
}
