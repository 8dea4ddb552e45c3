//! How long a run has gone on without informing anyone.

use crate::{model::Round, network::Network};

/// Counts the slowest running node's rounds since a node was last informed. Those in which a
/// partition lasts do not count.
pub(super) struct QuietRounds {
    pub count: Round,
    /// The last round that has been counted, and how many nodes were informed by then.
    ended: Round,
    informed: u32,
}

impl QuietRounds {
    /// For a rumor that starts after `round`, with so many nodes informed.
    pub fn after(round: Round, informed: u32) -> Self {
        Self { count: 0, ended: round, informed }
    }

    /// Takes note that the slowest running node has ended this round.
    pub fn advance(&mut self, network: &Network, ended: Round, informed: u32) {
        if informed != self.informed && ended > self.ended {
            *self = Self::after(ended, informed);
        }
        while self.ended < ended {
            self.ended += 1;
            self.count += Round::from(!network.faults.is_partitioned(self.ended));
        }
    }
}
