//! The nodes' last states, as metrics and pictures see them.

use crate::{
    engine::{Outcome, Spread},
    model::{Address, Protocol},
};

/// Every node's state at the end of a trial.
///
/// By then a node that is still running has planned one more round, which never takes place. So
/// count what happened in [`Protocol::end_round`], and not in [`Protocol::plan`].
pub struct FinalStates<'a, P: Protocol> {
    outcome: &'a Outcome<P>,
    pub(super) spreads: &'a [Spread],
}

/// One node at the end of a trial, or at a moment that `show` plays.
#[non_exhaustive]
pub struct NodeState<'a, P: Protocol> {
    /// The node's own address.
    pub address: Address,
    /// Its state. That of a crashed node is the one in which it crashed.
    pub state: &'a P::Node,
    /// Whether it has crashed.
    pub has_crashed: bool,
}

impl<'a, P: Protocol> FinalStates<'a, P> {
    pub(super) fn new(outcome: &'a Outcome<P>, spreads: &'a [Spread]) -> Self {
        Self { outcome, spreads }
    }

    /// The nodes, crashed ones too.
    pub fn iter(&self) -> impl Iterator<Item = NodeState<'a, P>> + use<'a, P> {
        let down = &self.spreads[self.spreads.len() - 1].down;
        self.outcome.states().zip(0..).map(|(state, node)| NodeState {
            address: Address::of(node),
            state,
            has_crashed: down[node as usize],
        })
    }

    /// How many nodes, crashed ones too, are in a state for which `holds` is true.
    pub fn count(&self, holds: impl Fn(&P::Node) -> bool) -> f64 {
        self.outcome.states().filter(|state| holds(state)).count() as f64
    }

    /// For each node, in the order of [`FinalStates::iter`], how many keep its address.
    ///
    /// `kept` gives the addresses in a node's state. Crashed nodes count too.
    pub fn in_degrees<A>(&self, kept: impl Fn(&P::Node) -> A) -> Vec<u64>
    where
        A: IntoIterator<Item = Address>,
    {
        let mut degrees = vec![0; self.outcome.states().count()];
        for address in self.outcome.states().flat_map(kept) {
            *degrees.get_mut(address.node() as usize).expect("an `Address` is of its own run") += 1;
        }
        degrees
    }
}

/// A node's place in an overlay.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Links {
    pub(crate) is_leader: bool,
    pub(crate) kept: Vec<Address>,
    pub(crate) followed: Option<Address>,
}

impl Links {
    /// The node is a leader.
    pub fn leader() -> Self {
        Self { is_leader: true, ..Self::default() }
    }

    /// The node is no leader, and keeps the addresses of these. There may be none.
    pub fn to(leaders: impl IntoIterator<Item = Address>) -> Self {
        Self { kept: leaders.into_iter().collect(), ..Self::default() }
    }

    /// The node is still looking for a leader, and follows this pointer for now.
    pub fn towards(pointer: Option<Address>) -> Self {
        Self { followed: pointer, ..Self::default() }
    }
}

/// What a protocol tells of a node's state, whatever its type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct NodeView {
    pub phase: u8,
    pub role: &'static str,
    pub links: Links,
}
