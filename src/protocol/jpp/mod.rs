//! Jumping-Push-Pull, from Avin and Elsässer, *Breaking the log n Barrier on Rumor Spreading*.
//!
//! This file takes a node from one stretch of its schedule to the next. What it does within a
//! stretch is up to push, [`Search`], [`Relay`] and the median counter.

mod adversary;
mod jumping;
mod keys;
mod message;
mod overlay;
mod properties;
mod record;
mod schedule;
mod view;

use jumping::{OnSilence, Search};
pub(super) use keys::definition;
pub(crate) use message::{Answer, Push};
use overlay::{Leaders, Relay};
pub use record::JppRecord;
pub(crate) use schedule::{Length, Schedule, Stretch};

use super::{
    median_counter::{Counter, Limits},
    uniform::Uniform,
};
use crate::model::{Activity, Address, Payload, Plan, Protocol, Round, Turn, paper_probability};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jpp {
    pub schedule: Schedule,
    pub leader_probability: Option<f64>,
    pub on_silence: OnSilence,
    pub limits: Limits,
    /// The length of each stretch where all nodes know n, and so have one schedule.
    pub common_lengths: Option<[Round; Stretch::COUNT]>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    task: Task,
    /// The low bits of the round in which the next stretch begins.
    next_stretch_at: u32,
    /// Where the node's estimate of log n lies between the lowest and the highest.
    estimate: u16,
    stretch: Stretch,
    role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Undecided,
    Leader,
    Connector,
    /// A leader that has restarted. It acts as a connector, and others may still keep its address.
    FormerLeader,
}

/// What a node has to remember in its current stretch.
#[derive(Clone, Copy, Debug)]
enum Task {
    Search(Search),
    Relay(Leaders, Relay),
    Count(Leaders, Counter),
    /// Nothing but the overlay, which a further rumor reuses.
    Keep(Leaders),
}

impl Node {
    pub fn is_leader(&self) -> bool {
        self.role == Role::Leader
    }

    fn has_led(&self) -> bool {
        matches!(self.role, Role::Leader | Role::FormerLeader)
    }

    /// The leaders that the node kept: none until it is through with jumping.
    pub fn leaders(&self) -> Leaders {
        match self.task {
            Task::Search(_) => Leaders::default(),
            Task::Relay(leaders, _) | Task::Count(leaders, _) | Task::Keep(leaders) => leaders,
        }
    }

    #[inline]
    fn rounds_left(&self, turn: &Turn) -> u64 {
        self.next_stretch_at.wrapping_sub(turn.round as u32).into()
    }

    /// The addresses that the node takes for leaders', while it jumps or afterwards. Filled slots
    /// come first.
    fn known_leaders(&self) -> [Option<Address>; 5] {
        match (self.task, self.leaders().0) {
            (Task::Search(search), _) => search.distinct(),
            (_, [first, second]) => [first, second, None, None, None],
        }
    }

    pub fn found_two_leaders(&self) -> bool {
        self.known_leaders()[1].is_some()
    }
}

impl Jpp {
    /// The node's estimate of log n.
    pub fn log_n(&self, node: &Node) -> f64 {
        self.schedule.estimate(f64::from(node.estimate) / f64::from(u16::MAX) - 0.5)
    }

    fn enter(&self, node: &mut Node, stretch: Stretch, turn: &Turn) {
        let (log_n, leaders) = (self.log_n(node), node.leaders());
        let length = match &self.common_lengths {
            Some(lengths) => lengths[stretch.index()],
            None => self.schedule.length(stretch, log_n),
        };
        node.stretch = stretch;
        // A schedule is refused unless it fits in `max_rounds`, which fits in 32 bits.
        node.next_stretch_at = (turn.round + length) as u32;
        node.task = match (stretch, node.task) {
            (_, Task::Search(search)) => Task::Search(search),
            (Stretch::OVERLAY, _) => Task::Relay(leaders, Relay::default()),
            (Stretch::LAST, _) if self.schedule.padding.is_none() => {
                Task::Count(leaders, self.limits.counter(log_n, turn.rumor.is_some()))
            }
            _ => Task::Keep(leaders),
        };
    }

    #[inline(never)]
    fn move_on(&self, node: &mut Node, mut turn: Turn) {
        let next = self.leave(node, &mut turn);
        self.enter(node, next, &turn);
    }

    /// Ends the current stretch, and returns the next one.
    fn leave(&self, node: &mut Node, turn: &mut Turn) -> Stretch {
        match (node.stretch, node.task) {
            (Stretch::SEEDING, _) if node.role == Role::Undecided => {
                let probability =
                    self.leader_probability.unwrap_or_else(|| paper_probability(self.log_n(node)));
                node.role =
                    if turn.random.chance(probability) { Role::Leader } else { Role::Connector };
                node.task = Task::Search(Search::default());
            }
            // An earlier rumor has built the overlay.
            (Stretch::SEEDING, _) => return self.schedule.after(Stretch::LAST_JUMP),
            (Stretch::LAST_JUMP, Task::Search(search)) => {
                node.task = Task::Keep(search.keep_two(&mut turn.random))
            }
            (_, Task::Search(search)) => node.task = Task::Search(search.next_sub_phase()),
            _ => {}
        }
        self.schedule.after(node.stretch)
    }
}

impl Protocol for Jpp {
    type Node = Node;
    type Push = Push;
    type Answer = Answer;

    const PHASES: &'static [&'static str] = &["seeding", "jumping", "overlay", "counter"];

    fn start(&self, turn: &mut Turn) -> Node {
        let mut node = Node {
            task: Task::Keep(Leaders::default()),
            next_stretch_at: 0,
            estimate: turn.random.below(1 << u16::BITS) as u16,
            stretch: Stretch::SEEDING,
            role: Role::Undecided,
        };
        self.enter(&mut node, Stretch::SEEDING, turn);
        node
    }

    #[inline(always)]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Push, Answer> {
        let is_leader = node.is_leader();
        let own_address = Answer::Pointer { address: turn.address, is_leader };
        let plan = match &mut node.task {
            _ if node.stretch.is_wait() => Plan::answer(own_address),
            Task::Search(_) if is_leader => Plan::answer(own_address),
            Task::Search(search) => search.plan(turn.address),
            Task::Relay(..) if is_leader => Plan::answer(Answer::Plain(turn.rumor)),
            Task::Relay(leaders, relay) => {
                relay.plan(*leaders, turn).map(Push::Rumor, Answer::Plain)
            }
            Task::Count(_, counter) => counter.plan(turn.rumor).map(Push::Tagged, Answer::Tagged),
            Task::Keep(_) => {
                let uniform = if node.stretch == Stretch::SEEDING {
                    Uniform::PUSH
                } else {
                    Uniform::PUSH_PULL
                };
                uniform.plan(&mut (), turn).map(Push::Rumor, Answer::Plain)
            }
        };
        // Within a stretch, only a push makes a node call again once it has stopped.
        plan.idle_until(turn.round + node.rounds_left(turn))
    }

    #[inline]
    fn hear_push(&self, node: &mut Node, push: Push) {
        if let (Task::Count(_, counter), Some(tag)) = (&mut node.task, Answer::from(push).tag()) {
            counter.hear(tag);
        }
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Answer) {
        match (&mut node.task, answer) {
            (Task::Search(search), Answer::Pointer { address, is_leader }) => {
                search.hear_reply(address, is_leader)
            }
            (Task::Relay(_, relay), _) if answer.rumor().is_some() => relay.pulled(),
            (Task::Count(_, counter), _) => {
                if let Some(tag) = answer.tag() {
                    counter.hear(tag);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        match &mut node.task {
            Task::Search(search) => search.end_round(self.on_silence),
            Task::Count(_, counter) => counter.end_round(),
            Task::Relay(..) | Task::Keep(_) => {}
        }
        if node.rounds_left(turn) == 0 {
            // Passing a copy lets the compiler derive the turn's `Random` only in this rare case.
            self.move_on(node, turn.clone());
        }
    }

    #[inline]
    fn activity(&self, node: &Node) -> Activity {
        match &node.task {
            _ if node.stretch == Stretch::OVER => Activity::Done,
            Task::Count(_, counter) => counter.activity(),
            _ => Activity::Busy,
        }
    }

    #[inline]
    fn phase(&self, node: &Node) -> u8 {
        node.stretch.phase()
    }

    /// A node has nothing on disk but its estimate of n, and finds its place in the schedule by its round.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        let (stretch, first_round) = self.schedule.stretch_of(turn.round, self.log_n(node));
        node.role = match stretch {
            Stretch::SEEDING => Role::Undecided,
            _ if node.has_led() => Role::FormerLeader,
            _ => Role::Connector,
        };
        node.task = match stretch > Stretch::SEEDING && stretch <= Stretch::LAST_JUMP {
            true => Task::Search(Search::default()),
            false => Task::Keep(Leaders::default()),
        };
        self.enter(node, stretch, &Turn { round: first_round, ..turn.clone() });
    }

    fn next_rumor(&self, node: &mut Node, turn: &mut Turn) {
        self.enter(node, Stretch::SEEDING, turn);
    }
}
