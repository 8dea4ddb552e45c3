//! The reasons for which a run ends.
//!
//! The verdict `unreachable` is read off the graph, but a stored address can lead past a node that
//! has crashed. Where that is possible the verdict is *tentative*, and the run goes on. If nobody
//! else is informed, the verdict was right, and the trial is run again to stop there.

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use crate::{
    model::{NodeId, Round},
    network::{Graph, Network},
};

/// A tentative verdict is confirmed after this many rounds in which nobody is informed.
pub(super) const ROUNDS_TO_CONFIRM: Round = 100;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Every surviving node is informed.
    AllInformed,
    /// Some surviving node is uninformed, and the rumor has no way to any such node.
    Unreachable,
    /// The protocol has come to its own end, or every running node has finished the rounds of `runs_for`.
    Finished,
    /// `max_rounds` is reached.
    RoundLimit,
    /// Nobody was informed, and no series changed, for `patience` rounds.
    Stalled,
    /// The protocol's goal holds.
    Goal,
}

/// Identifies a tentative `unreachable` within its trial, so that a rerun can recognise it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub rumor: u32,
    pub deliveries: u64,
}

/// A stack of the informed nodes that may still have an uninformed surviving neighbour, each with
/// the number of neighbours already checked. Informed nodes stay informed and crashed nodes stay
/// crashed, so no neighbour has to be checked twice.
#[derive(Default)]
pub(super) struct Reach(Vec<(NodeId, u32)>);

impl Reach {
    pub fn add(&mut self, informed: NodeId) {
        self.0.push((informed, 0));
    }

    pub fn is_exhausted(
        &mut self,
        graph: &Graph,
        crashed: &FixedBitSet,
        informed: &FixedBitSet,
    ) -> bool {
        while let Some((node, ruled_out)) = self.0.last_mut() {
            if crashed[*node as usize] || *ruled_out == graph.degree(*node) {
                self.0.pop();
                continue;
            }
            let neighbour = graph.neighbour(*node, *ruled_out);
            if !crashed[neighbour as usize] && !informed[neighbour as usize] {
                return false;
            }
            *ruled_out += 1;
        }
        true
    }
}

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
