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
    /// Its place among them, from 0. Only a fanout makes more than one.
    pub slot: u8,
}

impl CallId {
    #[inline]
    pub fn first(caller: NodeId) -> Self {
        Self { caller, slot: 0 }
    }

    /// Its place in a table that has `fanout` entries per node.
    #[inline]
    pub fn index(self, fanout: u8) -> usize {
        self.caller as usize * usize::from(fanout) + usize::from(self.slot)
    }
}

/// The index of its seeds. A first call has its caller's, whatever the fanout.
impl From<CallId> for u64 {
    #[inline]
    fn from(call: CallId) -> Self {
        Self::from(call.slot) << 32 | Self::from(call.caller)
    }
}

/// A handle by which a node can be called.
///
/// A protocol can store, send and call an address, and tell two apart. It cannot make one
/// from a number or read one from it, so there is no `Ord`, no `Hash` and no telling `Debug`.
/// It can ask for a random order with [`OrdersAddresses`](crate::OrdersAddresses).
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(NonZeroU32);

/// Marks an address that [`testing`](crate::testing) has made. That puts it beyond [`MAX_NODES`], so
/// every run refuses it.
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

    /// Its node's number, but only within [`with_numbers`].
    pub(super) fn shown_number(self) -> Option<NodeId> {
        SHOWS_NUMBERS.get().then(|| self.node() & !MADE_UP)
    }

    /// Its place in the random order that `seeds` gives. Made-up addresses come after all real ones,
    /// so that none can be matched with a node, and among themselves they rank by their numbers.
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

/// Runs `work`, within which `Debug` gives each address as its node's number. No protocol sees this.
pub(crate) fn with_numbers<T>(work: impl FnOnce() -> T) -> T {
    let before = SHOWS_NUMBERS.replace(true);
    let result = work();
    SHOWS_NUMBERS.set(before);
    result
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
