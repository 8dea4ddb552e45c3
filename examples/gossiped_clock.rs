//! A protocol without any barrier: nodes gossip their clocks, and step the protocol by those.
//!
//! `cargo run --release --example gossiped_clock -- run examples/gossiped_clock.toml`
//!
//! At each tick a node's clock becomes the mean of itself and the clocks that it has heard, plus
//! one. A node that is ahead of its clock stays in its round, and one that is behind skips rounds.
//! Clocks ride on the protocol's own messages, and a node asks for one only after some ticks without.
//!
//! It wraps the rules of any protocol that runs in rounds, so none with streams or `plan_calls`. A
//! goal or series has to be declared anew. The method is this project's own, and has no proof.
//! docs/asynchrony.md says where it fails.

use std::process::ExitCode;

use rumorlab::{
    Activity, Address, AddressSet, Callee, Definition, Key, Lab, Payload, Plan, Protocol, Rumor,
    Setup, Turn, built_in,
};

#[global_allocator]
static ALLOCATOR: rumorlab::Allocator = rumorlab::Allocator;

/// A clock counts in parts of a round. Sums of whole numbers do not depend on the order of hearing.
const PARTS: u64 = 256;
const CLOCK_BITS: u32 = 32;

/// The protocol `P`, stepped by a gossiped clock.
#[derive(Clone)]
struct Clocked<P> {
    inner: P,
    /// After how many ticks without hearing a clock a node calls for one.
    ask_after: u32,
}

#[derive(Clone)]
struct Node<Inner, Answer> {
    inner: Inner,
    /// The wrapped protocol's round.
    round: u64,
    /// Whether this tick begins that round. If not, the node has made its call and only answers.
    begins_round: bool,
    /// The wrapped protocol's standing answer.
    answer: Option<Answer>,
    /// Whether the call of this tick is the wrapped protocol's.
    awaits_reply: bool,
    clock: u64,
    /// The sum and the number of the clocks that it has heard since its last tick.
    heard: (u64, u64),
    ticks_without_news: u32,
}

/// Every message carries its sender's clock.
#[derive(Clone)]
struct Stamped<Inner> {
    clock: u64,
    inner: Option<Inner>,
}

impl<Inner: Payload> Payload for Stamped<Inner> {
    fn rumor(&self) -> Option<Rumor> {
        self.inner.as_ref()?.rumor()
    }

    fn pointers(&self) -> impl Iterator<Item = Address> {
        self.inner.iter().flat_map(Inner::pointers)
    }

    fn address_set(&self) -> Option<&AddressSet> {
        self.inner.as_ref()?.address_set()
    }

    fn tag_bits(&self) -> u32 {
        CLOCK_BITS + self.inner.as_ref().map_or(0, Inner::tag_bits)
    }

    fn data_bits(&self) -> u32 {
        self.inner.as_ref().map_or(0, Inner::data_bits)
    }
}

impl<Inner, Answer> Node<Inner, Answer> {
    fn new(inner: Inner, round: u64) -> Self {
        Self {
            inner,
            round,
            begins_round: true,
            answer: None,
            awaits_reply: false,
            clock: round * PARTS,
            heard: (0, 0),
            ticks_without_news: 0,
        }
    }

    fn hear<M>(&mut self, message: Stamped<M>) -> Option<M> {
        self.heard = (self.heard.0 + message.clock, self.heard.1 + 1);
        message.inner
    }

    fn advance_clock(&mut self) {
        let (sum, count) = std::mem::take(&mut self.heard);
        self.clock = (self.clock + sum) / (1 + count) + PARTS;
        self.ticks_without_news = if count == 0 { self.ticks_without_news + 1 } else { 0 };
    }

    /// The round that its clock is nearest to.
    fn due_round(&self) -> u64 {
        (self.clock + PARTS / 2) / PARTS
    }
}

/// The wrapped protocol sees its own round.
fn in_round<T>(round: u64, turn: &mut Turn, step: impl FnOnce(&mut Turn) -> T) -> T {
    let tick = std::mem::replace(&mut turn.round, round);
    let result = step(turn);
    turn.round = tick;
    result
}

impl<P: Protocol> Protocol for Clocked<P> {
    type Node = Node<P::Node, P::Answer>;
    type Push = Stamped<P::Push>;
    type Answer = Stamped<P::Answer>;

    const PHASES: &'static [&'static str] = P::PHASES;
    const HEARS_SEVERAL_REPLIES: bool = P::HEARS_SEVERAL_REPLIES;
    const KNOWS_NEIGHBOURS: bool = P::KNOWS_NEIGHBOURS;

    fn start(&self, turn: &mut Turn) -> Self::Node {
        Node::new(self.inner.start(turn), turn.round)
    }

    fn next_rumor(&self, node: &mut Self::Node, turn: &mut Turn) {
        self.inner.next_rumor(&mut node.inner, turn);
        *node = Node::new(node.inner.clone(), turn.round);
    }

    fn meet_neighbours(&self, node: &mut Self::Node, neighbours: AddressSet, turn: &mut Turn) {
        self.inner.meet_neighbours(&mut node.inner, neighbours, turn);
    }

    fn plan(&self, node: &mut Self::Node, turn: &mut Turn) -> Plan<Self::Push, Self::Answer> {
        let mut call = None;
        if node.begins_round {
            let plan = in_round(node.round, turn, |turn| self.inner.plan(&mut node.inner, turn));
            node.answer = plan.standing_answer().cloned();
            call = plan.callee().map(|callee| (callee, plan.push().cloned()));
        }
        node.awaits_reply = call.is_some();
        let is_asking = node.ticks_without_news >= self.ask_after;
        let call = call.or(is_asking.then_some((Callee::Random, None)));

        let clock = node.clock;
        let plan = match node.answer.clone() {
            None => Plan::silent(),
            inner => Plan::answer(Stamped { clock, inner }),
        };
        match call {
            Some((callee, inner)) => plan.call(callee, Some(Stamped { clock, inner })),
            None => plan,
        }
    }

    fn hear_push(&self, node: &mut Self::Node, push: Self::Push) {
        if let Some(push) = node.hear(push) {
            self.inner.hear_push(&mut node.inner, push);
        }
    }

    fn hear_reply(&self, node: &mut Self::Node, answer: Self::Answer) {
        if let Some(answer) = node.hear(answer).filter(|_| node.awaits_reply) {
            self.inner.hear_reply(&mut node.inner, answer);
        }
    }

    fn end_round(&self, node: &mut Self::Node, turn: &mut Turn) {
        node.advance_clock();
        node.begins_round = node.due_round() > node.round;
        while node.due_round() > node.round {
            node.round += 1;
            in_round(node.round, turn, |turn| self.inner.end_round(&mut node.inner, turn));
            if self.inner.activity(&node.inner) == Activity::Done {
                break;
            } else if node.due_round() > node.round {
                // The call of a round that is skipped is never placed, so it meets silence.
                let _ = in_round(node.round, turn, |turn| self.inner.plan(&mut node.inner, turn));
            }
        }
    }

    fn activity(&self, node: &Self::Node) -> Activity {
        self.inner.activity(&node.inner)
    }

    fn phase(&self, node: &Self::Node) -> u8 {
        self.inner.phase(&node.inner)
    }
}

fn clocked<P: Protocol + Clone>(
    name: &str,
    inner: fn() -> Definition<P>,
) -> Definition<Clocked<P>> {
    let wrapped = inner();
    let build = move |setup: &mut Setup| {
        Ok(Clocked { inner: wrapped.build(setup)?, ask_after: setup.get("ask_after")? })
    };
    Definition::new(name, "a built-in protocol, stepped by a gossiped clock", build)
        .shares_keys_of(&inner())
        .key(
            Key::whole("ask_after", 0..=1000)
                .default(4)
                .doc("after how many ticks without hearing a clock a node calls for one")
                .stress([0, 1]),
        )
}

fn main() -> ExitCode {
    Lab::new().with(clocked("clocked-jpp", built_in::jpp)).main()
}
