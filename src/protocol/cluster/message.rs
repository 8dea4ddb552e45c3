//! What the nodes of `cluster` send.
//!
//! A message that carries addresses has the round of the schedule in which it was sent.

use crate::model::{Address, AddressOrder, Payload, Rumor};

/// The most parts into which a cluster splits, which bounds a message.
pub(super) const MAX_PARTS: usize = 8;

/// Up to [`MAX_PARTS`] addresses, from the lowest up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Members([Option<Address>; MAX_PARTS]);

impl Members {
    pub fn only(address: Option<Address>) -> Self {
        let mut members = Self::default();
        members.0[0] = address;
        members
    }

    pub fn iter(&self) -> impl Iterator<Item = Address> {
        self.0.iter().map_while(|&address| address)
    }

    /// Keeps `address` if it is among the lowest.
    pub fn insert(&mut self, address: Address, order: AddressOrder) {
        let is_above = |slot: &Option<Address>| {
            slot.is_none_or(|member| order.compare(member, address).is_gt())
        };
        if let Some(at) = self.0.iter().position(is_above) {
            self.0[at..].rotate_right(1);
            self.0[at] = Some(address);
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.0[length..].fill(None);
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Push {
    Address { round: u16, address: Address },
    Rumor(Rumor),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Answer {
    /// The node's leader. `is_active` costs no extra bit, since every address is charged with one
    /// flag.
    Follow {
        round: u16,
        follow: Option<Address>,
        is_active: bool,
    },
    Parts {
        round: u16,
        leaders: Members,
    },
    Rumor(Option<Rumor>),
}

impl Payload for Push {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        if let Self::Rumor(rumor) = *self { Some(rumor) } else { None }
    }

    #[inline]
    fn pointer(&self) -> Option<Address> {
        if let Self::Address { address, .. } = *self { Some(address) } else { None }
    }
}

impl Payload for Answer {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        if let Self::Rumor(rumor) = *self { rumor } else { None }
    }

    #[inline]
    fn pointers(&self) -> impl Iterator<Item = Address> {
        let addresses = match self {
            Self::Follow { follow, .. } => std::slice::from_ref(follow),
            Self::Parts { leaders, .. } => &leaders.0,
            Self::Rumor(_) => &[],
        };
        addresses.iter().map_while(|&address| address)
    }
}
