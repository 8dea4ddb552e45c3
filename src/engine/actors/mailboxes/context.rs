//! The context of the seeded modes' node actors, in place of actix's own.
//!
//! `actix::Context` makes each actor a future, with a waker and room for timers. These nodes are
//! run by whoever has just sent to them, so they need none of that, and a thread's nodes can share one
//! context. It is also their way out: a node leaves here what it sends, and cannot read it back.

use std::sync::Arc;

use actix::{
    ActorContext, ActorState, Handler, Message,
    dev::{Envelope, EnvelopeProxy, OneshotSender, ToEnvelope},
};

use crate::{
    engine::{
        News, Watching,
        actors::{call::ReplyPath, node::NodeActor},
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        member::Status,
        world::World,
    },
    model::Protocol,
};

pub(crate) struct NodeContext<P: Protocol> {
    world: Arc<World<P>>,
    watching: Watching,
    pub(super) outbox: Outbox<P>,
}

/// What a node has sent while it handled one message. Whoever delivered that takes it out.
pub(crate) struct Outbox<P: Protocol> {
    pub status: Status,
    pub calls: Vec<PlannedCall<P::Push>>,
    pub reply: Option<Reply<P::Answer>>,
    pub news: Option<News>,
}

impl<P: Protocol> NodeContext<P> {
    pub(super) fn new(world: Arc<World<P>>, watching: Watching) -> Self {
        let outbox =
            Outbox { status: Status::default(), calls: Vec::new(), reply: None, news: None };
        Self { world, watching, outbox }
    }

    /// What all nodes of the trial share.
    #[inline]
    pub fn shared(&self) -> (&World<P>, &Watching) {
        (&self.world, &self.watching)
    }

    /// Sends off the calls that `plan` adds to a list, and the status that it gives.
    #[inline]
    pub fn plan(
        &mut self,
        plan: impl FnOnce((&World<P>, &Watching), &mut Vec<PlannedCall<P::Push>>) -> Status,
    ) {
        self.outbox.status = plan((&self.world, &self.watching), &mut self.outbox.calls);
    }

    /// Tells the observer.
    #[inline]
    pub fn report(&mut self, news: Option<News>) {
        self.outbox.news = news;
    }
}

impl<P: Protocol> ReplyPath<P::Answer> for NodeContext<P> {
    fn watching(&self) -> &Watching {
        &self.watching
    }

    fn read(answer: &P::Answer) -> &dyn AnyMessage {
        answer
    }

    #[inline]
    fn send(&mut self, reply: Reply<P::Answer>, news: Option<News>) {
        (self.outbox.reply, self.outbox.news) = (Some(reply), news);
    }
}

/// A node runs until its trial ends. One that has crashed is silent, and still takes its mail.
impl<P: Protocol> ActorContext for NodeContext<P> {
    fn stop(&mut self) {
        unreachable!("no node stops itself");
    }

    fn terminate(&mut self) {
        self.stop();
    }

    fn state(&self) -> ActorState {
        ActorState::Running
    }
}

impl<P: Protocol, M> ToEnvelope<NodeActor<P>, M> for NodeContext<P>
where
    M: Message<Result = ()> + Send + 'static,
    NodeActor<P>: Handler<M, Context = Self>,
{
    /// No sender waits for a result: a reply is a message of its own.
    #[inline]
    fn pack(message: M, _: Option<OneshotSender<()>>) -> Envelope<NodeActor<P>> {
        Envelope::with_proxy(Box::new(Unhandled(Some(message))))
    }
}

/// A message in a mailbox. The program's allocator caches only blocks of this alignment.
#[repr(align(8))]
struct Unhandled<M>(Option<M>);

impl<A: Handler<M>, M: Message> EnvelopeProxy<A> for Unhandled<M> {
    fn handle(&mut self, actor: &mut A, context: &mut A::Context) {
        if let Some(message) = self.0.take() {
            actor.handle(message, context);
        }
    }
}
