//! The context of [`NodeActor`], in place of actix's own.
//!
//! `actix::Context` makes each actor a future, with a waker and room for timers. These nodes are
//! run by whoever has just sent to them, so they need none of that, and a thread's nodes can share
//! one context. The context also holds the outbox, in which a node leaves what it sends.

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
        member::{Shared, Status},
        world::World,
    },
    model::Protocol,
};

pub(crate) struct NodeContext<P: Protocol> {
    world: Arc<World<P>>,
    watching: Watching,
    pub(super) outbox: Outbox<P>,
}

/// What a node has sent while handling one message. The code that delivered the message empties it.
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
    pub fn shared(&self) -> Shared<'_, P> {
        (&self.world, &self.watching)
    }

    /// Runs `plan`, and puts the calls and the status that it produces in the outbox.
    #[inline]
    pub fn plan(&mut self, plan: impl FnOnce(Shared<P>, &mut Vec<PlannedCall<P::Push>>) -> Status) {
        self.outbox.status = plan((&self.world, &self.watching), &mut self.outbox.calls);
    }

    /// Puts news for the observer in the outbox.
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

/// A node's actor runs until the trial ends. A crashed node is silent, but still takes its mail.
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

/// A message in a mailbox. It is aligned to 8 because the program's allocator caches only such blocks.
#[repr(align(8))]
struct Unhandled<M>(Option<M>);

impl<A: Handler<M>, M: Message> EnvelopeProxy<A> for Unhandled<M> {
    fn handle(&mut self, actor: &mut A, context: &mut A::Context) {
        if let Some(message) = self.0.take() {
            actor.handle(message, context);
        }
    }
}
