//! Defects that tests put in on purpose, to show that the stress test finds them. Each wraps a part
//! of the engine when a trial is set up.

use std::{any::Any, cell::Cell};

use super::{
    Control, News, Tick,
    actors::live::{coordinator::SendPermits, node::Permit},
    any_message::AnyMessage,
    call::{PlannedCall, Reply},
    outcome::AnyStates,
    schedules::{AnyNodes, MessageId, Nodes},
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

pub(super) fn in_nodes<'a>(nodes: Box<AnyNodes<'a>>, control: &Control) -> Box<AnyNodes<'a>> {
    match control.planted {
        Some(defect) => Box::new(Defective(nodes, defect)),
        None => nodes,
    }
}

struct Defective<'a>(Box<AnyNodes<'a>>, Planted);

impl Nodes for Defective<'_> {
    type Push = MessageId;
    type Answer = MessageId;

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

    fn call(&mut self, call: PlannedCall<MessageId>) -> (Reply<MessageId>, Option<News>) {
        self.0.call(call)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.0.publish(node, rumor);
    }

    fn copy(&mut self, node: NodeId, copies: &mut dyn Any) {
        self.0.copy(node, copies);
    }

    fn activity(&mut self, node: NodeId) -> Activity {
        self.0.activity(node)
    }

    fn read_push<'a>(&'a self, push: &'a MessageId) -> &'a dyn AnyMessage {
        self.0.read_push(push)
    }

    fn read_answer<'a>(&'a self, answer: &'a MessageId) -> &'a dyn AnyMessage {
        self.0.read_answer(answer)
    }

    fn drop_messages(&mut self) {
        self.0.drop_messages();
    }

    fn prefetch(&mut self, node: NodeId) {
        self.0.prefetch(node);
    }

    fn declares_streams(&self) -> bool {
        self.0.declares_streams()
    }

    fn retire(&mut self) -> AnyStates {
        self.0.retire()
    }
}
