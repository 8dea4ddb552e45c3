//! The result of a trial, from which its record is made.

use std::{any::Any, time::Instant};

use super::{FaultCounts, Journal, Spread};
use crate::model::Protocol;

/// The last states of one thread's nodes: a `Vec<P::Node>`.
pub(crate) type AnyStates = Box<dyn Any + Send>;

pub(crate) struct Outcome {
    /// One for each rumor.
    pub spreads: Vec<Spread>,
    pub fault_counts: FaultCounts,
    /// The order of a live run's steps, if it was asked for.
    pub journal: Option<Journal>,
    /// How many threads ran the nodes.
    pub threads: usize,
    /// When the engine finished, for the record's wall time.
    pub ended: Instant,
    /// The nodes' last states in node order. A live run has them only with
    /// [`Control::last_states`](super::Control).
    states: Vec<AnyStates>,
}

impl Outcome {
    pub(super) fn new(spreads: Vec<Spread>, states: Vec<AnyStates>) -> Self {
        let fault_counts = FaultCounts::default();
        Self {
            spreads,
            fault_counts,
            journal: None,
            threads: states.len(),
            ended: Instant::now(),
            states,
        }
    }

    /// The nodes' last states in node order, a slice for each thread.
    pub fn states_by_thread<P: Protocol>(&self) -> Vec<&[P::Node]> {
        let typed = self.states.iter().map(|states| states.downcast_ref::<Vec<P::Node>>());
        typed.map(|states| states.expect("a trial has one protocol").as_slice()).collect()
    }

    pub(super) fn states_mut<P: Protocol>(&mut self) -> impl Iterator<Item = &mut P::Node> {
        let typed = self.states.iter_mut().map(|states| states.downcast_mut::<Vec<P::Node>>());
        typed.flat_map(|states| states.expect("a trial has one protocol"))
    }

    pub fn states<P: Protocol>(&self) -> impl Iterator<Item = &P::Node> + Clone {
        self.states_by_thread::<P>().into_iter().flatten()
    }
}
