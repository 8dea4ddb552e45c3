//! The general adversary, which works against the rumor whatever the protocol.
//!
//! Uninformed nodes go first, and so use up their rounds. A node that hears the rumor stands still
//! until the slowest have caught up. The adversary knows who is informed, but no future random draw.

use std::collections::BTreeMap;

use super::{AHEAD, ScheduledRun};
use crate::{
    engine::schedules::Step,
    model::{CallId, NodeId, Random, Round},
};

/// The step of lowest priority goes first. Few priorities are in use at once, since the slack
/// bounds the rounds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    has_heard: bool,
    round: Round,
    step: Step,
}

/// Every enabled step, under the priority that it had when it was added.
struct Queue {
    /// Ties are kept in random order, so that the next few are known and can be fetched ahead.
    steps: BTreeMap<Priority, Vec<CallId>>,
    random: Random,
}

pub(super) fn take_steps(run: &mut ScheduledRun, random: Random) {
    let mut queue = Queue { steps: BTreeMap::new(), random };
    while !run.is_over() {
        while let Some(node) = run.released.pop() {
            queue.add_all(run, node);
        }
        let (priority, id) = queue.pop(run);
        // The node may have heard the rumor since this step was queued. That can only delay the
        // step, so it is enough to queue it again now.
        if priority.has_heard != run.steps.tracker.observer.is_informed(id.caller) {
            queue.add(run, priority.step, id);
            continue;
        }
        let has_another = run.take(id);
        match priority.step {
            // In these two cases, the node's other calls are in the queue already.
            Step::Answer => queue.add(run, Step::Finish, id),
            Step::Finish if run.steps.due(CallId::first(id.caller)) != Some(Step::Plan) => {}
            _ if has_another => queue.add_all(run, id.caller),
            _ => {}
        }
    }
}

impl Queue {
    fn add_all(&mut self, run: &ScheduledRun, node: NodeId) {
        run.enabled(node).for_each(|(step, id)| self.add(run, step, id));
    }

    fn add(&mut self, run: &ScheduledRun, step: Step, id: CallId) {
        let tracker = &run.steps.tracker;
        let round = tracker.round_of(id.caller) + Round::from(step == Step::Plan);
        let priority = Priority { has_heard: tracker.observer.is_informed(id.caller), round, step };
        let ties = self.steps.entry(priority).or_default();
        let last = ties.len();
        ties.push(id);
        ties.swap(last, self.random.index(last + 1));
    }

    /// Takes out one of the steps with the lowest priority, uniformly.
    fn pop(&mut self, run: &mut ScheduledRun) -> (Priority, CallId) {
        let mut lowest = self.steps.first_entry().expect("the slowest node is never held back");
        let (priority, ties) = (*lowest.key(), lowest.get_mut());
        if let Some(upcoming) = ties.last_chunk::<AHEAD>() {
            run.steps.prefetch_due(upcoming[0].caller);
            run.steps.prefetch_node(upcoming[AHEAD / 2].caller);
        }
        let id = ties.pop().expect("no list is left empty");
        if ties.is_empty() {
            lowest.remove();
        }
        (priority, id)
    }
}
