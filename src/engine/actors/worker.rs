//! The worker actor under the plain barrier, which passes on the mail of one thread's nodes.

use std::cell::LazyCell;

use actix::{Actor, Context, Handler, Message};

use super::{
    batches::{Batches, WINDOW, sort_by_place},
    mailboxes::NodeActors,
    node::NextRound,
    system::MessageCount,
};
use crate::{
    Error,
    engine::{
        Tick,
        awake::AwakeNodes,
        call::{PlannedCall, Reply, mark_excess},
        guarded,
        member::Status,
        observer::{ActivityCounts, Tally},
        outcome::AnyStates,
        schedules::Nodes,
    },
    model::{NodeId, Protocol, Round},
};

/// A worker delivers the last round's replies to its nodes, and then the tick.
impl Message for Tick {
    type Result = Result<Tally, Error>;
}

/// Tells a worker to deliver the calls that were planned on the last tick.
#[derive(Clone, Copy)]
pub(super) struct Exchange;

impl Message for Exchange {
    type Result = Result<(), Error>;
}

/// Tells a worker to stop its nodes, and to hand in their states.
#[derive(Clone, Copy)]
pub(super) struct Retire;

impl Message for Retire {
    type Result = Result<AnyStates, Error>;
}

/// One thread's nodes with their protocol erased, so that the worker is compiled only once.
pub(super) trait Part {
    fn tick(&mut self, tick: Tick) -> Tally;

    fn exchange(&mut self);

    fn retire(&mut self) -> AnyStates;
}

/// Makes a part on the thread that is to run it.
pub(super) type MakePart = Box<dyn FnOnce() -> Box<dyn Part> + Send>;

pub(super) struct Worker {
    /// The part is made on the first tick, so that a panic in a node's `start` is that tick's error.
    part: LazyCell<Box<dyn Part>, MakePart>,
    messages: MessageCount,
}

impl Worker {
    pub fn new(make: MakePart) -> Self {
        Self { part: LazyCell::new(make), messages: MessageCount::default() }
    }
}

impl Actor for Worker {
    type Context = Context<Self>;
}

impl Handler<Tick> for Worker {
    type Result = Result<Tally, Error>;

    fn handle(&mut self, tick: Tick, context: &mut Context<Self>) -> Self::Result {
        self.messages.add(context);
        guarded(|| self.part.tick(tick))
    }
}

impl Handler<Exchange> for Worker {
    type Result = Result<(), Error>;

    fn handle(&mut self, _: Exchange, context: &mut Context<Self>) -> Self::Result {
        self.messages.add(context);
        guarded(|| self.part.exchange())
    }
}

impl Handler<Retire> for Worker {
    type Result = Result<AnyStates, Error>;

    fn handle(&mut self, _: Retire, _: &mut Context<Self>) -> Self::Result {
        guarded(|| self.part.retire())
    }
}

/// A worker's nodes and their mail, which is delivered to one [`WINDOW`] of nodes at a time.
pub(super) struct WorkerNodes<P: Protocol> {
    actors: NodeActors<P>,
    calls: Batches<PlannedCall<P::Push>>,
    replies: Batches<Reply<P::Answer>>,
    awake: AwakeNodes,
    tally: Tally,
    round: Round,
}

impl<P: Protocol> WorkerNodes<P> {
    pub fn new(
        actors: NodeActors<P>,
        calls: Batches<PlannedCall<P::Push>>,
        replies: Batches<Reply<P::Answer>>,
        has_tree: bool,
    ) -> Self {
        let awake = AwakeNodes::new(actors.nodes().len());
        Self { actors, calls, replies, awake, tally: Tally::new(has_tree), round: 0 }
    }

    /// Gives a node its `replies` and its tick, and sends off the calls that it plans.
    #[inline]
    fn tick_node(
        &mut self,
        place: u32,
        replies: impl Iterator<Item = Reply<P::Answer>>,
        tick: Tick,
    ) {
        let (node, mut reply) = (self.actors.nodes().start + place, None);
        // A watcher has to see every tick, so no node is skipped in a watched run.
        let may_idle = !self.actors.watching().is_on();
        for next in replies {
            if let Some(earlier) = reply.replace(next) {
                self.tally.news(self.actors.reply(earlier, false));
            }
        }
        let outbox = self.actors.deliver(node, NextRound { reply, tick });
        let Status { activity, idle_until } = outbox.status;
        self.tally.news(outbox.news.take());
        self.tally.activities += ActivityCounts::of(activity);
        if idle_until > tick.round + 1 && may_idle {
            self.awake.let_idle(place as usize, activity, idle_until);
        }
        while let Some(call) = outbox.calls.pop() {
            self.calls.put(call.callee, call);
        }
    }

    /// Delivers a call, and sends off its reply.
    #[inline]
    fn deliver_call(&mut self, call: PlannedCall<P::Push>) {
        call.as_ref().charge(&mut self.tally.costs[call.phase]);
        if call.push.is_some() {
            self.awake.wake((call.callee - self.actors.nodes().start) as usize);
        }
        let (reply, news) = self.actors.call(call);
        reply.as_ref().charge(&mut self.tally.costs[reply.phase]);
        self.tally.news(news);
        self.replies.put(reply.caller, reply);
    }
}

impl<P: Protocol> Part for WorkerNodes<P> {
    fn tick(&mut self, tick: Tick) -> Tally {
        self.round = tick.round;
        self.tally.activities = self.awake.wake_for(tick);
        self.replies.fetch();
        let nodes = self.actors.nodes();
        let fanout = usize::from(self.actors.network().conditions.fanout);
        // For each call of one window's nodes, the index of its reply in `replies`.
        let mut indices = vec![None; nodes.len().min(WINDOW) * fanout];
        let (mut replies, mut batch) = (Vec::new(), Vec::new());
        for window in 0..nodes.len().div_ceil(WINDOW) {
            let first_slot = |place: NodeId| (place as usize - window * WINDOW) * fanout;
            self.replies.open(window, &mut replies);
            for (index, reply) in (0u32..).zip(&replies) {
                indices[first_slot(reply.caller - nodes.start) + usize::from(reply.slot)] =
                    Some(index);
            }
            let mut places = window * WINDOW..(window + 1) * WINDOW;
            while self.awake.next_batch(&mut places, &mut batch) {
                self.actors.watching().disturb(&mut batch);
                for &place in &batch {
                    let own =
                        indices[first_slot(place)..][..fanout].iter_mut().filter_map(|index| {
                            let reply = &mut replies[index.take()? as usize];
                            let sent = reply.sent.take();
                            Some(reply.with_answer(sent))
                        });
                    self.tick_node(place, own, tick);
                }
            }
        }
        self.calls.send();
        self.tally.take()
    }

    fn exchange(&mut self) {
        self.calls.fetch();
        let (mut calls, mut places, mut order) = (Vec::new(), Vec::new(), Vec::new());
        for window in 0..self.actors.nodes().len().div_ceil(WINDOW) {
            self.calls.open(window, &mut calls);
            mark_excess(self.actors.network(), self.round, &mut calls);
            let first = self.actors.nodes().start + (window * WINDOW) as NodeId;
            places.clear();
            places.extend(calls.iter().map(|call| (call.callee - first) as u16));
            sort_by_place(&places, &mut order);
            self.actors.watching().disturb(&mut order);
            for &index in &order {
                let call = &mut calls[index as usize];
                let push = call.push.take();
                self.deliver_call(call.with_push(push));
            }
        }
        self.replies.send();
    }

    fn retire(&mut self) -> AnyStates {
        // The last tick's calls are never placed. Freeing them first makes room for the states.
        self.calls.discard();
        self.actors.retire()
    }
}
