//! What a protocol says must hold of a run, and the global state in which that is tested.

use std::{any::Any, fmt, sync::Arc};

use serde::Serialize;

use super::{NodeState, NodeStatus, StateList, instance::typed};
use crate::{
    engine::{Stop, guarded_as},
    model::{Address, Protocol, with_numbers},
};

#[derive(Clone)]
pub(crate) struct Property {
    pub name: String,
    pub kind: PropertyKind,
    test: Arc<Test>,
}

type Test = dyn Fn(&AnyGlobalState) -> Result<(), String> + Send + Sync;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum PropertyKind {
    Always,
    AtEnd,
    Eventually,
    Sometimes,
}

/// A [`GlobalState`] of any protocol, with that protocol's rules.
pub(crate) struct AnyGlobalState<'a> {
    pub rules: &'a dyn Any,
    pub states: &'a dyn StateList,
    pub statuses: &'a [NodeStatus],
    pub pushes: &'a [Arc<dyn Any + Send + Sync>],
    pub answers: &'a [Arc<dyn Any + Send + Sync>],
    pub stop: Option<Stop>,
}

/// One consistent moment of a run, as a property sees it: every node's state, and the messages under way.
///
/// Within a property, `{:?}` prints an address as its node's number, such as `#7`. A counterexample
/// shows the steps of the nodes that the property's message names in this way.
pub struct GlobalState<'a, P: Protocol> {
    any: &'a AnyGlobalState<'a>,
    states: &'a [P::Node],
}

impl<'a, P: Protocol> GlobalState<'a, P> {
    /// The nodes, crashed ones too.
    pub fn iter(&self) -> impl Iterator<Item = NodeState<'a, P>> + use<'a, P> {
        let nodes = self.states.iter().zip(self.any.statuses).enumerate();
        nodes.map(|(node, (state, &status))| NodeState::new(node as u32, state, status))
    }

    /// The node with this address.
    ///
    /// # Panics
    /// If the address is from a larger run, or from [`testing`](crate::testing).
    pub fn get(&self, address: Address) -> NodeState<'a, P> {
        let node = address.node();
        NodeState::new(node, &self.states[node as usize], self.any.statuses[node as usize])
    }

    /// The states of the nodes that have not crashed. There is at least one.
    pub fn survivors(&self) -> impl Iterator<Item = &'a P::Node> + use<'a, P> {
        self.iter().filter(|node| !node.has_crashed).map(|node| node.state)
    }

    /// How many nodes, crashed ones too, are in a state for which `holds` is true.
    pub fn count(&self, holds: impl Fn(&P::Node) -> bool) -> f64 {
        self.iter().filter(|node| holds(node.state)).count() as f64
    }

    /// The push of each call that has been planned, and not yet answered, lost or met with silence.
    pub fn pushes(&self) -> impl Iterator<Item = &'a P::Push> + use<'a, P> {
        self.any.pushes.iter().map(|push| typed(&**push))
    }

    /// Each answer that has been given, and is not yet back, whether it will be heard, late or lost.
    pub fn answers(&self) -> impl Iterator<Item = &'a P::Answer> + use<'a, P> {
        self.any.answers.iter().map(|answer| typed(&**answer))
    }

    /// Why the run has ended. Only `at_end` and `eventually` are given that. A run that stress has
    /// cut off ends with [`Stop::RoundLimit`].
    pub fn stop(&self) -> Option<Stop> {
        self.any.stop
    }
}

impl Property {
    pub(super) fn new<P: Protocol>(
        name: &str,
        kind: PropertyKind,
        test: impl Fn(&P, GlobalState<P>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let test = move |any: &AnyGlobalState| {
            test(typed(any.rules), GlobalState { any, states: typed::<Vec<P::Node>>(any.states) })
        };
        Self { name: name.into(), kind, test: Arc::new(test) }
    }

    /// Whether it holds, or else how it is broken. A `sometimes` is broken only by a panic of its own.
    pub fn test(&self, now: &AnyGlobalState) -> Result<bool, String> {
        let outcome = with_numbers(|| guarded_as("it", || (self.test)(now)));
        match outcome.map_err(|panic| panic.to_string())? {
            Ok(()) => Ok(true),
            Err(_) if self.kind == PropertyKind::Sometimes => Ok(false),
            Err(message) => Err(message),
        }
    }

    /// Whether it is tested after every step, which costs n² per round.
    pub fn is_of_every_step(&self) -> bool {
        self.is_tested_at(None)
    }

    /// Whether it is tested when a run ends with this `stop`, or without one after a step.
    pub fn is_tested_at(&self, stop: Option<Stop>) -> bool {
        match self.kind {
            PropertyKind::Always | PropertyKind::Sometimes => stop.is_none(),
            PropertyKind::AtEnd => stop.is_some_and(|stop| stop != Stop::RoundLimit),
            PropertyKind::Eventually => stop.is_some(),
        }
    }
}

impl PropertyKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Always => "always",
            Self::AtEnd => "at the end",
            Self::Eventually => "eventually",
            Self::Sometimes => "sometimes",
        }
    }
}

impl fmt::Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
