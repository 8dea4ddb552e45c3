//! The nodes' states, as metrics, series and pictures see them.

use fixedbitset::FixedBitSet;

use crate::{
    model::{Address, NodeId, Protocol, Round},
    network::Faults,
};

/// Every node's state: for a metric at the end of a trial, and for a series or a goal at the end of a round.
///
/// At the end of a trial a node that is still running has planned one more round, which never takes
/// place. So count what happened in `end_round`, and not in `plan`. Series see a node before its plan.
pub struct FinalStates<'a, P: Protocol> {
    /// The states in node order, split into a slice for each thread.
    pub(super) states: &'a [&'a [P::Node]],
    pub(super) roster: Roster<'a>,
    /// The latest value of each series that has been taken.
    pub(super) series: &'a [(&'a str, f64)],
}

/// One node at the end of a round or a trial, or at a moment that `show` plays.
#[non_exhaustive]
pub struct NodeState<'a, P: Protocol> {
    /// The node's own address.
    pub address: Address,
    /// Its state. That of a crashed node is the one in which it crashed.
    pub state: &'a P::Node,
    /// Whether it has crashed.
    pub has_crashed: bool,
    /// Its round, which is 0 before its first. A property sees each node's own round. A series, a
    /// goal or a metric sees the run's round, which a node can lag behind off the strict barrier.
    pub round: u64,
    /// Whether churn has taken it away in that round, so that it neither calls nor answers.
    pub is_away: bool,
    /// Whether it is down in that round, under `faults.restart`. Its state is the one in which it went down.
    /// Off the strict barrier, a node that lags behind that round may not have gone down yet.
    pub is_down: bool,
}

/// What a [`NodeState`] says of a node beside its state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NodeStatus {
    pub round: Round,
    pub has_crashed: bool,
    pub is_away: bool,
    pub is_down: bool,
}

impl NodeStatus {
    pub fn new(faults: &Faults, node: NodeId, round: Round, has_crashed: bool) -> Self {
        let is_down = !has_crashed && faults.is_down(node, round);
        let is_away = !has_crashed && !is_down && faults.is_away(node, round);
        Self { round, has_crashed, is_away, is_down }
    }
}

/// Who has crashed, and who is away or down, at the end of one round of a run.
#[derive(Clone, Copy)]
pub(crate) struct Roster<'a> {
    pub round: Round,
    pub crashed: &'a FixedBitSet,
    pub faults: &'a Faults,
}

impl<'a, P: Protocol> NodeState<'a, P> {
    #[inline]
    pub(super) fn new(node: NodeId, state: &'a P::Node, status: NodeStatus) -> Self {
        let NodeStatus { round, has_crashed, is_away, is_down } = status;
        Self { address: Address::of(node), state, has_crashed, round, is_away, is_down }
    }
}

impl<'a, P: Protocol> FinalStates<'a, P> {
    fn states(&self) -> impl Iterator<Item = &'a P::Node> + use<'a, P> {
        self.states.iter().copied().flatten()
    }

    /// The nodes, crashed ones too.
    pub fn iter(&self) -> impl Iterator<Item = NodeState<'a, P>> + use<'a, P> {
        let Roster { round, crashed, faults } = self.roster;
        (0..).zip(self.states()).map(move |(node, state)| {
            NodeState::new(
                node,
                state,
                NodeStatus::new(faults, node, round, crashed[node as usize]),
            )
        })
    }

    /// The states of the nodes that have not crashed. There is at least one.
    pub fn survivors(&self) -> impl Iterator<Item = &'a P::Node> + use<'a, P> {
        self.iter().filter(|node| !node.has_crashed).map(|node| node.state)
    }

    /// Whether `faults.restart` had this node down in round 1, so that it took part only later, if at all.
    pub fn joins_late(&self, address: Address) -> bool {
        let (faults, node) = (self.roster.faults, address.node());
        faults.is_down(node, 1) && !faults.has_crashed(node, 1)
    }

    /// The latest value of one of the protocol's series. A series sees those declared before it.
    ///
    /// # Panics
    /// If there is no such series.
    pub fn series(&self, name: &str) -> f64 {
        let value = self.series.iter().find(|(other, _)| *other == name);
        value.unwrap_or_else(|| panic!("no series `{name}` is declared before its use")).1
    }

    /// How many nodes, crashed ones too, are in a state for which `holds` is true.
    pub fn count(&self, holds: impl Fn(&P::Node) -> bool) -> f64 {
        self.states().filter(|state| holds(state)).count() as f64
    }

    /// For each node, in the order of [`FinalStates::iter`], how many keep its address.
    ///
    /// `kept` gives the addresses in a node's state. Crashed nodes count too.
    pub fn in_degrees<A>(&self, kept: impl Fn(&P::Node) -> A) -> Vec<u64>
    where
        A: IntoIterator<Item = Address>,
    {
        let mut degrees = vec![0; self.roster.crashed.len()];
        for address in self.states().flat_map(kept) {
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
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NodeView {
    pub sub_phase: &'static str,
    pub shade: Option<f64>,
    pub phase: u8,
    pub role: &'static str,
    pub links: Links,
}
