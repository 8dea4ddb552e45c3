//! The node actor in live mode.

use std::sync::Arc;

use actix::{Actor, Context, Handler, Message};

use super::{
    Shared,
    any_member::{AnyMember, BoxedMessage},
    polls::Polls,
    reports::StepReport,
};
use crate::{
    engine::{
        News, RunEvent, Tick, Watching,
        actors::{
            call::{Call, ReplyPath},
            system::MessageCount,
        },
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        guarded,
        member::goes_on,
    },
    model::{CallId, Costs, NodeId, Round},
};

/// A live node's tick, by which the coordinator says that the slack lets the node go on.
#[derive(Clone, Copy)]
pub(super) enum Permit {
    /// Plan the next round. Without `may_start`, wait for [`Permit::Start`] before placing its calls.
    Plan {
        may_start: bool,
    },
    Start,
}

impl Message for Permit {
    type Result = ();
}

impl Message for Reply<BoxedMessage> {
    type Result = ();
}

pub(super) struct LiveNode {
    pub id: NodeId,
    member: Box<dyn AnyMember>,
    /// The last round that the node has planned.
    pub round: Round,
    /// The calls of that round, which are kept here until the round starts.
    calls: Vec<PlannedCall<BoxedMessage>>,
    replies_awaited: u8,
    /// Only under `timing.sample`.
    pub polls: Option<Box<Polls>>,
    messages: MessageCount,
    pub shared: Arc<Shared>,
}

impl Handler<Permit> for LiveNode {
    type Result = ();

    fn handle(&mut self, permit: Permit, context: &mut Context<Self>) {
        self.act(context, |node| match permit {
            Permit::Plan { may_start } => node.plan(may_start),
            Permit::Start => node.start(),
        });
    }
}

impl Handler<Call<BoxedMessage>> for LiveNode {
    type Result = ();

    fn handle(&mut self, call: Call<BoxedMessage>, context: &mut Context<Self>) {
        let Call { push, copy_delay, reply_to } = call;
        self.act(context, |Self { member, shared, .. }| {
            let response = member.answer(push, copy_delay);
            reply_to.send(response, Some(member.state()), &mut &**shared);
        });
    }
}

/// A reply goes straight to its caller's `Addr`.
impl ReplyPath<BoxedMessage> for &Shared {
    fn watching(&self) -> &Watching {
        &self.watching
    }

    fn read(answer: &BoxedMessage) -> &dyn AnyMessage {
        &**answer
    }

    fn send(&mut self, reply: Reply<BoxedMessage>, news: Option<News>) {
        let (read, mut costs) = (reply.as_ref().map(Self::read), Costs::default());
        read.charge(&mut costs);
        let (call, costs, brings_rumor) = (reply.id(), (reply.phase, costs), read.brings_rumor());
        self.reports.send(StepReport::Answered { call, costs, brings_rumor, news });
        self.address_of(reply.caller).do_send(reply);
    }
}

impl Handler<Reply<BoxedMessage>> for LiveNode {
    type Result = ();

    fn handle(&mut self, reply: Reply<BoxedMessage>, context: &mut Context<Self>) {
        self.act(context, |node| {
            let call = reply.id();
            let news = node.member.hear_reply(reply);
            node.close(call, news);
        });
    }
}

impl LiveNode {
    fn plan(&mut self, may_start: bool) {
        self.round += 1;
        let tick = Tick::of_first_rumor(self.round);
        let activity = self.member.tick(tick, &mut self.calls);
        let waits = goes_on(activity) && !may_start;
        self.shared.reports.send(StepReport::Planned { node: self.id, activity, waits });
        if !goes_on(activity) {
            self.answer_polls_up_to(Round::MAX);
        } else if may_start {
            self.start();
        }
    }

    fn start(&mut self) {
        let (mut phase, mut costs) = (0, Costs::default());
        for call in &self.calls {
            call.as_ref().map(|push| &**push).charge(&mut costs);
            phase = call.phase;
        }
        self.shared.reports.send(StepReport::Started { node: self.id, costs: (phase, costs) });
        self.replies_awaited = self.calls.len().max(1) as u8;
        if self.shared.network().faults.has_crashed(self.id, self.round) {
            self.answer_polls_up_to(Round::MAX);
        } else if self.calls.is_empty() {
            self.close(CallId::first(self.id), None);
        }
        for planned in self.calls.drain(..) {
            if let Some((callee, call)) = Call::of(planned, &mut &*self.shared) {
                self.shared.address_of(callee).do_send(call);
            }
        }
    }

    /// Reports that a reply is back, or that the round has no call. The last reply finishes the round.
    fn close(&mut self, call: CallId, news: Option<News>) {
        self.replies_awaited -= 1;
        let is_last = self.replies_awaited == 0;
        self.shared.reports.send(StepReport::Closed { call, news, is_last });
        if is_last {
            self.answer_polls_up_to(self.round);
            self.poll_sample();
        }
    }

    pub fn new(shared: &Arc<Shared>, id: NodeId) -> Self {
        let conditions = &shared.network().conditions;
        Self {
            id,
            member: (shared.new_member)(id),
            round: 0,
            calls: Vec::with_capacity(conditions.fanout.into()),
            replies_awaited: 0,
            polls: conditions.timing.sample.map(|_| Box::default()),
            messages: MessageCount::default(),
            shared: Arc::clone(shared),
        }
    }

    /// Handles one message. A panic ends the trial, or other nodes would wait for this one for ever.
    pub fn act(&mut self, context: &mut Context<Self>, work: impl FnOnce(&mut Self)) {
        self.messages.add(context);
        if let Err(error) = guarded(|| work(self)) {
            self.shared.result_sender.send(Err(error));
        }
    }
}

impl Actor for LiveNode {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        self.shared.watching.show(|| RunEvent::ActorStarted, None);
        // With a sample the coordinator sends no first permit. The node plans before it reads any
        // mail, so that the first call finds a standing answer.
        if self.polls.is_some() {
            self.handle(Permit::Plan { may_start: true }, context);
        }
    }

    fn stopped(&mut self, _: &mut Context<Self>) {
        self.shared.watching.show(|| RunEvent::ActorStopped, None);
    }
}
