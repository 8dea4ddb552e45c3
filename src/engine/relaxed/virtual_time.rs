//! Rounds with slack, in seeded virtual time.

use super::{
    Answered, Gate, SlackTracker,
    event_queue::{Event, EventKind, EventQueue},
    slack_tracker::Progress,
};
use crate::{
    engine::{
        Control,
        member::Nodes,
        observer::{Charge, Spread},
        rumor_sequence::RumorSequence,
        world::{Call, Reply, Tick},
    },
    model::{Activity, NodeId, Protocol},
    network::{Network, timing::Durations},
};

/// What a node's round is waiting for.
enum Pending<P: Protocol> {
    Work,
    Call { call: Call<P::Push>, placed: f64, way_back: f64 },
    Reply(Reply<P::Answer>),
}

struct Simulation<'a, P: Protocol, N> {
    network: &'a Network,
    nodes: &'a mut N,
    durations: Durations,
    tracker: SlackTracker,
    queue: EventQueue,
    pending: Vec<Pending<P>>,
    gate: Gate<NodeId>,
    /// Nodes that have finished at this instant, and then those that are cleared to plan.
    ready: Vec<NodeId>,
    starting: Vec<(NodeId, Option<Call<P::Push>>)>,
}

pub(super) fn bytes_per_node<P: Protocol>() -> usize {
    size_of::<Pending<P>>()
        + size_of::<Event>()
        + size_of::<Progress>()
        + size_of::<Option<Activity>>()
        + size_of::<NodeId>()
        + size_of::<(NodeId, Option<Call<P::Push>>)>()
}

pub(super) fn spread_all<P: Protocol>(
    network: &Network,
    nodes: &mut impl Nodes<P>,
    control: &Control,
) -> Vec<Spread> {
    let mut rumors = RumorSequence::default();
    let mut opening = Some(Tick::FIRST);
    while let Some(tick) = opening {
        let simulation = Simulation {
            network,
            nodes,
            durations: Durations::of(network),
            tracker: SlackTracker::new(network, tick, control),
            queue: EventQueue::default(),
            pending: (0..network.nodes()).map(|_| Pending::Work).collect(),
            gate: Gate::default(),
            ready: (0..network.nodes()).collect(),
            starting: Vec::new(),
        };
        opening = rumors.push(network, simulation.run()).filter(|_| !control.is_cancelled());
    }
    rumors.spreads
}

impl<P: Protocol, N: Nodes<P>> Simulation<'_, P, N> {
    fn run(mut self) -> Spread {
        self.start_rounds();
        while !self.tracker.is_over() {
            self.tracker.now =
                self.next_event().expect("the slowest node is never held back").time();
            self.arrive_and_finish();
            self.start_rounds();
        }
        for pending in &self.pending {
            if let Pending::Call { call, placed, .. } = pending
                && *placed < self.tracker.now
            {
                self.tracker.placed(Charge::of_call(call));
            }
        }
        self.tracker.into_spread().expect("the loop ends with the run")
    }

    fn next_event(&mut self) -> Option<Event> {
        self.queue.peek(|events| {
            let nodes = || events.iter().map(|event| event.node());
            let callee = |node| match &self.pending[node as usize] {
                Pending::Call { call, .. } => call.callee,
                Pending::Work | Pending::Reply(_) => node,
            };
            for node in nodes() {
                std::hint::black_box((self.tracker.round_of(node), callee(node)));
            }
            self.nodes.warm(nodes().chain(nodes().map(callee)));
        })
    }

    /// Lets the calls of this instant arrive, and then its replies.
    fn arrive_and_finish(&mut self) {
        while let Some(event) = self.next_event()
            && event.time() == self.tracker.now
        {
            self.queue.pop();
            match event.kind() {
                EventKind::CallArrives => self.arrive(event.node()),
                EventKind::RoundFinishes => self.ready.push(event.node()),
            }
        }
        for &node in &self.ready {
            let news = match std::mem::replace(&mut self.pending[node as usize], Pending::Work) {
                Pending::Reply(reply) => self.nodes.reply(reply),
                Pending::Work | Pending::Call { .. } => None,
            };
            self.tracker.finished(self.network, node, news);
        }
    }

    fn arrive(&mut self, caller: NodeId) {
        let pending = &mut self.pending[caller as usize];
        let Pending::Call { call, way_back, .. } = *pending else {
            unreachable!("only a call arrives")
        };
        let (reply, news) = self.nodes.call(call);
        *pending = Pending::Reply(reply);
        self.tracker.placed(Charge::of_call(&call));
        self.tracker.answered(self.network, Answered::new(&reply, news));
        if way_back == 0.0 {
            self.ready.push(caller);
        } else {
            self.queue.push(Event::new(
                self.tracker.now + way_back,
                EventKind::RoundFinishes,
                caller,
            ));
        }
    }

    /// Starts every round that may start at this instant. A node that leaves can clear others.
    fn start_rounds(&mut self) {
        while !self.tracker.is_over() {
            let cleared = self.tracker.clearance().plan;
            self.ready.retain(|&node| {
                let round = self.tracker.round_of(node) + 1;
                if round > cleared {
                    self.gate.hold(round, node);
                }
                round <= cleared
            });
            self.gate.release(cleared, &mut self.ready);
            if self.ready.is_empty() {
                return;
            }
            self.plan_all_ready();
            for index in 0..self.starting.len() {
                let (node, call) = self.starting[index];
                if !self.tracker.is_over() && self.tracker.started(self.network, node) {
                    self.schedule(node, call);
                }
            }
            self.starting.clear();
        }
    }

    fn plan_all_ready(&mut self) {
        // In node order, a barrier's worth of nodes is read from memory front to back.
        self.ready.sort_unstable();
        for node in self.ready.drain(..) {
            let planned = self.nodes.tick(node, self.tracker.next_tick(node));
            if !self.tracker.is_over() {
                self.tracker.planned(self.network, node, planned.activity);
            }
            if SlackTracker::goes_on(planned.activity) {
                self.starting.push((node, planned.call));
            }
        }
    }

    fn schedule(&mut self, node: NodeId, call: Option<Call<P::Push>>) {
        let (now, round) = (self.tracker.now, self.tracker.round_of(node));
        // Work always takes time, even where rounding would swallow it: this instant's calls are past.
        let placed = (now + self.durations.work(node, round)).max(now.next_up());
        self.queue.push(match call {
            None => Event::new(placed, EventKind::RoundFinishes, node),
            Some(call) => {
                let [way_there, way_back] = self.durations.legs(node, round);
                self.pending[node as usize] = Pending::Call { call, placed, way_back };
                Event::new(placed + way_there, EventKind::CallArrives, node)
            }
        });
    }
}
