//! A call, what it meets, and the reply that closes it.

use crate::{
    model::{CallId, NodeId, Purpose, Round, general::Payload},
    network::{Conditions, Network, faults::Route},
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call<Push> {
    pub caller: NodeId,
    pub slot: u8,
    pub callee: NodeId,
    pub push: Option<Push>,
    /// The caller's phase, to which the whole exchange is charged.
    pub phase: u8,
    pub route: Route,
    /// Whether the callee has `max_callers` others to serve.
    pub is_excess: bool,
}

/// What closes a call: the callee's answer, or silence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reply<Answer> {
    pub caller: NodeId,
    pub slot: u8,
    pub callee: NodeId,
    /// What the callee sent, which a one-way partition may still drop.
    pub sent: Option<Answer>,
    pub phase: u8,
    /// Whether the callee had an answer, but too many callers.
    pub is_refusal: bool,
    pub route: Route,
}

/// The push that a callee with this answer hears: a silent node hears none.
#[inline(always)]
pub(super) fn heard_push<Push, Answer>(
    push: Option<Push>,
    answer: &Option<Answer>,
) -> Option<Push> {
    push.filter(|_| answer.is_some())
}

impl<Push> Call<Push> {
    /// A call of the caller's `round`, with the push and the phase of its plan.
    #[inline(always)]
    pub fn new(
        network: &Network,
        id: CallId,
        callee: NodeId,
        plan: (Option<Push>, u8),
        round: Round,
    ) -> Self {
        Self { route: network.faults.route(id, callee, round), ..Self::open(id, callee, plan) }
    }

    /// A call that nothing hinders.
    #[inline(always)]
    pub fn open(id: CallId, callee: NodeId, (push, phase): (Option<Push>, u8)) -> Self {
        let (CallId { caller, slot }, route) = (id, Route::Open);
        Self { caller, slot, callee, push, phase, route, is_excess: false }
    }

    #[inline(always)]
    pub fn id(&self) -> CallId {
        CallId { caller: self.caller, slot: self.slot }
    }

    /// The push, and the call without it.
    #[inline(always)]
    pub fn split(self) -> (Option<Push>, Call<()>) {
        let Self { caller, slot, callee, push, phase, route, is_excess } = self;
        (push, Call { caller, slot, callee, push: None, phase, route, is_excess })
    }

    /// Whether it is neither lost nor shut out.
    #[inline(always)]
    pub fn is_served(&self) -> bool {
        self.route != Route::Lost && !self.is_excess
    }

    /// The reply, given the callee's standing answer.
    #[inline(always)]
    pub fn close<Answer>(&self, standing: Option<Answer>) -> Reply<Answer> {
        let Self { caller, slot, callee, phase, route, is_excess, .. } = *self;
        let is_refusal = is_excess && standing.is_some();
        let sent = standing.filter(|_| self.is_served());
        Reply { caller, slot, callee, sent, phase, is_refusal, route }
    }
}

impl<Answer: Payload> Reply<Answer> {
    #[inline(always)]
    pub fn id(&self) -> CallId {
        CallId { caller: self.caller, slot: self.slot }
    }

    /// What the caller hears.
    #[inline]
    pub fn heard(&self) -> Option<&Answer> {
        self.sent.as_ref().filter(|_| self.route == Route::Open)
    }
}

/// The memory that it takes to apply `max_callers` to a whole round.
pub(super) fn excess_bytes_per_node(conditions: &Conditions) -> usize {
    let per_call = size_of::<Call<()>>() + size_of::<(NodeId, u64, usize)>();
    conditions.max_callers.map_or(0, |_| usize::from(conditions.fanout) * per_call)
}

/// Applies `max_callers` to `calls`, which are all that their callees get in `round`.
#[inline]
pub(crate) fn mark_excess<Push: Payload>(
    network: &Network,
    round: Round,
    calls: &mut [Call<Push>],
) {
    let Some(most) = network.conditions.max_callers else { return };
    let lots = network.seeds(Purpose::Admission).at(round);
    let arriving = calls.iter().enumerate().filter(|(_, call)| call.route != Route::Lost);
    let queue = arriving.map(|(at, call)| (call.callee, lots.at(call.id()).rank(), at));
    beyond_the_first(most, queue.collect(), &mut |at| calls[at].is_excess = true);
}

/// Takes calls as (callee, rank, index), and gives the indices of all but each callee's `most` lowest.
fn beyond_the_first(most: u32, mut queue: Vec<(NodeId, u64, usize)>, each: &mut dyn FnMut(usize)) {
    queue.sort_unstable();
    for callers in queue.chunk_by(|first, second| first.0 == second.0) {
        callers.iter().skip(most as usize).for_each(|&(_, _, at)| each(at));
    }
}
