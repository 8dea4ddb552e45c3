//! Push-pull that stops after O(log n) rounds, as in Karp, Schindelhauer, Shenker and Vöcking,
//! *Randomized Rumor Spreading*.
//!
//! **The fault stops too soon.** Every node leaves after a fixed number of its own rounds, which it
//! can use up before the source has moved. Mended, it pulls until it is informed, and goes on answering.

use rumorlab::{Activity, Callee, Definition, Plan, Protocol, Rumor, Setup, Turn};

pub fn definition() -> Definition<Stopping> {
    let build = |setup: &mut Setup| {
        let rounds = 2 * setup.log_n().ceil() as u64 + 6;
        Ok(Stopping { rounds, is_mended: setup.get("mended")? })
    };
    Definition::new("stopping", "push-pull with a fixed number of rounds", build)
        .key(crate::mended())
        .at_end("all are informed", |_, now| {
            match now.iter().find(|node| !node.state.is_informed) {
                Some(node) => Err(format!("{:?} has not heard the rumor", node.address)),
                None => Ok(()),
            }
        })
        .debug()
}

#[derive(Clone)]
pub struct Stopping {
    rounds: u64,
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    is_informed: bool,
    rounds_left: u64,
}

impl Protocol for Stopping {
    type Node = Node;
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, turn: &mut Turn) -> Node {
        Node { is_informed: turn.rumor.is_some(), rounds_left: self.rounds }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(turn.rumor);
        if self.activity(node) == Activity::Busy {
            plan.call(Callee::Random, turn.rumor)
        } else {
            plan
        }
    }

    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        node.is_informed = turn.rumor.is_some();
        node.rounds_left = node.rounds_left.saturating_sub(1);
    }

    fn activity(&self, node: &Node) -> Activity {
        match node.rounds_left {
            0 if !self.is_mended => Activity::Done,
            0 if node.is_informed => Activity::Quiet,
            _ => Activity::Busy,
        }
    }
}
