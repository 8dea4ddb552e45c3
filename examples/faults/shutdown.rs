//! scylladb/scylladb, pull request 9381: "gossiper: Send generation number with shutdown message".
//!
//! **A late notice of shutdown marks the restarted node as down.** The source announces that it
//! shuts down, and comes back with a higher generation. A peer that handles the notice only after
//! it has heard of the new generation applies the notice to that one. The fix is the pull
//! request's: the notice names its generation, and a peer ignores it unless that is the one it knows.
//!
//! The model leaves out heartbeats, the failure detector and the three-way exchange of digests. The
//! notice goes to one peer, which does not pass it on, and it is delayed by the network and not by
//! its handler. A source that has shut down stays silent until the scenario restarts it. When it
//! shuts down is drawn by the protocol, as its workload. The faults are the restart and the delay.

use rumorlab::{Callee, Definition, GlobalState, Payload, Plan, Protocol, Setup, TimingMode, Turn};

/// The chance in each round that the source's operator stops it.
const SHUTDOWN_CHANCE: f64 = 0.25;

pub fn definition() -> Definition<Gossiper> {
    let build = |setup: &mut Setup| Ok(Gossiper { is_mended: setup.get("mended")? });
    Definition::new("shutdown", "ScyllaDB's notice that a node shuts down", build)
        .key(crate::mended())
        .modes([TimingMode::Timers])
        .runs_for(80)
        .always("no running node is marked as shut down", no_running_node_is_marked)
        .debug()
}

fn no_running_node_is_marked(_: &Gossiper, now: GlobalState<Gossiper>) -> Result<(), String> {
    for source in now.iter().filter(|node| !node.is_down) {
        let Node::Source { generation, has_shut_down: false } = *source.state else { continue };
        let mistaken = Node::Peer { generation, has_shut_down: true };
        if let Some(peer) = now.iter().find(|node| *node.state == mistaken) {
            let (peer, source) = (peer.address, source.address);
            return Err(format!("{peer:?} has marked generation {generation} of {source:?}"));
        }
    }
    Ok(())
}

#[derive(Clone)]
pub struct Gossiper {
    is_mended: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Source {
        generation: u32,
        has_shut_down: bool,
    },
    /// What a peer knows of the source. Generation 0 means that it knows nothing.
    Peer {
        generation: u32,
        has_shut_down: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Message {
    Gossip { generation: u32 },
    Shutdown { generation: Option<u32> },
}

impl Payload for Message {}

impl Protocol for Gossiper {
    type Node = Node;
    type Push = Message;
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Node {
        match turn.rumor {
            Some(_) => Node::Source { generation: 1, has_shut_down: false },
            None => Node::Peer { generation: 0, has_shut_down: false },
        }
    }

    /// The source keeps its generation on disk, and raises it at every start.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        *node = match *node {
            Node::Source { generation, .. } => {
                Node::Source { generation: generation + 1, has_shut_down: false }
            }
            Node::Peer { .. } => self.start(turn),
        };
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Message, ()> {
        let message = match node {
            Node::Source { has_shut_down: true, .. } => return Plan::silent(),
            Node::Source { generation, has_shut_down } if turn.random.chance(SHUTDOWN_CHANCE) => {
                *has_shut_down = true;
                Message::Shutdown { generation: self.is_mended.then_some(*generation) }
            }
            Node::Peer { generation: 0, .. } => return Plan::answer(()),
            Node::Source { generation, .. } | Node::Peer { generation, .. } => {
                Message::Gossip { generation: *generation }
            }
        };
        Plan::answer(()).call(Callee::Random, Some(message))
    }

    fn hear_push(&self, node: &mut Node, message: Message) {
        let Node::Peer { generation: known, has_shut_down } = node else { return };
        match message {
            Message::Gossip { generation } if generation > *known => {
                (*known, *has_shut_down) = (generation, false);
            }
            Message::Shutdown { generation } if generation.is_none_or(|named| named == *known) => {
                *has_shut_down = true;
            }
            _ => {}
        }
    }
}
