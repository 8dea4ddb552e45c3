//! How long a run has gone on without progress.

use crate::{model::Round, network::Network};

/// Counts the slowest running node's rounds since a node was last informed, or a series changed.
/// Those in which a partition lasts do not count.
pub(super) struct QuietRounds {
    pub count: Round,
    /// The last round that has been counted, and the progress by then.
    ended: Round,
    progress: u64,
}

impl QuietRounds {
    /// From the end of `round` on. `progress` is a count that grows with anything that is not quiet.
    pub fn after(round: Round, progress: u64) -> Self {
        Self { count: 0, ended: round, progress }
    }

    /// Takes note that the slowest running node has ended this round by `now`.
    pub fn advance(&mut self, network: &Network, (ended, now): (Round, f64), progress: u64) {
        if progress != self.progress && ended > self.ended {
            *self = Self::after(ended, progress);
        }
        while self.ended < ended {
            self.ended += 1;
            self.count += Round::from(!network.faults.is_partitioned(self.ended, now));
        }
    }
}
