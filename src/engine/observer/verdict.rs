//! The reasons for which a run ends.
//!
//! The verdict `unreachable` is read off the graph, but a stored address can lead past a node that
//! has crashed. Where that is possible the verdict is *tentative*, and the run goes on. If nobody
//! else is informed, the verdict was right, and the trial is run again to stop there.

use serde::{Deserialize, Serialize};

use crate::model::Round;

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
