//! akkadotnet/akka.net, issue 8467: "Akka.Cluster: removed member resurrected by gossip merge,
//! permanently blocking convergence".
//!
//! **A merge with a lagging peer brings back a removed member.** The leader moves a member from
//! `Leaving` to `Exiting` and then removes it, each time once all nodes have seen the last change.
//! If only one side of a merge lists the member, it is dropped if it is `Exiting`, and else kept as
//! news. So an old gossip that lists it as `Leaving` puts it back. The fix is that of pull request
//! 8484: a removal leaves a tombstone in the gossip, and a merge drops a member that has one.
//!
//! The source is the leader, and the member that leaves is only an entry in the gossip. The model
//! has no vector clocks: it assumes that a gossip with the member and one without it conflict, and
//! are merged. A peer lags here because its message is overtaken or duplicated, which is only one of
//! the ways to lag. Reachability, downing and the expiry of tombstones are left out.

use rumorlab::{AddressSet, Callee, Definition, Payload, Plan, Protocol, Setup, TimingMode, Turn};

pub fn definition() -> Definition<Cluster> {
    let build = |setup: &mut Setup| {
        Ok(Cluster { nodes: setup.nodes() as usize, is_mended: setup.get("mended")? })
    };
    Definition::new("removal", "Akka.NET's removal of a member", build)
        .key(crate::mended())
        .modes([TimingMode::Timers])
        .runs_for(40)
        .always("a removed member stays removed", |_, now| {
            let is_back = |node: &Node| node.has_removed && node.gossip.member.is_some();
            match now.iter().find(|node| is_back(node.state)) {
                Some(node) => Err(format!("the leader {:?} lists it again", node.address)),
                None => Ok(()),
            }
        })
        .sometimes("the member is exiting", |_, now| {
            now.count(|node| node.gossip.member == Some(Status::Exiting)) > 0.0
        })
        .sometimes("the member is removed", |_, now| now.count(|node| node.has_removed) > 0.0)
        .debug()
}

#[derive(Clone)]
pub struct Cluster {
    nodes: usize,
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    gossip: Gossip,
    /// Only the properties read this, since a property sees no earlier state.
    has_removed: bool,
}

#[derive(Clone, Debug)]
pub struct Gossip {
    member: Option<Status>,
    tombstone: bool,
    /// The nodes that are known to have seen this status of the member.
    seen: AddressSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Leaving,
    Exiting,
}

impl Payload for Gossip {
    fn address_set(&self) -> Option<&AddressSet> {
        Some(&self.seen)
    }
}

impl Gossip {
    fn change(&mut self, member: Option<Status>) {
        (self.member, self.seen) = (member, AddressSet::new());
    }
}

impl Protocol for Cluster {
    type Node = Node;
    type Push = Gossip;
    type Answer = ();

    fn start(&self, _: &mut Turn) -> Node {
        let (member, seen) = (Some(Status::Leaving), AddressSet::new());
        Node { gossip: Gossip { member, tombstone: false, seen }, has_removed: false }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Gossip, ()> {
        let (gossip, is_leader) = (&mut node.gossip, turn.rumor.is_some());
        if is_leader && gossip.seen.len() == self.nodes {
            match gossip.member {
                Some(Status::Leaving) => gossip.change(Some(Status::Exiting)),
                Some(Status::Exiting) => {
                    gossip.change(None);
                    (gossip.tombstone, node.has_removed) = (self.is_mended, true);
                }
                None => {}
            }
        }
        gossip.seen.insert(turn.address);
        Plan::answer(()).call(Callee::Random, Some(gossip.clone()))
    }

    fn hear_push(&self, Node { gossip, .. }: &mut Node, heard: Gossip) {
        gossip.tombstone |= heard.tombstone;
        let merged = match (gossip.member, heard.member) {
            (Some(own), Some(other)) => Some(own.max(other)),
            _ if gossip.tombstone => None,
            (own, other) => own.or(other).filter(|&status| status != Status::Exiting),
        };
        if merged != gossip.member {
            gossip.change(merged);
        }
        if merged == heard.member {
            gossip.seen.union_with(&heard.seen);
        }
    }
}
