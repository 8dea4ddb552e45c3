//! How long a run has gone on without progress.

use crate::{model::Round, network::Network};

/// Counts the slowest running node's rounds since a node was last informed, or a series changed.
/// Rounds in which a partition lasts do not count, nor do those up to `faults.until`.
pub(super) struct QuietRounds {
    pub count: Round,
    /// The last round that has been counted, and the progress by then.
    ended: Round,
    progress: u64,
    /// How many entries the series had when a round was last counted.
    entries: u64,
}

impl QuietRounds {
    /// Starts counting after `round`. `progress` is any total that grows whenever the run makes progress.
    pub fn after(round: Round, progress: u64) -> Self {
        Self { count: 0, ended: round, progress, entries: 0 }
    }

    /// Notes that the slowest running node has ended round `ended` by `now`. If the number of the
    /// series' `entries` is given, at most one round counts per entry, since only a new entry can
    /// show progress.
    pub fn advance(
        &mut self,
        network: &Network,
        (ended, now): (Round, f64),
        progress: u64,
        entries: Option<u64>,
    ) {
        if progress != self.progress && ended > self.ended {
            (self.count, self.ended, self.progress) = (0, ended, progress);
        }
        while self.ended < ended {
            self.ended += 1;
            if network.faults.counts_for_patience(self.ended, now) && entries != Some(self.entries)
            {
                (self.count, self.entries) = (self.count + 1, entries.unwrap_or(0));
            }
        }
    }
}
