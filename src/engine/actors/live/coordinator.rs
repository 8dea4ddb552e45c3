//! The coordinator actor in live mode: it reads the nodes' steps, and ticks them on.

use std::{collections::VecDeque, sync::Arc};

use actix::{Actor, Context, Handler};

use super::{
    node::Tick,
    steps::{Inbox, ReadSteps, Step, StepReceiver},
};
use crate::{
    engine::{
        Control,
        actors::{
            AnyWorld, Probe,
            probe::Watcher,
            system::{AnyOutcome, ResultSender, yield_to_others},
        },
        rumor_sequence::Opening,
        schedules::{self, Gate, Journal, SlackTracker},
    },
    model::{CallId, NodeId},
};

/// The most nodes that are acting on a tick at once. Their messages then stay in the processor's
/// cache, which speeds up a large trial by a third.
const WINDOW: usize = 1024;

/// Sends ticks to nodes, whatever their protocol.
type SendTicks = Box<dyn Fn(Vec<(NodeId, Tick)>)>;

pub(super) struct Coordinator {
    steps: StepReceiver,
    result_sender: ResultSender,
    /// `None` once the run is over. Steps that are taken after its end are no part of it.
    barrier: Option<SlackBarrier>,
}

struct SlackBarrier {
    world: AnyWorld,
    tracker: SlackTracker,
    journal: Option<Journal>,
    waiting_to_plan: Gate<NodeId>,
    waiting_to_start: Gate<NodeId>,
    /// The nodes that the slack lets go on, each with the tick that it is to get.
    cleared: VecDeque<(NodeId, Tick)>,
    /// The nodes that are acting on a tick: they have not come to wait for the next, or left.
    acting: usize,
    send_ticks: SendTicks,
    probe: Option<Arc<dyn Probe>>,
    #[cfg(test)]
    planted: Option<crate::engine::Planted>,
}

impl Coordinator {
    /// Starts it on the current arbiter.
    pub fn launch(
        world: AnyWorld,
        (mailbox, steps): Inbox,
        send_ticks: SendTicks,
        result_sender: ResultSender,
        control: &Control,
    ) {
        let network = (*world).as_ref();
        let mut barrier = SlackBarrier {
            tracker: SlackTracker::new(network, Opening::FIRST, control),
            journal: control.journal.then(Journal::default),
            waiting_to_plan: Gate::default(),
            waiting_to_start: Gate::default(),
            cleared: VecDeque::new(),
            acting: 0,
            send_ticks,
            probe: control.probe.clone(),
            #[cfg(test)]
            planted: control.planted,
            world: Arc::clone(&world),
        };
        if network.conditions.timing.sample.is_none() {
            (0..network.nodes()).for_each(|node| barrier.waiting_to_plan.hold(1, node));
            barrier.tick_cleared_nodes();
        }
        Context::with_receiver(mailbox).run(Self { steps, result_sender, barrier: Some(barrier) });
    }

    fn read_steps(&mut self) -> Option<AnyOutcome> {
        let barrier = self.barrier.as_mut()?;
        for step in self.steps.batch() {
            barrier.take(step);
            if barrier.tracker.is_over() {
                let SlackBarrier { world, tracker, journal, .. } = self.barrier.take()?;
                let spreads = tracker.into_spread((*world).as_ref()).into_iter().collect();
                return Some(AnyOutcome { spreads, journal, states: Vec::new() });
            }
        }
        barrier.tick_cleared_nodes();
        None
    }
}

impl Actor for Coordinator {
    type Context = Context<Self>;
}

impl Handler<ReadSteps> for Coordinator {
    type Result = ();

    fn handle(&mut self, _: ReadSteps, context: &mut Context<Self>) {
        yield_to_others(context);
        if let Some(Some(outcome)) = self.result_sender.clone().guard(|| self.read_steps()) {
            self.result_sender.send(Ok(outcome));
        }
    }
}

impl SlackBarrier {
    /// Tells the tracker and the journal of a step, and notes whether its node now waits for a tick.
    fn take(&mut self, step: Step) {
        let (network, tracker) = ((*self.world).as_ref(), &mut self.tracker);
        let is_sampled = network.conditions.timing.sample.is_some();
        // With a sample, a node that has had a tick goes on by itself.
        let mut has_acted = is_sampled;
        let (kind, call) = match step {
            Step::Planned { node, activity, waits } => {
                tracker.planned(network, node, activity);
                if waits {
                    self.waiting_to_start.hold(tracker.round_of(node), node);
                }
                has_acted |= waits || !SlackTracker::goes_on(activity);
                (schedules::Step::Plan, CallId::first(node))
            }
            Step::Started { node, calls } => {
                match (tracker.started(network, node), calls) {
                    (true, Some(calls)) => tracker.placed(calls),
                    (true, None) => {}
                    (false, _) => has_acted = true,
                }
                (schedules::Step::Start, CallId::first(node))
            }
            Step::Answered(answer) => {
                tracker.answered(network, answer);
                (schedules::Step::Answer, answer.call)
            }
            Step::Closed { call, news, is_last } => {
                tracker.heard(network, news);
                if is_last {
                    tracker.finished(network, call.caller);
                }
                if is_last && !is_sampled {
                    self.waiting_to_plan.hold(tracker.round_of(call.caller) + 1, call.caller);
                    has_acted = true;
                }
                (schedules::Step::Finish, call)
            }
            Step::Paused(node) => {
                return self.waiting_to_plan.hold(tracker.round_of(node) + 1, node);
            }
        };
        self.acting = self.acting.saturating_sub(has_acted.into());
        if let Some(journal) = &mut self.journal {
            journal.push(kind, call, network.conditions.fanout);
        }
    }

    /// Sends a tick to each waiting node that the slack now lets go on.
    fn tick_cleared_nodes(&mut self) {
        let clearance = self.tracker.clearance();
        #[cfg(test)]
        let clearance = crate::engine::Planted::clearance(self.planted, clearance);
        let release = |gate: &mut Gate<NodeId>, round| {
            let mut nodes = Vec::new();
            gate.release(round, &mut nodes);
            // In node order, their mailboxes are read from memory front to back.
            nodes.sort_unstable();
            self.probe.disturb(&mut nodes);
            nodes
        };
        let starting = release(&mut self.waiting_to_start, clearance.start);
        self.cleared.extend(starting.into_iter().map(|node| (node, Tick::Start)));
        for node in release(&mut self.waiting_to_plan, clearance.plan) {
            let may_start = self.tracker.round_of(node) < clearance.start;
            self.cleared.push_back((node, Tick::Plan { may_start }));
        }
        let count = self.cleared.len().min(WINDOW - self.acting);
        self.acting += count;
        (self.send_ticks)(self.cleared.drain(..count).collect());
    }
}
