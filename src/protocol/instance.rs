//! A protocol that is built for one point. Its type is erased, so dispatch happens once per trial.

use std::{any::Any, fmt, sync::Arc};

use fixedbitset::FixedBitSet;
use serde_json::Value;

use super::{Declaration, Links, NodeStatus, NodeView, Roster, jpp::JppRecord};
use crate::{
    engine::{Control, Driver, Engine, Outcome, Reading, may_be_replayed},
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

/// Downcasts a trial's rules, or one of its states or messages.
pub(super) fn typed<T: 'static>(value: &dyn Any) -> &T {
    value.downcast_ref().expect("a trial has one protocol")
}

/// A protocol at one point, with all that it has told its [`Setup`](super::Setup).
#[derive(Clone, Default)]
pub(crate) struct Instance {
    pub declaration: Arc<Declaration>,
    /// About how many rounds a rumor takes.
    pub expected_rounds: Round,
    /// The memory that a node's state and messages own.
    pub(super) heap_per_node: u64,
    /// Whether the protocol's theory, if it has one, is for these settings.
    pub fits_theory: bool,
    /// The dotted keys that change nothing at this point, each with what it needs.
    pub without_effect: Vec<(String, String)>,
    /// The defaults that the protocol has worked out, by dotted key.
    pub(super) computed_defaults: Vec<(String, Value)>,
    /// `None` if the point's stored records can be reported, but the point cannot be run.
    pub(super) rules: Option<Arc<dyn Runnable>>,
}

/// A trial's outcome, with what its protocol has measured at the end.
pub(crate) struct Measured {
    pub outcome: Outcome,
    pub phase_ends: Option<Vec<Round>>,
    pub metrics: Vec<(String, f64)>,
    pub jpp: Option<JppRecord>,
}

/// A protocol's rules with all that reads its nodes. Each state must be one of its own nodes'.
pub(crate) trait Runnable: Any + Send + Sync {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error>;

    fn memory(&self, conditions: &Conditions, engine: Engine) -> u64;

    /// Runs a seeded trial, and gives each node's links and the set of crashed nodes. Both are empty
    /// if the protocol declares no overlay.
    fn overlay(&self, network: Network) -> Result<(Vec<Links>, FixedBitSet), Error>;

    /// The round in which each phase ends, if the protocol declares that.
    fn phase_ends(&self) -> Option<Vec<Round>>;

    /// The phase, role and links that the protocol reports for a node in this state.
    fn view(&self, node: NodeId, state: &dyn Any, status: NodeStatus) -> NodeView;

    /// The `Debug` text of a state or a message, if the protocol declares `debug`.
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

    /// The default that the protocol has worked out for this dotted key at this point, if any.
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

    /// What a trial keeps: what was `asked` for, and its journal if it may have to be replayed.
    pub fn control(&self, conditions: &Conditions, asked: &Control) -> Control {
        let needs_journal =
            self.has_rules() && may_be_replayed(conditions, self.declaration.reads_last_states());
        Control { journal: asked.journal || needs_journal, ..asked.clone() }
    }

    pub fn has_overlay(&self) -> bool {
        self.has_rules() && self.declaration.has_overlay
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
