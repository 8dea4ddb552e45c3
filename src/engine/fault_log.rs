//! What restarts and duplicates have done to each node, and what is waiting to reach it.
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
    /// The rumors of a stream that have come due at the node while it was down.
    pub unpublished: Vec<StreamRumor>,
    counts: FaultCounts,
    /// The node's state and counts before the first restart or copy of `round`, if it has had any.
    before: Option<(P::Node, FaultCounts)>,
}

/// A push that its callee is to hear again.
pub(crate) struct PushCopy<Push> {
    pub push: Push,
    /// The callee's rounds in which it has heard the push, and in which it hears the copy.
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

    /// Gives the counts, to add a fault that is about to change this `state`.
    pub fn counts(&mut self, state: &P::Node) -> &mut FaultCounts {
        self.before.get_or_insert_with(|| (state.clone(), self.counts));
        &mut self.counts
    }
}
