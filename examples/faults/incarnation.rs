//! hashicorp/memberlist, issue 311: "Incarnations sometimes lead to node not seeing other nodes
//! during mass restarts".
//!
//! **A restart resets the incarnation, so an old "dead" outranks the living node.** A member refutes
//! an accusation by announcing a higher incarnation, and after a restart it learns of accusations
//! from the node through which it joins. If that node knows of none, the member stays at
//! incarnation 1, and a peer that holds it dead at 100 ignores it. The fix is the one that pull
//! request 345 proposes: such a peer gossips its accusation again when it hears the stale "alive",
//! and a node passes on an accusation even if it does not know the member.
//!
//! Only the source is probed, and one missed probe makes it dead, without suspicion or indirect
//! probes. The source announces itself in every round, where memberlist does so a limited number of
//! times. The periodic exchange of whole states, which can end the fault by chance, is left out.
//! In the report the accusation reaches the peer after the restart, and here it may be there before.

use rumorlab::{
    Address, Callee, Definition, GlobalState, Payload, Plan, Protocol, Setup, TimingMode, Turn,
};

/// The source's incarnation when the run begins, in a cluster that has been up for long.
const OLD_INCARNATION: u32 = 100;

/// How often a peer gossips a notice.
const TRANSMITS: usize = 2;

pub fn definition() -> Definition<Memberlist> {
    let build = |setup: &mut Setup| Ok(Memberlist { is_mended: setup.get("mended")? });
    Definition::new("incarnation", "memberlist's refutation of a node's death", build)
        .key(crate::mended())
        .modes([TimingMode::Timers])
        .runs_for(80)
        .eventually("no living node is held dead", no_living_node_is_held_dead)
        .debug()
}

fn no_living_node_is_held_dead(_: &Memberlist, now: GlobalState<Memberlist>) -> Result<(), String> {
    for node in now.iter() {
        if let Some(Notice::Dead(source, incarnation)) = node.state.known
            && !now.get(source).has_crashed
        {
            let peer = node.address;
            return Err(format!("{peer:?} holds {source:?} dead at incarnation {incarnation}"));
        }
    }
    Ok(())
}

#[derive(Clone)]
pub struct Memberlist {
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    is_source: bool,
    known: Option<Notice>,
    queue: Vec<Notice>,
    awaits: Option<Reply>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Reply {
    Join,
    Ack,
}

/// A claim about the source, with its incarnation.
#[derive(Clone, Copy, Debug)]
pub enum Notice {
    Alive(Address, u32),
    Dead(Address, u32),
}

impl Notice {
    /// A higher incarnation wins, and within one incarnation "dead" wins.
    fn rank(self) -> (u32, bool) {
        match self {
            Self::Alive(_, incarnation) => (incarnation, false),
            Self::Dead(_, incarnation) => (incarnation, true),
        }
    }
}

impl Payload for Notice {
    fn pointer(&self) -> Option<Address> {
        let (Self::Alive(address, _) | Self::Dead(address, _)) = *self;
        Some(address)
    }
}

/// What a node knows. Every caller gets the same answer, but only one that joins has asked for this.
#[derive(Clone, Copy, Debug)]
pub struct ForJoiners(Option<Notice>);

impl Payload for ForJoiners {
    fn pointer(&self) -> Option<Address> {
        self.0.pointer()
    }
}

impl Node {
    fn new(turn: &Turn, incarnation: u32, awaits: Option<Reply>) -> Self {
        let known = turn.rumor.map(|_| Notice::Alive(turn.address, incarnation));
        Self { is_source: known.is_some(), known, queue: Vec::new(), awaits }
    }

    fn gossip(&mut self, notice: Notice) {
        self.queue = vec![notice; TRANSMITS];
    }
}

impl Protocol for Memberlist {
    type Node = Node;
    type Push = Notice;
    type Answer = ForJoiners;

    fn start(&self, turn: &mut Turn) -> Node {
        Node::new(turn, OLD_INCARNATION, None)
    }

    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        *node = Node::new(turn, 1, Some(Reply::Join));
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Notice, ForJoiners> {
        let plan = Plan::answer(ForJoiners(node.known));
        if node.is_source || node.awaits == Some(Reply::Join) {
            plan.call(Callee::Random, node.known)
        } else if let Some(notice) = node.queue.pop() {
            plan.call(Callee::Random, Some(notice))
        } else if let Some(Notice::Alive(source, _)) = node.known {
            node.awaits = Some(Reply::Ack);
            plan.call(Callee::Stored(source), None)
        } else {
            plan
        }
    }

    fn hear_push(&self, node: &mut Node, notice: Notice) {
        let is_news = node.known.is_none_or(|known| notice.rank() > known.rank());
        match (node.known, notice) {
            (Some(Notice::Alive(own, _)), _) if node.is_source && is_news => {
                node.known = Some(Notice::Alive(own, notice.rank().0 + 1));
            }
            (None, Notice::Dead(..)) if self.is_mended => node.gossip(notice),
            (None, Notice::Dead(..)) => {}
            _ if is_news => {
                node.known = Some(notice);
                node.gossip(notice);
            }
            (Some(dead @ Notice::Dead(..)), Notice::Alive(..)) if self.is_mended => {
                node.gossip(dead);
            }
            _ => {}
        }
    }

    fn hear_reply(&self, node: &mut Node, ForJoiners(answer): ForJoiners) {
        if let (Some(Reply::Join), Some(notice)) = (node.awaits.take(), answer) {
            self.hear_push(node, notice);
        }
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        if node.awaits.take_if(|reply| *reply == Reply::Ack).is_some()
            && let Some(Notice::Alive(source, incarnation)) = node.known
        {
            self.hear_push(node, Notice::Dead(source, incarnation));
        }
    }
}
