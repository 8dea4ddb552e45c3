//! The node actors of one thread, and the running of their mailboxes.
//!
//! `Actor::start` would spawn each actor as a tokio task. Here the actors lie in one array, and the
//! code that sends to an actor also lets it handle the message at once. That saves a task per node
//! and a trip through tokio's scheduler per message, and keeps consecutive nodes together in memory.

mod context;

use std::{
    any::Any,
    ops::Range,
    pin::Pin,
    sync::Arc,
    task::{self, Poll, Waker},
};

use actix::{
    Actor, Addr, Handler, Message,
    dev::{
        EnvelopeProxy, Stream,
        channel::{AddressReceiver, channel},
    },
};
pub(super) use context::NodeContext;
use context::Outbox;

use super::{
    MAILBOX_BYTES,
    call::{Call, ReplyPath},
    node::{CallReturns, NextRound, NodeActor, Publish},
};
use crate::{
    engine::{
        News, Tick, Watching,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        member::Member,
        outcome::AnyStates,
        prefetch::prefetcher,
        schedules::Nodes,
        world::World,
    },
    model::{Activity, NodeId, Protocol, StreamRumor},
    network::Network,
};

/// How many mailboxes are prefetched together for a schedule's coming steps.
const FETCHED_TOGETHER: usize = 16;

struct Entry<P: Protocol> {
    address: Addr<NodeActor<P>>,
    mailbox: AddressReceiver<NodeActor<P>>,
    actor: NodeActor<P>,
}

pub(in crate::engine) struct NodeActors<P: Protocol> {
    first: NodeId,
    entries: Vec<Entry<P>>,
    context: NodeContext<P>,
    /// The entries of the nodes that a schedule is about to step.
    upcoming: Vec<usize>,
}

impl<P: Protocol> NodeActors<P> {
    pub const BYTES_PER_NODE: usize = size_of::<Entry<P>>() + MAILBOX_BYTES;

    pub fn new(world: &Arc<World<P>>, nodes: Range<NodeId>, watching: &Watching) -> Self {
        let mut context = NodeContext::new(Arc::clone(world), watching.clone());
        let mut entries = Vec::with_capacity(nodes.len());
        for id in nodes.clone() {
            // To actix, capacity 0 means unbounded. That is safe, since each message is handled at once.
            let (sender, mailbox) = channel(0);
            let mut actor = NodeActor { id, member: Member::new((world, watching), id) };
            actor.started(&mut context);
            entries.push(Entry { address: Addr::new(sender), mailbox, actor });
        }
        Self { first: nodes.start, entries, context, upcoming: Vec::new() }
    }

    pub(super) fn network(&self) -> &Network {
        let (world, _) = self.context.shared();
        &world.network
    }

    pub(super) fn watching(&self) -> &Watching {
        self.context.watching()
    }

    pub(super) fn nodes(&self) -> Range<NodeId> {
        self.first..self.first + self.entries.len() as u32
    }

    /// Sends a message to the `Addr` of `node`, lets the actor handle it, and returns the outbox.
    #[inline(always)]
    pub(super) fn deliver<M>(&mut self, node: NodeId, message: M) -> &mut Outbox<P>
    where
        M: Message<Result = ()> + Send + 'static,
        NodeActor<P>: Handler<M, Context = NodeContext<P>>,
    {
        let entry = &mut self.entries[(node - self.first) as usize];
        entry.address.do_send(message);
        entry.handle_next(&mut self.context);
        &mut self.context.outbox
    }
}

impl<P: Protocol> Entry<P> {
    #[inline(always)]
    fn handle_next(&mut self, context: &mut NodeContext<P>) {
        let mail =
            Pin::new(&mut self.mailbox).poll_next(&mut task::Context::from_waker(Waker::noop()));
        let Poll::Ready(Some(mut envelope)) = mail else {
            unreachable!("it has just been sent to")
        };
        envelope.handle(&mut self.actor, context);
    }
}

impl<P: Protocol> Nodes for NodeActors<P> {
    type Push = P::Push;
    type Answer = P::Answer;

    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) -> Option<Activity> {
        let outbox = self.deliver(node, NextRound { reply: None, tick });
        calls.append(&mut outbox.calls);
        outbox.status.activity
    }

    #[inline(always)]
    fn call(&mut self, call: PlannedCall<P::Push>) -> (Reply<P::Answer>, Option<News>) {
        if let Some((callee, call)) = Call::of(call, &mut self.context) {
            self.deliver(callee, call);
        }
        let outbox = &mut self.context.outbox;
        (outbox.reply.take().expect("every call is closed"), outbox.news.take())
    }

    fn reply(&mut self, reply: Reply<P::Answer>, is_late: bool) -> Option<News> {
        self.deliver(reply.caller, CallReturns { reply, is_late }).news.take()
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.deliver(node, Publish(rumor));
    }

    fn member(&self, node: NodeId) -> &dyn Any {
        &self.entries[(node - self.first) as usize].actor.member
    }

    fn activity(&self, node: NodeId) -> Activity {
        self.entries[(node - self.first) as usize].actor.member.activity(self.context.shared())
    }

    /// A send uses atomic operations, which wait for all pending loads, so its cache miss cannot
    /// overlap with others. Plain reads can overlap, so several mailboxes are read here in advance.
    fn prefetch(&mut self, node: NodeId) {
        let place = (node - self.first) as usize;
        prefetcher(&self.entries)(place);
        self.upcoming.push(place);
        if self.upcoming.len() == FETCHED_TOGETHER {
            for place in self.upcoming.drain(..) {
                std::hint::black_box(self.entries[place].mailbox.is_empty());
            }
        }
    }

    fn read_push<'a>(&'a self, push: &'a P::Push) -> &'a dyn AnyMessage {
        push
    }

    fn read_answer<'a>(&'a self, answer: &'a P::Answer) -> &'a dyn AnyMessage {
        answer
    }

    fn declares_streams(&self) -> bool {
        P::STREAMS
    }

    fn retire(&mut self) -> AnyStates {
        let mut states = Vec::with_capacity(self.entries.len());
        for Entry { mut actor, .. } in std::mem::take(&mut self.entries) {
            actor.stopped(&mut self.context);
            states.push(actor.member.state);
        }
        Box::new(states)
    }
}
