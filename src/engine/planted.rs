//! Defects that tests put in on purpose, to show that the stress test finds them. Each wraps a part
//! of the engine when a trial is set up.

use std::cell::Cell;

use super::{
    Control, News, Tick,
    actors::live::{coordinator::SendPermits, node::Permit},
    any_message::AnyMessage,
    call::{PlannedCall, Reply},
    observer::PhaseCosts,
    outcome::AnyStates,
    schedules::{Answered, MessageId, Nodes},
};
use crate::model::{Activity, NodeId, StreamRumor};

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

pub(super) fn in_permits(send: SendPermits, control: &Control) -> SendPermits {
    let (defect, plans_of_victim) = (control.planted, Cell::new(0));
    let tamper = move |(node, permit)| match (defect, permit) {
        (Some(Planted::CallBeforeTick), _) => Some((node, Permit::Plan { may_start: true })),
        (Some(Planted::LostPermit), Permit::Plan { .. }) if node == VICTIM => {
            (plans_of_victim.replace(1) == 0).then_some((node, permit))
        }
        _ => Some((node, permit)),
    };
    Box::new(move |permits| send(permits.into_iter().filter_map(&tamper).collect()))
}

pub(super) fn in_nodes<'a>(nodes: Box<dyn Nodes + 'a>, control: &Control) -> Box<dyn Nodes + 'a> {
    match control.planted {
        Some(defect) => Box::new(Defective(nodes, defect)),
        None => nodes,
    }
}

struct Defective<'a>(Box<dyn Nodes + 'a>, Planted);

impl Nodes for Defective<'_> {
    fn reply(&mut self, reply: Reply<MessageId>, is_late: bool) -> Option<News> {
        match self.1 {
            Planted::DroppedReply if reply.caller == VICTIM => return None,
            Planted::DoubledDelivery if reply.caller == VICTIM => {
                let news = self.0.reply(reply, is_late);
                return news.or(self.0.reply(reply.with_answer(None), is_late));
            }
            _ => {}
        }
        self.0.reply(reply, is_late)
    }

    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<MessageId>>,
    ) -> Option<Activity> {
        self.0.tick(node, tick, calls)
    }

    fn charge(&self, call: &PlannedCall<MessageId>, costs: &mut PhaseCosts) {
        self.0.charge(call, costs);
    }

    fn call(&mut self, call: PlannedCall<MessageId>, costs: &mut PhaseCosts) -> Answered {
        self.0.call(call, costs)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.0.publish(node, rumor);
    }

    fn read(&self, message: MessageId) -> &dyn AnyMessage {
        self.0.read(message)
    }

    fn drop_messages(&mut self) {
        self.0.drop_messages();
    }

    fn prefetch(&mut self, node: NodeId, message: Option<MessageId>) {
        self.0.prefetch(node, message);
    }

    fn declares_streams(&self) -> bool {
        self.0.declares_streams()
    }

    fn into_states(self: Box<Self>) -> AnyStates {
        self.0.into_states()
    }
}
