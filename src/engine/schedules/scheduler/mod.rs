//! Steps mode: a seeded *scheduler* picks each step from those that the slack allows.
//!
//! Its draws are part of every record, so a scheduler's way of drawing must never change.

mod adversary;
mod random;
mod tailored;

pub(crate) use tailored::Tailored;
pub use tailored::{EnabledStep, StepNode};

use super::{AnyNodes, Gate, Step, slack_tracker::Progress, steps, steps::Steps, waiting::Waiting};
use crate::{
    engine::{Control, Spread},
    model::{CallId, NodeId, Purpose},
    network::{Conditions, Network, Scheduler},
};

/// How many steps ahead an adversary prefetches.
const AHEAD: usize = 16;

pub(super) fn bytes_per_node(conditions: &Conditions, per_message: usize) -> usize {
    // A scheduler's lists, and those of the nodes that wait, grow by doubling.
    let per_slot = steps::BYTES_PER_SLOT + per_message + 2 * size_of::<CallId>();
    usize::from(conditions.fanout) * per_slot
        + size_of::<Progress>()
        + 2 * (size_of::<NodeId>() + Waiting::bytes_per_node(&conditions.timing))
}

pub(super) fn run(network: &Network, nodes: &mut AnyNodes, control: &Control) -> Vec<Spread> {
    let mut run = ScheduledRun {
        steps: Steps::new(network, nodes, control),
        waiting_to_plan: Waiting::new(network),
        waiting_to_start: Gate::default(),
        released: (0..network.nodes()).collect(),
    };
    let seeds = network.seeds(Purpose::Scheduler);
    match network.conditions.timing.scheduler {
        Scheduler::Random { burst } => random::take_turns(&mut run, seeds, burst),
        Scheduler::Adversary => adversary::take_steps(&mut run, seeds.rng()),
        Scheduler::Tailored => {
            let tailored = control.tailored.as_ref().expect("any other protocol is refused");
            (tailored.take_steps)(&mut run, seeds.rng());
        }
    }
    vec![run.steps.tracker.into_spread(network).expect("a scheduler ends with the run")]
}

/// A run that holds back each node without an enabled step, so that a scheduler never has to search.
struct ScheduledRun<'a> {
    steps: Steps<'a>,
    waiting_to_plan: Waiting,
    waiting_to_start: Gate,
    /// The nodes that have just gained an enabled step. The scheduler collects them after each step.
    released: Vec<NodeId>,
}

impl ScheduledRun<'_> {
    fn is_over(&self) -> bool {
        self.steps.tracker.is_over()
    }

    #[inline]
    fn slots(&self, caller: NodeId) -> impl Iterator<Item = CallId> + use<> {
        (0..self.steps.network.conditions.fanout).map(move |slot| CallId { caller, slot })
    }

    /// The node's enabled steps, each with its slot.
    #[inline]
    fn enabled(&self, caller: NodeId) -> impl Iterator<Item = (Step, CallId)> {
        self.slots(caller).filter_map(|id| Some((self.steps.enabled(id)?, id)))
    }

    /// Takes an enabled step, and returns whether its node has another. If not, the node will
    /// appear in `released` once it does.
    #[inline]
    fn take(&mut self, id: CallId) -> bool {
        self.steps.take(id);
        let (node, tracker) = (id.caller, &self.steps.tracker);
        let has_another = self.enabled(node).next().is_some();
        match self.steps.due(CallId::first(node)).filter(|_| !has_another) {
            Some(Step::Plan) => self.released.push(node),
            Some(Step::Start) => self.waiting_to_start.hold(tracker.round_of(node), node),
            _ => {}
        }
        self.waiting_to_plan.wake(node, &mut self.released);
        self.waiting_to_plan.keep_cleared(self.steps.network, tracker, &mut self.released);
        self.waiting_to_start.release(tracker.clearance().start, &mut self.released);
        has_another
    }
}
