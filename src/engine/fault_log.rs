//! Each node's count of restarts and duplicates, and the messages that wait for it because of them.
//!
//! The log lies outside the nodes, so a trial without these faults pays nothing for it.

use std::sync::{Mutex, MutexGuard};

use super::{Outcome, threads::locked};
use crate::{
    model::{NodeId, Protocol, Round, StreamRumor},
    network::Conditions,
};

/// A log for each node.
pub(crate) struct FaultLog<P: Protocol>(Vec<Mutex<NodeLog<P>>>);

pub(super) struct NodeLog<P: Protocol> {
    /// The last round for which the node has had a tick.
    pub round: Round,
    pub copies: Vec<PushCopy<P::Push>>,
    /// The rumors of a stream that were to be published at the node while it was down.
    pub unpublished: Vec<StreamRumor>,
    counts: FaultCounts,
    /// The state and counts from before this round's first restart or duplicate, so that
    /// [`FaultLog::settle`] can undo them.
    before: Option<(P::Node, FaultCounts)>,
}

/// A push that its callee is to hear again.
pub(crate) struct PushCopy<Push> {
    pub push: Push,
    /// The callee's round in which it heard the original. It hears the copy in its round `due`.
    pub first_heard: Round,
    pub due: Round,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FaultCounts {
    pub restarts: u64,
    pub duplicates: u64,
}

impl<P: Protocol> FaultLog<P> {
    /// `None` if no fault of these conditions needs a log.
    pub fn new(conditions: &Conditions) -> Option<Self> {
        let logs = (0..conditions.nodes).map(|_| Mutex::new(NodeLog::empty()));
        conditions.faults.acts_on_states().then(|| Self(logs.collect()))
    }

    pub fn bytes_per_node(conditions: &Conditions) -> f64 {
        let faults = &conditions.faults;
        // A copy waits for half of `within` on average, in a list that grows by doubling from 4.
        let copies = faults.duplication.map_or(0.0, |it| {
            4.0 + it.chance * f64::from(it.within) * f64::from(conditions.fanout)
        });
        let log = if faults.acts_on_states() { size_of::<Mutex<NodeLog<P>>>() } else { 0 };
        log as f64 + copies * size_of::<PushCopy<P::Push>>() as f64
    }

    pub(super) fn of(&self, node: NodeId) -> MutexGuard<'_, NodeLog<P>> {
        locked(&self.0[node as usize])
    }

    /// Puts the counts into the outcome of a run that is over.
    ///
    /// A node's last tick can be for a round that never takes place. A restart or a copy of that
    /// round is taken back here, so that neither the counts nor the protocol's metrics see it.
    pub(super) fn settle(&self, conditions: &Conditions, outcome: &mut Outcome) {
        let last_round = conditions.timing.mode.last_round(outcome.spreads[0].end.round);
        let mut total = FaultCounts::default();
        for (node, state) in (0..).zip(outcome.states_mut::<P>()) {
            let log = &mut *self.of(node);
            if let Some(before) = log.before.take().filter(|_| log.round > last_round) {
                (*state, log.counts) = before;
            }
            total.restarts += log.counts.restarts;
            total.duplicates += log.counts.duplicates;
        }
        outcome.fault_counts = total;
    }
}

impl<P: Protocol> NodeLog<P> {
    pub fn empty() -> Self {
        let (copies, unpublished) = (Vec::new(), Vec::new());
        Self { round: 0, copies, unpublished, counts: FaultCounts::default(), before: None }
    }

    pub fn enter(&mut self, round: Round) {
        (self.round, self.before) = (round, None);
    }

    /// Returns the counts, so that the caller can add a fault. The fault is about to change
    /// `state`, so the state is saved first.
    pub fn counts(&mut self, state: &P::Node) -> &mut FaultCounts {
        self.before.get_or_insert_with(|| (state.clone(), self.counts));
        &mut self.counts
    }
}
