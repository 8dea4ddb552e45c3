//! The median-counter algorithm of Karp, Schindelhauer, Shenker and Vöcking, *Randomized Rumor
//! Spreading*: push-pull that stops by itself.

use super::{Definition, KeyError, Setup};
use crate::{
    key::{Key, ROUNDS},
    model::{Activity, Callee, Payload, Plan, Protocol, Rumor, Turn, bits_for, whole_rounds},
};

pub(super) fn definition() -> Definition<MedianCounter> {
    let build = |setup: &mut Setup| {
        let (log_n, rounds) = (setup.log_n(), setup.get::<Option<u32>>("rounds")?);
        let rounds = rounds.unwrap_or(whole_rounds(3.0 * log_n) as u32);
        Ok(MedianCounter { limits: Limits::read(setup)?, log_n, rounds })
    };
    let log_log_n = "log log n, rounded up, at least 2";
    Definition::new("median-counter", "push-pull that stops by itself", build)
        .captions([
            "Nodes push and pull the rumor with random partners. Each counts how widely the rumor \
             is known, and falls silent when that is enough.",
        ])
        .own_loops()
        .key(
            Key::whole("counter_max", 2..=60_000)
                .computed_default(log_log_n)
                .doc("the level at which a node goes from state B to C")
                .stress([2, 3, 6]),
        )
        .key(
            Key::whole("cooling_rounds", 1..=60_000)
                .computed_default(log_log_n)
                .doc("the rounds for which a node in state C still sends")
                .stress([1, 2, 5]),
        )
        .key(
            Key::whole("rounds", ROUNDS)
                .computed_default("3 * log n, rounded up")
                .doc("the round after which every node is silent")
                .stress([1, 4, 40]),
        )
        .role(|node| match node.state.counter.state {
            State::A => "in state A",
            State::B(_) => "in state B",
            State::C { .. } => "in state C",
            State::D => "in state D",
        })
}

/// The counter's parameters. One that is not given follows from n.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub counter_max: Option<u16>,
    pub cooling_rounds: Option<u16>,
}

impl Limits {
    pub const KEYS: [&str; 2] = ["median-counter.counter_max", "median-counter.cooling_rounds"];

    pub fn read(setup: &Setup) -> Result<Self, KeyError> {
        let [counter_max, cooling_rounds] = Self::KEYS.map(|key| setup.get(key));
        Ok(Self { counter_max: counter_max?, cooling_rounds: cooling_rounds? })
    }

    /// max(2, ⌈log log n⌉), the default of both parameters.
    pub fn default_for(log_n: f64) -> u16 {
        whole_rounds(libm::log2(log_n)).max(2) as u16
    }

    /// A counter in B₁ if `informed`, or else in A.
    pub fn counter(self, log_n: f64, informed: bool) -> Counter {
        let default = Self::default_for(log_n);
        Counter {
            state: if informed { State::B(1) } else { State::A },
            counter_max: self.counter_max.unwrap_or(default),
            cooling_rounds: self.cooling_rounds.unwrap_or(default),
            votes: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    A,
    B(u16),
    C { rounds_left: u16 },
    D,
}

/// A state as others hear it: A is 0, B_i is i, and C is above every level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Tag(u16);

impl Tag {
    const A: Self = Self(0);
    pub const B1: Self = Self(1);
    const C: Self = Self(u16::MAX);
}

/// What a node in A, B or C both pushes and answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tagged {
    pub tag: Tag,
    tag_bits: u8,
    rumor: Option<Rumor>,
}

impl Payload for Tagged {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        self.rumor
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        self.tag_bits.into()
    }
}

/// One node's counter, without a schedule.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counter {
    state: State,
    counter_max: u16,
    cooling_rounds: u16,
    /// The tags heard in this round that count for moving up a level, minus those that count
    /// against.
    votes: i32,
}

impl Counter {
    #[inline]
    pub fn plan(&self, rumor: Option<Rumor>) -> Plan<Tagged, Tagged> {
        let tag = match self.state {
            State::A => Tag::A,
            State::B(level) => Tag(level),
            State::C { .. } => Tag::C,
            State::D => return Plan::silent(),
        };
        let tag_bits = bits_for(u32::from(self.counter_max) + 1) as u8;
        let message = Tagged { tag, tag_bits, rumor };
        Plan::answer(message).call(Callee::Random, Some(message))
    }

    #[inline]
    pub fn hear(&mut self, tag: Tag) {
        match self.state {
            // This round's plan is fixed, so cooling starts in the next. The extra 1 is for
            // `end_round`, which counts this round off too.
            State::A | State::B(_) if tag == Tag::C => {
                self.state = State::C { rounds_left: self.cooling_rounds + 1 }
            }
            State::A => self.votes += i32::from(tag != Tag::A),
            State::B(level) => self.votes += if tag >= Tag(level) { 1 } else { -1 },
            State::C { .. } | State::D => {}
        }
    }

    #[inline]
    pub fn end_round(&mut self) {
        let moves_up = std::mem::take(&mut self.votes) > 0;
        self.state = match self.state {
            State::A if moves_up => State::B(1),
            State::B(level) if moves_up && level + 1 < self.counter_max => State::B(level + 1),
            State::B(_) if moves_up => State::C { rounds_left: self.cooling_rounds },
            State::C { rounds_left: 1 } => State::D,
            State::C { rounds_left } => State::C { rounds_left: rounds_left - 1 },
            unchanged => unchanged,
        };
    }

    /// Whether it is in state C, and so falls silent after a fixed number of rounds.
    #[inline]
    pub fn is_cooling(&self) -> bool {
        matches!(self.state, State::C { .. })
    }

    #[inline]
    pub fn activity(&self) -> Activity {
        match self.state {
            State::B(_) | State::C { .. } => Activity::Busy,
            State::A | State::D => Activity::Quiet,
        }
    }
}

/// The counter run alone, for a limited number of rounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MedianCounter {
    limits: Limits,
    log_n: f64,
    rounds: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    counter: Counter,
    rounds_left: u32,
}

impl Protocol for MedianCounter {
    type Node = Node;
    type Push = Tagged;
    type Answer = Tagged;

    const HEARS_SEVERAL_REPLIES: bool = true;

    fn start(&self, turn: &mut Turn) -> Node {
        let counter = self.limits.counter(self.log_n, turn.rumor.is_some());
        Node { counter, rounds_left: self.rounds }
    }

    /// A node starts its counter afresh, but still stops in the same round as all others.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        let rounds_left = u64::from(self.rounds).saturating_sub(turn.round - 1) as u32;
        *node = Node { rounds_left, ..self.start(turn) };
    }

    #[inline]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Tagged, Tagged> {
        node.counter.plan(turn.rumor)
    }

    #[inline]
    fn hear_push(&self, node: &mut Node, push: Tagged) {
        node.counter.hear(push.tag);
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Tagged) {
        node.counter.hear(answer.tag);
    }

    #[inline]
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        // On timers the rumor can come without a tag: in a late reply, or from a node in its first round.
        if turn.rumor.is_some() && node.counter.state == State::A {
            node.counter.hear(Tag::B1);
        }
        node.counter.end_round();
        node.rounds_left -= 1;
    }

    #[inline]
    fn activity(&self, node: &Node) -> Activity {
        if node.rounds_left == 0 { Activity::Done } else { node.counter.activity() }
    }
}

#[cfg(test)]
mod tests {
    use super::{State::*, *};

    const COOLING: State = C { rounds_left: 3 };

    fn counter_in(state: State) -> Counter {
        let limits = Limits { counter_max: Some(4), cooling_rounds: Some(3) };
        Counter { state, ..limits.counter(10.0, false) }
    }

    fn after(state: State, heard: &[Tag]) -> State {
        let mut counter = counter_in(state);
        heard.iter().for_each(|&tag| counter.hear(tag));
        counter.end_round();
        counter.state
    }

    #[test]
    fn hearing_c_overrules_everything_else() {
        assert_eq!(after(A, &[Tag(2), Tag::C]), COOLING);
        assert_eq!(after(B(1), &[Tag::A, Tag::A, Tag::C]), COOLING);
    }

    #[test]
    fn a_goes_to_b1_on_any_b() {
        assert_eq!(after(A, &[Tag::A, Tag(3), Tag::A]), B(1));
        assert_eq!(after(A, &[Tag::A]), A);
    }

    #[test]
    fn b_climbs_only_on_a_strict_majority_at_or_above_its_level() {
        assert_eq!(after(B(2), &[Tag(2)]), B(3));
        assert_eq!(after(B(2), &[Tag(3), Tag(2), Tag(1)]), B(3));
        assert_eq!(after(B(2), &[Tag(3), Tag(1)]), B(2));
        assert_eq!(after(B(2), &[Tag(2), Tag::A]), B(2));
        assert_eq!(after(B(2), &[]), B(2));
    }

    #[test]
    fn reaching_counter_max_is_going_to_c() {
        assert_eq!(after(B(3), &[Tag(3)]), COOLING);
    }

    #[test]
    fn c_sends_for_the_cooling_rounds_whatever_it_hears_and_d_is_silent() {
        let mut counter = counter_in(COOLING);
        for _ in 0..3 {
            assert!(counter.plan(Rumor::if_informed(true)).push.rumor().is_some());
            counter.hear(Tag::C);
            counter.end_round();
        }
        assert_eq!(counter.plan(Rumor::if_informed(true)), Plan::silent());
    }

    #[test]
    fn a_sends_its_tag_without_the_rumor() {
        let plan = counter_in(A).plan(None);
        assert_eq!(plan.push, plan.answer);
        assert_eq!((plan.push.rumor(), plan.push.tag_bits()), (None, 3));
    }

    #[test]
    fn defaults_follow_log_log_n_from_two_up() {
        assert_eq!([1.0, 4.0, 10.0, 16.0, 20.0].map(Limits::default_for), [2, 2, 4, 4, 5]);
    }
}
