//! A protocol's own adversary: its function ranks each enabled step, and the lowest is taken.
//!
//! A rank can depend only on what an [`EnabledStep`] shows. So after a step, only the steps that
//! show a node or a call that it has changed are ranked again.

mod enabled_step;
mod open_calls;
mod queue;
#[cfg(test)]
mod tests;

use std::{cell::Cell, marker::PhantomData, sync::Arc};

use enabled_step::Scene;
pub use enabled_step::{EnabledStep, StepNode};
use fixedbitset::FixedBitSet;
use open_calls::OpenCalls;
use queue::Queue;

use super::{AHEAD, ScheduledRun};
use crate::{
    engine::schedules::Step,
    model::{CallId, NodeId, Protocol, Random},
    network::Conditions,
};

type TakeSteps = dyn Fn(&mut ScheduledRun, Random) + Send + Sync;

/// A protocol's adversary, with the types of the protocol and of its ranks erased.
#[derive(Clone)]
pub(crate) struct Tailored {
    pub(super) take_steps: Arc<TakeSteps>,
    bytes_per_call: usize,
}

impl Tailored {
    pub fn new<P: Protocol, Rank: Ord + Clone>(
        rank: impl Fn(&EnabledStep<P>) -> Rank + Send + Sync + 'static,
    ) -> Self {
        Self {
            take_steps: Arc::new(move |run, random| Ranker::new(run, &rank, random).run(run)),
            bytes_per_call: Queue::<Rank>::BYTES_PER_CALL + OpenCalls::BYTES_PER_CALL,
        }
    }

    /// The memory that this adversary takes in addition to that of any scheduler.
    pub fn bytes_per_node(&self, conditions: &Conditions) -> usize {
        OpenCalls::BYTES_PER_NODE + usize::from(conditions.fanout) * self.bytes_per_call
    }
}

/// Keeps every enabled step in a queue, under the rank that it has now.
struct Ranker<P, Rank, F> {
    rank: F,
    protocol: PhantomData<P>,
    open_calls: OpenCalls,
    queue: Queue<Rank>,
    /// By [`CallId::index`], the steps whose last ranking looked at their callers. Only these
    /// steps have to be ranked again when a call starts to wait at their node, or is answered.
    depends_on_callers: FixedBitSet,
    fanout: u8,
}

impl<P: Protocol, Rank: Ord + Clone, F: Fn(&EnabledStep<P>) -> Rank> Ranker<P, Rank, F> {
    fn new(run: &ScheduledRun, rank: F, random: Random) -> Self {
        let Conditions { nodes, fanout, .. } = run.steps.network.conditions;
        Self {
            rank,
            protocol: PhantomData,
            open_calls: OpenCalls::new(nodes, fanout),
            queue: Queue::new(nodes, fanout, random),
            depends_on_callers: FixedBitSet::with_capacity(nodes as usize * usize::from(fanout)),
            fanout,
        }
    }

    fn run(mut self, run: &mut ScheduledRun) {
        while !run.is_over() {
            self.rank_released(run);
            self.prefetch_upcoming(run);
            self.take_lowest(run);
        }
    }

    fn rank_released(&mut self, run: &mut ScheduledRun) {
        if run.released.len() > 1 {
            // The barrier releases most nodes at once, and memory is read fastest in order.
            run.released.sort_unstable();
        }
        while let Some(node) = run.released.pop() {
            self.rank_steps_of(run, node);
        }
    }

    fn take_lowest(&mut self, run: &mut ScheduledRun) {
        let id = self.queue.pop().expect("the slowest node is never held back");
        let (node, step) = (id.caller, run.steps.due(id).expect("a step is due until taken"));
        let (callee, has_push) = (run.steps.callee(id), run.steps.has_push(id));
        run.take(id);
        match (step, callee) {
            (Step::Plan, _) => {
                if let Some(callee) = run.steps.callee(id) {
                    self.prefetch(run, callee);
                }
                self.node_has_changed(run, node);
            }
            (Step::Start, Some(_)) => {
                for (id, callee) in run.waiting_calls_of(node) {
                    self.open_calls.insert(id, callee);
                    self.callers_have_changed(run, callee);
                }
                self.rank_steps_of(run, node);
            }
            (Step::Answer, Some(callee)) => {
                self.open_calls.mark_answered(id);
                if has_push {
                    self.node_has_changed(run, callee);
                } else {
                    self.callers_have_changed(run, callee);
                    self.rank_step(run, id);
                }
            }
            (Step::Finish, Some(callee)) => {
                self.open_calls.remove(id, callee);
                self.node_has_changed(run, node);
            }
            (_, None) => self.rank_steps_of(run, node),
        }
    }

    /// Ranks every step again that shows this node: its own steps, those of the calls to it, and
    /// those of the nodes at which its calls wait.
    fn node_has_changed(&mut self, run: &mut ScheduledRun, node: NodeId) {
        self.rank_steps_of(run, node);
        let mut next = self.open_calls.first_at(node);
        while let Some(id) = next {
            self.prefetch(run, id.caller);
            next = self.open_calls.after(id);
            self.rank_step(run, id);
        }
        for (_, callee) in run.waiting_calls_of(node) {
            self.callers_have_changed(run, callee);
        }
    }

    #[inline]
    fn callers_have_changed(&mut self, run: &ScheduledRun, node: NodeId) {
        for id in run.slots(node) {
            if self.depends_on_callers[id.index(self.fanout)] {
                self.rank_step(run, id);
            }
        }
    }

    #[inline]
    fn rank_steps_of(&mut self, run: &ScheduledRun, node: NodeId) {
        run.slots(node).for_each(|id| self.rank_step(run, id));
    }

    /// Does nothing unless a step is enabled in this slot.
    fn rank_step(&mut self, run: &ScheduledRun, id: CallId) {
        let Some(kind) = run.steps.enabled(id) else { return };
        let scene = Scene {
            slack: run.steps.network.conditions.timing.slack,
            tracker: &run.steps.tracker,
            nodes: run.steps.nodes,
            open_calls: &self.open_calls,
            has_shown_callers: Cell::new(false),
        };
        let rank = (self.rank)(&scene.step(kind, id.caller, run.steps.callee(id)));
        self.depends_on_callers.set(id.index(self.fanout), scene.has_shown_callers.get());
        self.queue.set(id, rank);
    }

    /// Prefetches the nodes of coming steps. That takes two stages, because a step's own node has to
    /// be read to learn which other node the step touches.
    #[inline]
    fn prefetch_upcoming(&self, run: &mut ScheduledRun) {
        let Some(upcoming) = self.queue.upcoming().filter(|steps| steps.len() > AHEAD) else {
            return;
        };
        let (later, sooner) = (upcoming[AHEAD], upcoming[AHEAD / 2]);
        self.prefetch(run, later.caller);
        let other = match run.steps.callee(sooner) {
            None => self.open_calls.first_at(sooner.caller).map(|call| call.caller),
            callee => callee,
        };
        if let Some(other) = other {
            self.prefetch(run, other);
        }
    }

    #[inline]
    fn prefetch(&self, run: &mut ScheduledRun, node: NodeId) {
        run.steps.prefetch_due(node);
        run.steps.nodes.prefetch(node);
        self.open_calls.prefetch(node);
        self.queue.prefetch(node);
    }
}

impl ScheduledRun<'_> {
    /// The node's calls that have started and are not answered yet, each with its callee.
    #[inline]
    fn waiting_calls_of(&self, node: NodeId) -> impl Iterator<Item = (CallId, NodeId)> {
        let waiting = self.slots(node).filter(|&id| self.steps.due(id) == Some(Step::Answer));
        waiting.filter_map(|id| Some((id, self.steps.callee(id)?)))
    }
}
