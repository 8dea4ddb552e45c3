//! The engines, which run one trial of any protocol and give the same outcome.

pub(crate) mod actors;
mod barrier;
mod control;
mod direct;
mod member;
mod observer;
mod relaxed;
mod series;
mod split;
mod world;

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

pub(crate) use control::Control;
#[cfg(test)]
pub(crate) use control::Planted;
use member::{Member, Members};
pub use observer::Stop;
pub(crate) use observer::{Ledger, Spread};
pub(crate) use relaxed::Journal;
use serde::{Deserialize, Serialize};
pub(crate) use world::{Cue, News, Tick, Via, World};

use crate::{
    model::Protocol,
    network::{Conditions, timing::Mode},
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

#[derive(Debug, thiserror::Error)]
pub(crate) enum EngineError {
    #[error("a node panicked: {0}")]
    Panic(String),
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    #[error("the trial was cancelled")]
    Cancelled,
    #[error("step {0} of the recorded order cannot happen in this scenario")]
    ImpossibleStep(u64),
    #[error("the recorded order ends before the run does")]
    UnfinishedJournal,
}

/// All that a trial leaves behind.
pub(crate) struct Outcome<P: Protocol> {
    /// One for each rumor.
    pub spreads: Vec<Spread>,
    /// The order of a live run's steps, if it was asked for.
    pub journal: Option<Journal>,
    /// The nodes' last states, a vector for each thread that ran them.
    states: Vec<Vec<P::Node>>,
}

impl<P: Protocol> Outcome<P> {
    fn new(spreads: Vec<Spread>, states: Vec<Vec<P::Node>>) -> Self {
        Self { spreads, journal: None, states }
    }

    /// The nodes' last states, in node order.
    pub fn states(&self) -> impl Iterator<Item = &P::Node> + Clone {
        self.states.iter().flatten()
    }

    pub fn threads(&self) -> usize {
        self.states.len()
    }
}

impl Engine {
    /// Runs one trial. Live mode exists only on actors, so it runs there whatever the engine.
    pub(crate) fn run<P: Protocol>(
        self,
        world: &Arc<World<P>>,
        control: &Control,
    ) -> Result<Outcome<P>, EngineError> {
        const { assert!(P::PHASES.len() <= observer::MAX_PHASES, "a protocol has at most 8 phases") };
        let timing = &world.network.conditions.timing;
        watched(control, || match (self, timing.plain_round_time()) {
            _ if timing.mode == Mode::Live => actors::run_live(world, control),
            (Self::Actors, Some(round_time)) => actors::run_barrier(world, round_time, control),
            (Self::Actors, None) => actors::run_in_order(world, control),
            (Self::Direct, Some(round_time)) => direct::run(world, round_time, control),
            (Self::Direct, None) => Ok(relaxed::run(world, Members::new(world), control)),
        })
    }

    /// An estimate of the peak memory of one trial, in bytes.
    pub(crate) fn memory<P: Protocol>(self, conditions: &Conditions) -> u64 {
        let timing = &conditions.timing;
        let is_plain = timing.plain_round_time().is_some();
        let nodes = match self {
            Self::Actors => actors::bytes_a_node::<P>(),
            Self::Direct if is_plain => direct::bytes_a_node::<P>(conditions.partner.remembers()),
            Self::Direct => size_of::<Member<P>>(),
        };
        let events = if is_plain { 0 } else { relaxed::bytes_a_node::<P>(timing.mode) };
        let bytes_a_node = (nodes + events) as f64 + observer::bytes_a_node(conditions);
        let rumors = u64::from(conditions.rumors) * 2 * size_of::<Spread>() as u64;
        ((bytes_a_node * f64::from(conditions.nodes)) as u64 + rumors)
            .saturating_add(conditions.topology.bytes_a_trial(conditions.nodes))
    }
}

/// Runs a live trial again, with its steps in the order of `journal`.
pub(crate) fn replay<P: Protocol>(
    world: &World<P>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    watched(control, || relaxed::replay(world, journal, control))
}

/// A cancelled run stops as if at its round limit, so whatever it has come to must not get out.
fn watched<T>(
    control: &Control,
    run: impl FnOnce() -> Result<T, EngineError>,
) -> Result<T, EngineError> {
    let result = guarded(run)?;
    if control.is_cancelled() { Err(EngineError::Cancelled) } else { result }
}

/// Turns a panic in a protocol into the trial's error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, EngineError> {
    fn describe(panic: &(dyn Any + Send)) -> &str {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
    }
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|panic| EngineError::Panic(describe(&*panic).to_owned()))
}
