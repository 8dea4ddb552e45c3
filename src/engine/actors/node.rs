//! The node actor of the seeded modes. It knows its own state, and all else only through its mailbox.

use actix::{Actor, Handler, Message};

use super::{
    call::{Call, ReplyPath},
    mailboxes::NodeContext,
};
use crate::{
    engine::{
        RunEvent, Tick,
        call::Reply,
        member::{Member, Status},
    },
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

/// End your round, and plan the next. Under the plain barrier the round's last reply comes along,
/// which saves a message.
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

/// The reply to one of your calls. On timers it `is_late` if you have had a tick since.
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

/// What a schedule may ask of a node outside the steps of its rounds.
pub(super) enum Request {
    /// Start this rumor of a stream.
    Publish(StreamRumor),
    /// Say whether you are busy.
    Activity,
    /// Hand out a copy of your state and your standing answer.
    Copy,
}

impl<P: Protocol> Handler<Request> for NodeActor<P> {
    type Result = ();

    fn handle(&mut self, request: Request, context: &mut NodeContext<P>) {
        match request {
            Request::Publish(rumor) => self.member.publish(context.shared(), self.id, rumor),
            Request::Activity => {
                let activity = Some(self.member.activity(context.shared()));
                context.plan(|_, _| Status { activity, ..Status::default() });
            }
            Request::Copy => context.hand_out(self.member.copy()),
        }
    }
}

impl<Answer> Message for NextRound<Answer> {
    type Result = ();
}

impl<Answer> Message for CallReturns<Answer> {
    type Result = ();
}

impl Message for Request {
    type Result = ();
}
