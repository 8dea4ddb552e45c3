//! Why a run ends, and the verdict that can be wrong.
//!
//! `unreachable` goes by the graph, but a stored address can lead past a node that has crashed.
//! Such a verdict is *tentative*: the run goes on, and if that informs nobody, the trial is run
//! again up to the verdict.

use serde::{Deserialize, Serialize};

use crate::model::Round;

/// For how many quiet rounds a run goes on after a tentative verdict.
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

/// A tentative `unreachable`. Its rumor and the deliveries so far tell it from any other of the trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub rumor: u32,
    pub deliveries: u64,
}
