//! One thread's nodes under the plain barrier, which get their mail window by window.

use std::{ops::Range, sync::Arc};

use super::{
    local::LocalActors,
    mail::{Mail, WINDOW},
    node::Status,
    system::AnyStates,
    worker::Part,
};
use crate::{
    engine::{
        Control,
        awake::AwakeNodes,
        call::{Call, Reply, mark_excess},
        member::Nodes,
        observer::{ActivityCounts, Tally},
        world::{Tick, World},
    },
    model::{NodeId, Round, general::Protocol},
};

/// A worker's nodes with their mail.
pub(super) struct BarrierNodes<P: Protocol> {
    actors: LocalActors<P>,
    calls: Mail<Call<P::Push>>,
    replies: Mail<Reply<P::Answer>>,
    awake: AwakeNodes,
    /// A probe has to see every tick.
    lets_nodes_idle: bool,
    tally: Tally,
    round: Round,
    /// One window's mail.
    window_calls: Vec<Call<P::Push>>,
    window_replies: Vec<Option<Reply<P::Answer>>>,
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
            awake: AwakeNodes::all(nodes.len()),
            lets_nodes_idle: control.probe.is_none(),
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
        let (mut outbox, first) = (self.actors.outbox(), self.actors.nodes().start);
        for Status { node, activity, idle_until } in outbox.statuses.drain(..) {
            self.tally.activities += ActivityCounts::of(activity);
            if idle_until > self.round + 1 && self.lets_nodes_idle {
                self.awake.let_idle((node - first) as usize, activity, idle_until);
            }
        }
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
        self.tally.activities = self.awake.wake_for(tick);
        self.replies.fetch();
        let (start, mut batch) = (self.actors.nodes().start, Vec::new());
        for (window, first) in self.windows() {
            for reply in self.replies.open(window).flatten() {
                let at = (reply.caller - first) as usize * fanout + usize::from(reply.slot);
                self.window_replies[at] = Some(reply);
            }
            let mut places = window * WINDOW..(window + 1) * WINDOW;
            while self.awake.next_batch(&mut places, &mut batch) {
                self.actors.disturb(&mut batch);
                for (index, place) in batch.iter().enumerate() {
                    self.actors.prefetch_ahead(&batch[index..], |place| start + place);
                    let (node, mut last) = (start + place, None);
                    let slots = &mut self.window_replies[(node - first) as usize * fanout..];
                    for reply in slots[..fanout].iter_mut().filter_map(Option::take) {
                        if let Some(earlier) = last.replace(reply) {
                            self.actors.send_reply(earlier);
                        }
                    }
                    self.actors.send_tick(node, last, tick);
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
            for (index, call) in self.window_calls.iter().enumerate() {
                self.actors.prefetch_ahead(&self.window_calls[index..], |call| call.callee);
                self.tally.costs.call(call);
                if call.push.is_some() {
                    self.awake.wake((call.callee - self.actors.nodes().start) as usize);
                }
                self.actors.send_call(call.clone());
                self.actors.run_mailbox(call.callee);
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
