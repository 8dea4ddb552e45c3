//! A protocol that is built for one point. Its type is erased, so dispatch happens once per trial.

use std::{any::Any, fmt, sync::Arc, time::Instant};

use fixedbitset::FixedBitSet;
use serde_json::Value;

use super::{Declaration, Links, NodeStatus, NodeView, Roster, jpp::JppRecord};
use crate::{
    engine::{Control, Driver, Engine, FaultCounts, Journal, Outcome, Reading, Spread},
    error::Error,
    model::{NodeId, Protocol, Round},
    network::{Conditions, Network},
};

/// A node's state, whatever its protocol.
pub(crate) type AnyState = Box<dyn Any + Send>;

/// A copy of each node's state, whatever their protocol. It is a plain `Vec` of them, which a
/// property reads at full speed.
pub(crate) trait StateList: Any + Send {
    fn get(&self, node: NodeId) -> &dyn Any;

    /// Replaces a node's state, or adds that of the next node.
    fn set(&mut self, node: NodeId, state: &dyn Any);
}

impl<Node: Clone + Send + 'static> StateList for Vec<Node> {
    fn get(&self, node: NodeId) -> &dyn Any {
        &self[node as usize]
    }

    fn set(&mut self, node: NodeId, state: &dyn Any) {
        match self.get_mut(node as usize) {
            Some(old) => old.clone_from(typed(state)),
            None => self.push(typed::<Node>(state).clone()),
        }
    }
}

/// A trial's rules, or one of its states or messages, with its type again.
pub(super) fn typed<T: 'static>(value: &dyn Any) -> &T {
    value.downcast_ref().expect("a trial has one protocol")
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub declaration: Arc<Declaration>,
    /// About how many rounds a rumor takes.
    pub expected_rounds: Round,
    /// The memory that a node's state and messages own.
    pub(super) heap_per_node: u64,
    /// Whether the protocol's theory, if it has one, is for these settings.
    pub fits_theory: bool,
    pub(super) computed_defaults: Vec<(String, Value)>,
    pub(super) rules: Option<Arc<dyn Runnable>>,
}

/// What a trial leaves behind once its nodes are gone.
pub(crate) struct Measured {
    pub spreads: Vec<Spread>,
    pub fault_counts: FaultCounts,
    pub journal: Option<Journal>,
    pub threads: usize,
    /// When the engine was through. Measuring what it left is no part of a trial's elapsed time.
    pub ended: Instant,
    pub phases: &'static [&'static str],
    pub phase_ends: Option<Vec<Round>>,
    pub metrics: Vec<(String, f64)>,
    /// The names of the first spread's series.
    pub series: Vec<String>,
    pub jpp: Option<JppRecord>,
}

impl Measured {
    /// Takes all from `outcome` but its states.
    pub fn of<P: Protocol>(outcome: &mut Outcome) -> Self {
        Self {
            spreads: std::mem::take(&mut outcome.spreads),
            fault_counts: outcome.fault_counts,
            journal: outcome.journal.take(),
            threads: outcome.threads,
            ended: outcome.ended,
            phases: P::PHASES,
            phase_ends: None,
            metrics: Vec::new(),
            series: Vec::new(),
            jpp: None,
        }
    }
}

/// A protocol's rules with all that reads its nodes. Each state must be one of its own nodes'.
pub(crate) trait Runnable: Any + Send + Sync {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error>;

    fn memory(&self, conditions: &Conditions, engine: Engine) -> u64;

    /// Whether a live trial keeps its journal even if nobody has asked for it.
    fn needs_journal(&self, conditions: &Conditions) -> bool;

    /// Runs a seeded trial, and gives each node's links and the nodes that crashed, unless the protocol declares none.
    fn overlay(&self, network: Network) -> Option<Result<(Vec<Links>, FixedBitSet), Error>>;

    fn has_overlay(&self) -> bool;

    /// The round in which each phase ends, if the protocol declares that.
    fn phase_ends(&self) -> Option<Vec<Round>>;

    /// What the protocol tells of a state.
    fn view(&self, node: NodeId, state: &dyn Any, status: NodeStatus) -> NodeView;

    /// A state or a message in full, if the protocol has allowed for that.
    fn debug(&self, value: &dyn Any) -> Option<String>;

    fn copy(&self, state: &dyn Any) -> AnyState;

    fn empty_state_list(&self) -> Box<dyn StateList>;

    /// The series and the goal of nodes in these states.
    fn read(&self, states: &[&dyn Any], roster: Roster) -> Reading;

    fn rules(&self) -> &dyn Any;
}

impl Instance {
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// What the protocol takes for this dotted key here if it is not set, if it works that out.
    pub fn computed_default(&self, name: &str) -> Option<&Value> {
        self.computed_defaults.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    /// Whether this program can run it, and does not just know it from a result folder.
    pub fn has_rules(&self) -> bool {
        self.rules.is_some()
    }

    pub fn runnable(&self) -> Result<&Arc<dyn Runnable>, Error> {
        let lacking =
            || Error::input(format!("this program lacks the `protocol` {:?}", self.name()));
        self.rules.as_ref().ok_or_else(lacking)
    }

    /// The rules, if they are of this type.
    pub fn rules<P: Protocol>(&self) -> Option<&P> {
        self.rules.as_ref()?.rules().downcast_ref()
    }

    /// An estimate of one trial's peak memory in bytes, beside [`Control::memory`].
    pub fn memory(&self, conditions: &Conditions, engine: Engine) -> u64 {
        let fixed = self.rules.as_ref().map_or(0, |rules| rules.memory(conditions, engine));
        self.heap_per_node.saturating_mul(conditions.nodes.into()).saturating_add(fixed)
    }

    /// `control` as a trial will have it, as far as memory goes.
    pub fn control(&self, conditions: &Conditions, control: &Control) -> Control {
        let needs_journal =
            self.rules.as_ref().is_some_and(|rules| rules.needs_journal(conditions));
        Control { journal: control.journal || needs_journal, ..control.clone() }
    }

    pub fn has_overlay(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.has_overlay())
    }

    pub fn overlay(&self, network: Network) -> Option<Result<(Vec<Links>, FixedBitSet), Error>> {
        self.rules.as_ref()?.overlay(network)
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
