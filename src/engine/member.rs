//! A *member* is all of one node's data in one struct, as an actor or a schedule needs it. Each
//! method takes one step by the rules of [`World`], and shows that step to the watcher.

use std::any::Any;

use super::{
    RunEvent, SeenCall, SeenMessage, Tick, TickKind, Watching,
    any_message::AnyMessage,
    call::{PlannedCall, Reply},
    fault_log::PushCopy,
    news::{Hearing, News, Via},
    world::{Knowledge, NodeMut, World},
};
use crate::{
    model::{Activity, CallId, NodeId, Protocol, Round, StreamRumor},
    network::{CopyDelay, LastPartner},
};

/// What all nodes of a run share: the rules, and the watcher.
pub(crate) type Shared<'a, P> = (&'a World<P>, &'a Watching);

pub(crate) struct Member<P: Protocol> {
    pub state: P::Node,
    knowledge: Knowledge,
    last_partner: LastPartner,
    standing_answer: Option<P::Answer>,
}

/// What the engine needs to know of a node after its tick.
#[derive(Clone, Copy, Default)]
pub(crate) struct Status {
    /// `None` if the node had crashed before this tick.
    pub activity: Option<Activity>,
    /// Ticks before this round would change nothing, unless the node hears a push.
    pub idle_until: Round,
}

/// The callee's side of a call. It does not name the caller, which the callee must not learn.
pub(crate) struct Response<Answer> {
    pub answer: Option<Answer>,
    /// For the observer, if the push has told the callee the rumor.
    pub hearing: Option<Hearing>,
    /// For a watcher: the push that the protocol was given.
    pub heard: Option<Box<SeenMessage>>,
}

impl<Answer> Response<Answer> {
    /// The response to a lost call, which never reaches its callee.
    pub const NONE: Self = Self { answer: None, hearing: None, heard: None };

    /// Makes the reply and the observer's news, which both name the caller. `state` is the
    /// callee's, and goes only to the watcher.
    #[inline(always)]
    pub fn close(
        self,
        call: PlannedCall<()>,
        read: impl FnOnce(&Answer) -> &dyn AnyMessage,
        (watching, state): (&Watching, Option<&dyn Any>),
    ) -> (Reply<Answer>, Option<News>) {
        let Self { answer, hearing, heard } = self;
        watching.show(|| RunEvent::called(call.close(answer.as_ref().map(read)), heard), state);
        (call.close(answer), hearing.map(|hearing| hearing.told_by(call.caller, Via::Push)))
    }
}

impl<P: Protocol> Member<P> {
    pub fn new((world, watching): Shared<P>, id: NodeId) -> Self {
        let (state, knowledge) = world.birth(id);
        watching.show(|| RunEvent::Born { node: id }, Some(&state));
        Self { state, knowledge, last_partner: LastPartner::NONE, standing_answer: None }
    }

    #[inline]
    fn borrow(&mut self, id: NodeId) -> NodeMut<'_, P> {
        NodeMut { id, state: &mut self.state, knowledge: &mut self.knowledge }
    }

    /// Ends the node's last round, plans the round of `tick`, and adds the planned calls to `calls`.
    pub fn tick(
        &mut self,
        (world, watching): Shared<P>,
        id: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) -> Status {
        let (network, round, earlier_calls) = (&world.network, tick.round, calls.len());
        let Self { state, knowledge, last_partner, standing_answer } = self;
        watching.show(|| RunEvent::Entering { node: id }, None);
        if tick.kind == TickKind::Preview {
            let copy = world.preview(NodeMut { id, state, knowledge }, round, standing_answer);
            let answer = || standing_answer.as_ref().map(SeenMessage::of);
            watching.show(|| RunEvent::Renewed { node: id, answer: answer() }, Some(&copy));
            return Status::default();
        }
        let node = &mut NodeMut { id, state, knowledge };
        let presence = world.end_round(network, node, last_partner, tick);
        if tick.kind != TickKind::Refresh {
            world.take_snapshot(id, node.state);
            watching.show(|| RunEvent::Ended { node: id }, Some(node.state));
        }
        if world.fault_log.is_some() && world.restart_if_due(node, (tick, presence)) {
            watching.show(|| RunEvent::Restarted { node: id }, Some(node.state));
        }

        let mut intent = world.plan_round(network, node, last_partner, (tick, presence));
        *standing_answer = intent.answer.take();
        let call = |(callee, slot)| {
            let plan = (intent.push.clone(), intent.phase);
            PlannedCall::new(network, CallId { caller: id, slot }, callee, plan, round)
        };
        if let Some(callee) = intent.callee {
            calls.push(PlannedCall { is_stored: intent.is_stored, ..call((callee, 0)) });
        }
        if intent.fans_out(network.conditions.fanout) {
            calls.extend(world.further_callees(id, last_partner, round).map(call));
        }
        let status = Status { activity: intent.activity, idle_until: intent.idle_until };
        if P::PLANS_CALLS
            && tick.kind != TickKind::Refresh
            && goes_on(status.activity)
            && presence.runs_protocol()
        {
            world.plan_calls(node, last_partner, round, calls);
        }

        if watching.is_on() {
            let planned = self.planned(id, (tick, status), &calls[earlier_calls..]);
            watching.show(|| planned, Some(&self.state));
        }
        if world.fault_log.is_some() {
            self.hear_copies((world, watching), id);
        }
        status
    }

    fn hear_copies(&mut self, (world, watching): Shared<P>, node: NodeId) {
        let copies = world.take_due_copies(node, self.standing_answer.is_none());
        for PushCopy { push, first_heard, .. } in copies {
            watching.show(|| RunEvent::Entering { node }, None);
            world.hear_copy(&mut self.borrow(node), push.clone());
            let heard = || RunEvent::HeardCopy { node, push: SeenMessage::of(&push), first_heard };
            watching.show(heard, Some(&self.state));
        }
    }

    #[cold]
    fn planned(
        &self,
        node: NodeId,
        (tick, Status { activity, idle_until }): (Tick, Status),
        calls: &[PlannedCall<P::Push>],
    ) -> RunEvent {
        let seen = |call: &PlannedCall<P::Push>| SeenCall {
            callee: call.callee,
            is_stored: call.is_stored,
            push: call.push.as_ref().map(SeenMessage::of),
        };
        let calls = calls.iter().map(seen).collect();
        let answer = self.standing_answer.as_ref().map(SeenMessage::of);
        let is_informed = self.knowledge != Knowledge::Ignorant;
        let is_idle = goes_on(activity) && idle_until > tick.round + 1;
        RunEvent::Planned { node, tick, activity, is_informed, is_idle, answer, calls }
    }

    /// Hears a caller's push, and gives the standing answer.
    #[inline(always)]
    pub fn answer(
        &mut self,
        (world, watching): Shared<P>,
        id: NodeId,
        (push, copy_delay): (Option<P::Push>, CopyDelay),
    ) -> Response<P::Answer> {
        watching.show(|| RunEvent::Entering { node: id }, None);
        // A silent node hears no push.
        let push = push.filter(|_| self.standing_answer.is_some());
        let heard = push.as_ref().filter(|_| watching.is_on()).map(|push| Box::new(push.seen()));
        push.iter().for_each(|push| world.keep_copy(id, push, copy_delay));
        let hearing = push.and_then(|push| world.hear_push(self.borrow(id), push));
        Response { answer: self.standing_answer.clone(), hearing, heard }
    }

    /// Hears a reply. A late reply, which exists only on timers, can still inform the node, but the
    /// protocol is not given it.
    #[inline]
    pub fn hear_reply(
        &mut self,
        (world, watching): Shared<P>,
        reply: &Reply<P::Answer>,
        is_late: bool,
    ) -> Option<News> {
        watching.show(|| RunEvent::Entering { node: reply.caller }, None);
        let node = self.borrow(reply.caller);
        let news = if is_late {
            world.learn_from_reply(node, reply)
        } else {
            world.hear_reply(node, reply)
        };
        let replied = || RunEvent::replied(reply.as_ref().map(|answer| answer as _), is_late);
        watching.show(replied, Some(&self.state));
        news
    }

    pub fn publish(&mut self, (world, watching): Shared<P>, id: NodeId, rumor: StreamRumor) {
        world.publish(id, &mut self.state, rumor);
        watching.show(|| RunEvent::Published { node: id, rumor: rumor.0 }, Some(&self.state));
    }

    pub fn standing_answer(&self) -> Option<&P::Answer> {
        self.standing_answer.as_ref()
    }

    pub fn activity(&self, (world, _): Shared<P>) -> Activity {
        world.protocol.activity(&self.state)
    }
}

/// Whether a node with this activity has any more rounds to run.
#[inline]
pub(crate) fn goes_on(activity: Option<Activity>) -> bool {
    activity.is_some_and(|activity| activity != Activity::Done)
}
