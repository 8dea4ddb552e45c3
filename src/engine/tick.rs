//! A tick: the message that starts a node's next round.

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
    /// Plan only a new standing answer, from what the node knows now. No round ends or begins.
    /// Timers use this before a node's first tick, and Poisson clocks also after the node hears the rumor.
    Refresh,
    /// Renew the standing answer and the snapshot to what they would be if the round ended now.
    /// Poisson clocks use this to make an exchange take effect at once.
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
