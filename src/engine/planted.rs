//! Defects that are put in on purpose, to show that the stress test finds them.

use super::{call::Reply, schedules::Clearance};
use crate::model::Round;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Planted {
    /// One round more of slack.
    EarlyBarrier,
    /// In live mode, a call may overtake its callee's tick.
    CallBeforeTick,
    DroppedReply,
    DoubledDelivery,
}

impl Planted {
    /// How often a reply is delivered.
    pub(super) fn copies<Answer>(defect: Option<Self>, reply: &Reply<Answer>) -> u32 {
        match defect.filter(|_| reply.caller == 1) {
            Some(Self::DroppedReply) => 0,
            Some(Self::DoubledDelivery) => 2,
            _ => 1,
        }
    }

    pub(super) fn clearance(defect: Option<Self>, clearance: Clearance) -> Clearance {
        match defect {
            Some(Self::CallBeforeTick) => Clearance { start: Round::MAX, ..clearance },
            _ => clearance,
        }
    }
}
