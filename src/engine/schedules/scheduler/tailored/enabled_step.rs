//! What a protocol's own adversary sees of a step.

use std::cell::Cell;

use super::OpenCalls;
use crate::{
    engine::{
        member::Member,
        schedules::{AnyNodes, SlackTracker, Step},
    },
    model::{Address, NodeId, Protocol, Round},
};

/// A step that the slack allows now, for [an adversary](crate::Definition::adversary) to rank.
///
/// It shows no future random draw: neither whom a node will call, nor whether a call will be lost.
pub struct EnabledStep<'a, P: Protocol> {
    /// Which of a round's four steps it is.
    pub kind: Step,
    /// The round that it belongs to. For a plan, that is one more than its node's round.
    pub round: u64,
    /// The scenario's `timing.slack`.
    pub slack: u64,
    /// The node that takes it. The steps of a call are its caller's.
    pub node: StepNode<'a, P>,
    callee: Option<NodeId>,
    scene: &'a Scene<'a>,
}

/// One node as an adversary sees it.
#[non_exhaustive]
pub struct StepNode<'a, P: Protocol> {
    /// The node's own address.
    pub address: Address,
    /// Its state, with all that it has heard so far.
    pub state: &'a P::Node,
    /// The last round that it has planned, or 0 before its first.
    pub round: u64,
    /// What a caller would get now, or `None` if the node is silent.
    pub standing_answer: Option<&'a P::Answer>,
    /// Whether it has heard the rumor. It can send the rumor only from its next plan on.
    pub has_heard: bool,
}

impl<'a, P: Protocol> EnabledStep<'a, P> {
    /// The node that is called, if the step answers a call or hears its reply.
    #[inline]
    pub fn callee(&self) -> Option<StepNode<'a, P>> {
        self.callee.map(|callee| self.scene.node(callee))
    }

    /// The nodes whose calls wait at this step's node: they have started, and are not answered yet.
    pub fn callers(&self) -> impl Iterator<Item = StepNode<'a, P>> + use<'a, P> {
        let scene = self.scene;
        scene.has_shown_callers.set(true);
        scene.open_calls.waiting_at(self.node.address.node()).map(|id| scene.node(id.caller))
    }
}

/// The current state of the run, from which an [`EnabledStep`] reads what it shows.
pub(super) struct Scene<'a> {
    pub nodes: &'a AnyNodes<'a>,
    pub tracker: &'a SlackTracker,
    pub slack: Round,
    pub open_calls: &'a OpenCalls,
    pub has_shown_callers: Cell<bool>,
}

impl<'a> Scene<'a> {
    #[inline]
    pub fn step<P: Protocol>(
        &'a self,
        kind: Step,
        node: NodeId,
        callee: Option<NodeId>,
    ) -> EnabledStep<'a, P> {
        let node = self.node(node);
        EnabledStep {
            kind,
            round: node.round + Round::from(kind == Step::Plan),
            slack: self.slack,
            node,
            callee: callee.filter(|_| kind >= Step::Answer),
            scene: self,
        }
    }

    #[inline]
    fn node<P: Protocol>(&self, node: NodeId) -> StepNode<'a, P> {
        let member: &Member<P> =
            self.nodes.member(node).downcast_ref().expect("a trial has one protocol");
        StepNode {
            address: Address::of(node),
            state: &member.state,
            round: self.tracker.round_of(node),
            standing_answer: member.standing_answer(),
            has_heard: self.tracker.observer.is_informed(node),
        }
    }
}
