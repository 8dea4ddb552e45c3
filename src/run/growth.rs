//! The memory that grows with a trial's rounds: its curves, a live run's journal, and on timers
//! the nodes' queues and the messages under way.
//!
//! Few trials come near `max_rounds`, so that limit is useless as an estimate. The rounds that a
//! trial is certain to last are counted beforehand, and a guard watches any further growth.

use super::Job;
use crate::{
    Error, Scenario,
    engine::{Checkpoint, Control},
    memory::{HARMLESS_BYTES, Room, resident},
    model::Round,
    network::{Partition, Span, TimingMode, Topology},
    scenario::{Point, Problem},
    text::bytes,
};

/// A round's entries in the observer's curve, in the record and in its JSON, each with a copy.
const CURVE_BYTES: u64 = 160;

/// A message's entries in the engine's lists of those under way, each of which grows by doubling.
const MESSAGE_BYTES: u64 = 100;

pub const HELP: &str =
    "a record has an entry for each round: lower `max_rounds`, or end any partition sooner";

/// The bytes for the rounds that a trial is known to last.
pub fn certain_bytes(point: &Point, control: &Control) -> u64 {
    let rounds = if point.protocol.declaration.is_endless { cut_off_rounds(point) } else { 0 };
    rounds.saturating_mul(bytes_per_round(point, control))
}

/// For how many rounds from the start a partition keeps the rumor from a node that it would reach.
fn cut_off_rounds(point: &Point) -> Round {
    let conditions = &point.conditions;
    let faults = &conditions.faults;
    let all_are_reachable = matches!(conditions.topology, Topology::Complete)
        && !faults.has_crashes()
        && conditions.sources == 1;
    let from_the_start = |cut: &Partition| match &cut.span {
        Span::Rounds(rounds) if all_are_reachable && rounds.start <= 1 => rounds.end - 1,
        _ => 0,
    };
    faults.cuts(conditions.nodes).map(from_the_start).max().unwrap_or(0).min(conditions.max_rounds)
}

fn bytes_per_round(point: &Point, control: &Control) -> u64 {
    let curves = 1 + point.protocol.declaration.series.len() as u64;
    let control = point.protocol.control(&point.conditions, control);
    curves * CURVE_BYTES + control.journal_bytes_per_round(&point.conditions)
}

/// Whether the point's queues and messages under way can grow beyond any estimate.
pub fn can_pile_up(point: &Point) -> bool {
    point.conditions.timing.mode == TimingMode::Timers
}

/// Ends one trial before its rounds have used up the memory.
pub struct GrowthGuard {
    bytes_per_round: u64,
    /// What the run's budget leaves for the rounds of this trial.
    budget: u64,
    /// Once the rounds need this many bytes, the system is asked again how much memory is free.
    next_look: u64,
    /// The most bytes that the process may hold, if messages can pile up.
    process_limit: Option<u64>,
    /// The most bytes that the process has held at a checkpoint.
    most_held: u64,
    /// The messages that were under way at the last checkpoint.
    messages: u64,
    /// Why the trial was ended, in words that follow its name, and what the user can do about it.
    refusal: Option<(String, &'static str)>,
}

impl GrowthGuard {
    pub fn new(point: &Point, control: &Control, budget: u64, process_limit: u64) -> Self {
        Self {
            bytes_per_round: bytes_per_round(point, control),
            budget,
            next_look: HARMLESS_BYTES,
            process_limit: can_pile_up(point).then_some(process_limit),
            most_held: HARMLESS_BYTES,
            messages: u64::MAX,
            refusal: None,
        }
    }

    /// The error for the trial of this job, if the guard has ended it.
    pub fn error(&self, job: Job, scenario: &Scenario) -> Option<Error> {
        let (cause, help) = self.refusal.as_ref()?;
        Some(Problem::new(format!("{} {cause}", job.describe(scenario))).help(*help).into())
    }

    /// Whether the trial may go on.
    pub fn allows(&mut self, Checkpoint { round, messages, .. }: Checkpoint) -> bool {
        if self.refusal.is_none() {
            self.refusal = self.refuse_pile(round, messages).or_else(|| self.refuse_rounds(round));
        }
        self.refusal.is_none()
    }

    /// No estimate tells what a protocol's queues will come to, so the system is asked.
    fn refuse_pile(&mut self, round: Round, messages: u64) -> Option<(String, &'static str)> {
        let (limit, held) = (self.process_limit?, resident()?);
        // The lists of messages allocate all their bytes at once when they double. That counts if,
        // at their present rate of growth, it will happen within two checkpoints.
        let added = messages.saturating_sub(self.messages);
        let [capacity, soon] = [messages, messages + 2 * added].map(u64::next_power_of_two);
        let for_lists = if soon > capacity { soon * MESSAGE_BYTES } else { 0 };
        // The nodes' queues may all double within a few rounds.
        let for_queues = if held > self.most_held { held / 4 } else { 0 };
        (self.messages, self.most_held) = (messages, self.most_held.max(held));
        let needed = for_lists.max(for_queues);
        let is_full = needed > HARMLESS_BYTES / 4
            && needed > Room::now(0).free.min(limit.saturating_sub(held));
        let help = "queues and messages under way pile up: lower `nodes`, `rumor.count` or the \
                    latency, or run one trial at a time with `--threads 1`";
        is_full.then(|| {
            (
                format!("has grown to {} by round {round}, and memory is running out", bytes(held)),
                help,
            )
        })
    }

    fn refuse_rounds(&mut self, rounds: Round) -> Option<(String, &'static str)> {
        let needed = rounds.saturating_mul(self.bytes_per_round);
        if needed < self.next_look {
            return None;
        }
        self.next_look = needed.saturating_add(needed / 8);
        // Other trials and other processes may have grown too.
        let free = self.budget.min(Room::now(0).free);
        (needed > free).then(|| {
            let (needed, free) = (bytes(needed), bytes(free));
            let cause = format!(
                "goes on for {rounds} rounds or more, which need {needed} of memory, and only {free} is available"
            );
            (cause, HELP)
        })
    }
}
