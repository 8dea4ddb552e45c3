//! How a trial is run and watched. No choice that is made here changes a seeded trial's result.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use tokio_util::sync::CancellationToken;

use super::{
    News, Tailored, Watching,
    observer::{SeriesReader, Verdict},
};
use crate::{
    model::Round,
    network::{Conditions, TimingMode},
};

#[derive(Clone, Default)]
pub(crate) struct Control {
    pub threads: usize,
    /// Whether to record who told whom.
    pub tree: bool,
    /// Whether to record the order of a live run's steps.
    pub journal: bool,
    /// Whether the nodes' last states are read. A live run is then replayed for them.
    pub last_states: bool,
    pub watching: Watching,
    pub cancel: CancellationToken,
    pub guard: Option<RoundGuard>,
    /// Counts the rounds of all trials under this control. It is updated at each [`Checkpoint`].
    pub rounds: Arc<AtomicU64>,
    /// Reads the protocol's series and goal, if it has any.
    pub series: Option<SeriesReader>,
    /// The protocol's own adversary, if it declares one.
    pub tailored: Option<Tailored>,
    /// The tentative verdicts that an earlier run of this trial has shown to be right.
    pub confirmed: Vec<Verdict>,
}

/// Decides at each [`Checkpoint`] whether a trial may go on. If not, the trial is cancelled.
type RoundGuard = Arc<dyn Fn(Checkpoint) -> bool + Send + Sync>;

#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    /// The round that is over.
    pub round: Round,
    /// The rounds since a node was last informed or a series changed, as `patience` counts them.
    pub quiet_rounds: Round,
    /// On timers, the calls and replies that are under way.
    pub messages: u64,
}

/// The work between two checkpoints, in rounds times nodes. A checkpoint touches state that threads
/// share, so a small trial cannot afford one in every round.
const CHECKPOINT_WORK: u32 = 1 << 16;

impl Control {
    pub fn on(threads: usize) -> Self {
        Self { threads, ..Self::default() }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// An estimate of the memory that the tree and the journal take, if they are asked for.
    pub fn memory(&self, conditions: &Conditions) -> u64 {
        // A trial's length is not known in advance, so this assumes about as many rounds as JPP takes.
        const USUAL_ROUNDS: u64 = 70;
        let tree = if self.tree { size_of::<(Round, News)>() + size_of::<News>() } else { 0 };
        tree as u64 * u64::from(conditions.nodes)
            + USUAL_ROUNDS * self.journal_bytes_per_round(conditions)
    }

    pub fn journal_bytes_per_round(&self, conditions: &Conditions) -> u64 {
        // A node's round has four steps, and a step takes about three bytes.
        const PER_NODE: u64 = 12;
        let is_kept = self.journal && conditions.timing.mode == TimingMode::Live;
        if is_kept { PER_NODE * u64::from(conditions.nodes) } else { 0 }
    }

    /// Is called after every round, and makes a checkpoint if one is due. Says whether to go on.
    pub(super) fn checkpoint(
        &self,
        checkpoint @ Checkpoint { round, .. }: Checkpoint,
        nodes: u32,
    ) -> ControlFlow<()> {
        // A watcher that has seen enough cancels the run, so a watched run checks in every round.
        let work = if self.watching.is_on() { 0 } else { CHECKPOINT_WORK };
        let interval = Round::from((work / nodes).max(1));
        if round == 0 || !round.is_multiple_of(interval) {
            return ControlFlow::Continue(());
        }
        self.rounds.fetch_add(interval, Ordering::Relaxed);
        if self.guard.as_ref().is_some_and(|allows| !allows(checkpoint)) {
            self.cancel.cancel();
        }
        if self.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
