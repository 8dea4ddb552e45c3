//! The slack rule: how far a node may run ahead of the slowest.

use std::collections::VecDeque;

use crate::model::{NodeId, Round};

/// The highest rounds that any node may plan and start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clearance {
    pub plan: Round,
    pub start: Round,
}

impl Clearance {
    /// With a sample, the slowest of all nodes holds nobody back.
    pub const UNLIMITED: Self = Self { plan: Round::MAX, start: Round::MAX };
}

/// The round that others must have finished, before a node that has `finished` a round may go on.
pub(crate) fn must_have_finished(finished: Round, slack: Round) -> Round {
    finished.saturating_sub(slack)
}

/// Follows the slowest of the nodes that are still running.
pub(super) struct Pace {
    pub slack: Round,
    rounds_before: Round,
    pub planned: Slowest,
    pub finished: Slowest,
}

impl Pace {
    pub fn new(nodes: u32, slack: Round, rounds_before: Round) -> Self {
        let everyone = || Slowest { round: rounds_before, counts: [nodes].into() };
        Self { slack, rounds_before, planned: everyone(), finished: everyone() }
    }

    #[inline]
    pub fn clearance(&self) -> Clearance {
        // In the model a node plans at the very instant at which it may, but real threads lag. So a
        // round starts only once the slowest nodes have planned too. Otherwise a call could meet a
        // standing answer that is older than the slack allows.
        let all_have_a_plan = self.planned.round > self.rounds_before;
        Clearance {
            plan: self.finished.round.saturating_add(self.slack).saturating_add(1),
            start: if all_have_a_plan { self.planned.round.saturating_add(self.slack) } else { 0 },
        }
    }
}

/// Tracks the lowest round among nodes, each of which only advances or is removed.
pub(super) struct Slowest {
    /// `Round::MAX` once all nodes are removed.
    pub round: Round,
    /// How many nodes are in each round, from `round` on.
    counts: VecDeque<u32>,
}

impl Slowest {
    /// Moves one node from `round` to the next.
    #[inline(always)]
    pub fn advance(&mut self, round: Round) {
        let next = (round - self.round) as usize + 1;
        if next == self.counts.len() {
            self.counts.push_back(0);
        }
        self.counts[next] += 1;
        self.remove(round);
    }

    #[inline]
    pub fn remove(&mut self, round: Round) {
        let count = &mut self.counts[(round - self.round) as usize];
        *count -= 1;
        if *count == 0 {
            self.skip_empty_rounds();
        }
    }

    #[cold]
    fn skip_empty_rounds(&mut self) {
        while self.counts.front() == Some(&0) {
            self.counts.pop_front();
            self.round = if self.counts.is_empty() { Round::MAX } else { self.round + 1 };
        }
    }
}

/// The nodes that wait for [`Clearance`], grouped by round from the highest down. A sorted list is
/// enough, since there are few such rounds at any time.
#[derive(Default)]
pub(crate) struct Gate(Vec<(Round, Vec<NodeId>)>);

impl Gate {
    pub fn hold(&mut self, round: Round, waiter: NodeId) {
        match self.0.binary_search_by(|(other, _)| round.cmp(other)) {
            Ok(at) => self.0[at].1.push(waiter),
            Err(at) => self.0.insert(at, (round, vec![waiter])),
        }
    }

    /// Moves every node that waits for a round up to `cleared` into `into`.
    #[inline]
    pub fn release(&mut self, cleared: Round, into: &mut Vec<NodeId>) {
        while let Some((_, waiters)) = self.0.pop_if(|(round, _)| *round <= cleared) {
            into.extend(waiters);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_node_may_plan_as_far_as_the_slack_beyond_the_slowest() {
        let mut pace = Pace::new(2, 3, 0);
        (0..4).for_each(|round| pace.finished.advance(round));
        assert_eq!(pace.clearance().plan, 4);
        pace.finished.advance(0);
        assert_eq!(pace.clearance().plan, 5);
    }

    #[test]
    fn a_node_that_has_left_holds_nobody_back() {
        let mut pace = Pace::new(2, 1, 0);
        (0..2).for_each(|round| pace.finished.advance(round));
        pace.finished.remove(0);
        assert_eq!(pace.clearance().plan, 4);
    }

    #[test]
    fn even_without_a_barrier_nobody_starts_before_all_can_answer() {
        let mut pace = Pace::new(2, Round::MAX, 0);
        pace.planned.advance(0);
        assert_eq!(pace.clearance().start, 0);
        pace.planned.advance(0);
        assert_eq!(pace.clearance().start, Round::MAX);
    }
}
