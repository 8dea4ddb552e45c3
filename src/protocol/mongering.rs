//! Rumor mongering, from Demers et al., *Epidemic Algorithms for Replicated Database Maintenance*:
//! a node spreads the rumor until it loses interest.

use serde::Deserialize;

use super::{Definition, Setup};
use crate::{
    key::Key,
    model::{Activity, Callee, Payload, Plan, Protocol, Rumor, Turn},
};

pub(super) fn definition() -> Definition<Mongering> {
    let build = |setup: &mut Setup| {
        Ok(Mongering {
            direction: setup.get("direction")?,
            feedback: setup.get("feedback")?,
            stop: setup.get("stop")?,
            k: setup.get("k")?,
        })
    };
    Definition::new("mongering", "nodes spread the rumor until they lose interest", build)
        .own_loops()
        .key(
            Key::word("direction", &["push", "pull"])
                .default("push")
                .doc("whether hot nodes push the rumor, or answer with it")
                .stress(["pull"]),
        )
        .key(
            Key::boolean("feedback")
                .default(true)
                .doc("whether a receiver says if it knew the rumor")
                .stress([false]),
        )
        .key(
            Key::word("stop", &["counter", "coin"])
                .default("counter")
                .doc("how a node loses interest")
                .stress(["counter", "coin", "coin"]),
        )
        .key(
            Key::whole("k", 1..=1_000_000)
                .default(2)
                .doc("the counter's limit, or 1 over the coin's probability")
                .stress([1, 4]),
        )
        .role(|node| match node.state {
            Node::Ignorant => "",
            Node::Hot { .. } => "hot",
            Node::Removed => "has lost interest",
        })
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mongering {
    direction: Direction,
    feedback: bool,
    stop: LossOfInterest,
    k: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Direction {
    Push,
    Pull,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum LossOfInterest {
    Counter,
    Coin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Message {
    Empty,
    Rumor(Rumor),
    Feedback { knew: bool },
}

impl Payload for Message {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        match *self {
            Self::Rumor(rumor) => Some(rumor),
            Self::Empty | Self::Feedback { .. } => None,
        }
    }

    #[inline]
    fn tag_bits(&self) -> u32 {
        matches!(self, Self::Feedback { .. }).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Ignorant,
    Hot { counter: u32, sent: bool, was_news: bool },
    Removed,
}

impl Node {
    const NEWLY_HOT: Self = Self::Hot { counter: 0, sent: false, was_news: false };

    /// Takes in the message of a party to which a hot node has sent the rumor.
    #[inline]
    fn hear_receiver(&mut self, message: Message) {
        if let Self::Hot { sent, was_news, .. } = self {
            *sent = true;
            *was_news |= message == Message::Feedback { knew: false };
        }
    }
}

impl Protocol for Mongering {
    type Node = Node;
    type Push = Message;
    type Answer = Message;

    const HEARS_SEVERAL_REPLIES: bool = true;

    fn start(&self, turn: &mut Turn) -> Node {
        if turn.rumor.is_some() { Node::NEWLY_HOT } else { Node::Ignorant }
    }

    /// A node has the rumor on disk, but not its interest in it. So it does not spread it again.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        *node = if turn.rumor.is_some() { Node::Removed } else { Node::Ignorant };
    }

    #[inline]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Message, Message> {
        let hot_rumor = turn.rumor.filter(|_| *node != Node::Removed).map(Message::Rumor);
        let as_receiver = if self.feedback {
            Message::Feedback { knew: turn.rumor.is_some() }
        } else {
            Message::Empty
        };
        match (self.direction, hot_rumor) {
            (Direction::Push, Some(rumor)) => {
                // A push counts as sent even if it meets silence.
                node.hear_receiver(Message::Empty);
                Plan::answer(as_receiver).call(Callee::Random, Some(rumor))
            }
            (Direction::Push, None) => Plan::answer(as_receiver).idle(),
            (Direction::Pull, answer) => Plan::answer(answer.unwrap_or(Message::Empty))
                .call(Callee::Random, Some(as_receiver)),
        }
    }

    #[inline]
    fn hear_push(&self, node: &mut Node, push: Message) {
        if self.direction == Direction::Pull {
            node.hear_receiver(push);
        }
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Message) {
        if self.direction == Direction::Push {
            node.hear_receiver(answer);
        }
    }

    #[inline]
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        *node = match *node {
            Node::Ignorant if turn.rumor.is_some() => Node::NEWLY_HOT,
            Node::Hot { was_news: true, .. } => Node::NEWLY_HOT,
            Node::Hot { counter, sent: true, .. } => match self.stop {
                LossOfInterest::Counter if counter + 1 < self.k => {
                    Node::Hot { counter: counter + 1, sent: false, was_news: false }
                }
                LossOfInterest::Coin if turn.random.below(self.k) != 0 => Node::NEWLY_HOT,
                LossOfInterest::Counter | LossOfInterest::Coin => Node::Removed,
            },
            unchanged => unchanged,
        };
    }

    #[inline]
    fn activity(&self, node: &Node) -> Activity {
        match (node, self.direction) {
            (Node::Hot { .. }, Direction::Push) => Activity::Busy,
            (Node::Hot { .. }, Direction::Pull) => Activity::Offering,
            (Node::Ignorant | Node::Removed, _) => Activity::Quiet,
        }
    }
}
