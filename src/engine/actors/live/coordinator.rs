//! The coordinator actor in live mode: it reads the nodes' steps, and lets them go on.

use std::{collections::VecDeque, sync::Arc};

use actix::{Actor, Context, Handler};

use super::{
    Shared,
    node::Permit,
    reports::{ReadReports, StepReport},
};
use crate::{
    engine::{
        Control, Outcome,
        actors::system::yield_to_others,
        member::goes_on,
        rumor_sequence::Opening,
        schedules::{Gate, Journal, SlackTracker, Step},
    },
    model::{CallId, NodeId},
};

/// The most nodes that may be acting at once. With this limit their messages stay in the
/// processor's cache, which speeds up a large trial by a third.
const MAX_ACTING: usize = 1024;

/// Holds `None` once the run is over, because the steps that nodes take after that are no part of it.
pub(super) struct LiveCoordinator(Option<SlackBarrier>);

struct SlackBarrier {
    shared: Arc<Shared>,
    tracker: SlackTracker,
    journal: Option<Journal>,
    waiting_to_plan: Gate,
    waiting_to_start: Gate,
    /// The nodes that the slack lets go on, with the permits that [`MAX_ACTING`] still holds back.
    cleared: VecDeque<(NodeId, Permit)>,
    /// How many nodes have had a permit, and have not yet begun to wait again, crashed or ended.
    acting: usize,
}

impl LiveCoordinator {
    pub fn new(shared: Arc<Shared>, control: &Control) -> Self {
        let network = shared.network();
        let mut barrier = SlackBarrier {
            tracker: SlackTracker::new(network, Opening::FIRST, control),
            journal: control.journal.then(Journal::default),
            waiting_to_plan: Gate::default(),
            waiting_to_start: Gate::default(),
            cleared: VecDeque::new(),
            acting: 0,
            shared: Arc::clone(&shared),
        };
        if network.conditions.timing.sample.is_none() {
            (0..network.nodes()).for_each(|node| barrier.waiting_to_plan.hold(1, node));
            barrier.permit_cleared_nodes();
        }
        Self(Some(barrier))
    }

    fn read_reports(&mut self) -> Option<Outcome> {
        let barrier = self.0.as_mut()?;
        for report in barrier.shared.reports.batch() {
            barrier.take(report);
            if barrier.tracker.is_over() {
                let SlackBarrier { shared, tracker, journal, .. } = self.0.take()?;
                let spreads = tracker.into_spread(shared.network()).into_iter().collect();
                let mut outcome = Outcome::new(spreads, Vec::new());
                outcome.journal = journal;
                return Some(outcome);
            }
        }
        barrier.permit_cleared_nodes();
        None
    }
}

impl Actor for LiveCoordinator {
    type Context = Context<Self>;
}

impl Handler<ReadReports> for LiveCoordinator {
    type Result = ();

    fn handle(&mut self, _: ReadReports, context: &mut Context<Self>) {
        yield_to_others(context);
        let Some(barrier) = &self.0 else { return };
        let result_sender = barrier.shared.result_sender.clone();
        if let Some(Some(outcome)) = result_sender.guard(|| self.read_reports()) {
            result_sender.send(Ok(outcome));
        }
    }
}

impl SlackBarrier {
    /// Tells the tracker and the journal of a step, and notes whether its node now waits for a permit.
    fn take(&mut self, report: StepReport) {
        let (network, tracker) = (self.shared.network(), &mut self.tracker);
        let is_sampled = network.conditions.timing.sample.is_some();
        // With a sample, a node needs no further permit, so it stops counting as acting at once.
        let mut has_acted = is_sampled;
        let (kind, call) = match report {
            StepReport::Planned { node, activity, waits } => {
                tracker.planned(network, node, activity);
                if waits {
                    self.waiting_to_start.hold(tracker.round_of(node), node);
                }
                has_acted |= waits || !goes_on(activity);
                (Step::Plan, CallId::first(node))
            }
            StepReport::Started { node, costs: (phase, costs) } => {
                if tracker.started(network, node) {
                    tracker.costs()[phase] += costs;
                } else {
                    has_acted = true;
                }
                (Step::Start, CallId::first(node))
            }
            StepReport::Answered { call, costs: (phase, costs), brings_rumor, news } => {
                tracker.costs()[phase] += costs;
                tracker.answered(network, call.caller, brings_rumor, news);
                (Step::Answer, call)
            }
            StepReport::Closed { call, news, is_last } => {
                tracker.heard(network, news);
                if is_last {
                    tracker.finished(network, call.caller);
                }
                if is_last && !is_sampled {
                    self.waiting_to_plan.hold(tracker.round_of(call.caller) + 1, call.caller);
                    has_acted = true;
                }
                (Step::Finish, call)
            }
            StepReport::Paused(node) => {
                return self.waiting_to_plan.hold(tracker.round_of(node) + 1, node);
            }
        };
        self.acting = self.acting.saturating_sub(has_acted.into());
        if let Some(journal) = &mut self.journal {
            journal.push(kind, call, network.conditions.fanout);
        }
    }

    /// Sends a permit to each waiting node that the slack now lets go on.
    fn permit_cleared_nodes(&mut self) {
        let clearance = self.tracker.clearance();
        let release = |gate: &mut Gate, round| {
            let mut nodes = Vec::new();
            gate.release(round, &mut nodes);
            // In node order, their mailboxes are read from memory front to back.
            nodes.sort_unstable();
            self.shared.watching.disturb(&mut nodes);
            nodes
        };
        let starting = release(&mut self.waiting_to_start, clearance.start);
        self.cleared.extend(starting.into_iter().map(|node| (node, Permit::Start)));
        for node in release(&mut self.waiting_to_plan, clearance.plan) {
            let may_start = self.tracker.round_of(node) < clearance.start;
            self.cleared.push_back((node, Permit::Plan { may_start }));
        }
        let count = self.cleared.len().min(MAX_ACTING - self.acting);
        self.acting += count;
        // Sending to a node is far cheaper from its own thread.
        self.shared.run_at_nodes(self.cleared.drain(..count), |shared, node, permit| {
            shared.address_of(node).do_send(permit);
        });
    }
}
