//! The counts that an engine collects for the observer.

use std::ops::AddAssign;

use crate::{
    engine::world::{Call, News, Reply},
    model::{Activity, Costs, NodeId, Payload},
    network::faults::Route,
};

/// The most phases that a protocol can have.
pub(crate) const MAX_PHASES: usize = 8;

/// Costs by the caller's phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ledger(pub [Costs; MAX_PHASES]);

impl Ledger {
    #[inline(always)]
    pub fn call(&mut self, call: &Call<impl Payload>) {
        self.0[usize::from(call.phase)].call(&call.push, call.route != Route::Open);
    }

    #[inline(always)]
    pub fn reply(&mut self, reply: &Reply<impl Payload>) {
        self.0[usize::from(reply.phase)].message(&reply.sent);
    }

    pub fn total(&self) -> Costs {
        let mut total = Costs::default();
        self.0.iter().for_each(|&costs| total += costs);
        total
    }
}

impl AddAssign<&Ledger> for Ledger {
    fn add_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, costs)| *sum += costs);
    }
}

/// How many live nodes keep a run going.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Census {
    pub busy: u32,
    pub endless: u32,
}

impl Census {
    #[inline(always)]
    pub fn add(&mut self, activity: Option<Activity>) {
        self.busy += u32::from(matches!(activity, Some(Activity::Busy | Activity::Offering)));
        self.endless += u32::from(activity == Some(Activity::Endless));
    }

    pub fn remove(&mut self, activity: Option<Activity>) {
        let mut one = Self::default();
        one.add(activity);
        self.busy -= one.busy;
        self.endless -= one.endless;
    }
}

impl AddAssign for Census {
    fn add_assign(&mut self, other: Self) {
        self.busy += other.busy;
        self.endless += other.endless;
    }
}

/// What one thread saw of one round under the barrier.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub ledger: Ledger,
    pub census: Census,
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
