//! Every node on its own timer, in seeded virtual time. Nobody waits, not even for a reply.

use std::collections::BTreeSet;

use slab::Slab;

use super::{
    MessageId, Nodes, SlackTracker, charge_call, charge_reply,
    event_queue::{Event, EventKind, EventQueue, MAX_INDEX, UPCOMING},
    slack_tracker::Progress,
};
use crate::{
    engine::{
        Control, RunEvent, Tick, TickKind,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        observer::Spread,
        prefetch::prefetch,
        rumor_sequence::Opening,
    },
    model::{Costs, NodeId, Round, StreamRumor},
    network::{Conditions, Durations, Network, Publications, Route},
};

/// A call or its reply, on the way.
struct Flight<Push, Answer> {
    leg: Leg<Push, Answer>,
    /// The round in which the caller placed the call.
    round: Round,
    /// Whether the run has to wait for it.
    is_awaited: bool,
}

enum Leg<Push, Answer> {
    /// A call on its way to the callee. Its reply will reach the caller at `back_at`.
    Call {
        call: PlannedCall<Push>,
        back_at: f64,
    },
    Reply(Reply<Answer>),
}

struct Timers<'a, N: Nodes + ?Sized> {
    network: &'a Network,
    nodes: &'a mut N,
    durations: Durations,
    publications: Publications,
    /// The rumors whose publication waits for a node that is down, each with that node.
    postponed: BTreeSet<(NodeId, u32)>,
    tracker: SlackTracker,
    queue: EventQueue,
    /// The messages under way. Each one's event has its key here as its index.
    flights: Slab<Flight<N::Push, N::Answer>>,
    /// Whether a message takes no time, so that it need not go through the queue.
    is_instant: bool,
    calls: Vec<PlannedCall<N::Push>>,
    /// In a stream, the rumors of the message that is being delivered.
    rumors: Vec<StreamRumor>,
    late_replies: u64,
}

/// Assumes that one round's calls are under way. With a far longer latency there are more, and the
/// run's memory guard has to catch that.
pub(super) fn bytes_per_node(conditions: &Conditions, per_message: usize) -> usize {
    // The queue's buckets take about as much again as its events.
    let per_call = size_of::<Flight<MessageId, MessageId>>() + 2 * size_of::<Event>() + per_message;
    let calls = if conditions.timing.is_instant() { 0 } else { conditions.fanout.into() };
    calls * per_call + 2 * size_of::<Event>() + size_of::<Progress>()
}

pub(in crate::engine) fn run(
    network: &Network,
    nodes: &mut (impl Nodes + ?Sized),
    control: &Control,
) -> Vec<Spread> {
    let mut tracker = SlackTracker::new(network, Opening::FIRST, control);
    if nodes.declares_streams() {
        tracker.follow_stream(network);
    }
    let timers = Timers {
        network,
        nodes,
        durations: Durations::of(network),
        publications: Publications::of(network),
        postponed: BTreeSet::new(),
        tracker,
        queue: EventQueue::with_room(network.nodes() as usize),
        flights: Slab::new(),
        is_instant: network.conditions.timing.is_instant(),
        calls: Vec::new(),
        rumors: Vec::new(),
        late_replies: 0,
    };
    vec![timers.run()]
}

impl<N: Nodes + ?Sized> Timers<'_, N> {
    fn run(mut self) -> Spread {
        self.tracker.set_time(0.0);
        for node in 0..self.network.nodes() {
            let answer_only = Tick { round: 1, kind: TickKind::Refresh };
            let activity = self.nodes.tick(node, answer_only, &mut self.calls);
            self.tracker.awaits_first_tick(node, activity);
            self.follow_drain(node);
            self.queue.push(Event::new(
                self.durations.first_tick(node),
                EventKind::WorkEnds,
                node,
                0,
            ));
        }
        while !self.tracker.is_over() {
            let event = self.queue.peek();
            let next_time = event.map_or(f64::INFINITY, Event::time);
            if self.nodes.declares_streams()
                && let Some((time, rumor)) = self.publications.next_by(next_time)
            {
                self.tracker.set_time(time);
                self.come_due(rumor);
            } else if let Some(event) = event {
                self.queue.pop(event);
                self.prefetch();
                self.tracker.set_time(next_time);
                self.handle(event);
            } else {
                self.tracker.look(self.network);
                assert!(self.tracker.is_over(), "all nodes have left, and nothing is under way");
            }
        }
        let spread = self.tracker.into_spread(self.network).expect("the loop ends with the run");
        Spread { late_replies: self.late_replies, ..spread }
    }

    /// Prefetches for coming events: the node of a far event, and the callee or message of a nearer one.
    #[inline]
    fn prefetch(&mut self) {
        let Some(events) = self.queue.upcoming().first_chunk::<UPCOMING>() else { return };
        let (far, near) = (events[UPCOMING - 1], events[UPCOMING / 2]);
        self.tracker.prefetch(far.node());
        self.nodes.prefetch(far.node());
        if self.is_instant {
            let round = self.tracker.round_of(near.node()) + 1;
            let callee = self.network.likely_callee(near.node(), round).unwrap_or(near.node());
            self.tracker.prefetch(callee);
            self.nodes.prefetch(callee);
        } else if let Some(flight) = self.flights.get(near.index() as usize) {
            prefetch(flight);
        }
    }

    #[inline]
    fn handle(&mut self, event: Event) {
        if event.kind() == EventKind::WorkEnds {
            return self.tick(event.node());
        }
        let Flight { leg, round, is_awaited } = self.flights.remove(event.index() as usize);
        self.tracker.stop_awaiting(is_awaited);
        let watching = &self.tracker.observer.control.watching;
        match leg {
            Leg::Call { call, back_at } => {
                watching.show(|| RunEvent::Arriving { call: call.id(), round }, None);
                let reply = self.arrive(call);
                let (from, to) = (reply.callee, reply.caller);
                let is_awaited = reply.sent.as_ref().is_some_and(|answer| {
                    self.tracker.await_message(
                        self.nodes.read_answer(answer),
                        [from, to],
                        reply.route == Route::Open,
                    )
                });
                let flight = Flight { leg: Leg::Reply(reply), round, is_awaited };
                self.send(flight, EventKind::ReplyArrives, to, back_at);
            }
            Leg::Reply(reply) => {
                watching.show(|| RunEvent::Arriving { call: reply.id(), round }, None);
                self.come_back(reply, round);
            }
        }
    }

    /// Publishes a rumor that has come due, unless it has to wait for its node's restart.
    fn come_due(&mut self, rumor: StreamRumor) {
        let node = self.network.source_of(rumor.0);
        if self.tracker.is_down(self.network, node) {
            self.postponed.insert((node, rumor.0));
        } else {
            self.publish(node, rumor);
        }
    }

    /// If the node restarts at this `tick`, hands it the rumors that have waited for that.
    fn publish_postponed(&mut self, node: NodeId, tick: Tick) {
        if !self.network.faults.is_down(node, tick.round) {
            let own = self.postponed.extract_if((node, 0)..(node + 1, 0), |_| true);
            for (_, rumor) in Vec::from_iter(own) {
                self.publish(node, StreamRumor(rumor));
            }
        }
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.nodes.publish(node, rumor);
        self.tracker.published(node, rumor);
        if self.tracker.observer.draining_stream().is_some() {
            (0..self.network.nodes()).for_each(|node| self.follow_drain(node));
        }
    }

    /// After a stream's last publication, notes whether a step has left its node busy.
    #[inline]
    fn follow_drain(&mut self, node: NodeId) {
        let now = self.tracker.now();
        if self.nodes.declares_streams()
            && let Some(stream) = self.tracker.observer.draining_stream()
        {
            stream.note_activity(node, self.nodes.activity(node), now);
        }
    }

    /// Ends the node's round, plans the next, and places its calls.
    #[inline]
    fn tick(&mut self, node: NodeId) {
        let (network, tick) = (self.network, self.tracker.next_tick(node));
        if !self.postponed.is_empty() {
            self.publish_postponed(node, tick);
        }
        self.calls.clear();
        let activity = self.nodes.tick(node, tick, &mut self.calls);
        self.follow_drain(node);
        self.tracker.observer.under_way = self.flights.len() as u64;
        if self.tracker.ticked(network, node, activity) {
            // A round always takes time, even where rounding would swallow it.
            let (now, length) = (self.tracker.now(), self.durations.work(node, tick.round));
            let next = (now + length).max(now.next_up());
            self.queue.push(Event::new(next, EventKind::WorkEnds, node, 0));
            self.calls.reverse();
            while let Some(call) = self.calls.pop() {
                self.place(call, tick.round, length);
            }
        }
    }

    /// Places a call of a round that has just begun, and lasts for `length`.
    #[inline]
    fn place(&mut self, mut call: PlannedCall<N::Push>, round: Round, length: f64) {
        let (from, to) = (call.caller, call.callee);
        call.route = call.route.max(self.network.faults.route_at(from, to, self.tracker.now()));
        charge_call(self.nodes, &call, self.tracker.costs());
        if self.nodes.declares_streams()
            && let Some(push) = &call.push
        {
            self.tracker.check_sender(from, self.nodes.read_push(push));
        }
        if self.is_instant {
            let reply = self.arrive(call);
            return self.come_back(reply, round);
        }
        let [way_there, way_back] = self.durations.legs(call.id(), to, round);
        let is_awaited = call.push.as_ref().is_some_and(|push| {
            self.tracker.await_message(
                self.nodes.read_push(push),
                [from, to],
                call.route != Route::Lost,
            )
        });
        let now = self.tracker.now();
        let mut back_at = now + way_there + way_back;
        // If the round trip takes exactly as long as the round, rounding must not make the reply late.
        if way_there + way_back <= length {
            back_at = back_at.min(now + length);
        }
        let flight = Flight { leg: Leg::Call { call, back_at }, round, is_awaited };
        self.send(flight, EventKind::CallArrives, to, now + way_there);
    }

    #[inline(always)]
    fn send(&mut self, flight: Flight<N::Push, N::Answer>, kind: EventKind, to: NodeId, time: f64) {
        let index = self.flights.insert(flight);
        assert!(index <= MAX_INDEX as usize, "over 2³¹ messages are under way");
        self.queue.push(Event::new(time, kind, to, index as u32));
    }

    #[inline(always)]
    fn arrive(&mut self, call: PlannedCall<N::Push>) -> Reply<N::Answer> {
        let callee = call.callee;
        if self.nodes.declares_streams() {
            list_rumors(
                call.push.as_ref().map(|push| self.nodes.read_push(push)),
                &mut self.rumors,
            );
        }
        let (reply, news) = self.nodes.call(call);
        charge_reply(self.nodes, &reply, self.tracker.costs());
        self.tracker.heard(self.network, news);
        // A callee hears the push exactly if it answers.
        if self.nodes.declares_streams()
            && let Some(answer) = &reply.sent
        {
            self.tracker.check_sender(callee, self.nodes.read_answer(answer));
            self.tracker.deliver(self.network, callee, &self.rumors);
            self.follow_drain(callee);
        }
        reply
    }

    #[inline(always)]
    fn come_back(&mut self, mut reply: Reply<N::Answer>, round: Round) {
        let caller = reply.caller;
        let is_late = !self.tracker.is_in_round(caller, round);
        if is_late && self.tracker.observer.has_crashed(caller) {
            return;
        }
        // A node that has gone down since its call hears nothing.
        if is_late && self.tracker.is_down(self.network, caller) {
            reply.route = reply.route.max(Route::OneWay);
        }
        if self.nodes.declares_streams() {
            list_rumors(
                reply.heard().map(|answer| self.nodes.read_answer(answer)),
                &mut self.rumors,
            );
            self.tracker.deliver(self.network, caller, &self.rumors);
        }
        if let Some(answer) = reply.heard().filter(|_| is_late) {
            let mut costs = Costs::default();
            self.nodes.read_answer(answer).charge(&mut costs);
            self.late_replies += costs.messages;
        }
        self.tracker.heard(self.network, self.nodes.reply(reply, is_late));
        self.follow_drain(caller);
    }
}

#[inline]
fn list_rumors(message: Option<&dyn AnyMessage>, rumors: &mut Vec<StreamRumor>) {
    rumors.clear();
    if let Some(message) = message {
        message.any_rumor(&mut |rumor| {
            rumors.push(rumor);
            false
        });
    }
}
