//! Mutual exclusion by a token on a random walk, after Israeli and Jalfon, *Token Management
//! Schemes and Random Walks Yield Self-Stabilizing Mutual Exclusion*.
//!
//! **The fault takes a late reply for a lost call.** A node takes the token back if no reply has
//! come by its next tick. Mended, it never does, and a token that is lost stays lost.

use rumorlab::{Callee, Definition, Payload, Plan, Protocol, Setup, Turn};

pub fn definition() -> Definition<Walk> {
    let build = |setup: &mut Setup| Ok(Walk { is_mended: setup.get("mended")? });
    Definition::new("token", "passes one token to random nodes", build)
        .key(crate::mended())
        .always("at most one token", |_, now| {
            let held: usize = now.iter().map(|node| node.state.tokens).sum();
            match held + now.pushes().count() {
                ..=1 => Ok(()),
                count => Err(format!("there are {count} tokens")),
            }
        })
        .debug()
}

#[derive(Clone)]
pub struct Walk {
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    tokens: usize,
    awaits_reply: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Token;

impl Payload for Token {}

impl Protocol for Walk {
    type Node = Node;
    type Push = Token;
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Node {
        Node { tokens: turn.rumor.is_some().into(), awaits_reply: false }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Token, ()> {
        if node.tokens == 0 {
            return Plan::answer(());
        }
        (node.tokens, node.awaits_reply) = (node.tokens - 1, true);
        Plan::answer(()).call(Callee::Random, Some(Token))
    }

    fn hear_push(&self, node: &mut Node, _: Token) {
        node.tokens += 1;
    }

    fn hear_reply(&self, node: &mut Node, (): ()) {
        node.awaits_reply = false;
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        if std::mem::take(&mut node.awaits_reply) && !self.is_mended {
            node.tokens += 1;
        }
    }
}
