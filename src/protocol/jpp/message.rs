//! What JPP's nodes send.

use crate::{
    model::{Address, Payload, Rumor},
    protocol::median_counter::{Tag, Tagged},
};

/// A push never carries an address, which keeps it half the size of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Push {
    Rumor(Rumor),
    Tagged(Tagged),
}

/// What a node answers. `repr(u8)` gives the discriminant its own byte, which takes no more room
/// and is quicker to read than one that is packed into a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Answer {
    Plain(Option<Rumor>),
    Pointer { is_leader: bool, address: Address },
    Tagged(Tagged),
}

impl Answer {
    /// The tag that the counter hears. A rumor without a tag counts as B₁, and any other message
    /// without a tag counts as silence.
    #[inline]
    pub fn tag(self) -> Option<Tag> {
        match self {
            Self::Tagged(tagged) => Some(tagged.tag),
            Self::Plain(Some(_)) => Some(Tag::B1),
            Self::Plain(None) | Self::Pointer { .. } => None,
        }
    }
}

impl From<Push> for Answer {
    #[inline]
    fn from(push: Push) -> Self {
        match push {
            Push::Rumor(rumor) => Self::Plain(Some(rumor)),
            Push::Tagged(tagged) => Self::Tagged(tagged),
        }
    }
}

impl Payload for Push {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        Answer::from(*self).rumor()
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        Answer::from(*self).tag_bits()
    }
}

impl Payload for Answer {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        match self {
            Self::Plain(rumor) => *rumor,
            Self::Tagged(tagged) => tagged.rumor(),
            Self::Pointer { .. } => None,
        }
    }

    #[inline]
    fn pointer(&self) -> Option<Address> {
        match self {
            Self::Pointer { address, .. } => Some(*address),
            Self::Plain(_) | Self::Tagged(_) => None,
        }
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        match self {
            Self::Tagged(tagged) => tagged.tag_bits(),
            Self::Plain(_) | Self::Pointer { .. } => 0,
        }
    }
}
