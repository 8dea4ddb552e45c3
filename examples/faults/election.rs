//! An election by flooding the highest rank, as in Lynch's FloodMax (*Distributed Algorithms*).
//!
//! **The fault takes silence for completeness.** A node decides after 2 log n + 10 rounds without
//! news, but it may have raced through those while the others stood still. Mended, it decides once
//! it has heard of all nodes.

use rumorlab::{Activity, AddressSet, Callee, Definition, Payload, Plan, Protocol, Setup, Turn};

pub fn definition() -> Definition<Election> {
    let build = |setup: &mut Setup| {
        let (nodes, patience) = (setup.nodes() as usize, 2 * setup.log_n().ceil() as u32 + 10);
        Ok(Election { nodes, patience, is_mended: setup.get("mended")? })
    };
    Definition::new("election", "elects the node with the highest rank", build)
        .key(crate::mended())
        .always("at most one leader", |_, now| match now.count(Node::leads) {
            ..=1.0 => Ok(()),
            count => Err(format!("{count} nodes lead")),
        })
        .sometimes("a node leads", |_, now| now.count(Node::leads) > 0.0)
        .role(|node| if node.state.leads() { "leader" } else { "" })
        .debug()
}

#[derive(Clone)]
pub struct Election {
    nodes: usize,
    patience: u32,
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    rank: u32,
    known: Known,
    quiet_rounds: u32,
    has_decided: bool,
}

/// The highest rank among some nodes.
#[derive(Clone, Debug)]
pub struct Known {
    highest: u32,
    nodes: AddressSet,
}

impl Payload for Known {
    fn address_set(&self) -> Option<&AddressSet> {
        Some(&self.nodes)
    }
}

impl Node {
    fn leads(&self) -> bool {
        self.has_decided && self.known.highest == self.rank
    }
}

impl Protocol for Election {
    type Node = Node;
    type Push = Known;
    type Answer = Known;

    fn start(&self, turn: &mut Turn) -> Node {
        let rank = turn.random.below(u32::MAX);
        let known = Known { highest: rank, nodes: [turn.address].into_iter().collect() };
        Node { rank, known, quiet_rounds: 0, has_decided: false }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Known, Known> {
        let plan = Plan::answer(node.known.clone());
        if node.has_decided { plan } else { plan.call(Callee::Random, Some(node.known.clone())) }
    }

    fn hear_push(&self, node: &mut Node, heard: Known) {
        if !node.has_decided {
            node.known.nodes.union_with(&heard.nodes);
            if heard.highest > node.known.highest {
                (node.known.highest, node.quiet_rounds) = (heard.highest, 0);
            }
        }
    }

    fn hear_reply(&self, node: &mut Node, heard: Known) {
        self.hear_push(node, heard);
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.quiet_rounds += 1;
        node.has_decided = match self.is_mended {
            false => node.quiet_rounds > self.patience,
            true => node.known.nodes.len() == self.nodes,
        };
    }

    fn activity(&self, node: &Node) -> Activity {
        if node.has_decided { Activity::Quiet } else { Activity::Busy }
    }
}
