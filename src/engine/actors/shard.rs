//! The shard actor under the strict barrier: it fans ticks out to one thread's nodes, and
//! delivers their mail window by window.

use std::{ops::Range, sync::Arc};

use actix::{Actor, Addr, Context, Handler, Message};

use super::{
    cast::Cast,
    coordinator::{Coordinator, Report},
    post::{Post, WINDOW},
    stage::Curtain,
};
use crate::{
    engine::{
        Control,
        member::Nodes,
        observer::Tally,
        world::{Call, Reply, Tick, World},
    },
    model::{NodeId, Protocol},
};

/// How many messages' actors are fetched from memory together. Sending takes atomic operations,
/// which keep the processor from running ahead to the next actor by itself.
const WARMED: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Command {
    /// Deliver the last round's replies, and then the tick.
    Tick(Tick),
    /// Deliver the calls that were planned on the last tick.
    Exchange,
    Retire,
}

impl Message for Command {
    type Result = ();
}

pub(super) struct Shard<P: Protocol> {
    pub index: usize,
    pub coordinator: Addr<Coordinator<P>>,
    pub curtain: Curtain<P>,
    /// `None` once it has retired or panicked.
    pub troupe: Option<Troupe<P>>,
}

impl<P: Protocol> Actor for Shard<P> {
    type Context = Context<Self>;
}

impl<P: Protocol> Handler<Command> for Shard<P> {
    type Result = ();

    fn handle(&mut self, command: Command, _: &mut Context<Self>) {
        let Some(mut troupe) = self.troupe.take() else { return };
        let shard = self.index;
        let report = match command {
            Command::Tick(tick) => {
                self.curtain.guard(|| Report::Ticked(shard, Box::new(troupe.tick(tick))))
            }
            Command::Exchange => {
                self.curtain.guard(|| troupe.exchange()).map(|()| Report::Exchanged)
            }
            Command::Retire => {
                if let Some(states) = self.curtain.guard(|| troupe.retire()) {
                    self.coordinator.do_send(Report::Retired(shard, states));
                }
                return;
            }
        };
        if let Some(report) = report {
            self.troupe = Some(troupe);
            self.coordinator.do_send(report);
        }
    }
}

/// A shard's nodes with their post.
pub(super) struct Troupe<P: Protocol> {
    cast: Cast<P>,
    calls: Post<Call<P::Push>>,
    replies: Post<Reply<P::Answer>>,
    tally: Tally,
    /// One window's mail.
    window_calls: Vec<Call<P::Push>>,
    window_replies: Vec<Option<Reply<P::Answer>>>,
    window_nodes: Vec<NodeId>,
}

impl<P: Protocol> Troupe<P> {
    pub fn new(
        world: &Arc<World<P>>,
        nodes: Range<NodeId>,
        calls: Post<Call<P::Push>>,
        replies: Post<Reply<P::Answer>>,
        control: &Control,
    ) -> Self {
        Self {
            window_calls: Vec::new(),
            window_replies: vec![None; nodes.len().min(WINDOW)],
            window_nodes: Vec::new(),
            cast: Cast::new(world, nodes, control),
            calls,
            replies,
            tally: Tally::new(control.tree),
        }
    }

    /// The index and the first node of each window.
    fn windows(&self) -> impl Iterator<Item = (usize, NodeId)> + use<P> {
        self.cast.nodes().step_by(WINDOW).enumerate()
    }

    /// A node's reply and its next tick go into the mailbox together, so it wakes once for both.
    fn tick(&mut self, tick: Tick) -> Tally {
        self.replies.fetch();
        for (window, first) in self.windows() {
            for reply in self.replies.open(window).flatten() {
                self.window_replies[(reply.caller - first) as usize] = Some(reply);
            }
            self.window_nodes.clear();
            self.window_nodes.extend((first..self.cast.nodes().end).take(WINDOW));
            self.cast.disturb(&mut self.window_nodes);
            for nodes in self.window_nodes.chunks(WARMED) {
                self.cast.warm(nodes.iter().copied());
                for &node in nodes {
                    if let Some(reply) = self.window_replies[(node - first) as usize].take() {
                        self.cast.send_reply(reply);
                    }
                    self.cast.send_tick(node, tick);
                    self.cast.run_mailbox(node);
                }
            }
            self.collect();
        }
        self.calls.send();
        self.tally.take()
    }

    fn exchange(&mut self) {
        self.calls.fetch();
        for (window, _) in self.windows() {
            self.window_calls.clear();
            self.calls.open(window).for_each(|bag| self.window_calls.extend(bag));
            self.window_calls.sort_unstable_by_key(|call| call.callee);
            self.cast.disturb(&mut self.window_calls);
            for calls in self.window_calls.chunks(WARMED) {
                self.cast.warm(calls.iter().map(|call| call.callee));
                for &call in calls {
                    self.tally.ledger.call(&call);
                    self.cast.send_call(call);
                    self.cast.run_mailbox(call.callee);
                }
            }
            self.collect();
        }
        self.replies.send();
    }

    /// Counts what the nodes have sent, and puts it in the post.
    fn collect(&mut self) {
        let mut outbox = self.cast.outbox();
        for planned in outbox.planned.drain(..) {
            self.tally.census.add(planned.activity);
            if let Some(call) = planned.call {
                self.calls.put(call.callee, call);
            }
        }
        for reply in outbox.replies.drain(..) {
            self.tally.ledger.reply(&reply);
            self.replies.put(reply.caller, reply);
        }
        outbox.news.drain(..).for_each(|news| self.tally.news(Some(news)));
    }

    fn retire(self) -> Vec<P::Node> {
        // Unplaced calls go first, to make room for the states.
        drop((self.calls, self.replies));
        self.cast.into_states()
    }
}
