//! The counts that an engine collects for the observer.

use std::ops::{AddAssign, Index, IndexMut};

use super::ActivityCounts;
use crate::{
    engine::News,
    model::{Costs, NodeId},
};

/// The most phases that a protocol can have.
pub(crate) const MAX_PHASES: usize = 8;

/// Costs by the caller's phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PhaseCosts(pub [Costs; MAX_PHASES]);

impl Index<u8> for PhaseCosts {
    type Output = Costs;

    fn index(&self, phase: u8) -> &Costs {
        &self.0[usize::from(phase)]
    }
}

impl IndexMut<u8> for PhaseCosts {
    #[inline]
    fn index_mut(&mut self, phase: u8) -> &mut Costs {
        &mut self.0[usize::from(phase)]
    }
}

impl PhaseCosts {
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
    /// If the tree is asked for, every message that told a node the rumor. The observer keeps one
    /// per node.
    pub tellings: Option<Vec<News>>,
}

impl Tally {
    pub fn new(tree: bool) -> Self {
        Self { tellings: tree.then(Vec::new), ..Self::default() }
    }

    #[inline]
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

    /// Returns the counts, and leaves an empty tally.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.tellings.is_some()))
    }
}
