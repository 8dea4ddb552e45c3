//! What calls and messages cost.

use std::ops::AddAssign;

use super::{Payload, all_rumors};

/// Counts of what was sent. The total of bits is computed from these counts and the sizes of an
/// address and of the rumor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Costs {
    pub calls: u64,
    pub lost_calls: u64,
    pub refused_calls: u64,
    /// The pushes and answers that carry a rumor, an address or data. [Tag bits](Payload::tag_bits)
    /// alone do not make a message.
    pub messages: u64,
    pub rumor_messages: u64,
    /// The rumors beyond the first in each message. Only the messages of a stream have several.
    pub further_copies: u64,
    pub pointer_messages: u64,
    /// The addresses in all messages.
    pub pointers: u64,
    pub tag_bits: u64,
    pub data_bits: u64,
}

impl Costs {
    #[inline]
    pub fn channel(&mut self, is_lost: bool) {
        self.calls += 1;
        self.lost_calls += u64::from(is_lost);
    }

    /// How many copies of rumors were sent. A message with three rumors counts as three.
    pub fn copies(&self) -> u64 {
        self.rumor_messages + self.further_copies
    }

    /// Charges for a push or an answer, delivered or not.
    #[inline]
    pub fn message(&mut self, message: &impl Payload) {
        let (copies, data_bits) = (all_rumors(message).count() as u64, message.data_bits());
        let has_rumor = copies > 0;
        self.further_copies += copies.saturating_sub(1);
        let in_set = message.address_set().map_or(0, |set| set.len());
        let pointers = (message.pointers().count() + in_set) as u64;
        self.messages += u64::from(has_rumor | (pointers > 0) | (data_bits > 0));
        self.data_bits += u64::from(data_bits);
        self.rumor_messages += u64::from(has_rumor);
        self.pointer_messages += u64::from(pointers > 0);
        self.pointers += pointers;
        self.tag_bits += u64::from(message.tag_bits());
    }
}

impl AddAssign for Costs {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.calls += other.calls;
        self.lost_calls += other.lost_calls;
        self.refused_calls += other.refused_calls;
        self.messages += other.messages;
        self.rumor_messages += other.rumor_messages;
        self.further_copies += other.further_copies;
        self.pointer_messages += other.pointer_messages;
        self.pointers += other.pointers;
        self.tag_bits += other.tag_bits;
        self.data_bits += other.data_bits;
    }
}

/// The bits that it takes to tell `values` things apart: ⌈log `values`⌉.
pub(crate) fn bits_for(values: u32) -> u32 {
    u32::BITS - values.saturating_sub(1).leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_the_logarithm_rounded_up() {
        assert_eq!([2, 3, 4, 5, 1024, 1025].map(bits_for), [1, 2, 2, 3, 10, 11]);
    }
}
