//! A node in one piece, as an actor holds it, and the way to step such nodes one event at a time.

use super::{
    call::{Call, Reply, heard_push},
    prefetch::prefetcher,
    schedules::SlackTracker,
    world::{Hearing, Intent, Knowledge, News, Peer, Tick, TickKind, Via, World, unwatched},
};
use crate::{
    model::{Activity, CallId, NodeId, StreamRumor, general::Protocol},
    network::partner::LastPartner,
};

pub(crate) struct Member<P: Protocol> {
    pub state: P::Node,
    pub knowledge: Knowledge,
    last_partner: LastPartner,
    standing_answer: Option<P::Answer>,
}

impl<P: Protocol> Member<P> {
    pub fn new(world: &World<P>, id: NodeId) -> Self {
        let (state, knowledge) = world.birth(id);
        Self { state, knowledge, last_partner: LastPartner::NONE, standing_answer: None }
    }

    #[inline(always)]
    fn peer(&mut self, id: NodeId) -> Peer<'_, P> {
        Peer { id, state: &mut self.state, knowledge: &mut self.knowledge }
    }

    pub fn standing_answer(&self) -> Option<&P::Answer> {
        self.standing_answer.as_ref()
    }

    /// Takes a tick, and adds the calls that it plans to `calls`. Its messages are no longer in
    /// what it returns. `watch` is shown its state at the end of its last round.
    #[inline(always)]
    pub fn tick(
        &mut self,
        world: &World<P>,
        caller: NodeId,
        tick: Tick,
        calls: &mut Vec<Call<P::Push>>,
        watch: impl FnOnce(&P::Node),
    ) -> Intent<P> {
        let round = tick.round;
        let peer = Peer { id: caller, state: &mut self.state, knowledge: &mut self.knowledge };
        let watch = |state: &P::Node| {
            watch(state);
            world.take_snapshot(caller, state);
        };
        let mut intent = world.tick(&world.network, peer, &mut self.last_partner, tick, watch);
        self.standing_answer = intent.answer.take();
        let push = intent.push.take();
        let call = |(callee, slot)| {
            Call::new(
                &world.network,
                CallId { caller, slot },
                callee,
                (push.clone(), intent.phase),
                round,
            )
        };
        if let Some(callee) = intent.callee {
            calls.push(call((callee, 0)));
        }
        if intent.fans_out(world.network.conditions.fanout) {
            calls.extend(world.further_callees(caller, &mut self.last_partner, round).map(call));
        }
        if P::PLANS_CALLS
            && tick.kind != TickKind::Refresh
            && SlackTracker::goes_on(intent.activity)
            && !world.network.faults.is_down(caller, round)
        {
            let peer = Peer { id: caller, state: &mut self.state, knowledge: &mut self.knowledge };
            intent.stored_slots = world.plan_calls(peer, &mut self.last_partner, round, calls);
        }
        intent
    }

    /// Hears a caller's push, and gives the standing answer. `watch` is shown what the node hears.
    #[inline(always)]
    pub fn answer(
        &mut self,
        world: &World<P>,
        id: NodeId,
        push: Option<P::Push>,
        watch: impl FnOnce(&P::Push),
    ) -> (Option<P::Answer>, Option<Hearing>) {
        let push = heard_push(push, &self.standing_answer);
        let hearing = push.and_then(|push| world.hear_push(self.peer(id), push, watch));
        (self.standing_answer.clone(), hearing)
    }

    #[inline(always)]
    pub fn take_call(
        &mut self,
        world: &World<P>,
        call: Call<P::Push>,
        watch: impl FnOnce(&P::Push),
    ) -> (Reply<P::Answer>, Option<News>) {
        let (push, call) = call.split();
        let push = push.filter(|_| call.is_served());
        let (answer, hearing) = self.answer(world, call.callee, push, watch);
        (call.close(answer), hearing.map(|hearing| hearing.told_by(call.caller, Via::Push)))
    }

    #[inline(always)]
    pub fn take_reply(
        &mut self,
        world: &World<P>,
        reply: &Reply<P::Answer>,
        watch: impl FnOnce(&P::Answer),
    ) -> Option<News> {
        world.hear_reply(self.peer(reply.caller), reply, watch)
    }

    pub fn take_late_reply(&mut self, world: &World<P>, reply: &Reply<P::Answer>) -> Option<News> {
        world.learn_from_reply(self.peer(reply.caller), reply)
    }
}

/// Nodes that take one event at a time, for the timing modes in which order matters.
pub(crate) trait Nodes<P: Protocol> {
    /// Tells whoever watches the nodes that the virtual time has moved on.
    fn set_time(&mut self, _now: f64) {}

    /// Adds the node's calls to `calls`, and gives its activity, unless it was down already.
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<Call<P::Push>>,
    ) -> Option<Activity>;

    fn call(&mut self, call: Call<P::Push>) -> (Reply<P::Answer>, Option<News>);

    fn reply(&mut self, reply: Reply<P::Answer>) -> Option<News>;

    /// A reply that is back only after its caller's next tick.
    fn late_reply(&mut self, reply: Reply<P::Answer>) -> Option<News>;

    fn publish(&mut self, node: NodeId, rumor: StreamRumor);

    /// Asks for the memory of a node that is about to be stepped.
    fn prefetch(&self, node: NodeId);

    fn into_states(self) -> Vec<P::Node>;
}

/// Members in a plain array, without actors.
pub(crate) struct Members<'w, P: Protocol> {
    world: &'w World<P>,
    members: Vec<Member<P>>,
}

impl<'w, P: Protocol> Members<'w, P> {
    pub fn new(world: &'w World<P>) -> Self {
        Self {
            world,
            members: (0..world.network.nodes()).map(|id| Member::new(world, id)).collect(),
        }
    }
}

impl<P: Protocol> Nodes<P> for Members<'_, P> {
    #[inline]
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<Call<P::Push>>,
    ) -> Option<Activity> {
        self.members[node as usize].tick(self.world, node, tick, calls, unwatched).activity
    }

    #[inline]
    fn call(&mut self, call: Call<P::Push>) -> (Reply<P::Answer>, Option<News>) {
        self.members[call.callee as usize].take_call(self.world, call, unwatched)
    }

    #[inline]
    fn reply(&mut self, reply: Reply<P::Answer>) -> Option<News> {
        self.members[reply.caller as usize].take_reply(self.world, &reply, unwatched)
    }

    fn late_reply(&mut self, reply: Reply<P::Answer>) -> Option<News> {
        self.members[reply.caller as usize].take_late_reply(self.world, &reply)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.world.protocol.publish(&mut self.members[node as usize].state, rumor);
    }

    #[inline(always)]
    fn prefetch(&self, node: NodeId) {
        prefetcher(&self.members)(node as usize);
    }

    fn into_states(self) -> Vec<P::Node> {
        self.members.into_iter().map(|member| member.state).collect()
    }
}
