//! The worker actor under the strict barrier: it fans ticks out to one thread's nodes, and
//! delivers their mail window by window.

use std::{ops::Range, sync::Arc};

use actix::{Actor, Addr, Context, Handler, Message};

use super::{
    coordinator::{Coordinator, Report},
    local::LocalActors,
    mail::{Mail, WINDOW},
    system::{AnyStates, MessageCount, ResultSender},
};
use crate::{
    engine::{
        Control,
        call::{Call, Reply, mark_excess},
        member::Nodes,
        observer::Tally,
        world::{Tick, World},
    },
    model::{NodeId, Protocol, Round},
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

/// One thread's nodes, of any protocol.
pub(super) trait Part {
    fn tick(&mut self, tick: Tick) -> Tally;

    fn exchange(&mut self);

    fn retire(self: Box<Self>) -> AnyStates;
}

/// Makes a part on the thread that is to run it.
pub(super) type MakePart = Box<dyn FnOnce() -> Box<dyn Part> + Send>;

pub(super) struct Worker {
    index: usize,
    coordinator: Addr<Coordinator>,
    result_sender: ResultSender,
    messages: MessageCount,
    /// `None` once it has retired or panicked.
    running: Option<Box<dyn Part>>,
}

impl Worker {
    pub fn new(
        index: usize,
        make: MakePart,
        coordinator: Addr<Coordinator>,
        result_sender: ResultSender,
    ) -> Self {
        let running = result_sender.guard(make);
        Self { index, coordinator, result_sender, messages: MessageCount::default(), running }
    }
}

impl Actor for Worker {
    type Context = Context<Self>;
}

impl Handler<Command> for Worker {
    type Result = ();

    fn handle(&mut self, command: Command, context: &mut Context<Self>) {
        self.messages.add(context);
        let Some(mut running) = self.running.take() else { return };
        let worker = self.index;
        let report = match command {
            Command::Tick(tick) => {
                self.result_sender.guard(|| Report::Ticked(worker, Box::new(running.tick(tick))))
            }
            Command::Exchange => {
                self.result_sender.guard(|| running.exchange()).map(|()| Report::Exchanged)
            }
            Command::Retire => {
                if let Some(states) = self.result_sender.guard(|| running.retire()) {
                    self.coordinator.do_send(Report::Retired(worker, states));
                }
                return;
            }
        };
        if let Some(report) = report {
            self.running = Some(running);
            self.coordinator.do_send(report);
        }
    }
}

/// A worker's nodes with their mail.
pub(super) struct BarrierNodes<P: Protocol> {
    actors: LocalActors<P>,
    calls: Mail<Call<P::Push>>,
    replies: Mail<Reply<P::Answer>>,
    tally: Tally,
    round: Round,
    /// One window's mail.
    window_calls: Vec<Call<P::Push>>,
    window_replies: Vec<Option<Reply<P::Answer>>>,
    window_nodes: Vec<NodeId>,
}

impl<P: Protocol> BarrierNodes<P> {
    pub fn new(
        world: &Arc<World<P>>,
        nodes: Range<NodeId>,
        calls: Mail<Call<P::Push>>,
        replies: Mail<Reply<P::Answer>>,
        control: &Control,
    ) -> Self {
        Self {
            window_calls: Vec::new(),
            window_replies: vec![
                None;
                nodes.len().min(WINDOW)
                    * usize::from(world.network.conditions.fanout)
            ],
            window_nodes: Vec::new(),
            actors: LocalActors::new(world, nodes, control),
            calls,
            replies,
            tally: Tally::new(control.tree),
            round: 0,
        }
    }

    /// The index and the first node of each window.
    fn windows(&self) -> impl Iterator<Item = (usize, NodeId)> + use<P> {
        self.actors.nodes().step_by(WINDOW).enumerate()
    }

    /// Counts what the nodes have sent, and puts it in the mail.
    fn collect(&mut self) {
        let mut outbox = self.actors.outbox();
        outbox.activities.drain(..).for_each(|activity| self.tally.activities.add(activity));
        outbox.calls.drain(..).for_each(|call| self.calls.put(call.callee, call));
        for reply in outbox.replies.drain(..) {
            self.tally.costs.reply(&reply);
            self.replies.put(reply.caller, reply);
        }
        outbox.news.drain(..).for_each(|news| self.tally.news(Some(news)));
    }
}

impl<P: Protocol> Part for BarrierNodes<P> {
    /// A node's replies and its next tick go into the mailbox together, so it wakes once for all.
    fn tick(&mut self, tick: Tick) -> Tally {
        self.round = tick.round;
        let fanout = usize::from(self.actors.world().network.conditions.fanout);
        self.replies.fetch();
        for (window, first) in self.windows() {
            for reply in self.replies.open(window).flatten() {
                let at = (reply.caller - first) as usize * fanout + usize::from(reply.slot);
                self.window_replies[at] = Some(reply);
            }
            self.window_nodes.clear();
            self.window_nodes.extend((first..self.actors.nodes().end).take(WINDOW));
            self.actors.disturb(&mut self.window_nodes);
            for nodes in self.window_nodes.chunks(WARMED) {
                self.actors.warm(nodes.iter().copied());
                for &node in nodes {
                    let slots =
                        &mut self.window_replies[(node - first) as usize * fanout..][..fanout];
                    for reply in slots.iter_mut().filter_map(Option::take) {
                        self.actors.send_reply(reply);
                    }
                    self.actors.send_tick(node, tick);
                    self.actors.run_mailbox(node);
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
            mark_excess(&self.actors.world().network, self.round, &mut self.window_calls);
            self.actors.disturb(&mut self.window_calls);
            for calls in self.window_calls.chunks(WARMED) {
                self.actors.warm(calls.iter().map(|call| call.callee));
                for &call in calls {
                    self.tally.costs.call(&call);
                    self.actors.send_call(call);
                    self.actors.run_mailbox(call.callee);
                }
            }
            self.collect();
        }
        self.replies.send();
    }

    fn retire(self: Box<Self>) -> AnyStates {
        // Unplaced calls go first, to make room for the states.
        drop((self.calls, self.replies));
        Box::new(self.actors.into_states())
    }
}
