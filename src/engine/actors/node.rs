//! The node actor of all modes but live mode. It learns of other nodes only through its mailbox.

use actix::{Actor, Handler, Message};

use super::{
    call::{Call, ReplyPath},
    mailboxes::NodeContext,
};
use crate::{
    engine::{RunEvent, Tick, call::Reply, member::Member},
    model::{NodeId, Protocol, StreamRumor},
};

pub(crate) struct NodeActor<P: Protocol> {
    pub id: NodeId,
    pub member: Member<P>,
}

impl<P: Protocol> Actor for NodeActor<P> {
    type Context = NodeContext<P>;

    fn started(&mut self, context: &mut NodeContext<P>) {
        context.watching().show(|| RunEvent::ActorStarted, None);
    }

    fn stopped(&mut self, context: &mut NodeContext<P>) {
        context.watching().show(|| RunEvent::ActorStopped, None);
    }
}

/// Tells a node to end its round and plan the next. Under the plain barrier it also brings the
/// round's last reply, which saves a message.
pub(super) struct NextRound<Answer> {
    pub reply: Option<Reply<Answer>>,
    pub tick: Tick,
}

impl<P: Protocol> Handler<NextRound<P::Answer>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, message: NextRound<P::Answer>, context: &mut NodeContext<P>) {
        if let Some(reply) = message.reply {
            self.handle(CallReturns { reply, is_late: false }, context);
        }
        context.plan(|shared, calls| self.member.tick(shared, self.id, message.tick, calls));
    }
}

impl<P: Protocol> Handler<Call<P::Push>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, call: Call<P::Push>, context: &mut NodeContext<P>) {
        let Call { push, copy_delay, reply_to } = call;
        let response = self.member.answer(context.shared(), self.id, (push, copy_delay));
        reply_to.send(response, Some(&self.member.state), context);
    }
}

/// Brings the reply to a node's call. On timers it `is_late` if the node has had a tick since the call.
pub(super) struct CallReturns<Answer> {
    pub reply: Reply<Answer>,
    pub is_late: bool,
}

impl<P: Protocol> Handler<CallReturns<P::Answer>> for NodeActor<P> {
    type Result = ();

    #[inline]
    fn handle(&mut self, message: CallReturns<P::Answer>, context: &mut NodeContext<P>) {
        let news = self.member.hear_reply(context.shared(), &message.reply, message.is_late);
        context.report(news);
    }
}

/// Tells a node to publish a rumor of a stream.
pub(super) struct Publish(pub StreamRumor);

impl<P: Protocol> Handler<Publish> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, Publish(rumor): Publish, context: &mut NodeContext<P>) {
        self.member.publish(context.shared(), self.id, rumor);
    }
}

impl<Answer> Message for NextRound<Answer> {
    type Result = ();
}

impl<Answer> Message for CallReturns<Answer> {
    type Result = ();
}

impl Message for Publish {
    type Result = ();
}
