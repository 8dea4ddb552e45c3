//! A call on its way to the callee, and the reply on its way back.

use super::any_message::AnyMessage;
use crate::{
    model::{CallId, Costs, NodeId, Purpose, Round},
    network::{Conditions, CopyDelay, Network, Route},
};

/// A call as its caller has planned it, and as the engine carries it to the callee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedCall<Push> {
    pub caller: NodeId,
    /// The call's index among the caller's calls of this round.
    pub slot: u8,
    pub callee: NodeId,
    /// Whether the callee is a stored address. Only a watcher asks.
    pub is_stored: bool,
    pub push: Option<Push>,
    /// The caller's phase, to which the whole exchange is charged.
    pub phase: u8,
    pub route: Route,
    /// Whether `max_callers` shuts this call out, because the callee serves other callers.
    pub is_excess: bool,
    pub copy_delay: CopyDelay,
}

/// What closes a call: the callee's answer, or silence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reply<Answer> {
    pub caller: NodeId,
    pub slot: u8,
    pub callee: NodeId,
    /// What the callee sent, which a fault may still drop.
    pub sent: Option<Answer>,
    pub phase: u8,
    /// Whether the callee would have answered, but `max_callers` shut the call out.
    pub is_refusal: bool,
    pub route: Route,
}

impl<Push> PlannedCall<Push> {
    /// A call in the caller's `round`, with its faults drawn. `plan` is the push and the phase.
    #[inline(always)]
    pub fn new(
        network: &Network,
        id: CallId,
        callee: NodeId,
        plan: (Option<Push>, u8),
        round: Round,
    ) -> Self {
        let faults = &network.faults;
        let (route, copy_delay) = (faults.route(id, callee, round), faults.copy_delay(id, round));
        Self { route, copy_delay, ..Self::open(id, callee, plan) }
    }

    /// A call that no fault affects.
    #[inline]
    pub fn open(id: CallId, callee: NodeId, (push, phase): (Option<Push>, u8)) -> Self {
        let (CallId { caller, slot }, route) = (id, Route::Open);
        let (is_stored, is_excess) = (false, false);
        Self { caller, slot, callee, is_stored, push, phase, route, is_excess, copy_delay: None }
    }

    #[inline]
    pub fn id(&self) -> CallId {
        CallId { caller: self.caller, slot: self.slot }
    }

    #[inline]
    pub fn with_push<M>(&self, push: Option<M>) -> PlannedCall<M> {
        let Self { caller, slot, callee, is_stored, phase, route, is_excess, copy_delay, .. } =
            *self;
        PlannedCall { caller, slot, callee, is_stored, push, phase, route, is_excess, copy_delay }
    }

    #[inline]
    pub fn map<M>(mut self, convert: impl FnOnce(Push) -> M) -> PlannedCall<M> {
        let push = self.push.take().map(convert);
        self.with_push(push)
    }

    #[inline]
    pub fn as_ref(&self) -> PlannedCall<&Push> {
        self.with_push(self.push.as_ref())
    }

    /// Whether the call is neither lost nor shut out by `max_callers`.
    #[inline]
    pub fn is_served(&self) -> bool {
        self.route != Route::Lost && !self.is_excess
    }

    /// Separates the push from the rest of the call, and drops the push unless the call is served.
    #[inline(always)]
    pub fn split(mut self) -> (Option<Push>, PlannedCall<()>) {
        (self.push.take().filter(|_| self.is_served()), self.with_push(None))
    }

    /// The reply, given the callee's standing answer.
    #[inline]
    pub fn close<Answer>(&self, standing: Option<Answer>) -> Reply<Answer> {
        let Self { caller, slot, callee, phase, route, is_excess, .. } = *self;
        let is_refusal = is_excess && standing.is_some();
        let sent = standing.filter(|_| self.is_served());
        Reply { caller, slot, callee, sent, phase, is_refusal, route }
    }
}

impl<Push: AnyMessage + ?Sized> PlannedCall<&Push> {
    /// Adds the costs of the call and its push. A push is paid for even if it never arrives.
    #[inline]
    pub fn charge(&self, costs: &mut Costs) {
        costs.channel(self.route != Route::Open);
        if let Some(push) = self.push {
            push.charge(costs);
        }
    }
}

impl<Answer> Reply<Answer> {
    #[inline]
    pub fn id(&self) -> CallId {
        CallId { caller: self.caller, slot: self.slot }
    }

    #[inline]
    pub fn with_answer<M>(&self, sent: Option<M>) -> Reply<M> {
        let Self { caller, slot, callee, phase, is_refusal, route, .. } = *self;
        Reply { caller, slot, callee, sent, phase, is_refusal, route }
    }

    #[inline]
    pub fn map<M>(mut self, convert: impl FnOnce(Answer) -> M) -> Reply<M> {
        let sent = self.sent.take().map(convert);
        self.with_answer(sent)
    }

    #[inline]
    pub fn as_ref(&self) -> Reply<&Answer> {
        self.with_answer(self.sent.as_ref())
    }

    /// The answer that reaches the caller, if one was sent and no fault drops it.
    #[inline]
    pub fn heard(&self) -> Option<&Answer> {
        self.sent.as_ref().filter(|_| self.route == Route::Open)
    }
}

impl<Answer: AnyMessage + ?Sized> Reply<&Answer> {
    /// Adds the costs of the answer, which is paid for even if it never arrives.
    #[inline]
    pub fn charge(&self, costs: &mut Costs) {
        costs.refused_calls += u64::from(self.is_refusal);
        if let Some(answer) = self.sent {
            answer.charge(costs);
        }
    }

    /// Whether the caller will hear a rumor in this reply.
    #[inline]
    pub fn brings_rumor(&self) -> bool {
        self.heard().is_some_and(|answer| answer.any_rumor(&mut |_| true))
    }
}

/// The memory that it takes to apply `max_callers` to a whole round.
pub(super) fn excess_bytes_per_node(conditions: &Conditions) -> usize {
    let per_call = size_of::<PlannedCall<()>>() + size_of::<(NodeId, u64, usize)>();
    conditions.max_callers.map_or(0, |_| usize::from(conditions.fanout) * per_call)
}

/// Marks the calls that `max_callers` shuts out. For each of their callees, `calls` must hold every
/// call that it gets in `round`.
#[inline]
pub(crate) fn mark_excess<Push>(network: &Network, round: Round, calls: &mut [PlannedCall<Push>]) {
    let Some(most) = network.conditions.max_callers else { return };
    let seeds = network.seeds(Purpose::Admission).at(round);
    let arriving = calls.iter().enumerate().filter(|(_, call)| call.route != Route::Lost);
    let queue = arriving.map(|(at, call)| (call.callee, seeds.at(call.id()).rank(), at));
    beyond_the_first(most, queue.collect(), &mut |at| calls[at].is_excess = true);
}

/// Takes calls as (callee, random rank, index). Each callee keeps its `most` calls of lowest rank,
/// and `each` is given the index of every other call.
fn beyond_the_first(most: u32, mut queue: Vec<(NodeId, u64, usize)>, each: &mut dyn FnMut(usize)) {
    queue.sort_unstable();
    for callers in queue.chunk_by(|first, second| first.0 == second.0) {
        callers.iter().skip(most as usize).for_each(|&(_, _, at)| each(at));
    }
}
