//! The direct engine's nodes under a schedule: members in a plain array.

use crate::{
    engine::{
        News, Tick, Watching,
        call::{PlannedCall, Reply},
        member::Member,
        prefetch::prefetcher,
        schedules::Host,
        world::World,
    },
    model::{Activity, NodeId, StreamRumor, general::Protocol},
    network::faults::Route,
};

pub(in crate::engine) struct NodeArray<'w, P: Protocol> {
    shared: (&'w World<P>, &'w Watching),
    members: Vec<Member<P>>,
}

impl<'w, P: Protocol> NodeArray<'w, P> {
    pub fn new(world: &'w World<P>, watching: &'w Watching) -> Self {
        let members = (0..world.network.nodes()).map(|id| Member::new(world, id)).collect();
        Self { shared: (world, watching), members }
    }
}

impl<P: Protocol> Host<P> for NodeArray<'_, P> {
    #[inline]
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) -> Option<Activity> {
        self.members[node as usize].tick(self.shared, node, tick, calls).activity
    }

    #[inline]
    fn call(&mut self, call: PlannedCall<P::Push>) -> (Reply<P::Answer>, Option<News>) {
        let ((push, call), (_, watching)) = (call.split(), self.shared);
        let callee = &mut self.members[call.callee as usize];
        let response = callee.answer(self.shared, call.callee, push);
        let state = (call.route != Route::Lost).then_some(&callee.state as _);
        response.close(call, |answer| answer, (watching, state))
    }

    #[inline]
    fn reply(&mut self, reply: Reply<P::Answer>, is_late: bool) -> Option<News> {
        self.members[reply.caller as usize].hear_reply(self.shared, &reply, is_late)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.members[node as usize].publish(self.shared, node, rumor);
    }

    #[inline]
    fn prefetch(&mut self, node: NodeId) {
        prefetcher(&self.members)(node as usize);
    }

    fn into_states(self) -> Vec<P::Node> {
        self.members.into_iter().map(|member| member.state).collect()
    }
}
