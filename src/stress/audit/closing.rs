//! The checks on a run that has ended, and the description of a run that hangs.

use std::ops::RangeInclusive;

use super::{Audit, OpenCall, Stage, calls::costs};
use crate::{
    Record,
    model::{Costs, Round, bits_for},
    network::TimingMode,
    stress::{Occurrence, Rule, Violation, violation::require},
};

/// The most open calls that the account of a hung run names.
const MAX_NAMED: usize = 4;

impl Audit {
    pub fn close(&mut self, record: &Record) -> Result<(), Violation> {
        // `settled` is the last round that every node must have finished. With slack, the slowest
        // nodes may be up to `slack` + 1 rounds behind when the run ends.
        let settled = match self.drift() {
            None => Round::MAX,
            Some(0) => record.rounds,
            Some(slack) => record.rounds.saturating_sub(slack).saturating_sub(1),
        };
        self.check_closed_up_to(settled)?;
        let is_cut = self.open_calls().any(|call| call.stage != Stage::Planned);
        self.events.note_if(is_cut && self.drift() > Some(0), Occurrence::OpenAtEnd);
        self.check_costs(record, settled)?;
        self.check_fault_counts(record, settled)?;
        self.check_spread(record)?;
        self.check_series(record)?;
        self.check_outcome(record, settled)?;
        self.check_end_on_timers(record)?;
        self.check_stream(record)?;
        self.check_polls(record)?;
        self.check_percentiles(record)?;
        self.check_leftovers()
    }

    pub(super) fn check_closed_up_to(&self, settled: Round) -> Result<(), Violation> {
        match self.open_calls().find(|call| call.round <= settled) {
            None => Ok(()),
            Some(call) => {
                Err(Rule::Calls.broken(format_args!("the rumor's run is over, but {}", wait(call))))
            }
        }
    }

    pub(super) fn is_live(&self) -> bool {
        self.network.conditions.timing.mode == TimingMode::Live
    }

    pub(super) fn is_in_steps(&self) -> bool {
        self.network.conditions.timing.mode == TimingMode::Steps
    }

    /// Checks the record's costs against the auditor's. With slack only a range is known, since
    /// calls may be under way at the end. Live workers may also make calls after the end.
    fn check_costs(&self, record: &Record, settled: Round) -> Result<(), Violation> {
        let least = self.costs_up_to(if self.is_live() { settled } else { Round::MAX });
        let mut most = least;
        if self.drift() > Some(0) {
            most = self.costs_up_to(Round::MAX);
            for call in self.open_calls().filter(|call| call.stage == Stage::Planned) {
                most += costs(self.route_of(call), [&call.planned.push, &None]);
            }
        }
        let check = |field, recorded, of: fn(Costs) -> u64| {
            check_count(field, recorded, of(least)..=of(most))
        };
        check("calls", record.calls, |costs| costs.calls)?;
        check("lost_calls", record.lost_calls, |costs| costs.lost_calls)?;
        check("refused_calls", record.refused_calls, |costs| costs.refused_calls)?;
        check("messages", record.messages.unwrap_or(u64::MAX), |costs| costs.messages)?;
        check("rumor_messages", record.rumor_messages, |costs| costs.rumor_messages)?;
        check("pointer_messages", record.pointer_messages, |costs| costs.pointer_messages)?;
        if let Some(stream) = record.stream {
            check("stream.copies", stream.copies, |costs| costs.copies())?;
        }
        check("bits.data", record.bits.data, |costs| costs.data_bits)?;
        let bits = u64::from(bits_for(self.network.nodes()) + 1);
        check_count(
            "bits.pointers",
            record.bits.pointers,
            least.pointers * bits..=most.pointers * bits,
        )
    }

    /// With `timing.sample`, a node polls its sample once for each round that it finishes. It may
    /// or may not have finished its last round, so the count is checked against a range.
    fn check_polls(&self, record: &Record) -> Result<(), Violation> {
        let size = u64::from(self.network.conditions.timing.sample.unwrap_or(0));
        let pollers =
            (0..).zip(&self.accounts).filter(|&(node, _)| self.network.graph.degree(node) > 0);
        let polls = |unfinished| {
            pollers
                .clone()
                .map(|(_, account)| size * account.round.saturating_sub(unfinished))
                .sum()
        };
        check_count(
            "barrier_polls",
            record.barrier_polls,
            if self.is_live() { 0 } else { polls(1) }..=polls(0),
        )
    }

    fn costs_up_to(&self, round: Round) -> Costs {
        let mut total = Costs::default();
        self.costs.range(..=round).for_each(|(_, &costs)| total += costs);
        total
    }

    fn check_spread(&self, record: &Record) -> Result<(), Violation> {
        let told = self.told_first_rumor.len() as u64;
        let informed = record.informed.last().copied().unwrap_or_default();
        check_count("informed", informed, if self.is_live() { 1..=told } else { told..=told })?;
        let Some(drift) = self.drift() else { return Ok(()) };
        check_count("max_lead", record.max_lead.unwrap_or_default(), 0..=drift)?;
        // The last tick can be for a round that never starts.
        let planned = self.accounts.iter().map(|account| account.round).max().unwrap_or_default();
        let least = if self.is_live() { 0 } else { planned.saturating_sub(1) };
        check_count("rounds", record.rounds, least..=planned)
    }

    fn check_leftovers(&self) -> Result<(), Violation> {
        let nodes = u64::from(self.network.nodes());
        let (actors, threads) = (&self.actors, &self.threads);
        // Without a barrier, a race can be over before a slow thread has started its nodes.
        let may_lack = self.is_live() && self.drift() == Some(Round::MAX);
        require!(
            (actors.begun == nodes || may_lack && actors.begun < nodes)
                && actors.ended == actors.begun,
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

    /// Describes who waits for whom in a hung run, starting with the calls of the earliest round.
    pub fn waits(&self) -> String {
        let Some(&(finished, slowest)) = self.running.first() else {
            return "every node has crashed or ended, and waits for the coordinator".into();
        };
        let mut calls = Vec::from_iter(self.open_calls());
        calls.sort_by_key(|call| (call.round, call.stage == Stage::Planned, call.id.caller));
        let mut waits = Vec::from_iter(calls.iter().copied().take(MAX_NAMED).map(wait));
        if calls.len() > MAX_NAMED {
            waits.push(format!("{} more calls are open", calls.len() - MAX_NAMED));
        }
        let round = finished + 1;
        let slowest_nodes = self.running.range(..(round, 0)).map(|&(_, node)| node);
        let mut unticked =
            slowest_nodes.filter(|&node| self.accounts[node as usize].calls.is_empty());
        waits.extend(
            unticked.next().map(|node| format!("node {node} waits for its tick for round {round}")),
        );
        let first_held = round.saturating_add(self.drift().unwrap_or(Round::MAX));
        let mut held = self.running.range((first_held, 0)..);
        if let Some((_, node)) = held.next() {
            let others = held.count();
            let who = if others == 0 { "waits".into() } else { format!("and {others} more wait") };
            waits.push(format!("node {node} {who} for node {slowest} to finish round {round}"));
        }
        waits.join("; ")
    }
}

fn wait(call: &OpenCall) -> String {
    let (caller, callee, round) = (call.id.caller, call.planned.callee, call.round);
    match call.stage {
        Stage::Planned => {
            format!("node {caller} waits for its call of round {round} to reach node {callee}")
        }
        Stage::Returning(..) => {
            format!("node {caller} waits for the reply of node {callee} in round {round}")
        }
    }
}

pub(super) fn check_count(
    field: &str,
    recorded: u64,
    seen: RangeInclusive<u64>,
) -> Result<(), Violation> {
    let (least, most) = (seen.start(), seen.end());
    let range = if least == most { least.to_string() } else { format!("{least} to {most}") };
    require!(
        seen.contains(&recorded),
        Counts,
        "`{field}` is {recorded} in the record, and {range} by the audit"
    );
    Ok(())
}
