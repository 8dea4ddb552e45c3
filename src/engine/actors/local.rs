//! The node actors of one thread, and the running of their mailboxes.
//!
//! An actix actor is a future that drains its mailbox. `Actor::start` would spawn each as a task
//! of the arbiter. Here they lie in one array and are polled when they have mail, which the sender
//! knows anyway. That saves a task and a trip through the scheduler for each node, keeps
//! neighbours together in memory, and means that dropping the array stops every actor.

use std::{
    cell::RefMut,
    ops::Range,
    pin::Pin,
    rc::Rc,
    sync::Arc,
    task::{self, Waker},
};

use actix::{
    Addr, Context,
    dev::{ContextFut, channel::channel},
};

use super::{
    MAILBOX_BYTES, ProbeEvent,
    node::{LateReply, NodeActor, Outbox, Publish, ReplyAndTick, Retire, ThreadContext},
    probe::Watcher,
};
#[cfg(test)]
use crate::engine::Planted;
use crate::{
    engine::{
        Control,
        call::{Call, Reply},
        member::Nodes,
        prefetch::prefetcher,
        world::{News, Tick, World},
    },
    model::{Activity, NodeId, StreamRumor, general::Protocol},
    network::faults::Route,
};

struct ActorSlot<P: Protocol> {
    // The actor goes first when dropped: actix stops only one that still has an address.
    actor: ContextFut<NodeActor<P>, Context<NodeActor<P>>>,
    address: Addr<NodeActor<P>>,
}

pub(super) struct LocalActors<P: Protocol> {
    first: NodeId,
    slots: Vec<ActorSlot<P>>,
    thread: Rc<ThreadContext<P>>,
    #[cfg(test)]
    planted: Option<Planted>,
}

impl<P: Protocol> LocalActors<P> {
    pub const BYTES_PER_NODE: usize = size_of::<ActorSlot<P>>() + MAILBOX_BYTES;

    pub fn new(world: &Arc<World<P>>, nodes: Range<NodeId>, control: &Control) -> Self {
        let thread = Rc::new(ThreadContext::new(Arc::clone(world), control.probe.clone()));
        let slots = nodes.clone().map(|id| {
            // Capacity 0 is unbounded. A node's open calls are few, which bounds the mail.
            let (sender, mailbox) = channel(0);
            let actor = Context::with_receiver(mailbox).into_future(NodeActor::new(&thread, id));
            ActorSlot { address: Addr::new(sender), actor }
        });
        Self {
            first: nodes.start,
            slots: slots.collect(),
            thread,
            #[cfg(test)]
            planted: control.planted,
        }
    }

    pub fn world(&self) -> &World<P> {
        &self.thread.world
    }

    pub fn nodes(&self) -> Range<NodeId> {
        self.first..self.first + self.slots.len() as u32
    }

    #[inline]
    pub fn outbox(&self) -> RefMut<'_, Outbox<P>> {
        self.thread.outbox.borrow_mut()
    }

    pub fn disturb<T>(&self, batch: &mut [T]) {
        self.thread.probe.disturb(batch);
    }

    #[inline]
    fn address(&self, node: NodeId) -> &Addr<NodeActor<P>> {
        &self.slots[(node - self.first) as usize].address
    }

    /// Asks for the actor that comes a few steps into `upcoming`.
    #[inline]
    pub fn prefetch_ahead<T>(&self, upcoming: &[T], node: impl Fn(&T) -> NodeId) {
        if let Some(later) = upcoming.get(6) {
            self.prefetch(node(later));
        }
    }

    /// Sends `node` its tick, with the last `reply` of the round that this ends.
    #[inline]
    pub fn send_tick(&self, node: NodeId, reply: Option<Reply<P::Answer>>, tick: Tick) {
        match reply.filter(|reply| self.lets_through(reply)) {
            Some(reply) => self.address(node).do_send(ReplyAndTick(reply, tick)),
            None => self.address(node).do_send(tick),
        }
    }

    #[inline]
    pub fn send_call(&self, call: Call<P::Push>) {
        match call.route {
            Route::Lost => self.thread.answer(call.close(None), None),
            _ => self.address(call.callee).do_send(call),
        }
    }

    #[inline]
    pub fn send_reply(&self, reply: Reply<P::Answer>) {
        if self.lets_through(&reply) {
            self.address(reply.caller).do_send(reply);
        }
    }

    #[cfg(not(test))]
    #[inline(always)]
    fn lets_through(&self, _: &Reply<P::Answer>) -> bool {
        true
    }

    /// Acts out a planted defect.
    #[cfg(test)]
    fn lets_through(&self, reply: &Reply<P::Answer>) -> bool {
        let copies = Planted::copies(self.planted, reply);
        if copies > 1 {
            self.address(reply.caller).do_send(reply.clone());
        }
        copies > 0
    }

    /// Lets `node` handle its mail, of which actix takes at most 256 messages at a time.
    #[inline]
    pub fn run_mailbox(&mut self, node: NodeId) {
        let actor = Pin::new(&mut self.slots[(node - self.first) as usize].actor);
        let has_stopped = actor.poll(&mut task::Context::from_waker(Waker::noop())).is_ready();
        assert!(!has_stopped, "an actor runs for as long as its address is held");
    }
}

impl<P: Protocol> Nodes<P> for LocalActors<P> {
    fn set_time(&mut self, now: f64) {
        self.thread.probe.show(|| ProbeEvent::Time(now));
    }

    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<Call<P::Push>>,
    ) -> Option<Activity> {
        self.send_tick(node, None, tick);
        self.run_mailbox(node);
        let mut outbox = self.outbox();
        calls.append(&mut outbox.calls);
        outbox.statuses.pop().expect("a node plans on every tick").activity
    }

    fn call(&mut self, call: Call<P::Push>) -> (Reply<P::Answer>, Option<News>) {
        let callee = call.callee;
        self.send_call(call);
        self.run_mailbox(callee);
        let mut outbox = self.outbox();
        (outbox.replies.pop().expect("every call is closed"), outbox.news.pop())
    }

    fn reply(&mut self, reply: Reply<P::Answer>) -> Option<News> {
        let caller = reply.caller;
        self.send_reply(reply);
        self.run_mailbox(caller);
        self.outbox().news.drain(..).next()
    }

    fn late_reply(&mut self, reply: Reply<P::Answer>) -> Option<News> {
        let caller = reply.caller;
        self.address(caller).do_send(LateReply(reply));
        self.run_mailbox(caller);
        self.outbox().news.pop()
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.address(node).do_send(Publish(rumor));
        self.run_mailbox(node);
    }

    #[inline(always)]
    fn prefetch(&self, node: NodeId) {
        prefetcher(&self.slots)((node - self.first) as usize);
    }

    fn into_states(mut self) -> Vec<P::Node> {
        self.outbox().last_states.reserve_exact(self.slots.len());
        for node in self.nodes() {
            self.address(node).do_send(Retire);
            self.run_mailbox(node);
        }
        std::mem::take(&mut self.outbox().last_states)
    }
}
