//! Defects that tests put in on purpose, to show that the stress test finds them. In a test build,
//! the engine hands each permit and each reply of a shared schedule to a function here.

use super::{News, actors::live::node::Permit, call::Reply, schedules::Nodes};
use crate::model::{NodeId, Round};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Planted {
    /// The engine is given one round more of slack than the audit.
    EarlyBarrier,
    /// Under a schedule, the victim never gets a reply.
    DroppedReply,
    /// Under a schedule, it gets a second reply to each call.
    DoubledDelivery,
    /// In live mode, a call may overtake its callee's plan.
    CallBeforeTick,
    /// In live mode, the victim gets no permit for its second round.
    LostPermit,
}

const VICTIM: NodeId = 1;

/// The permit that `node` gets in place of `permit`, if any. `round` is the last that it has planned.
pub(super) fn in_permit(
    defect: Option<Planted>,
    node: NodeId,
    round: Round,
    permit: Permit,
) -> Option<Permit> {
    match (defect, permit) {
        (Some(Planted::CallBeforeTick), _) => Some(Permit::Plan { may_start: true }),
        (Some(Planted::LostPermit), Permit::Plan { .. }) if node == VICTIM && round > 0 => None,
        _ => Some(permit),
    }
}

/// Delivers a reply as the defect has it.
pub(super) fn in_reply<N: Nodes>(
    defect: Planted,
    nodes: &mut N,
    reply: Reply<N::Answer>,
    is_late: bool,
) -> Option<News> {
    match defect {
        Planted::DroppedReply if reply.caller == VICTIM => None,
        Planted::DoubledDelivery if reply.caller == VICTIM => {
            let second = reply.with_answer(None);
            nodes.reply(reply, is_late).or(nodes.reply(second, is_late))
        }
        _ => nodes.reply(reply, is_late),
    }
}
