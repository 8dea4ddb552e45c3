//! The message by which one node calls another. Nothing in it tells the callee who that is.

use actix::Message;

use super::{Shared, steps::Step};
use crate::{
    engine::{
        self,
        actors::{ProbeEvent, SeenMessage, probe::Watcher},
        schedules::Answered,
        world::{Hearing, Via},
    },
    model::general::Protocol,
};

pub(super) struct Call<Push> {
    pub push: Option<Push>,
    pub reply_to: ReplyHandle,
}

impl<Push> Message for Call<Push> {
    type Result = ();
}

/// The way back to the caller. It cannot be read or copied, and replying uses it up.
pub(super) struct ReplyHandle(engine::call::Call<()>);

impl<Push: Send + 'static> Call<Push> {
    /// Sends a planned call straight to its callee. One that is lost ends in silence at once.
    pub fn place<P: Protocol<Push = Push>>(shared: &Shared<P>, call: engine::call::Call<Push>) {
        let (push, call) = call.split();
        let reply_to = ReplyHandle(call);
        if call.is_served() {
            shared.address_of(call.callee).do_send(Self { push, reply_to });
        } else {
            reply_to.send(shared, None, None, None);
        }
    }
}

impl ReplyHandle {
    /// Sends the `answer`, or silence, straight to the caller. What the callee has `heard`, and any
    /// `hearing` of the rumor, goes only to those who watch the run.
    pub fn send<P: Protocol>(
        self,
        shared: &Shared<P>,
        answer: Option<P::Answer>,
        heard: Option<SeenMessage>,
        hearing: Option<Hearing>,
    ) {
        let reply = self.0.close(answer);
        let news = hearing.map(|hearing| hearing.told_by(reply.caller, Via::Push));
        shared.probe.show(|| ProbeEvent::called(&reply, heard));
        shared.steps.send(Step::Answered(Answered::new(&reply, news)));
        #[cfg(test)]
        if let copies @ (0 | 2..) = engine::Planted::copies(shared.planted, &reply) {
            return (0..copies)
                .for_each(|_| shared.address_of(reply.caller).do_send(reply.clone()));
        }
        shared.address_of(reply.caller).do_send(reply);
    }
}
