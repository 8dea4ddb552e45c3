//! The engines, which run one trial of any protocol and give the same outcome.

pub(crate) mod actors;
mod awake;
mod barrier;
mod call;
mod control;
mod direct;
mod failure;
mod member;
mod observer;
#[cfg(test)]
mod planted;
mod prefetch;
mod rumor_sequence;
mod schedules;
mod snapshots;
mod split;
mod threads;
mod world;

use std::sync::Arc;

pub(crate) use control::{Checkpoint, Control};
pub(crate) use failure::{EngineError, guarded};
use member::{Member, Members};
pub use observer::Stop;
pub(crate) use observer::{PhaseCosts, Reading, Spread, StreamOutcome};
#[cfg(test)]
pub(crate) use planted::Planted;
pub(crate) use schedules::Journal;
use serde::{Deserialize, Serialize};
pub(crate) use threads::{MAX_THREADS, cores, locked};
pub(crate) use world::{News, Tick, TickKind, Via, World};

use crate::{
    model::{Address, general::Protocol},
    network::{Conditions, timing::TimingMode},
};

/// What runs the nodes. Both engines give the same records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Every node is an actix actor, and calls are messages between them.
    #[default]
    Actors,
    /// The same protocol code stepped over arrays: faster and smaller, but with no live mode.
    Direct,
}

/// How a trial's steps come to be taken.
#[derive(Clone, Copy)]
pub(crate) enum Driver<'a> {
    Engine(Engine),
    /// A live trial again, with its steps in the order of the journal.
    Replay(&'a Journal),
}

/// All that a trial leaves behind.
pub(crate) struct Outcome<P: Protocol> {
    /// One for each rumor.
    pub spreads: Vec<Spread>,
    /// The order of a live run's steps, if it was asked for.
    pub journal: Option<Journal>,
    /// How many threads ran the nodes.
    pub threads: usize,
    /// The nodes' last states, a vector for each thread that ran them.
    states: Vec<Vec<P::Node>>,
}

impl<P: Protocol> Outcome<P> {
    fn new(spreads: Vec<Spread>, states: Vec<Vec<P::Node>>) -> Self {
        Self { spreads, journal: None, threads: states.len(), states }
    }

    /// The nodes' last states, in runs that are in node order.
    pub fn runs_of_states(&self) -> Vec<&[P::Node]> {
        self.states.iter().map(Vec::as_slice).collect()
    }

    /// The nodes' last states, in node order.
    pub fn states(&self) -> impl Iterator<Item = &P::Node> + Clone {
        self.states.iter().flatten()
    }

    /// The tentative verdict at which the trial should have ended a rumor, if there was one.
    fn confirmed(&self) -> Option<observer::Verdict> {
        self.spreads.last()?.confirmed
    }
}

impl Engine {
    /// Live mode exists only on actors, so it runs there whatever the engine.
    fn run<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &Control,
    ) -> Result<Outcome<P>, EngineError> {
        const { assert!(P::PHASES.len() <= observer::MAX_PHASES, "a protocol has at most 8 phases") };
        let timing = &world.network.conditions.timing;
        match (self, timing.plain_round_time()) {
            (Self::Actors, _) if const { needs_timers::<P>() } => {
                actors::run_in_order(world, control)
            }
            (Self::Direct, _) if const { needs_timers::<P>() } => {
                Ok(schedules::run(world, Members::new(world), control))
            }
            _ if timing.mode == TimingMode::Live => actors::run_live(world, control),
            (Self::Actors, Some(round_time)) => actors::run_barrier(world, round_time, control),
            (Self::Actors, None) => actors::run_in_order(world, control),
            (Self::Direct, Some(round_time)) => direct::run(world, round_time, control),
            (Self::Direct, None) => Ok(schedules::run(world, Members::new(world), control)),
        }
    }

    /// An estimate of the peak memory of one trial, in bytes.
    pub(crate) fn memory<P: Protocol>(self, conditions: &Conditions) -> u64 {
        let timing = &conditions.timing;
        let is_plain = timing.plain_round_time().is_some();
        let nodes = match self {
            _ if timing.mode == TimingMode::Live => actors::live_bytes_per_node::<P>(conditions),
            Self::Actors => actors::bytes_per_node::<P>(conditions.fanout),
            Self::Direct if is_plain => direct::bytes_per_node::<P>(conditions),
            Self::Direct => size_of::<Member<P>>(),
        };
        let events = if is_plain { 0 } else { schedules::bytes_per_node::<P>(conditions) };
        let bytes_per_node = (nodes + events + call::excess_bytes_per_node(conditions)) as f64
            + awake::AwakeNodes::BYTES_PER_NODE
            + conditions.faults.bytes_per_node()
            + observer::bytes_per_node(conditions);
        let rumors = u64::from(conditions.rumors) * 2 * size_of::<Spread>() as u64;
        ((bytes_per_node * f64::from(conditions.nodes)) as u64 + rumors)
            .saturating_add(conditions.topology.bytes_per_trial(conditions.nodes))
    }
}

impl Driver<'_> {
    pub fn engine(self) -> Engine {
        match self {
            Self::Engine(engine) => engine,
            Self::Replay(_) => Engine::Direct,
        }
    }

    /// Runs one trial.
    pub fn run<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &Control,
    ) -> Result<Outcome<P>, EngineError> {
        let result = guarded(|| match self {
            Self::Engine(Engine::Actors)
                if verdicts_may_be_tentative::<P>(&world.network.conditions) =>
            {
                run_actors_to_verdicts(world, control)
            }
            _ => self.repeat_to_verdicts(world, &mut control.clone()),
        })?;
        // A cancelled run stops as if at its round limit, so what it has come to must not get out.
        if control.is_cancelled() { Err(EngineError::Cancelled) } else { result }
    }

    /// Runs a trial anew for as long as it confirms a tentative verdict, and adds those to `control`.
    fn repeat_to_verdicts<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &mut Control,
    ) -> Result<Outcome<P>, EngineError> {
        loop {
            let outcome = match self {
                Self::Engine(engine) => engine.run(world, control),
                Self::Replay(journal) => schedules::replay(world, journal, control),
            }?;
            match outcome.confirmed().filter(|_| !control.is_cancelled()) {
                Some(verdict) => control.confirmed.push(verdict),
                None => return Ok(outcome),
            }
        }
    }
}

/// Asked in a constant, it keeps the other timing modes from being compiled for such a protocol.
pub(crate) const fn needs_timers<P: Protocol>() -> bool {
    P::STREAMS || P::PLANS_CALLS
}

/// If so, a live trial keeps its journal. A message that is smaller than an address carries none.
pub(crate) fn verdicts_may_be_tentative<P: Protocol>(conditions: &Conditions) -> bool {
    let largest = size_of::<P::Push>().max(size_of::<P::Answer>());
    largest >= size_of::<Address>() && conditions.crashes_can_split_graph()
}

/// Runs the actors just once, since a probe may be watching and a race cannot be repeated. The
/// direct engine finds a seeded trial's verdicts beforehand, and takes a live one back to its own.
fn run_actors_to_verdicts<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let mut control = Control { journal: true, ..control.clone() };
    if world.network.conditions.timing.mode != TimingMode::Live {
        Driver::Engine(Engine::Direct).repeat_to_verdicts(world, &mut control)?;
    }
    let mut outcome = Engine::Actors.run(world, &control)?;
    let Some((verdict, journal)) =
        outcome.confirmed().and_then(|verdict| Some((verdict, outcome.journal.take()?)))
    else {
        return Ok(outcome);
    };
    control.confirmed.push(verdict);
    let replayed = schedules::replay(world, &journal, &control)?;
    Ok(Outcome { journal: Some(journal), threads: outcome.threads, ..replayed })
}
