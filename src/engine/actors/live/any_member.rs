//! A live node's protocol, behind a trait object.
//!
//! An actor with actix's own context takes long to compile. Boxing the node and its messages lets
//! that code be compiled once for all protocols, and adds little to the cost of a live call.

use std::{any::Any, sync::Arc};

use crate::{
    engine::{
        News, Tick, Watching,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        member::{Member, Response},
        world::World,
    },
    model::{Activity, NodeId, Protocol},
    network::CopyDelay,
};

pub(super) type BoxedMessage = Box<dyn AnyMessage>;

/// The steps of a [`Member`] of any protocol.
pub(super) trait AnyMember {
    fn tick(&mut self, tick: Tick, calls: &mut Vec<PlannedCall<BoxedMessage>>) -> Option<Activity>;

    fn answer(
        &mut self,
        push: Option<BoxedMessage>,
        copy_delay: CopyDelay,
    ) -> Response<BoxedMessage>;

    fn hear_reply(&mut self, reply: Reply<BoxedMessage>) -> Option<News>;

    fn state(&self) -> &dyn Any;
}

struct TypedMember<P: Protocol> {
    world: Arc<World<P>>,
    watching: Watching,
    id: NodeId,
    member: Member<P>,
}

pub(super) fn new<P: Protocol>(
    world: &Arc<World<P>>,
    watching: &Watching,
    id: NodeId,
) -> Box<dyn AnyMember> {
    let member = Member::new((world, &Watching::default()), id);
    Box::new(TypedMember { world: Arc::clone(world), watching: watching.clone(), id, member })
}

pub(super) fn bytes<P: Protocol>() -> usize {
    size_of::<TypedMember<P>>()
}

fn unbox<M: 'static>(message: BoxedMessage) -> M {
    *(message as Box<dyn Any>).downcast().expect("a trial has one protocol")
}

impl<P: Protocol> AnyMember for TypedMember<P> {
    fn tick(&mut self, tick: Tick, calls: &mut Vec<PlannedCall<BoxedMessage>>) -> Option<Activity> {
        let mut planned = Vec::with_capacity(1);
        let status = self.member.tick((&self.world, &self.watching), self.id, tick, &mut planned);
        for call in planned {
            calls.push(call.map(|push| Box::new(push) as _));
        }
        status.activity
    }

    fn answer(
        &mut self,
        push: Option<BoxedMessage>,
        copy_delay: CopyDelay,
    ) -> Response<BoxedMessage> {
        let Response { answer, hearing, heard } = self.member.answer(
            (&self.world, &self.watching),
            self.id,
            (push.map(unbox), copy_delay),
        );
        Response { answer: answer.map(|answer| Box::new(answer) as _), hearing, heard }
    }

    fn hear_reply(&mut self, reply: Reply<BoxedMessage>) -> Option<News> {
        self.member.hear_reply((&self.world, &self.watching), &reply.map(unbox), false)
    }

    fn state(&self) -> &dyn Any {
        &self.member.state
    }
}
