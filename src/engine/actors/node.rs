//! The node actor. It knows its own state, and all else only through its mailbox.

use std::{cell::RefCell, rc::Rc, sync::Arc};

use actix::{Actor, Context, Handler, Message};

use super::probe::{Probe, ProbeEvent, SeenCall, SeenMessage};
use crate::{
    engine::{
        member::{Member, Planned},
        world::{Call, Knowledge, News, Reply, Tick, World},
    },
    model::{NodeId, Protocol},
};

pub(super) struct NodeActor<P: Protocol> {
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
    pub planned: Vec<Planned<P::Push>>,
    pub replies: Vec<Reply<P::Answer>>,
    pub news: Vec<News>,
    pub last_states: Vec<P::Node>,
}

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

impl Message for Retire {
    type Result = ();
}

impl<P: Protocol> ThreadContext<P> {
    pub fn new(world: Arc<World<P>>, probe: Option<Arc<dyn Probe>>) -> Self {
        let outbox = Outbox {
            planned: Vec::new(),
            replies: Vec::new(),
            news: Vec::new(),
            last_states: Vec::new(),
        };
        Self { world, probe, outbox: RefCell::new(outbox) }
    }

    #[inline]
    fn show(&self, event: impl FnOnce() -> ProbeEvent) {
        if let Some(probe) = &self.probe {
            probe.see(event());
        }
    }

    /// Sends off the reply that closes `call`.
    #[inline]
    pub fn answer(&self, call: &Call<P::Push>, reply: Reply<P::Answer>) {
        self.show(|| ProbeEvent::Called {
            caller: call.caller,
            callee: call.callee,
            route: call.route,
            heard: call.meet(reply.sent).0.map(SeenMessage::of),
            sent: reply.sent.map(SeenMessage::of),
        });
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
        Self { member: Member::new(&thread.world, id), thread: Rc::clone(thread) }
    }
}

impl<P: Protocol> Actor for NodeActor<P> {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.thread.show(|| ProbeEvent::ActorStarted);
    }

    fn stopped(&mut self, _: &mut Context<Self>) {
        self.thread.show(|| ProbeEvent::ActorStopped);
    }
}

impl<P: Protocol> Handler<Tick> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, tick: Tick, _: &mut Context<Self>) {
        let (planned, intent) = self.member.tick(&self.thread.world, tick);
        self.thread.show(|| ProbeEvent::Ticked {
            node: self.member.id,
            tick,
            activity: planned.activity,
            is_informed: self.member.knowledge != Knowledge::Ignorant,
            answer: intent.answer.map(SeenMessage::of),
            call: planned.call.map(|call| SeenCall {
                callee: call.callee,
                is_stored: intent.callee_is_stored,
                push: call.push.map(SeenMessage::of),
            }),
        });
        self.thread.outbox.borrow_mut().planned.push(planned);
    }
}

impl<P: Protocol> Handler<Call<P::Push>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, call: Call<P::Push>, _: &mut Context<Self>) {
        let (reply, news) = self.member.take_call(&self.thread.world, &call);
        self.thread.answer(&call, reply);
        self.thread.report(news);
    }
}

impl<P: Protocol> Handler<Reply<P::Answer>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, reply: Reply<P::Answer>, _: &mut Context<Self>) {
        let news = self.member.take_reply(&self.thread.world, &reply);
        self.thread.show(|| ProbeEvent::Replied {
            caller: self.member.id,
            callee: reply.callee,
            heard: reply.heard().map(SeenMessage::of),
        });
        self.thread.report(news);
    }
}

impl<P: Protocol> Handler<Retire> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, _: Retire, _: &mut Context<Self>) {
        self.thread.outbox.borrow_mut().last_states.push(self.member.state.clone());
    }
}
