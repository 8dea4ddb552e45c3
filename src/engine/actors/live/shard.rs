//! The shard actor in live mode: it steps its nodes as fast as its thread and the slack allow.

use std::{collections::VecDeque, sync::Arc};

use actix::{Actor, Addr, Context, Handler};

use super::{Coordinator, Entry, Task, ToCoordinator, ToShard};
use crate::{
    engine::{
        Control,
        actors::{cast::Cast, stage::Curtain},
        member::Nodes,
        relaxed::{Clearance, Gate, Referee},
        split::Split,
        world::{News, Tick, World},
    },
    model::{NodeId, Protocol, Round},
};

/// The most steps that a shard takes before it sends its log and mail, and reads its own mailbox.
const STEPS_A_LOG: usize = 1024;

/// The most logs that may await the coordinator. Without a limit its mailbox could grow for ever,
/// and the observer would never catch up with a protocol that only it can end.
const LOGS_IN_FLIGHT: u32 = 4;

pub(super) struct Shard<P: Protocol> {
    curtain: Curtain<P>,
    /// `None` once it has retired or panicked.
    racer: Option<Racer<P>>,
}

impl<P: Protocol> Shard<P> {
    pub fn new(
        world: &Arc<World<P>>,
        (split, index): (Split, usize),
        coordinator: Addr<Coordinator<P>>,
        curtain: Curtain<P>,
        control: &Control,
    ) -> Self {
        let nodes = split.range(index);
        let racer = curtain.guard(|| Racer {
            cast: Cast::new(world, nodes.clone(), control),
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
        });
        Self { curtain, racer }
    }
}

impl<P: Protocol> Actor for Shard<P> {
    type Context = Context<Self>;
}

impl<P: Protocol> Handler<ToShard<P>> for Shard<P> {
    type Result = ();

    fn handle(&mut self, message: ToShard<P>, _: &mut Context<Self>) {
        let Some(racer) = self.racer.take() else { return };
        self.racer = self.curtain.guard(|| racer.take(message)).flatten();
    }
}

struct Racer<P: Protocol> {
    cast: Cast<P>,
    split: Split,
    index: usize,
    coordinator: Addr<Coordinator<P>>,
    peers: Vec<Addr<Shard<P>>>,
    /// The last round that each node has planned.
    rounds: Vec<Round>,
    tasks: VecDeque<Task<P>>,
    clearance: Clearance,
    waiting_to_plan: Gate<Task<P>>,
    waiting_to_start: Gate<Task<P>>,
    log: Vec<Entry<P>>,
    mail: Vec<Vec<Task<P>>>,
    logs_in_flight: u32,
}

impl<P: Protocol> Racer<P> {
    /// Acts on a message, and goes on unless it has retired.
    fn take(mut self, message: ToShard<P>) -> Option<Self> {
        match message {
            ToShard::Peers(peers) => self.peers = peers,
            ToShard::Mail(mail) => self.tasks.extend(mail),
            ToShard::Tick { clearance, receipt } => {
                self.logs_in_flight -= u32::from(receipt);
                self.clearance = clearance;
                self.tasks.extend(self.waiting_to_plan.release(clearance.plan));
                self.tasks.extend(self.waiting_to_start.release(clearance.start));
            }
            ToShard::Retire => {
                self.coordinator
                    .do_send(ToCoordinator::Retired(self.index, self.cast.into_states()));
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

    fn work(&mut self) {
        self.cast.disturb(self.tasks.as_mut_slices().0);
        while self.log.len() < STEPS_A_LOG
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
            peer.do_send(ToShard::Mail(std::mem::take(mail)));
        }
    }

    fn round_of(&mut self, node: NodeId) -> &mut Round {
        &mut self.rounds[(node - self.cast.nodes().start) as usize]
    }

    fn step(&mut self, task: Task<P>) {
        match task {
            Task::Plan(node) => self.plan(node),
            Task::Start(node, call) => {
                let round = *self.round_of(node);
                if round > self.clearance.start {
                    return self.waiting_to_start.hold(round, task);
                }
                self.log.push(Entry::Started(node, call));
                match call {
                    Some(call) => self.pass(call.callee, Task::Answer(call)),
                    None if self.cast.world().network.faults.is_down(node, round) => {}
                    None => self.finish(node, None),
                }
            }
            Task::Answer(call) => {
                let (reply, news) = self.cast.call(call);
                self.log.push(Entry::Answered(reply, news));
                #[cfg(test)]
                if self.cast.drops(&reply) {
                    return;
                }
                self.pass(reply.caller, Task::Finish(reply));
            }
            Task::Finish(reply) => {
                let news = self.cast.reply(reply);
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
        let planned =
            self.cast.tick(node, if round == 1 { Tick::FIRST } else { Tick::next(round) });
        self.log.push(Entry::Planned(node, planned.activity));
        if Referee::goes_on(planned.activity) {
            self.step(Task::Start(node, planned.call));
        }
    }

    fn finish(&mut self, node: NodeId, news: Option<News>) {
        self.log.push(Entry::Finished(node, news));
        self.tasks.push_back(Task::Plan(node));
    }

    /// Passes a task to the shard of `node`.
    fn pass(&mut self, node: NodeId, task: Task<P>) {
        match self.split.locate(node).0 {
            shard if shard == self.index => self.tasks.push_back(task),
            shard => self.mail[shard].push(task),
        }
    }
}
