//! Rounds with slack, in seeded virtual time.

use super::{
    MessageId, Nodes, SlackTracker, charge_call, charge_reply,
    event_queue::{Event, EventKind, EventQueue, UPCOMING},
    slack_tracker::Progress,
    waiting::Waiting,
};
use crate::{
    engine::{
        Control,
        call::{PlannedCall, Reply, mark_excess},
        member::goes_on,
        observer::Spread,
        prefetch::prefetcher,
        rumor_sequence::RumorSequence,
    },
    model::{CallId, NodeId},
    network::{Conditions, Durations, Network},
};

/// The call or reply that is under way for one of a node's calls.
enum Pending<Push, Answer> {
    Nothing,
    Call { call: PlannedCall<Push>, placed: f64, way_back: f64 },
    Reply(Reply<Answer>),
}

struct Simulation<'a, N: Nodes + ?Sized> {
    network: &'a Network,
    nodes: &'a mut N,
    durations: Durations,
    tracker: SlackTracker,
    queue: EventQueue,
    /// By [`CallId::index`].
    pending: Vec<Pending<N::Push, N::Answer>>,
    waiting: Waiting,
    /// The calls whose replies arrive at this instant.
    returning: Vec<CallId>,
    /// The nodes that may be able to plan at this instant. [`Waiting::keep_cleared`] removes those
    /// that cannot.
    ready: Vec<NodeId>,
    /// Nodes that have planned, each with the number of its `calls`.
    starting: Vec<(NodeId, u8)>,
    calls: Vec<PlannedCall<N::Push>>,
}

pub(super) fn bytes_per_node(conditions: &Conditions, per_message: usize) -> usize {
    // The queue's buckets take about as much again as its events.
    let per_call = size_of::<Pending<MessageId, MessageId>>()
        + 2 * size_of::<Event>()
        + size_of::<PlannedCall<MessageId>>();
    usize::from(conditions.fanout) * (per_call + per_message)
        + usize::from(conditions.timing.periodic) * size_of::<Event>()
        + size_of::<Progress>()
        + Waiting::bytes_per_node(&conditions.timing)
        + size_of::<(NodeId, u8)>()
}

pub(in crate::engine) fn run(
    network: &Network,
    nodes: &mut (impl Nodes + ?Sized),
    control: &Control,
) -> Vec<Spread> {
    let mut rumors = RumorSequence::new();
    let size = network.nodes() as usize;
    loop {
        let slots = size * usize::from(network.conditions.fanout);
        let simulation = Simulation {
            network,
            nodes,
            durations: Durations::of(network),
            tracker: SlackTracker::new(network, rumors.opening, control),
            queue: EventQueue::with_room(slots),
            pending: (0..slots).map(|_| Pending::Nothing).collect(),
            waiting: Waiting::new(network),
            returning: Vec::new(),
            ready: (0..network.nodes()).collect(),
            starting: Vec::with_capacity(size),
            calls: Vec::with_capacity(slots),
        };
        if !rumors.push(network, simulation.run()) || control.is_cancelled() {
            return rumors.spreads;
        }
        nodes.drop_messages();
    }
}

impl<N: Nodes + ?Sized> Simulation<'_, N> {
    fn run(mut self) -> Spread {
        self.tracker.set_time(0.0);
        self.start_rounds();
        while !self.tracker.is_over() {
            self.arrive_and_finish();
            self.start_rounds();
        }
        for pending in &self.pending {
            if let Pending::Call { call, placed, .. } = pending
                && *placed < self.tracker.now()
            {
                charge_call(self.nodes, call, self.tracker.costs());
            }
        }
        self.tracker.into_spread(self.network).expect("the loop ends with the run")
    }

    #[inline]
    fn take_pending(&mut self, call: CallId) -> Pending<N::Push, N::Answer> {
        std::mem::replace(self.pending(call), Pending::Nothing)
    }

    #[inline]
    fn pending(&mut self, call: CallId) -> &mut Pending<N::Push, N::Answer> {
        &mut self.pending[call.index(self.network.conditions.fanout)]
    }

    /// Prefetches for coming events in two stages, since a callee is known only once its call is loaded.
    #[inline]
    fn prefetch(&mut self) {
        let Some(events) = self.queue.upcoming().first_chunk::<UPCOMING>() else { return };
        let at = |index: usize| events[index].call();
        let (far, near) = (at(UPCOMING - 1), at(UPCOMING / 2));
        let fanout = self.network.conditions.fanout;
        prefetcher(&self.pending)(far.index(fanout));
        self.tracker.prefetch(far.caller);
        self.nodes.prefetch(far.caller);
        if let Pending::Call { call, .. } = &self.pending[near.index(fanout)] {
            self.nodes.prefetch(call.callee);
        }
    }

    /// Moves on to the next instant, and lets its calls arrive and then its replies.
    #[inline]
    fn arrive_and_finish(&mut self) {
        let mut event = self.queue.peek().expect("the slowest node is never held back");
        self.tracker.set_time(event.time());
        loop {
            self.queue.pop(event);
            self.prefetch();
            match event.kind() {
                EventKind::CallArrives => self.arrive(event.call()),
                EventKind::ReplyArrives => self.returning.push(event.call()),
                EventKind::WorkEnds => self.count_down(event.call().caller),
            }
            match self.queue.peek() {
                Some(next) if next.time() == self.tracker.now() => event = next,
                _ => break,
            }
        }
        for index in 0..self.returning.len() {
            let id = self.returning[index];
            let Pending::Reply(reply) = self.take_pending(id) else {
                unreachable!("only a reply returns")
            };
            self.tracker.heard(self.network, self.nodes.reply(reply, false));
            self.count_down(id.caller);
        }
        self.returning.clear();
    }

    #[inline]
    fn arrive(&mut self, id: CallId) {
        let Pending::Call { call, way_back, .. } = self.take_pending(id) else {
            unreachable!("only a call arrives")
        };
        charge_call(self.nodes, &call, self.tracker.costs());
        let (reply, news) = self.nodes.call(call);
        let brings_rumor = charge_reply(self.nodes, &reply, self.tracker.costs());
        self.tracker.answered(self.network, id.caller, brings_rumor, news);
        *self.pending(id) = Pending::Reply(reply);
        if way_back == 0.0 {
            self.returning.push(id);
        } else {
            self.queue.push(Event::of_call(
                self.tracker.now() + way_back,
                EventKind::ReplyArrives,
                id,
            ));
        }
    }

    /// Counts off one event that the node's round waits for, and finishes the round after the last.
    #[inline(always)]
    fn count_down(&mut self, node: NodeId) {
        let awaited = self.tracker.awaited(node);
        *awaited -= 1;
        if *awaited == 0 {
            self.tracker.finished(self.network, node);
            self.ready.push(node);
            self.waiting.wake(node, &mut self.ready);
        }
    }

    /// Starts every round that may start at this instant. It loops, because a node that crashes or
    /// ends no longer holds others back.
    fn start_rounds(&mut self) {
        while !self.tracker.is_over() {
            self.waiting.keep_cleared(self.network, &self.tracker, &mut self.ready);
            if self.ready.is_empty() {
                return;
            }
            self.plan_all_ready();
            let mut first = 0;
            for index in 0..self.starting.len() {
                let (node, count) = self.starting[index];
                let calls = first..first + usize::from(count);
                first = calls.end;
                if !self.tracker.is_over() && self.tracker.started(self.network, node) {
                    self.queue_round(node, calls);
                } else {
                    self.waiting.wake(node, &mut self.ready);
                }
            }
            self.starting.clear();
            self.calls.clear();
        }
    }

    /// Gives every ready node its tick. If a node turns out to be done, those that waited for it
    /// are in `ready` afterwards.
    fn plan_all_ready(&mut self) {
        // A barrier releases many nodes at once, and memory is read fastest in node order.
        self.ready.sort_unstable();
        let (count, round) = (self.ready.len(), self.tracker.next_tick(self.ready[0]).round);
        for index in 0..count {
            let (node, before) = (self.ready[index], self.calls.len());
            let activity = self.nodes.tick(node, self.tracker.next_tick(node), &mut self.calls);
            if !self.tracker.is_over() {
                self.tracker.planned(self.network, node, activity);
            }
            if goes_on(activity) {
                self.starting.push((node, (self.calls.len() - before) as u8));
            } else {
                self.waiting.wake(node, &mut self.ready);
            }
        }
        self.ready.drain(..count);
        // `max_callers` needs the strict barrier, under which these are all the calls of the round.
        mark_excess(self.network, round, &mut self.calls);
    }

    fn queue_round(&mut self, node: NodeId, calls: std::ops::Range<usize>) {
        let round = self.tracker.round_of(node);
        let begin = self.tracker.now() + self.durations.delay(node, round);
        // A round must end after it begins, even if rounding swallows its length, because the calls
        // of this instant have been delivered already.
        let end = (begin + self.durations.work(node, round)).max(begin.next_up());
        let is_periodic = self.network.conditions.timing.periodic;
        let awaits_work = is_periodic || calls.is_empty();
        if awaits_work {
            self.queue.push(Event::of_call(end, EventKind::WorkEnds, CallId::first(node)));
        }
        *self.tracker.awaited(node) = calls.len() as u8 + u8::from(awaits_work);
        let placed = if is_periodic { begin } else { end };
        for index in calls {
            let call = self.calls[index].clone();
            let id = call.id();
            let [way_there, way_back] = self.durations.legs(id, call.callee, round);
            *self.pending(id) = Pending::Call { call, placed, way_back };
            self.queue.push(Event::of_call(placed + way_there, EventKind::CallArrives, id));
        }
    }
}
