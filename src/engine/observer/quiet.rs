//! How long a run has gone on without progress.

use crate::{model::Round, network::Network};

/// Counts the slowest running node's rounds since a node was last informed, or a series changed.
/// Rounds in which a partition lasts do not count, nor do those up to `faults.until`.
pub(super) struct QuietRounds {
    pub count: Round,
    /// The last round that has been counted, and the progress by then.
    ended: Round,
    progress: u64,
    /// The series' entries when a round last counted.
    entries: u64,
}

impl QuietRounds {
    /// From the end of `round` on. `progress` is a count that grows with anything that is not quiet.
    pub fn after(round: Round, progress: u64) -> Self {
        Self { count: 0, ended: round, progress, entries: 0 }
    }

    /// Takes note that the slowest running node has ended this round by `now`. If the series'
    /// `entries` are given, a round counts only if there is a new one, since a change shows no sooner.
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
