//! The node actor in live mode.

use std::sync::Arc;

use actix::{Actor, Context, Handler, Message};

use super::{Shared, call::Call, polls::Polls, steps::Step};
use crate::{
    engine::{
        self,
        actors::{ProbeEvent, probe::Watcher, system::MessageCount},
        call::Reply,
        guarded,
        member::Member,
        observer::Charge,
        schedules::SlackTracker,
        world::News,
    },
    model::{CallId, NodeId, Round, general::Protocol},
};

/// The coordinator's word that the slack lets a node go on.
#[derive(Clone, Copy)]
pub(super) enum Tick {
    /// Plan your next round. Unless you `may_start` it, wait until the slowest have planned too.
    Plan {
        may_start: bool,
    },
    Start,
}

impl Message for Tick {
    type Result = ();
}

pub(super) struct Node<P: Protocol> {
    pub id: NodeId,
    member: Member<P>,
    /// The last round that it has planned.
    pub round: Round,
    /// That round's calls, until it starts.
    calls: Vec<engine::call::Call<P::Push>>,
    replies_awaited: u8,
    /// Only under `timing.sample`.
    pub polls: Option<Box<Polls>>,
    messages: MessageCount,
    pub shared: Arc<Shared<P>>,
}

impl<P: Protocol> Handler<Tick> for Node<P> {
    type Result = ();

    fn handle(&mut self, tick: Tick, context: &mut Context<Self>) {
        self.act(context, |node| match tick {
            Tick::Plan { may_start } => node.plan(may_start),
            Tick::Start => node.start(),
        });
    }
}

impl<P: Protocol> Handler<Call<P::Push>> for Node<P> {
    type Result = ();

    fn handle(&mut self, Call { push, reply_to }: Call<P::Push>, context: &mut Context<Self>) {
        self.act(context, |Self { id, member, shared, .. }| {
            let mut heard = None;
            let (answer, hearing) =
                member.answer(&shared.world, *id, push, |it| heard = shared.probe.seen(it));
            reply_to.send(shared, answer, heard, hearing);
        });
    }
}

impl<P: Protocol> Handler<Reply<P::Answer>> for Node<P> {
    type Result = ();

    fn handle(&mut self, reply: Reply<P::Answer>, context: &mut Context<Self>) {
        self.act(context, |node| {
            let mut heard = None;
            let news = node
                .member
                .take_reply(&node.shared.world, &reply, |it| heard = node.shared.probe.seen(it));
            node.shared.probe.show(|| ProbeEvent::replied(&reply, heard));
            node.close(reply.id(), news);
        });
    }
}

impl<P: Protocol> Node<P> {
    fn plan(&mut self, may_start: bool) {
        self.round += 1;
        let (node, tick) = (self.id, engine::Tick::of_first_rumor(self.round));
        let watch = |state: &P::Node| self.shared.probe.show_ended(node, state);
        let intent = self.member.tick(&self.shared.world, node, tick, &mut self.calls, watch);
        self.shared
            .probe
            .show(|| ProbeEvent::ticked(node, tick, &self.member, &intent, &self.calls));
        let (activity, goes_on) = (intent.activity, SlackTracker::goes_on(intent.activity));
        self.shared.steps.send(Step::Planned { node, activity, waits: goes_on && !may_start });
        if !goes_on {
            self.answer_polls_up_to(Round::MAX);
        } else if may_start {
            self.start();
        }
    }

    fn start(&mut self) {
        let calls = self.calls.iter().map(Charge::of_call).reduce(Charge::plus);
        self.shared.steps.send(Step::Started { node: self.id, calls });
        self.replies_awaited = self.calls.len().max(1) as u8;
        if self.shared.world.network.faults.is_down(self.id, self.round) {
            self.answer_polls_up_to(Round::MAX);
        } else if self.calls.is_empty() {
            self.close(CallId::first(self.id), None);
        }
        for call in self.calls.drain(..) {
            Call::place(&self.shared, call);
        }
    }

    /// Closes a call, or a round without any. The last of a round finishes it.
    fn close(&mut self, call: CallId, news: Option<News>) {
        self.replies_awaited -= 1;
        let is_last = self.replies_awaited == 0;
        self.shared.steps.send(Step::Closed { call, news, is_last });
        if is_last {
            self.answer_polls_up_to(self.round);
            self.poll_sample();
        }
    }

    pub fn new(shared: &Arc<Shared<P>>, id: NodeId) -> Self {
        let conditions = &shared.world.network.conditions;
        Self {
            id,
            member: Member::new(&shared.world, id),
            round: 0,
            calls: Vec::with_capacity(conditions.fanout.into()),
            replies_awaited: 0,
            polls: conditions.timing.sample.map(|_| Box::default()),
            messages: MessageCount::default(),
            shared: Arc::clone(shared),
        }
    }

    /// Handles one message. A panic ends the trial, where others would wait for this node for ever.
    pub fn act(&mut self, context: &mut Context<Self>, work: impl FnOnce(&mut Self)) {
        self.messages.add(context);
        if let Err(error) = guarded(|| work(self)) {
            self.shared.result_sender.send(Err(error));
        }
    }
}

impl<P: Protocol> Actor for Node<P> {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        self.shared.probe.show(|| ProbeEvent::ActorStarted);
        // With a sample no tick comes, and the first call must find a plan.
        if self.polls.is_some() {
            self.handle(Tick::Plan { may_start: true }, context);
        }
    }

    fn stopped(&mut self, _: &mut Context<Self>) {
        self.shared.probe.show(|| ProbeEvent::ActorStopped);
    }
}
