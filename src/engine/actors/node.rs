//! The node actor of the seeded modes. It knows its own state, and all else only through its mailbox.

use std::{cell::RefCell, rc::Rc, sync::Arc};

use actix::{Actor, Context, Handler, Message};

use super::probe::{Probe, ProbeEvent, SeenMessage, Watcher};
use crate::{
    engine::{
        call::{Call, Reply},
        member::Member,
        world::{News, Tick, World},
    },
    model::{Activity, NodeId, Round, StreamRumor, general::Protocol},
};

pub(super) struct NodeActor<P: Protocol> {
    id: NodeId,
    member: Member<P>,
    thread: Rc<ThreadContext<P>>,
}

/// What the nodes of one thread have in common.
pub(super) struct ThreadContext<P: Protocol> {
    pub world: Arc<World<P>>,
    pub probe: Option<Arc<dyn Probe>>,
    pub outbox: RefCell<Outbox<P>>,
}

/// Where nodes leave what they send, for their worker to pass on. No node reads from it.
pub(super) struct Outbox<P: Protocol> {
    /// One for each tick.
    pub statuses: Vec<Status>,
    pub calls: Vec<Call<P::Push>>,
    pub replies: Vec<Reply<P::Answer>>,
    pub news: Vec<News>,
    pub last_states: Vec<P::Node>,
}

/// What a node says of itself after a tick.
pub(super) struct Status {
    pub node: NodeId,
    /// `None` from a node that was down already.
    pub activity: Option<Activity>,
    pub idle_until: Round,
}

/// A reply that travels with the next tick, which saves a message.
pub(super) struct ReplyAndTick<Answer>(pub Reply<Answer>, pub Tick);

/// On timers, a reply that is back only after the caller's next tick.
pub(super) struct LateReply<Answer>(pub Reply<Answer>);

/// A rumor of a stream starts at this node.
pub(super) struct Publish(pub StreamRumor);

/// The last message: hand in your state.
pub(super) struct Retire;

impl Message for Tick {
    type Result = ();
}

impl<Push> Message for Call<Push> {
    type Result = ();
}

impl<Answer> Message for Reply<Answer> {
    type Result = ();
}

impl<Answer> Message for ReplyAndTick<Answer> {
    type Result = ();
}

impl<Answer> Message for LateReply<Answer> {
    type Result = ();
}

impl Message for Publish {
    type Result = ();
}

impl Message for Retire {
    type Result = ();
}

impl<P: Protocol> ThreadContext<P> {
    pub fn new(world: Arc<World<P>>, probe: Option<Arc<dyn Probe>>) -> Self {
        let outbox = Outbox {
            statuses: Vec::new(),
            calls: Vec::new(),
            replies: Vec::new(),
            news: Vec::new(),
            last_states: Vec::new(),
        };
        Self { world, probe, outbox: RefCell::new(outbox) }
    }

    /// Sends off the reply that closes a call, of which the callee has `heard` the push or not.
    #[inline]
    pub fn answer(&self, reply: Reply<P::Answer>, heard: Option<SeenMessage>) {
        self.probe.show(|| ProbeEvent::called(&reply, heard));
        self.outbox.borrow_mut().replies.push(reply);
    }

    #[inline]
    fn report(&self, news: Option<News>) {
        if let Some(news) = news {
            self.outbox.borrow_mut().news.push(news);
        }
    }
}

impl<P: Protocol> NodeActor<P> {
    pub fn new(thread: &Rc<ThreadContext<P>>, id: NodeId) -> Self {
        Self { id, member: Member::new(&thread.world, id), thread: Rc::clone(thread) }
    }

    #[inline]
    fn show_state(&self) {
        if let Some(probe) = &self.thread.probe {
            probe.see_state(self.id, &self.member.state);
        }
    }
}

impl<P: Protocol> Actor for NodeActor<P> {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.thread.probe.show(|| ProbeEvent::ActorStarted);
    }

    fn stopped(&mut self, _: &mut Context<Self>) {
        self.thread.probe.show(|| ProbeEvent::ActorStopped);
    }
}

impl<P: Protocol> Handler<Tick> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, tick: Tick, _: &mut Context<Self>) {
        let outbox = &mut *self.thread.outbox.borrow_mut();
        let before = outbox.calls.len();
        let watch = |state: &P::Node| self.thread.probe.show_ended(self.id, state);
        let intent = self.member.tick(&self.thread.world, self.id, tick, &mut outbox.calls, watch);
        let (node, activity, idle_until) = (self.id, intent.activity, intent.idle_until);
        outbox.statuses.push(Status { node, activity, idle_until });
        let calls = &outbox.calls[before..];
        self.thread.probe.show(|| ProbeEvent::ticked(node, tick, &self.member, &intent, calls));
        self.show_state();
    }
}

impl<P: Protocol> Handler<Call<P::Push>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, call: Call<P::Push>, _: &mut Context<Self>) {
        let mut heard = None;
        let (reply, news) = self
            .member
            .take_call(&self.thread.world, call, |it| heard = self.thread.probe.seen(it));
        self.thread.answer(reply, heard);
        self.thread.report(news);
        self.show_state();
    }
}

impl<P: Protocol> Handler<Reply<P::Answer>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, reply: Reply<P::Answer>, _: &mut Context<Self>) {
        let mut heard = None;
        let news = self
            .member
            .take_reply(&self.thread.world, &reply, |it| heard = self.thread.probe.seen(it));
        self.thread.probe.show(|| ProbeEvent::replied(&reply, heard));
        self.thread.report(news);
        self.show_state();
    }
}

impl<P: Protocol> Handler<ReplyAndTick<P::Answer>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(
        &mut self,
        ReplyAndTick(reply, tick): ReplyAndTick<P::Answer>,
        context: &mut Context<Self>,
    ) {
        self.handle(reply, context);
        self.handle(tick, context);
    }
}

impl<P: Protocol> Handler<LateReply<P::Answer>> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, LateReply(reply): LateReply<P::Answer>, _: &mut Context<Self>) {
        let news = self.member.take_late_reply(&self.thread.world, &reply);
        self.thread.probe.show(|| ProbeEvent::replied_late(&reply));
        self.thread.report(news);
    }
}

impl<P: Protocol> Handler<Publish> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, Publish(rumor): Publish, _: &mut Context<Self>) {
        self.thread.world.protocol.publish(&mut self.member.state, rumor);
        self.thread.probe.show(|| ProbeEvent::Published { node: self.id, rumor: rumor.0 });
        self.show_state();
    }
}

impl<P: Protocol> Handler<Retire> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, _: Retire, _: &mut Context<Self>) {
        self.thread.outbox.borrow_mut().last_states.push(self.member.state.clone());
    }
}
