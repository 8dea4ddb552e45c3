//! One thread's nodes in live mode, which step as fast as the thread and the slack allow.

use std::{collections::VecDeque, sync::Arc};

use actix::Addr;

use super::{
    Entry, ToCoordinator, ToWorker,
    coordinator::Coordinator,
    worker::{MakePart, Part, Worker},
};
use crate::{
    engine::{
        Control,
        actors::local::LocalActors,
        member::Nodes,
        observer::Charge,
        relaxed::{Answered, Clearance, Gate, SlackTracker},
        split::Split,
        world::{Call, News, Reply, Tick, World},
    },
    model::{NodeId, Protocol, Round},
};

/// The most steps that a worker takes before it sends its log and mail, and reads its own mailbox.
const STEPS_PER_LOG: usize = 1024;

/// The most logs that may await the coordinator. Without a limit its mailbox could grow for ever,
/// and the observer would never catch up with a protocol that only it can end.
const LOGS_IN_FLIGHT: u32 = 4;

/// A step that a worker has yet to take.
enum Task<P: Protocol> {
    Plan(NodeId),
    Start(NodeId, Option<Call<P::Push>>),
    Answer(Call<P::Push>),
    Finish(Reply<P::Answer>),
}

struct LiveNodes<P: Protocol> {
    actors: LocalActors<P>,
    split: Split,
    index: usize,
    coordinator: Addr<Coordinator>,
    peers: Vec<Addr<Worker>>,
    /// The last round that each node has planned.
    rounds: Vec<Round>,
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
            rounds: vec![0; nodes.len()],
            tasks: nodes.map(Task::Plan).collect(),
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
        while !self.tasks.is_empty()
            && !self.peers.is_empty()
            && self.logs_in_flight < LOGS_IN_FLIGHT
        {
            self.work();
        }
        Some(self)
    }
}

impl<P: Protocol> LiveNodes<P> {
    fn work(&mut self) {
        self.actors.disturb(self.tasks.as_mut_slices().0);
        while self.log.len() < STEPS_PER_LOG
            && let Some(task) = self.tasks.pop_front()
        {
            self.step(task);
        }
        if !self.log.is_empty() {
            self.logs_in_flight += 1;
            self.coordinator.do_send(ToCoordinator::Log(self.index, std::mem::take(&mut self.log)));
        }
        for (peer, mail) in
            self.peers.iter().zip(&mut self.mail).filter(|(_, mail)| !mail.is_empty())
        {
            peer.do_send(ToWorker::Mail(Box::new(std::mem::take(mail))));
        }
    }

    fn round_of(&mut self, node: NodeId) -> &mut Round {
        &mut self.rounds[(node - self.actors.nodes().start) as usize]
    }

    fn step(&mut self, task: Task<P>) {
        match task {
            Task::Plan(node) => self.plan(node),
            Task::Start(node, call) => {
                let round = *self.round_of(node);
                if round > self.clearance.start {
                    return self.waiting_to_start.hold(round, task);
                }
                self.log.push(Entry::Started(node, call.as_ref().map(Charge::of_call)));
                match call {
                    Some(call) => self.pass(call.callee, Task::Answer(call)),
                    None if self.actors.world().network.faults.is_down(node, round) => {}
                    None => self.finish(node, None),
                }
            }
            Task::Answer(call) => {
                let (reply, news) = self.actors.call(call);
                self.log.push(Entry::Answered(Answered::new(&reply, news)));
                #[cfg(test)]
                if self.actors.drops(&reply) {
                    return;
                }
                self.pass(reply.caller, Task::Finish(reply));
            }
            Task::Finish(reply) => {
                let news = self.actors.reply(reply);
                self.finish(reply.caller, news);
            }
        }
    }

    fn plan(&mut self, node: NodeId) {
        let round = *self.round_of(node) + 1;
        if round > self.clearance.plan {
            return self.waiting_to_plan.hold(round, Task::Plan(node));
        }
        *self.round_of(node) = round;
        let planned = self.actors.tick(node, Tick::of_first_rumor(round));
        self.log.push(Entry::Planned(node, planned.activity));
        if SlackTracker::goes_on(planned.activity) {
            self.step(Task::Start(node, planned.call));
        }
    }

    fn finish(&mut self, node: NodeId, news: Option<News>) {
        self.log.push(Entry::Finished(node, news));
        self.tasks.push_back(Task::Plan(node));
    }

    /// Passes a task to the worker of `node`.
    fn pass(&mut self, node: NodeId, task: Task<P>) {
        match self.split.locate(node).0 {
            worker if worker == self.index => self.tasks.push_back(task),
            worker => self.mail[worker].push(task),
        }
    }
}
