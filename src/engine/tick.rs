//! The word to a node that a round begins.

use crate::model::{NodeId, Round};

/// Tells a node to end the round that it is in, if any, and to plan `round`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tick {
    pub round: Round,
    pub kind: TickKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TickKind {
    FirstRumor,
    NextRumor {
        source: NodeId,
    },
    NextRound,
    /// Renew the standing answer with what has been heard, and leave the round as it is.
    Refresh,
    /// Renew the standing answer and the snapshot, as they would be if the round ended now.
    Preview,
}

impl Tick {
    pub const FIRST: Self = Self { round: 1, kind: TickKind::FirstRumor };

    pub fn of_first_rumor(round: Round) -> Self {
        if round == 1 { Self::FIRST } else { Self::next(round) }
    }

    pub fn next(round: Round) -> Self {
        Self { round, kind: TickKind::NextRound }
    }
}
