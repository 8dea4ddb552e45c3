//! The checks on a run that has ended, and the account of one that has not.

use std::ops::RangeInclusive;

use super::{Audit, OpenCall, Stage, calls::costs};
use crate::{
    Record,
    model::{Costs, NodeId, Round},
    network::timing::TimingMode,
    stress::{Occurrence, Rule, Violation, violation::require},
};

/// The most open calls that the account of a hung run names.
const MAX_NAMED: usize = 4;

impl Audit {
    pub fn close(&mut self, record: &Record) -> Result<(), Violation> {
        // With slack the end cuts off the rounds that the slowest did not have to finish.
        let settled = match self.slack() {
            None => Round::MAX,
            Some(0) => record.rounds,
            Some(slack) => record.rounds.saturating_sub(slack).saturating_sub(1),
        };
        self.check_closed_up_to(settled)?;
        let is_cut = self.open_calls().any(|(_, _, call)| call.stage != Stage::Planned);
        self.events.note_if(is_cut && self.slack() > Some(0), Occurrence::OpenAtEnd);
        self.check_costs(record, settled)?;
        self.check_spread(record)?;
        self.check_leftovers()
    }

    pub(super) fn check_closed_up_to(&self, settled: Round) -> Result<(), Violation> {
        match self.open_calls().find(|&(_, round, _)| round <= settled) {
            None => Ok(()),
            Some(call) => {
                Err(Rule::Calls.broken(format_args!("the rumor's run is over, but {}", wait(call))))
            }
        }
    }

    fn is_live(&self) -> bool {
        self.network.conditions.timing.mode == TimingMode::Live
    }

    /// The record's costs are the audit's, but for calls that were under way at the end, and for
    /// those that live workers made after it.
    fn check_costs(&self, record: &Record, settled: Round) -> Result<(), Violation> {
        let least = self.costs_up_to(if self.is_live() { settled } else { Round::MAX });
        let mut most = least;
        if self.slack() > Some(0) {
            most = self.costs_up_to(Round::MAX);
            for (caller, round, OpenCall { planned, stage, .. }) in self.open_calls() {
                if stage == Stage::Planned {
                    let route = self.network.faults.route(caller, planned.callee, round);
                    most += costs(route, [planned.push, None]);
                }
            }
        }
        let check = |field, recorded, of: fn(Costs) -> u64| {
            check_count(field, recorded, of(least)..=of(most))
        };
        check("calls", record.calls, |costs| costs.calls)?;
        check("lost_calls", record.lost_calls, |costs| costs.lost_calls)?;
        check("rumor_messages", record.rumor_messages, |costs| costs.rumor_messages)?;
        check("pointer_messages", record.pointer_messages, |costs| costs.pointer_messages)
    }

    fn costs_up_to(&self, round: Round) -> Costs {
        let mut total = Costs::default();
        self.costs.range(..=round).for_each(|(_, &costs)| total += costs);
        total
    }

    fn check_spread(&self, record: &Record) -> Result<(), Violation> {
        let told = self.told_first_rumor;
        let informed = record.informed.last().copied().unwrap_or_default();
        check_count("informed", informed, if self.is_live() { 1..=told } else { told..=told })?;
        let Some(slack) = self.slack() else { return Ok(()) };
        check_count("max_lead", record.max_lead.unwrap_or_default(), 0..=slack)?;
        // The last tick can be for a round that never starts.
        let planned = self.accounts.iter().map(|account| account.round).max().unwrap_or_default();
        let least = if self.is_live() { 0 } else { planned.saturating_sub(1) };
        check_count("rounds", record.rounds, least..=planned)
    }

    fn check_leftovers(&self) -> Result<(), Violation> {
        let nodes = u64::from(self.network.nodes());
        let (actors, threads) = (&self.actors, &self.threads);
        require!(
            actors.begun == nodes && actors.ended == nodes,
            Leftovers,
            "for {nodes} nodes, {} actors have started and {} have stopped",
            actors.begun,
            actors.ended
        );
        require!(
            threads.begun == threads.ended,
            Leftovers,
            "{} threads have started and {} have ended",
            threads.begun,
            threads.ended
        );
        Ok(())
    }

    /// Who waits for whom, from the node that is furthest behind.
    pub fn waits(&self) -> String {
        let Some(&(finished, slowest)) = self.running.first() else {
            return "every node has crashed or ended, and waits for the coordinator".into();
        };
        let mut calls = Vec::from_iter(self.open_calls());
        calls.sort_by_key(|&(caller, round, call)| (round, call.stage == Stage::Planned, caller));
        let mut waits = Vec::from_iter(calls.iter().copied().take(MAX_NAMED).map(wait));
        if calls.len() > MAX_NAMED {
            waits.push(format!("{} more calls are open", calls.len() - MAX_NAMED));
        }
        let round = finished + 1;
        if self.accounts[slowest as usize].call.is_none() {
            waits.push(format!("node {slowest} waits for its tick for round {round}"));
        }
        let first_held = round.saturating_add(self.slack().unwrap_or(Round::MAX));
        let mut held = self.running.range((first_held, 0)..);
        if let Some((_, node)) = held.next() {
            let others = held.count();
            let who = if others == 0 { "waits".into() } else { format!("and {others} more wait") };
            waits.push(format!("node {node} {who} for node {slowest} to finish round {round}"));
        }
        waits.join("; ")
    }
}

fn wait((caller, round, call): (NodeId, Round, OpenCall)) -> String {
    let callee = call.planned.callee;
    match call.stage {
        Stage::Planned => {
            format!("node {caller} waits for its call of round {round} to reach node {callee}")
        }
        Stage::Returning(_) => {
            format!("node {caller} waits for the reply of node {callee} in round {round}")
        }
    }
}

fn check_count(field: &str, recorded: u64, seen: RangeInclusive<u64>) -> Result<(), Violation> {
    let (least, most) = (seen.start(), seen.end());
    let range = if least == most { least.to_string() } else { format!("{least} to {most}") };
    require!(
        seen.contains(&recorded),
        Counts,
        "`{field}` is {recorded} in the record, and {range} by the audit"
    );
    Ok(())
}
