//! The counts that an engine collects for the observer.

use std::ops::AddAssign;

use super::ActivityCounts;
use crate::{
    engine::{
        call::{Call, Reply},
        world::News,
    },
    model::{Costs, NodeId, general::Payload},
    network::faults::Route,
};

/// The most phases that a protocol can have.
pub(crate) const MAX_PHASES: usize = 8;

/// Costs by the caller's phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PhaseCosts(pub [Costs; MAX_PHASES]);

/// What one call or reply costs, whatever the protocol, and the phase that pays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Charge {
    phase: u8,
    costs: Costs,
}

impl Charge {
    #[inline(always)]
    pub fn of_call(call: &Call<impl Payload>) -> Self {
        let mut costs = Costs::default();
        costs.channel(call.route != Route::Open);
        if let Some(push) = &call.push {
            costs.message(push);
        }
        Self { phase: call.phase, costs }
    }

    #[inline(always)]
    pub fn of_reply(reply: &Reply<impl Payload>) -> Self {
        let mut costs = Costs { refused_calls: reply.is_refusal.into(), ..Costs::default() };
        if let Some(answer) = &reply.sent {
            costs.message(answer);
        }
        Self { phase: reply.phase, costs }
    }

    pub fn is_message(&self) -> bool {
        self.costs.messages > 0
    }

    /// With another of the same phase.
    pub fn plus(mut self, other: Self) -> Self {
        self.costs += other.costs;
        self
    }
}

impl PhaseCosts {
    #[inline(always)]
    pub fn add(&mut self, Charge { phase, costs }: Charge) {
        self.0[usize::from(phase)] += costs;
    }

    #[inline(always)]
    pub fn call(&mut self, call: &Call<impl Payload>) {
        self.add(Charge::of_call(call));
    }

    #[inline(always)]
    pub fn reply(&mut self, reply: &Reply<impl Payload>) {
        self.add(Charge::of_reply(reply));
    }

    /// Charges for the call that `reply` closes, but for neither of its messages.
    #[inline(always)]
    pub fn channel<Answer>(&mut self, reply: &Reply<Answer>) {
        let costs = &mut self.0[usize::from(reply.phase)];
        costs.channel(reply.route != Route::Open);
        costs.refused_calls += u64::from(reply.is_refusal);
    }

    #[inline(always)]
    pub fn message(&mut self, phase: u8, message: &impl Payload) {
        self.0[usize::from(phase)].message(message);
    }

    pub fn total(&self) -> Costs {
        let mut total = Costs::default();
        self.0.iter().for_each(|&costs| total += costs);
        total
    }
}

impl AddAssign<&PhaseCosts> for PhaseCosts {
    fn add_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, costs)| *sum += costs);
    }
}

/// What one thread saw of one round under the barrier.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub costs: PhaseCosts,
    pub activities: ActivityCounts,
    pub informed: Vec<NodeId>,
    pub informed_in_phase: [u32; MAX_PHASES],
    /// Every candidate for a place in the spreading tree, if that is asked for.
    pub tellings: Option<Vec<News>>,
}

impl Tally {
    pub fn new(tree: bool) -> Self {
        Self { tellings: tree.then(Vec::new), ..Self::default() }
    }

    #[inline(always)]
    pub fn news(&mut self, news: Option<News>) {
        let Some(news) = news else { return };
        if news.is_first {
            self.informed.push(news.node);
            self.informed_in_phase[usize::from(news.phase)] += 1;
        }
        if let Some(tellings) = &mut self.tellings {
            tellings.push(news);
        }
    }

    /// Hands the counts over, and starts again from nothing.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.tellings.is_some()))
    }
}
