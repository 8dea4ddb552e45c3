//! A protocol that is built for one point. Its type is erased, so dispatch happens once per trial.

use std::{any::Any, fmt, sync::Arc, time::Instant};

use super::{
    Declaration, FinalStates, Links, NodeState, NodeView, definition::Readers, jpp::JppRecord,
};
use crate::{
    engine::{Control, Driver, Engine, Journal, Outcome, Spread, World},
    error::Error,
    model::{Address, NodeId, Protocol, Round},
    network::{Conditions, Network, timing::TimingMode},
};

#[derive(Clone)]
pub(crate) struct Instance {
    pub declaration: Arc<Declaration>,
    /// About how many rounds a rumor takes.
    pub expected_rounds: Round,
    rules: Option<Arc<dyn Runnable>>,
}

/// What a trial leaves behind once its nodes are gone.
pub(crate) struct Measured {
    pub spreads: Vec<Spread>,
    pub journal: Option<Journal>,
    pub threads: usize,
    /// When the engine was through. Measuring what it left is no part of a trial's elapsed time.
    pub ended: Instant,
    pub phases: &'static [&'static str],
    pub phase_ends: Option<Vec<Round>>,
    pub metrics: Vec<(String, f64)>,
    pub jpp: Option<JppRecord>,
}

impl Measured {
    /// Takes all from `outcome` but its states.
    pub fn of<P: Protocol>(outcome: &mut Outcome<P>) -> Self {
        Self {
            spreads: std::mem::take(&mut outcome.spreads),
            journal: outcome.journal.take(),
            threads: outcome.threads,
            ended: Instant::now(),
            phases: P::PHASES,
            phase_ends: None,
            metrics: Vec::new(),
            jpp: None,
        }
    }
}

pub(super) trait Runnable: Send + Sync {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error>;

    fn memory(&self, conditions: &Conditions, engine: Engine, control: &Control) -> u64;

    fn overlay(&self, network: Network) -> Option<Result<Vec<Links>, Error>>;

    fn has_overlay(&self) -> bool;
    fn view(&self, node: NodeId, state: &dyn Any) -> Option<NodeView>;

    fn rules(&self) -> &dyn Any;
}

impl Instance {
    pub(super) fn new(
        declaration: Arc<Declaration>,
        rules: Option<Arc<dyn Runnable>>,
        expected_rounds: Round,
    ) -> Self {
        Self { declaration, expected_rounds, rules }
    }

    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// Whether this program can run it, and does not just know it from a result folder.
    pub fn has_rules(&self) -> bool {
        self.rules.is_some()
    }

    /// The rules, if they are of this type.
    pub fn rules<P: Protocol>(&self) -> Option<&P> {
        self.rules.as_ref()?.rules().downcast_ref()
    }

    pub fn run(
        &self,
        network: Network,
        driver: Driver,
        control: &Control,
    ) -> Result<Measured, Error> {
        let lacking = || Error::input(format!("this program lacks the protocol `{}`", self.name()));
        self.rules.as_ref().ok_or_else(lacking)?.run(network, driver, control)
    }

    /// An estimate of one trial's peak memory in bytes, beside [`Control::memory`].
    pub fn memory(&self, conditions: &Conditions, engine: Engine, control: &Control) -> u64 {
        self.rules.as_ref().map_or(0, |rules| rules.memory(conditions, engine, control))
    }

    pub fn has_overlay(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.has_overlay())
    }

    /// Runs a seeded trial, and gives each node's links, unless the protocol declares none.
    pub fn overlay(&self, network: Network) -> Option<Result<Vec<Links>, Error>> {
        self.rules.as_ref()?.overlay(network)
    }

    /// What the protocol tells of a state that is one of its own nodes'.
    pub fn view(&self, node: NodeId, state: &dyn Any) -> Option<NodeView> {
        self.rules.as_ref()?.view(node, state)
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Runs a trial of rules that have no definition.
pub(crate) fn run_rules<P: Protocol>(
    rules: P,
    network: Network,
    driver: Driver,
    control: &Control,
) -> Result<Outcome<P>, Error> {
    if network.conditions.fanout > 1 && !P::HEARS_SEVERAL_REPLIES {
        return Err(Error::input(
            "`fanout` above 1 needs a protocol that sets `HEARS_SEVERAL_REPLIES`",
        ));
    }
    Ok(driver.run(&Arc::new(World::new(rules, network)), control)?)
}

struct Built<P: Protocol> {
    rules: P,
    readers: Arc<Readers<P>>,
}

impl<P: Protocol + Clone> Readers<P> {
    pub fn attach(self: &Arc<Self>, rules: P) -> Arc<dyn Runnable> {
        Arc::new(Built { rules, readers: Arc::clone(self) })
    }
}

impl<P: Protocol> Built<P> {
    /// Live threads run on a little past the end, so only a replay has the states at the end.
    fn needs_replay(&self, conditions: &Conditions) -> bool {
        let Readers { metrics, jpp_record, .. } = &*self.readers;
        conditions.timing.mode == TimingMode::Live && (!metrics.is_empty() || jpp_record.is_some())
    }
}

impl<P: Protocol + Clone> Runnable for Built<P> {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error> {
        let Self { rules, readers } = self;
        let world = Arc::new(World::new(rules.clone(), network));
        let replays =
            matches!(driver, Driver::Engine(_)) && self.needs_replay(&world.network.conditions);
        let journal = control.journal || replays;
        let mut outcome = driver.run(&world, &Control { journal, ..control.clone() })?;
        let mut measured = Measured::of(&mut outcome);
        if let Some(journal) = measured.journal.take_if(|_| replays) {
            drop(outcome);
            outcome = Driver::Replay(&journal).run(&world, control)?;
            measured.journal = control.journal.then_some(journal);
        }
        let states = || FinalStates::new(&outcome, &measured.spreads);
        let metrics = readers.metrics.iter();
        Ok(Measured {
            metrics: metrics.map(|(name, read)| (name.clone(), read(rules, states()))).collect(),
            phase_ends: readers.phase_ends.map(|ends| ends(rules)),
            jpp: readers.jpp_record.map(|record| record(rules, states())),
            ..measured
        })
    }

    fn memory(&self, conditions: &Conditions, engine: Engine, control: &Control) -> u64 {
        let journal = match self.needs_replay(conditions) && !control.journal {
            true => Control { journal: true, ..Control::on(1) }.memory(conditions),
            false => 0,
        };
        engine.memory::<P>(conditions).saturating_add(journal)
    }

    fn overlay(&self, network: Network) -> Option<Result<Vec<Links>, Error>> {
        let links = self.readers.links?;
        let driver = Driver::Engine(Engine::Direct);
        let outcome = run_rules(self.rules.clone(), network, driver, &Control::on(1));
        Some(outcome.map(|it| FinalStates::new(&it, &it.spreads).iter().map(links).collect()))
    }

    fn has_overlay(&self) -> bool {
        self.readers.links.is_some()
    }

    fn view(&self, node: NodeId, state: &dyn Any) -> Option<NodeView> {
        let state = state.downcast_ref()?;
        let node = || NodeState { address: Address::of(node), state, has_crashed: false };
        Some(NodeView {
            phase: self.rules.phase(state),
            role: self.readers.role.map_or("", |role| role(node())),
            links: self.readers.links.map_or_else(Links::default, |links| links(node())),
        })
    }

    fn rules(&self) -> &dyn Any {
        &self.rules
    }
}
