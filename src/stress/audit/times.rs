//! The checks on when things happen in virtual time.

use super::{Audit, OpenCall};
use crate::{
    Record,
    model::NodeId,
    network::TimingMode,
    stress::{Violation, violation::require},
};

/// The relative tolerance for times. The auditor adds durations in another order than the engine,
/// so the sums round differently.
const ROUNDING: f64 = 1e-12;

impl Audit {
    /// A node calls when its work is over, or when its round begins if it is periodic.
    pub(super) fn check_arrival_time(&self, call: &OpenCall) -> Result<(), Violation> {
        let (caller, callee) = (call.id.caller, call.planned.callee);
        let [begin, end] = self.work_of(caller);
        let placed = if self.network.conditions.timing.periodic { begin } else { end };
        let due = placed + self.latencies(call)[0];
        require!(
            !self.has_clock() || is_close(self.now, due),
            Times,
            "the call of node {caller} reaches node {callee} at time {}, not {due}",
            self.now
        );
        Ok(())
    }

    pub(super) fn check_return_time(&self, call: &OpenCall, since: f64) -> Result<(), Violation> {
        let (caller, callee) = (call.id.caller, call.planned.callee);
        let due = since + self.latencies(call)[1];
        require!(
            !self.has_clock() || is_close(self.now, due),
            Times,
            "the reply of node {callee} reaches node {caller} at time {}, not {due}",
            self.now
        );
        Ok(())
    }

    /// No round begins before the work of the one before is over.
    pub(super) fn check_end_of_work(&self, node: NodeId) -> Result<(), Violation> {
        let has_worked = self.accounts[node as usize].round > self.rounds_before;
        let [_, end] = self.work_of(node);
        require!(
            !self.has_clock() || !has_worked || self.now >= end || is_close(self.now, end),
            Times,
            "node {node} starts a round at time {}, though its work lasts until {end}",
            self.now
        );
        Ok(())
    }

    /// Checks the times at which each share of the nodes was informed. The auditor can work them
    /// out only if no informed node crashed later.
    pub(super) fn check_percentiles(&self, record: &Record) -> Result<(), Violation> {
        let can_tell = record.crashed == 0 || !self.network.conditions.faults.has_late_crashes();
        let Some(time_to) = record.time_to.filter(|_| can_tell) else { return Ok(()) };
        let quoted =
            [(500, time_to.p50), (900, time_to.p90), (990, time_to.p99), (999, time_to.p999)];
        let reached_at = (10..).step_by(10).zip(record.reached_at.iter().flatten().copied());
        for (thousandths, recorded) in quoted.into_iter().chain(reached_at) {
            let count = (thousandths * (record.nodes - record.crashed)).div_ceil(1000);
            let percent = thousandths as f64 / 10.0;
            let seen = self.told_first_rumor.get(count as usize - 1).copied();
            require!(
                recorded == seen,
                Counts,
                "the time to {percent}% is {recorded:?} in the record, and {seen:?} by the audit"
            );
        }
        Ok(())
    }

    fn has_clock(&self) -> bool {
        let timing = &self.network.conditions.timing;
        timing.mode == TimingMode::Rounds && timing.plain_round_time().is_none()
    }

    /// When the work of the node's round begins, and when it ends.
    fn work_of(&self, node: NodeId) -> [f64; 2] {
        let account = &self.accounts[node as usize];
        let begin = account.planned_at + self.durations.delay(node, account.round);
        [begin, begin + self.durations.work(node, account.round)]
    }

    /// How long the call takes to reach its callee, and how long the reply takes to come back.
    pub(super) fn latencies(&self, call: &OpenCall) -> [f64; 2] {
        let (caller, callee) = (call.id.caller, call.planned.callee);
        let [there, back] = self.durations.latencies(call.id, call.round);
        [there + self.between_regions(caller, callee), back + self.between_regions(callee, caller)]
    }

    fn between_regions(&self, from: NodeId, to: NodeId) -> f64 {
        self.network.conditions.timing.regions.as_ref().map_or(0.0, |regions| {
            let region = |node| regions.ends.iter().filter(|&&end| end <= node).count();
            regions.map.latency[region(from)][region(to)]
        })
    }
}

fn is_close(first: f64, second: f64) -> bool {
    (first - second).abs() <= ROUNDING * first.max(second)
}
