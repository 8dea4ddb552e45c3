//! One thread's nodes in live mode, which step as fast as the thread and the slack allow.

use std::{collections::VecDeque, mem::take, ops::Range, sync::Arc};

use actix::Addr;

use super::{
    Entry, ToCoordinator, ToWorker,
    coordinator::Coordinator,
    worker::{MakePart, Part, Worker},
};
use crate::{
    engine::{
        Control,
        actors::{local::LocalActors, polls::PollMessage},
        call::{Call, Reply},
        member::Nodes,
        observer::Charge,
        relaxed::{Answered, Clearance, Gate, SlackTracker},
        split::Split,
        world::{News, Tick, World},
    },
    model::{CallId, NodeId, Protocol, Round},
};

/// The most steps that a worker takes before it sends its log and mail, and reads its own mailbox.
const STEPS_PER_LOG: usize = 1024;

/// The most logs that may await the coordinator. Without a limit its mailbox could grow for ever,
/// and the observer would never catch up with a protocol that only it can end.
const LOGS_IN_FLIGHT: u32 = 4;

/// A step that a worker has yet to take.
enum Task<P: Protocol> {
    Plan(NodeId),
    Start(NodeId, Vec<Call<P::Push>>),
    Answer(Call<P::Push>),
    Return(Reply<P::Answer>),
    Poll(NodeId, PollMessage),
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The last round that the node has planned.
    round: Round,
    replies_awaited: u8,
}

struct LiveNodes<P: Protocol> {
    actors: LocalActors<P>,
    split: Split,
    index: usize,
    coordinator: Addr<Coordinator>,
    peers: Vec<Addr<Worker>>,
    progress: Vec<Progress>,
    /// The nodes without a first plan. They go before all tasks, so that every call meets a plan.
    unplanned: Range<NodeId>,
    /// Room for the calls of one plan.
    calls: Vec<Call<P::Push>>,
    tasks: VecDeque<Task<P>>,
    clearance: Clearance,
    waiting_to_plan: Gate<Task<P>>,
    waiting_to_start: Gate<Task<P>>,
    log: Vec<Entry>,
    mail: Vec<Vec<Task<P>>>,
    logs_in_flight: u32,
}

/// The nodes of the part `index` of `split`.
pub(in crate::engine::actors) fn part<P: Protocol>(
    world: &Arc<World<P>>,
    split: Split,
    index: usize,
    control: &Control,
) -> MakePart {
    let (world, control, nodes) = (Arc::clone(world), control.clone(), split.range(index));
    Box::new(move |coordinator| {
        Box::new(LiveNodes {
            actors: LocalActors::new(&world, nodes.clone(), &control),
            split,
            index,
            coordinator,
            peers: Vec::new(),
            progress: vec![Progress::default(); nodes.len()],
            unplanned: nodes,
            calls: Vec::new(),
            tasks: VecDeque::new(),
            clearance: Clearance::default(),
            waiting_to_plan: Gate::default(),
            waiting_to_start: Gate::default(),
            log: Vec::new(),
            mail: (0..split.parts()).map(|_| Vec::new()).collect(),
            logs_in_flight: 0,
        })
    })
}

impl<P: Protocol> Part for LiveNodes<P> {
    fn take(mut self: Box<Self>, message: ToWorker) -> Option<Box<dyn Part>> {
        match message {
            ToWorker::Peers(peers) => self.peers = peers,
            ToWorker::Mail(mail) => self
                .tasks
                .extend(*mail.downcast::<Vec<Task<P>>>().expect("a trial has one protocol")),
            ToWorker::Tick { clearance, receipt } => {
                self.logs_in_flight -= u32::from(receipt);
                self.clearance = clearance;
                self.waiting_to_plan.release(clearance.plan, &mut self.tasks);
                self.waiting_to_start.release(clearance.start, &mut self.tasks);
            }
            ToWorker::Retire => {
                self.coordinator.do_send(ToCoordinator::Retired(
                    self.index,
                    Box::new(self.actors.into_states()),
                ));
                return None;
            }
        }
        let has_work = |nodes: &Self| !nodes.tasks.is_empty() || !nodes.unplanned.is_empty();
        while has_work(&self) && !self.peers.is_empty() && self.logs_in_flight < LOGS_IN_FLIGHT {
            self.work();
        }
        Some(self)
    }
}

impl<P: Protocol> LiveNodes<P> {
    fn work(&mut self) {
        self.actors.disturb(self.tasks.as_mut_slices().0);
        while self.log.len() < STEPS_PER_LOG
            && let Some(task) =
                self.unplanned.next().map(Task::Plan).or_else(|| self.tasks.pop_front())
        {
            self.step(task);
        }
        if !self.log.is_empty() {
            self.logs_in_flight += 1;
            self.coordinator.do_send(ToCoordinator::Log(self.index, take(&mut self.log)));
        }
        for (peer, mail) in
            self.peers.iter().zip(&mut self.mail).filter(|(_, mail)| !mail.is_empty())
        {
            peer.do_send(ToWorker::Mail(Box::new(take(mail))));
        }
    }

    fn progress(&mut self, node: NodeId) -> &mut Progress {
        &mut self.progress[(node - self.actors.nodes().start) as usize]
    }

    fn step(&mut self, task: Task<P>) {
        match task {
            Task::Plan(node) => self.plan(node),
            Task::Start(node, mut calls) => self.start(node, &mut calls),
            Task::Answer(call) => {
                let (reply, news) = self.actors.call(call);
                self.log.push(Entry::Answered(Answered::new(&reply, news)));
                #[cfg(test)]
                if self.actors.drops(&reply) {
                    return;
                }
                self.pass(reply.caller, Task::Return(reply));
            }
            Task::Return(reply) => {
                let news = self.actors.reply(reply);
                self.count_down(reply.id(), news);
            }
            Task::Poll(node, message) => self.poll(node, message),
        }
    }

    fn plan(&mut self, node: NodeId) {
        let round = self.progress(node).round + 1;
        if round > self.clearance.plan {
            return self.waiting_to_plan.hold(round, Task::Plan(node));
        }
        self.progress(node).round = round;
        let mut calls = take(&mut self.calls);
        let activity = self.actors.tick(node, Tick::of_first_rumor(round), &mut calls);
        self.log.push(Entry::Planned(node, activity));
        if SlackTracker::goes_on(activity) {
            self.start(node, &mut calls);
        } else {
            self.leave(node);
        }
        self.calls = calls;
    }

    /// Empties `calls`.
    fn start(&mut self, node: NodeId, calls: &mut Vec<Call<P::Push>>) {
        let round = self.progress(node).round;
        if round > self.clearance.start {
            self.waiting_to_start.hold(round, Task::Start(node, calls.clone()));
            return calls.clear();
        }
        self.log.push(Entry::Started(node));
        self.progress(node).replies_awaited = calls.len().max(1) as u8;
        if self.actors.world().network.faults.is_down(node, round) {
            self.leave(node);
        } else if calls.is_empty() {
            self.count_down(CallId::first(node), None);
        }
        for call in calls.drain(..) {
            self.log.push(Entry::Placed(Charge::of_call(&call)));
            self.pass(call.callee, Task::Answer(call));
        }
    }

    /// Finishes the caller's round if this was the last thing that it needed.
    fn count_down(&mut self, call: CallId, news: Option<News>) {
        let progress = self.progress(call.caller);
        progress.replies_awaited -= 1;
        let (round, is_last) = (progress.round, progress.replies_awaited == 0);
        self.log.push(Entry::Returned { call, news, is_last });
        if is_last && self.is_sampled() {
            self.poll(call.caller, PollMessage::Finished(round));
        } else if is_last {
            self.tasks.push_back(Task::Plan(call.caller));
        }
    }

    fn leave(&mut self, node: NodeId) {
        if self.is_sampled() {
            self.poll(node, PollMessage::Left);
        }
    }

    fn is_sampled(&self) -> bool {
        self.actors.world().network.conditions.timing.sample.is_some()
    }

    fn poll(&mut self, node: NodeId, message: PollMessage) {
        let mut sent = Vec::new();
        if self.actors.poll(node, message, &mut sent) {
            self.tasks.push_back(Task::Plan(node));
        }
        sent.into_iter().for_each(|(to, message)| self.pass(to, Task::Poll(to, message)));
    }

    /// Passes a task to the worker of `node`.
    fn pass(&mut self, node: NodeId, task: Task<P>) {
        match self.split.locate(node).0 {
            worker if worker == self.index => self.tasks.push_back(task),
            worker => self.mail[worker].push(task),
        }
    }
}
