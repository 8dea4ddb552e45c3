//! The direct engine's nodes under a schedule: members in a plain array.

use std::any::Any;

use crate::{
    engine::{
        News, Tick, Watching,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        member::{Member, Shared},
        outcome::AnyStates,
        prefetch::prefetcher,
        schedules::Nodes,
        world::World,
    },
    model::{Activity, NodeId, Protocol, StreamRumor},
    network::Route,
};

pub(crate) struct NodeArray<'w, P: Protocol> {
    shared: Shared<'w, P>,
    members: Vec<Member<P>>,
}

impl<'w, P: Protocol> NodeArray<'w, P> {
    pub fn new(world: &'w World<P>, watching: &'w Watching) -> Self {
        let members =
            (0..world.network.nodes()).map(|id| Member::new((world, watching), id)).collect();
        Self { shared: (world, watching), members }
    }
}

impl<P: Protocol> Nodes for NodeArray<'_, P> {
    type Push = P::Push;
    type Answer = P::Answer;

    #[inline]
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) -> Option<Activity> {
        self.members[node as usize].tick(self.shared, node, tick, calls).activity
    }

    #[inline(always)]
    fn call(&mut self, call: PlannedCall<P::Push>) -> (Reply<P::Answer>, Option<News>) {
        let ((push, call), (_, watching)) = (call.split(), self.shared);
        let callee = &mut self.members[call.callee as usize];
        let response = callee.answer(self.shared, call.callee, (push, call.copy_delay));
        let state = (call.route != Route::Lost).then_some(&callee.state as _);
        response.close(call, |answer| answer, (watching, state))
    }

    #[inline(always)]
    fn reply(&mut self, reply: Reply<P::Answer>, is_late: bool) -> Option<News> {
        self.members[reply.caller as usize].hear_reply(self.shared, &reply, is_late)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.members[node as usize].publish(self.shared, node, rumor);
    }

    fn member(&self, node: NodeId) -> &dyn Any {
        &self.members[node as usize]
    }

    fn activity(&self, node: NodeId) -> Activity {
        self.members[node as usize].activity(self.shared)
    }

    #[inline]
    fn prefetch(&mut self, node: NodeId) {
        prefetcher(&self.members)(node as usize);
    }

    #[inline]
    fn read_push<'a>(&'a self, push: &'a P::Push) -> &'a dyn AnyMessage {
        push
    }

    #[inline]
    fn read_answer<'a>(&'a self, answer: &'a P::Answer) -> &'a dyn AnyMessage {
        answer
    }

    #[inline]
    fn declares_streams(&self) -> bool {
        P::STREAMS
    }

    fn retire(&mut self) -> AnyStates {
        let mut states = Vec::with_capacity(self.members.len());
        for member in std::mem::take(&mut self.members) {
            states.push(member.state);
        }
        Box::new(states)
    }
}
