//! Cluster1 of Haeupler and Malkhi, *Optimal Gossip with Direct Addressing*.
//!
//! Nodes form small clusters, which recruit and merge until one is left. Its leader then shares
//! the rumor. `docs/beyond-jpp.md` says where this departs from their paper.

mod keys;
mod message;
mod schedule;

use std::sync::Arc;

pub(super) use keys::definition;
use message::{Answer, MAX_PARTS, Members, Push};
use schedule::{Joining, PHASES, Task};

use crate::model::{
    Activity, Address, AddressOrder, Callee, OrdersAddresses, Plan, Protocol, Turn,
};

#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    leader_probability: f64,
    schedule: Arc<[(Task, u8)]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    order: AddressOrder,
    /// Its index into the schedule. The limits on the protocol's keys keep that within 16 bits.
    round: u16,
    /// Its leader, which may be the node itself.
    follow: Option<Address>,
    is_active: bool,
    /// The lowest address that it has heard of since the last refresh.
    noted: Option<Address>,
    /// For a leader, how many members it has counted.
    members: u32,
    /// The lowest addresses among the counted members. In a split, the leaders of the parts, once
    /// the node knows them.
    lowest: Option<Members>,
}

impl Node {
    fn note(&mut self, address: Option<Address>) {
        self.noted = self.order.lowest(self.noted.into_iter().chain(address));
    }

    fn count(&mut self, member: Address) {
        self.members += 1;
        self.lowest.get_or_insert_default().insert(member, self.order);
    }

    /// The leaders of the parts into which its cluster splits.
    fn parts(&self, size: u64, dissolves: bool) -> Members {
        let parts = (u64::from(self.members) / size).clamp((!dissolves).into(), MAX_PARTS as u64);
        let mut leaders = self.lowest.unwrap_or_default();
        leaders.truncate(parts as usize);
        leaders
    }

    fn join_one_of(&mut self, leaders: Members, turn: &mut Turn) {
        let choice = turn.random.below(leaders.iter().count() as u32) as usize;
        self.follow =
            leaders.iter().find(|&leader| leader == turn.address).or(leaders.iter().nth(choice));
    }
}

impl Cluster {
    #[inline]
    fn task(&self, node: &Node) -> Task {
        self.schedule[usize::from(node.round)].0
    }

    /// The hearer's task, unless the message was sent in another round of the schedule.
    #[inline]
    fn task_of_message(&self, node: &Node, round: u16) -> Option<Task> {
        (round == node.round).then(|| self.task(node))
    }
}

impl OrdersAddresses for Cluster {}

impl Protocol for Cluster {
    type Node = Node;
    type Push = Push;
    type Answer = Answer;

    const PHASES: &'static [&'static str] = PHASES;

    fn start(&self, turn: &mut Turn) -> Node {
        Node {
            order: turn.address_order(self),
            round: 0,
            follow: turn.random.chance(self.leader_probability).then_some(turn.address),
            is_active: false,
            noted: None,
            members: 0,
            lowest: None,
        }
    }

    #[inline]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Push, Answer> {
        let (task, round, follow) = (self.task(node), node.round, node.follow);
        let leads = follow == Some(turn.address);
        let answer = match task {
            Task::Split { size, dissolves } => {
                node.lowest = leads.then(|| node.parts(size, dissolves));
                Answer::Parts { round, leaders: node.lowest.unwrap_or(Members::only(follow)) }
            }
            Task::PushRumor | Task::PullRumor => Answer::Rumor(turn.rumor),
            _ => {
                if let Task::Activate { size } = task {
                    node.is_active = leads && turn.random.chance(1.0 / size as f64);
                }
                Answer::Follow { round, follow, is_active: node.is_active && follow.is_some() }
            }
        };

        let push = |address| Some(Push::Address { round, address });
        let to_leader = |push| Some((Callee::Stored(follow.filter(|_| !leads)?), push));
        let call = match task {
            Task::Advertise(Joining::Recruit) if !node.is_active => None,
            Task::Grow | Task::Advertise(_) => follow.map(|leader| (Callee::Random, push(leader))),
            Task::Count => to_leader(push(turn.address)),
            Task::Relay(_) => node.noted.and_then(|noted| to_leader(push(noted))),
            Task::Pull if follow.is_none() => Some((Callee::Random, None)),
            Task::Split { .. } | Task::Activate { .. } | Task::Refresh | Task::Pull => {
                to_leader(None)
            }
            Task::PushRumor => turn.rumor.and_then(|rumor| to_leader(Some(Push::Rumor(rumor)))),
            Task::PullRumor => to_leader(None).filter(|_| turn.rumor.is_none()),
        };
        call.into_iter().fold(Plan::answer(answer), |plan, (callee, push)| plan.call(callee, push))
    }

    #[inline]
    fn hear_push(&self, node: &mut Node, push: Push) {
        let Push::Address { round, address } = push else { return };
        let is_noted = match self.task_of_message(node, round) {
            Some(Task::Count) => return node.count(address),
            Some(Task::Grow) => node.follow.is_none(),
            Some(Task::Advertise(how) | Task::Relay(how)) => {
                node.follow.is_some() && (how == Joining::Merge || !node.is_active)
            }
            _ => false,
        };
        if is_noted {
            node.note(Some(address));
        }
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Answer) {
        match answer {
            Answer::Follow { round, follow, is_active } => {
                match self.task_of_message(node, round) {
                    Some(Task::Activate { .. } | Task::Refresh | Task::Pull) => {
                        (node.follow, node.is_active) = (follow, is_active);
                    }
                    Some(Task::Advertise(Joining::Merge)) => node.note(follow),
                    _ => {}
                }
            }
            Answer::Parts { round, leaders } if round == node.round => node.lowest = Some(leaders),
            Answer::Parts { .. } | Answer::Rumor(_) => {}
        }
    }

    #[inline]
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        let leads = node.follow == Some(turn.address);
        match self.task(node) {
            Task::Grow => node.follow = node.follow.or(node.noted.take()),
            Task::Count if leads => node.count(turn.address),
            Task::Split { .. } => {
                node.members = 0;
                if let Some(leaders) = node.lowest.take() {
                    node.join_one_of(leaders, turn);
                }
            }
            Task::Relay(Joining::Recruit) if leads && node.noted.is_some() => {
                (node.follow, node.is_active) = (node.noted, true);
            }
            Task::Relay(Joining::Merge) if leads => {
                node.follow = node.order.lowest(node.noted.into_iter().chain(node.follow));
            }
            Task::Refresh => node.noted = None,
            _ => {}
        }
        node.round += 1;
    }

    #[inline]
    fn activity(&self, node: &Node) -> Activity {
        if usize::from(node.round) < self.schedule.len() { Activity::Busy } else { Activity::Done }
    }

    #[inline]
    fn phase(&self, node: &Node) -> u8 {
        self.schedule[usize::from(node.round).min(self.schedule.len() - 1)].1
    }

    /// A node is without a cluster, and finds its place in the schedule by its round.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        let round = (turn.round - 1).min(self.schedule.len() as u64) as u16;
        *node = Node { round, follow: None, ..self.start(turn) };
    }

    fn next_rumor(&self, node: &mut Node, _: &mut Turn) {
        node.round =
            self.schedule.partition_point(|&(_, phase)| usize::from(phase) + 1 < PHASES.len())
                as u16;
    }
}
