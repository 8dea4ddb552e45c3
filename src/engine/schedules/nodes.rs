//! The nodes as a schedule sees them.

use std::any::Any;

use crate::{
    engine::{
        News, Tick,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        observer::PhaseCosts,
        outcome::AnyStates,
    },
    model::{Activity, NodeId, StreamRumor},
};

/// All nodes of a trial, which take one step at a time: an array of them, or their actors.
pub(crate) trait Nodes {
    type Push: Clone;
    type Answer: Clone;

    /// Gives a node its tick, and adds its calls to `calls`. Returns its activity, or `None` if it
    /// had crashed before.
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<Self::Push>>,
    ) -> Option<Activity>;

    /// Lets a call arrive. There is news if the push has told the callee the rumor.
    fn call(&mut self, call: PlannedCall<Self::Push>) -> (Reply<Self::Answer>, Option<News>);

    /// Lets a reply arrive. On timers it `is_late` if its caller has had a tick since the call.
    fn reply(&mut self, reply: Reply<Self::Answer>, is_late: bool) -> Option<News>;

    fn publish(&mut self, node: NodeId, rumor: StreamRumor);

    /// The node's activity right now. Only streams need it between ticks, to time their draining.
    fn activity(&self, node: NodeId) -> Activity;

    /// The node's [`Member`](crate::engine::member::Member), for a protocol's own adversary to read.
    fn member(&self, node: NodeId) -> &dyn Any;

    fn read_push<'a>(&'a self, push: &'a Self::Push) -> &'a dyn AnyMessage;

    fn read_answer<'a>(&'a self, answer: &'a Self::Answer) -> &'a dyn AnyMessage;

    /// Frees the messages under way, which will never be delivered since their rumor's run is over.
    fn drop_messages(&mut self) {}

    /// Prefetches a node that is about to take a step.
    fn prefetch(&mut self, node: NodeId);

    /// Whether the protocol declares streams.
    fn declares_streams(&self) -> bool;

    /// Ends the nodes, and gives their last states.
    fn retire(&mut self) -> AnyStates;
}

/// Charges for a call that its caller places.
#[inline]
pub(super) fn charge_call<N: Nodes + ?Sized>(
    nodes: &N,
    call: &PlannedCall<N::Push>,
    costs: &mut PhaseCosts,
) {
    call.as_ref().map(|push| nodes.read_push(push)).charge(&mut costs[call.phase]);
}

/// Charges for a reply that its callee sends, and says whether it brings the caller a rumor.
#[inline]
pub(super) fn charge_reply<N: Nodes + ?Sized>(
    nodes: &N,
    reply: &Reply<N::Answer>,
    costs: &mut PhaseCosts,
) -> bool {
    let reply = reply.as_ref().map(|answer| nodes.read_answer(answer));
    reply.charge(&mut costs[reply.phase]);
    reply.brings_rumor()
}
