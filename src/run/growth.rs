//! The memory that grows with a trial's rounds: its curves, a live run's journal, and on timers
//! the nodes' queues and the messages under way.
//!
//! Few trials come near `max_rounds`, so that is no estimate. What is known to last is counted
//! beforehand, and any other trial is watched.

use std::sync::{
    OnceLock,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use crate::{
    Error,
    engine::{Checkpoint, Control},
    memory::{HARMLESS_BYTES, Room, resident},
    model::Round,
    network::{
        partitions::{Partition, Span},
        timing::TimingMode,
        topology::Topology,
    },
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
    let journal = control.journal || point.protocol.needs_journal(&point.conditions);
    let control = Control { journal, ..control.clone() };
    curves * CURVE_BYTES + control.journal_bytes_per_round(&point.conditions)
}

/// Ends one trial before its rounds have used up the memory.
pub struct GrowthGuard {
    bytes_per_round: u64,
    /// What the run's budget leaves for the rounds of this trial.
    budget: u64,
    /// Once the rounds need this many bytes, the system is asked again how much memory is free.
    next_look: AtomicU64,
    /// On timers, the most bytes that the process may hold, and the most that it has held at a checkpoint.
    process: Option<(u64, AtomicU64)>,
    /// The messages that were under way at the last checkpoint.
    messages: AtomicU64,
    /// Why the trial was ended, in words that follow its name, and what the user can do about it.
    refusal: OnceLock<(String, &'static str)>,
}

impl GrowthGuard {
    pub fn new(point: &Point, control: &Control, budget: u64, process_limit: u64) -> Self {
        let is_on_timers = point.conditions.timing.mode == TimingMode::Timers;
        Self {
            process: is_on_timers.then(|| (process_limit, HARMLESS_BYTES.into())),
            messages: u64::MAX.into(),
            bytes_per_round: bytes_per_round(point, control),
            budget,
            next_look: HARMLESS_BYTES.into(),
            refusal: OnceLock::new(),
        }
    }

    /// The error for a trial that the guard has ended. `describe` gives the trial's name.
    pub fn error(&self, describe: impl FnOnce() -> String) -> Option<Error> {
        let (cause, help) = self.refusal.get()?;
        Some(Problem::new(format!("{} {cause}", describe())).help(*help).into())
    }

    /// Whether the trial may go on.
    pub fn allows(&self, Checkpoint { round, messages, .. }: Checkpoint) -> bool {
        self.allows_process(round, self.bytes_for_longer_lists(messages))
            && self.allows_rounds(round)
    }

    /// The bytes that the lists of messages will allocate at once if, at their present rate of
    /// growth, they have to double within two checkpoints. Otherwise it is 0.
    fn bytes_for_longer_lists(&self, messages: u64) -> u64 {
        let added = messages.saturating_sub(self.messages.swap(messages, Relaxed));
        let [room, needed] = [messages, messages + 2 * added].map(u64::next_power_of_two);
        if needed > room { needed * MESSAGE_BYTES } else { 0 }
    }

    /// No estimate tells what a protocol's queues will come to, so the system is asked.
    fn allows_process(&self, round: Round, for_lists: u64) -> bool {
        let Some(((limit, last), held)) =
            self.process.as_ref().and_then(|process| Some((process, resident()?)))
        else {
            return true;
        };
        let has_grown = last.fetch_max(held, Relaxed) < held;
        // Queues that double may all do so within a few rounds.
        let needed = for_lists.max(if has_grown { held / 4 } else { 0 });
        let is_full = needed > HARMLESS_BYTES / 4
            && needed > Room::now(0).free.min(limit.saturating_sub(held));
        if is_full {
            let cause =
                format!("has grown to {} by round {round}, and memory is running out", bytes(held));
            let help = "queues and messages under way pile up: lower `nodes`, `rumor.count` or the \
                        latency, or run one trial at a time with `--threads 1`";
            self.refusal.get_or_init(|| (cause, help));
        }
        !is_full
    }

    fn allows_rounds(&self, rounds: Round) -> bool {
        let needed = rounds.saturating_mul(self.bytes_per_round);
        if needed < self.next_look.load(Relaxed) {
            return true;
        }
        self.next_look.store(needed.saturating_add(needed / 8), Relaxed);
        // Other trials and other processes may have grown too.
        let free = self.budget.min(Room::now(0).free);
        if needed > free {
            let cause = format!(
                "goes on for {rounds} rounds or more, which need {} of memory, and only {} is available",
                bytes(needed),
                bytes(free)
            );
            self.refusal.get_or_init(|| (cause, HELP));
        }
        needed <= free
    }
}
