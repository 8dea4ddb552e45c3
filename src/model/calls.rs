//! The calls of a protocol that makes several in a round.

use super::Address;

/// The most calls that a node makes in one round.
pub(crate) const MAX_CALLS: u8 = 100;

/// The calls that a node makes in one round on timers, each with a push of its own.
///
/// A call beyond [`Calls::room`] or [`Calls::neighbours_left`] ends the trial with an error.
#[derive(Debug)]
pub struct Calls<Push> {
    pub(crate) planned: Vec<(Aim, Option<Push>)>,
    degree: u32,
    /// How many of the planned calls go to distinct neighbours.
    distinct: u32,
}

/// How the callee of a planned call is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    DistinctNeighbour,
    AnyNeighbour,
    Stored(Address),
}

impl<Push> Calls<Push> {
    pub(crate) fn new(degree: u32) -> Self {
        Self { planned: Vec::new(), degree, distinct: 0 }
    }

    /// How many neighbours the node has.
    pub fn degree(&self) -> u32 {
        self.degree
    }

    /// How many more calls it may make. A round has up to 100.
    pub fn room(&self) -> usize {
        usize::from(MAX_CALLS).saturating_sub(self.planned.len())
    }

    /// How many neighbours [`Calls::random`] has not gone to yet.
    pub fn neighbours_left(&self) -> u32 {
        self.degree.saturating_sub(self.distinct)
    }

    /// Calls a random neighbour. Within a round, this method never picks the same neighbour twice.
    #[inline]
    pub fn random(&mut self, push: Option<Push>) {
        self.distinct += 1;
        self.planned.push((Aim::DistinctNeighbour, push));
    }

    /// Calls a uniformly random neighbour, which the node's other calls may also go to. The node
    /// must have a neighbour.
    pub fn any_neighbour(&mut self, push: Option<Push>) {
        self.planned.push((Aim::AnyNeighbour, push));
    }

    /// Calls an address that the node has stored.
    pub fn stored(&mut self, address: Address, push: Option<Push>) {
        self.planned.push((Aim::Stored(address), push));
    }

    /// The push of each call so far.
    pub fn pushes(&self) -> impl Iterator<Item = Option<&Push>> {
        self.planned.iter().map(|(_, push)| push.as_ref())
    }

    pub(crate) fn are_too_many(&self) -> bool {
        let lacks_partner = |(aim, _): &(Aim, _)| *aim == Aim::AnyNeighbour && self.degree == 0;
        self.planned.len() > MAX_CALLS.into()
            || self.distinct > self.degree
            || self.planned.iter().any(lacks_partner)
    }
}
