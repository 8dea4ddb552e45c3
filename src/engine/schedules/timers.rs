//! Every node on its own timer, in seeded virtual time. Nobody waits, not even for a reply.

use slab::Slab;

use super::{
    SlackTracker,
    event_queue::{Event, EventKind, EventQueue, MAX_INDEX, UPCOMING},
    slack_tracker::Progress,
};
use crate::{
    engine::{
        Control,
        call::{Call, Reply},
        member::Nodes,
        observer::{Charge, Spread},
        prefetch::prefetch,
        rumor_sequence::Opening,
        world::{Tick, TickKind, World},
    },
    model::{
        NodeId, Round, StreamRumor,
        general::{Payload, Protocol},
    },
    network::{
        Conditions, Network,
        faults::Route,
        timing::{Durations, Publications},
    },
};

/// A call or its reply, on the way.
struct Flight<P: Protocol> {
    leg: Leg<P>,
    /// The round in which the caller placed the call.
    round: Round,
    /// Whether the run has to wait for it.
    is_awaited: bool,
}

enum Leg<P: Protocol> {
    Call { call: Call<P::Push>, way_back: f64 },
    Reply(Reply<P::Answer>),
}

struct Timers<'a, P: Protocol, N> {
    world: &'a World<P>,
    network: &'a Network,
    nodes: &'a mut N,
    durations: Durations,
    publications: Publications,
    tracker: SlackTracker,
    queue: EventQueue,
    /// By the index of their events.
    flights: Slab<Flight<P>>,
    /// Whether a message takes no time, so that it need not go through the queue.
    is_instant: bool,
    calls: Vec<Call<P::Push>>,
    late_replies: u64,
}

/// With one round's calls under way. A trial whose latency is far longer is watched as it grows.
pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    // The queue's buckets take about as much again as its events.
    let per_call = size_of::<Flight<P>>() + 2 * size_of::<Event>();
    let calls = if conditions.timing.is_instant() { 0 } else { conditions.fanout.into() };
    calls * per_call + 2 * size_of::<Event>() + size_of::<Progress>()
}

pub(super) fn spread<P: Protocol>(
    world: &World<P>,
    nodes: &mut impl Nodes<P>,
    control: &Control,
) -> Spread {
    let network = &world.network;
    let mut tracker = SlackTracker::new(network, Opening::FIRST, control);
    if P::STREAMS {
        tracker.follow_stream(network);
    }
    let timers = Timers {
        world,
        network,
        nodes,
        durations: Durations::of(network),
        publications: Publications::of(network),
        tracker,
        queue: EventQueue::with_room(network.nodes() as usize),
        flights: Slab::new(),
        is_instant: network.conditions.timing.is_instant(),
        calls: Vec::new(),
        late_replies: 0,
    };
    timers.run()
}

impl<P: Protocol, N: Nodes<P>> Timers<'_, P, N> {
    fn run(mut self) -> Spread {
        self.nodes.set_time(0.0);
        for node in 0..self.network.nodes() {
            let answer_only = Tick { round: 1, kind: TickKind::Refresh };
            let activity = self.nodes.tick(node, answer_only, &mut self.calls);
            self.tracker.awaits_first_tick(node, activity);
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
            if P::STREAMS
                && let Some((time, rumor)) = self.publications.next_by(next_time)
            {
                self.move_on_to(time);
                self.publish(rumor);
            } else if let Some(event) = event {
                self.queue.pop(event);
                self.prefetch();
                self.move_on_to(next_time);
                self.handle(event);
            } else {
                self.tracker.look(self.network);
                assert!(self.tracker.is_over(), "all nodes have left, and nothing is under way");
            }
        }
        let spread = self.tracker.into_spread(self.network).expect("the loop ends with the run");
        Spread { late_replies: self.late_replies, ..spread }
    }

    #[inline(always)]
    fn move_on_to(&mut self, time: f64) {
        self.tracker.now = time;
        self.nodes.set_time(time);
    }

    /// Asks for the memory of coming events in two stages, of which the second needs the first.
    #[inline(always)]
    fn prefetch(&self) {
        let Some(events) = self.queue.upcoming().first_chunk::<UPCOMING>() else { return };
        let (far, near) = (events[UPCOMING - 1], events[UPCOMING / 2]);
        let ask = |node| {
            self.tracker.prefetch(node);
            self.nodes.prefetch(node);
        };
        ask(far.node());
        if self.is_instant {
            let round = self.tracker.round_of(near.node()) + 1;
            ask(self.world.likely_callee(near.node(), round).unwrap_or(near.node()));
        } else if let Some(flight) = self.flights.get(near.index() as usize) {
            prefetch(flight);
        }
    }

    #[inline(always)]
    fn handle(&mut self, event: Event) {
        if event.kind() == EventKind::WorkEnds {
            return self.tick(event.node());
        }
        let Flight { leg, round, is_awaited } = self.flights.remove(event.index() as usize);
        self.tracker.stop_awaiting(is_awaited);
        match leg {
            Leg::Call { call, way_back } => {
                let reply = self.arrive(call);
                let (from, to) = (reply.callee, reply.caller);
                let is_awaited =
                    self.await_message(reply.sent.as_ref(), [from, to], reply.route == Route::Open);
                let flight = Flight { leg: Leg::Reply(reply), round, is_awaited };
                self.send(flight, EventKind::ReplyArrives, to, way_back);
            }
            Leg::Reply(reply) => self.come_back(reply, round),
        }
    }

    fn publish(&mut self, rumor: StreamRumor) {
        let node = self.network.source_of(rumor.0);
        self.nodes.publish(node, rumor);
        self.tracker.published(node, rumor);
    }

    /// Ends the node's round, plans the next, and places its calls.
    #[inline(always)]
    fn tick(&mut self, node: NodeId) {
        let (network, tick) = (self.network, self.tracker.next_tick(node));
        let mut calls = std::mem::take(&mut self.calls);
        let activity = self.nodes.tick(node, tick, &mut calls);
        if self.tracker.ticked(network, node, activity) {
            // A round always takes time, even where rounding would swallow it.
            let now = self.tracker.now;
            let next = (now + self.durations.work(node, tick.round)).max(now.next_up());
            self.queue.push(Event::new(next, EventKind::WorkEnds, node, 0));
            for call in calls.drain(..) {
                self.place(call, tick.round);
            }
        }
        calls.clear();
        self.calls = calls;
    }

    #[inline(always)]
    fn place(&mut self, mut call: Call<P::Push>, round: Round) {
        let (from, to) = (call.caller, call.callee);
        call.route = call.route.max(self.network.faults.route_at(from, to, self.tracker.now));
        self.tracker.placed(Charge::of_call(&call));
        if P::STREAMS
            && let Some(push) = &call.push
        {
            self.tracker.check_sender(from, push);
        }
        if self.is_instant {
            let reply = self.arrive(call);
            return self.come_back(reply, round);
        }
        let [way_there, way_back] = self.durations.legs(call.id(), to, round);
        let is_awaited =
            self.await_message(call.push.as_ref(), [from, to], call.route != Route::Lost);
        let flight = Flight { leg: Leg::Call { call, way_back }, round, is_awaited };
        self.send(flight, EventKind::CallArrives, to, way_there);
    }

    #[inline(always)]
    fn await_message(
        &mut self,
        message: Option<&impl Payload>,
        ends: [NodeId; 2],
        arrives: bool,
    ) -> bool {
        message.is_some_and(|message| self.tracker.await_message(message, ends, arrives))
    }

    #[inline(always)]
    fn send(&mut self, flight: Flight<P>, kind: EventKind, to: NodeId, way: f64) {
        let index = self.flights.insert(flight);
        assert!(index <= MAX_INDEX as usize, "over 2³¹ messages are under way");
        self.queue.push(Event::new(self.tracker.now + way, kind, to, index as u32));
    }

    #[inline(always)]
    fn arrive(&mut self, call: Call<P::Push>) -> Reply<P::Answer> {
        let callee = call.callee;
        if P::STREAMS {
            self.tracker.note_rumors(call.push.as_ref());
        }
        let (reply, news) = self.nodes.call(call);
        self.tracker.placed(Charge::of_reply(&reply));
        self.tracker.heard(self.network, news);
        // A callee hears the push exactly if it answers.
        if P::STREAMS
            && let Some(answer) = &reply.sent
        {
            self.tracker.check_sender(callee, answer);
            self.tracker.deliver_noted(self.network, callee);
        }
        reply
    }

    #[inline(always)]
    fn come_back(&mut self, reply: Reply<P::Answer>, round: Round) {
        let caller = reply.caller;
        let is_late = !self.tracker.is_in_round(caller, round);
        if is_late && self.tracker.has_crashed(caller) {
            return;
        }
        if P::STREAMS {
            self.tracker.note_rumors(reply.heard());
            self.tracker.deliver_noted(self.network, caller);
        }
        let news = if is_late {
            self.late_replies +=
                u64::from(reply.heard().is_some() && Charge::of_reply(&reply).is_message());
            self.nodes.late_reply(reply)
        } else {
            self.nodes.reply(reply)
        };
        self.tracker.heard(self.network, news);
    }
}
