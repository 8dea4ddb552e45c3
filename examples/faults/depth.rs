//! A spanning tree that grows by flooding, as in Lynch's SynchBFS (*Distributed Algorithms*).
//!
//! **The fault takes a node's own round for a common clock.** A node takes the round in which it
//! joins as its depth, but its parent may be further on. Mended, it adds one to its parent's depth.

use rumorlab::{
    Activity, Address, Callee, Definition, GlobalState, Payload, Plan, Protocol, Setup, Turn,
};

pub fn definition() -> Definition<Tree> {
    let build = |setup: &mut Setup| Ok(Tree { is_mended: setup.get("mended")? });
    Definition::new("depth", "grows a spanning tree from the source", build)
        .key(crate::mended())
        .always("a child lies deeper than its parent", children_lie_deeper)
        .debug()
}

fn children_lie_deeper(_: &Tree, now: GlobalState<Tree>) -> Result<(), String> {
    for node in now.iter() {
        if let Node { depth: Some(depth), parent: Some(parent) } = node.state
            && *depth <= parent.depth
        {
            return Err(format!(
                "{:?} has depth {depth}, and its parent {:?} has {}",
                node.address, parent.address, parent.depth
            ));
        }
    }
    Ok(())
}

#[derive(Clone)]
pub struct Tree {
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    depth: Option<u64>,
    parent: Option<Parent>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parent {
    address: Address,
    depth: u64,
}

impl Payload for Parent {
    fn pointer(&self) -> Option<Address> {
        Some(self.address)
    }
}

impl Protocol for Tree {
    type Node = Node;
    type Push = ();
    type Answer = Option<Parent>;

    fn start(&self, turn: &mut Turn) -> Node {
        Node { depth: turn.rumor.map(|_| 0), parent: None }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<(), Option<Parent>> {
        let plan = Plan::answer(node.depth.map(|depth| Parent { address: turn.address, depth }));
        if node.depth.is_some() { plan } else { plan.call(Callee::Random, None) }
    }

    fn hear_reply(&self, node: &mut Node, parent: Option<Parent>) {
        node.parent = parent;
    }

    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        if let (None, Some(parent)) = (node.depth, node.parent) {
            node.depth = Some(if self.is_mended { parent.depth + 1 } else { turn.round - 1 });
        }
    }

    fn activity(&self, node: &Node) -> Activity {
        if node.depth.is_some() { Activity::Quiet } else { Activity::Busy }
    }
}
