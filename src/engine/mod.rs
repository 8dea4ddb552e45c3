//! The engines, which run one trial of any protocol and give the same outcome.
//!
//! [`world`] has the rules for one node, and [`observer`] decides when a run ends. The rest decides
//! where nodes live ([`actors`], [`direct`]) and in which order they act ([`barrier`],
//! [`schedules`]). `docs/architecture.md` follows one call, and `docs/glossary.md` explains words
//! such as *tick*, *standing answer*, *slack* and *plain barrier*.

mod actors;
mod any_message;
mod awake;
mod barrier;
mod call;
mod control;
mod direct;
mod failure;
mod fault_log;
mod member;
mod news;
mod observer;
mod outcome;
mod prefetch;
mod reruns;
mod rumor_sequence;
mod schedules;
mod snapshots;
mod split;
mod threads;
mod tick;
mod watcher;
mod world;

use std::sync::Arc;

pub(crate) use actors::WINDOW;
pub(crate) use control::{Checkpoint, Control};
pub(crate) use direct::OwnLoops;
pub(crate) use failure::{guarded, guarded_as};
pub(crate) use fault_log::FaultCounts;
use fault_log::FaultLog;
pub(crate) use news::{News, Via};
pub use observer::Stop;
pub(crate) use observer::{PhaseCosts, Reading, Spread, StreamOutcome};
pub(crate) use outcome::Outcome;
pub(crate) use reruns::may_be_replayed;
use schedules::{AnyNodes, any_nodes};
pub use schedules::{EnabledStep, Step, StepNode};
pub(crate) use schedules::{Journal, Tailored};
use serde::{Deserialize, Serialize};
pub(crate) use threads::{MAX_THREADS, check_threads, cores, locked};
pub(crate) use tick::{Tick, TickKind};
pub(crate) use watcher::{RunEvent, SeenCall, SeenMessage, Watcher, Watching};
pub(crate) use world::World;

use crate::{
    Error,
    model::Protocol,
    network::{Conditions, TimingMode},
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

/// What runs a trial: an engine, or the replay of a live run.
#[derive(Clone, Copy)]
pub(crate) enum Driver<'a> {
    Engine(Engine),
    /// Repeats a live trial, with its steps in the order that the journal has recorded.
    Replay(&'a Journal),
}

impl Driver<'_> {
    pub fn engine(self) -> Engine {
        match self {
            Self::Engine(engine) => engine,
            Self::Replay(_) => Engine::Direct,
        }
    }

    /// Runs one trial, with as many [`reruns`] as it needs.
    pub fn run<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &Control,
    ) -> Result<Outcome, Error> {
        const { assert!(P::PHASES.len() <= observer::MAX_PHASES, "a protocol has at most 8 phases") };
        let run_once = |driver: Driver, control: &Control| driver.run_once(world, control);
        let mut outcome = reruns::run(self, &world.network.conditions, control, &run_once)?;
        if let Some(log) = &world.fault_log {
            log.settle(&world.network.conditions, &mut outcome);
        }
        Ok(outcome)
    }

    fn run_once<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &Control,
    ) -> Result<Outcome, Error> {
        let (network, timing) = (&world.network, &world.network.conditions.timing);
        let nodes = || self.engine().nodes(world, &control.watching);
        let under_schedule = || {
            let has_array = self.engine() == Engine::Direct;
            let in_own_loop = has_array.then(|| world.own_loops.run(world, control)).flatten();
            Ok(in_own_loop.unwrap_or_else(|| schedules::run(network, &mut *nodes(), control)))
        };
        match (self, timing.plain_round_time()) {
            // The guard is a constant, so the other arms are not compiled for such a protocol.
            _ if const { needs_timers::<P>() } => under_schedule(),
            (Self::Replay(journal), _) => schedules::replay(network, nodes(), journal, control),
            // Live mode exists only on actors, so it runs there whichever engine was chosen.
            _ if timing.mode == TimingMode::Live => actors::live::run(world, control),
            (Self::Engine(Engine::Actors), Some(time)) => actors::run_barrier(world, time, control),
            // The direct barrier shows no steps, so a watched run goes to virtual time instead.
            (Self::Engine(Engine::Direct), Some(time)) if !control.watching.is_on() => {
                direct::run_barrier(world, time, control)
            }
            (Self::Engine(_), _) => under_schedule(),
        }
    }
}

impl Engine {
    /// All nodes of a trial on this thread, for a schedule to step.
    fn nodes<'w, P: Protocol>(
        self,
        world: &'w Arc<World<P>>,
        watching: &'w Watching,
    ) -> Box<AnyNodes<'w>> {
        let all = 0..world.network.nodes();
        match self {
            Self::Actors => any_nodes(actors::NodeActors::new(world, all, watching)),
            Self::Direct => any_nodes(direct::NodeArray::new(world, watching)),
        }
    }

    /// An estimate of the peak memory of one trial, in bytes.
    pub(crate) fn memory<P: Protocol>(self, conditions: &Conditions) -> u64 {
        let timing = &conditions.timing;
        let is_plain = timing.plain_round_time().is_some();
        let nodes = match self {
            _ if timing.mode == TimingMode::Live => actors::live::bytes_per_node::<P>(conditions),
            Self::Actors => actors::bytes_per_node::<P>(conditions),
            Self::Direct if is_plain => direct::bytes_per_node::<P>(conditions),
            Self::Direct => size_of::<member::Member<P>>(),
        };
        let events = if is_plain { 0 } else { schedules::bytes_per_node::<P>(conditions) };
        let bytes_per_node = (nodes + events + call::excess_bytes_per_node(conditions)) as f64
            + awake::AwakeNodes::BYTES_PER_NODE
            + conditions.faults.bytes_per_node()
            + FaultLog::<P>::bytes_per_node(conditions)
            + observer::bytes_per_node(conditions);
        let rumors = u64::from(conditions.rumors) * 2 * size_of::<Spread>() as u64;
        ((bytes_per_node * f64::from(conditions.nodes)) as u64 + rumors)
            .saturating_add(conditions.topology.bytes_per_trial(conditions.nodes))
    }
}

/// Whether the protocol can run only in timers mode.
pub(crate) const fn needs_timers<P: Protocol>() -> bool {
    P::STREAMS || P::PLANS_CALLS
}
