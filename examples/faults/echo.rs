//! hashicorp/serf, pull request 606: "Avoid issue where two unique leave events for the same node
//! could lead to infinite rebroadcast storms".
//!
//! **Two notices of one node's leaving echo for ever.** A peer passes on every notice that is newer
//! than the Lamport time that it has stored for the member. But it does not store the time of a
//! notice if the member has left already. The source leaves, is restarted, joins and leaves again.
//! Two peers that miss the join take the second notice for news whenever they hear it, and pass it
//! back and forth. The fix is the pull request's: the time is stored before a notice is passed on.
//!
//! The model leaves out the report's other way to a second notice, which is an operator's
//! `force-leave`. It has no failure detector, no refutation and no exchange of whole states, and a
//! packet holds only the newest notice of the queue.

use std::collections::BTreeMap;

use rumorlab::{Callee, Definition, Payload, Plan, Protocol, Setup, TimingMode, Turn};

/// How often a node sends a notice for each time that it has queued it.
const TRANSMITS: u32 = 3;

pub fn definition() -> Definition<Serf> {
    let build = |setup: &mut Setup| Ok(Serf { is_mended: setup.get("mended")? });
    Definition::new("echo", "Serf's notices that a node joins and leaves", build)
        .key(crate::mended())
        .modes([TimingMode::Timers])
        .runs_for(40)
        .eventually("gossip ends", |_, now| {
            let busy = now.iter().filter(|node| !node.state.queue.is_empty());
            match Vec::from_iter(busy.map(|node| node.address)) {
                busy if busy.is_empty() => Ok(()),
                busy => Err(format!("{busy:?} still have notices to send")),
            }
        })
        .debug()
}

#[derive(Clone)]
pub struct Serf {
    is_mended: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// The Lamport time of the source's status, as this node has stored it.
    time: u32,
    has_left: bool,
    /// The notices to be sent, and how many more times.
    queue: BTreeMap<Notice, u32>,
}

/// A notice about the source, with its Lamport time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Notice(u32, Intent);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Intent {
    Join,
    Leave,
}

impl Payload for Notice {}

impl Node {
    /// The source joins or leaves. Its own new notice replaces any that it had still to send.
    fn announce(&mut self, intent: Intent) {
        (self.time, self.has_left) = (self.time + 1, intent == Intent::Leave);
        self.queue = [(Notice(self.time, intent), TRANSMITS)].into();
    }
}

impl Protocol for Serf {
    type Node = Node;
    type Push = Notice;
    type Answer = ();

    fn start(&self, _: &mut Turn) -> Node {
        Node::default()
    }

    /// The source has its Lamport time on disk, and joins again. A peer has forgotten everything.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        match turn.rumor {
            Some(_) => node.announce(Intent::Join),
            None => *node = Node::default(),
        }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Notice, ()> {
        let Some((notice, transmits)) = node.queue.pop_last() else { return Plan::answer(()) };
        if transmits > 1 {
            node.queue.insert(notice, transmits - 1);
        }
        Plan::answer(()).call(Callee::Random, Some(notice))
    }

    fn hear_push(&self, node: &mut Node, notice @ Notice(time, intent): Notice) {
        if time <= node.time {
            return;
        }
        let leaves_again = node.has_left && intent == Intent::Leave;
        if self.is_mended || !leaves_again {
            node.time = time;
        }
        node.has_left = intent == Intent::Leave;
        *node.queue.entry(notice).or_default() += TRANSMITS;
    }

    /// The source runs a short job, so it leaves one round after each start.
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        if turn.rumor.is_some() && !node.has_left {
            node.announce(Intent::Leave);
        }
    }
}
