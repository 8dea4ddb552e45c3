//! The rumors of a stream, which overlap in time and so have to be told apart.

use std::fmt;

use fixedbitset::FixedBitSet;

use super::{Payload, Rumor};

/// One rumor of a stream. A node gets it only by publishing it, or in a message.
///
/// Rumors are ordered by their publication, as by a timestamp.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamRumor(pub(crate) u32);

impl StreamRumor {
    pub(crate) const FIRST: Self = Self(0);
}

impl fmt::Debug for StreamRumor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rumor({})", self.0)
    }
}

/// A set of a stream's rumors, which takes one bit for each that has been published.
#[derive(Clone, Default)]
pub struct RumorSet(FixedBitSet);

impl RumorSet {
    /// The empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// About how much memory a set takes in a stream of so many `rumors`.
    pub fn bytes(rumors: u64) -> u64 {
        16 + rumors / 6
    }

    /// How many rumors the set has.
    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }

    /// Whether the set has no rumor.
    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    /// Whether the set has this rumor.
    #[inline]
    pub fn contains(&self, rumor: StreamRumor) -> bool {
        self.0.contains(rumor.0 as usize)
    }

    /// Adds a rumor, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, rumor: StreamRumor) -> bool {
        let is_new = !self.contains(rumor);
        if is_new {
            self.0.grow_and_insert(rumor.0 as usize);
        }
        is_new
    }

    /// Adds all rumors of `other`.
    pub fn union_with(&mut self, other: &Self) {
        self.0.union_with(&other.0);
    }

    /// Its rumors in the order of their publication.
    pub fn iter(&self) -> impl Iterator<Item = StreamRumor> {
        self.0.ones().map(|index| StreamRumor(index as u32))
    }
}

impl fmt::Debug for RumorSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 12;
        match self.len() {
            many if many > MAX_SHOWN => write!(f, "{{{many} rumors}}"),
            _ => f.debug_set().entries(self.iter()).finish(),
        }
    }
}

impl Payload for RumorSet {
    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        self.iter()
    }
}

/// The rumor, if the message has it. In a stream this means the first rumor, since a record's
/// figures of spread are about that one.
#[inline]
pub(crate) fn first_rumor(message: &impl Payload) -> Option<Rumor> {
    message
        .rumor()
        .or_else(|| Rumor::if_informed(message.rumors().any(|rumor| rumor == StreamRumor::FIRST)))
}

/// Every rumor in a message. A plain [`Rumor`] counts as a stream's first.
#[inline]
pub(crate) fn all_rumors(message: &impl Payload) -> impl Iterator<Item = StreamRumor> {
    message.rumor().map(|_| StreamRumor::FIRST).into_iter().chain(message.rumors())
}
