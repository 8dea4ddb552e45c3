//! How engines name nodes and calls, and the two things that a protocol can hold but never make:
//! an address and the rumor.

use std::{cell::Cell, fmt, num::NonZeroU32};

use super::Seeds;

/// A node's number, from 0. Only engines see it.
pub(crate) type NodeId = u32;

/// The most nodes that a network can have.
pub(crate) const MAX_NODES: u32 = 2_000_000_000;

/// One of a node's calls in one round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallId {
    pub caller: NodeId,
    /// The call's index among the caller's calls of that round. It is 0 unless the node makes
    /// several.
    pub slot: u8,
}

impl CallId {
    #[inline]
    pub fn first(caller: NodeId) -> Self {
        Self { caller, slot: 0 }
    }

    /// The call's index in a table that has `fanout` entries per node.
    #[inline]
    pub fn index(self, fanout: u8) -> usize {
        self.caller as usize * usize::from(fanout) + usize::from(self.slot)
    }
}

/// The index from which a call's random draws are seeded. For a node's first call it is the node's
/// number, so a fanout does not change that call's draws.
impl From<CallId> for u64 {
    #[inline]
    fn from(call: CallId) -> Self {
        Self::from(call.slot) << 32 | Self::from(call.caller)
    }
}

/// A handle by which a node can be called.
///
/// A protocol can store, send and call an address, and tell two apart. It cannot convert between an
/// address and a node's number, so there is no `Ord` and no `Hash`, and `Debug` hides the number. A
/// protocol can ask for a random order with [`OrdersAddresses`](crate::OrdersAddresses).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(NonZeroU32);

/// The bit that marks an address made by [`testing`](crate::testing). It puts the address beyond
/// [`MAX_NODES`], so every run refuses it.
pub(super) const MADE_UP: NodeId = 1 << 31;

impl Address {
    pub(crate) fn made_up(number: u32) -> Self {
        Self::of(number | MADE_UP)
    }

    #[inline]
    pub(crate) fn of(node: NodeId) -> Self {
        Self(NonZeroU32::MIN.saturating_add(node))
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        self.0.get() - 1
    }

    /// The node's number for `Debug` to print. It is `None` outside [`with_numbers`].
    pub(super) fn shown_number(self) -> Option<NodeId> {
        SHOWS_NUMBERS.get().then(|| self.node() & !MADE_UP)
    }

    /// The key that sorts addresses into the random order given by `seeds`. Made-up addresses come
    /// after all real ones, so that a protocol cannot find a node's number by comparing with them.
    /// Among themselves they rank as the nodes with their numbers would.
    #[inline]
    pub(super) fn rank(self, seeds: Seeds) -> (bool, u64) {
        (self.node() >= MADE_UP, seeds.at(self.node() & !MADE_UP).rank())
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shown_number() {
            Some(number) => write!(f, "#{number}"),
            None => f.write_str("Address(..)"),
        }
    }
}

thread_local! {
    static SHOWS_NUMBERS: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, during which `Debug` prints each address as its node's number. This is for traces
/// and the messages of properties, and is never on while a node takes a step.
pub(crate) fn with_numbers<T>(work: impl FnOnce() -> T) -> T {
    /// Also hides the numbers again if `work` panics, since stress goes on after a panic.
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            SHOWS_NUMBERS.set(self.0);
        }
    }
    let _restore = Restore(SHOWS_NUMBERS.replace(true));
    work()
}

/// The rumor. A node is handed it once it is informed, so only an informed node can send it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Rumor(());

impl fmt::Debug for Rumor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Rumor")
    }
}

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
        assert_eq!(with_numbers(|| format!("{:?}", Some(Address::of(7)))), "Some(#7)");
        assert_eq!(format!("{:?}", Address::of(7)), "Address(..)");
    }
}
