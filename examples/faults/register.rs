//! A primary that mails each new version of a value to a replica: the direct mail of Demers and
//! others, *Epidemic Algorithms for Replicated Database Maintenance*.
//!
//! **The fault counts on the order of messages.** A replica keeps the version that came last, but
//! one push can overtake another. Mended, it keeps the highest.

use rumorlab::{Activity, Callee, Definition, Payload, Plan, Protocol, Setup, Turn};

const VERSIONS: u64 = 20;

pub fn definition() -> Definition<Register> {
    let build = |setup: &mut Setup| Ok(Register { is_mended: setup.get("mended")? });
    Definition::new("register", "the source writes a value, and mails each version", build)
        .key(crate::mended())
        .always("no replica goes back", |_, now| {
            match now.iter().find(|node| node.state.version < node.state.highest) {
                Some(node) => {
                    Err(format!("{:?} is back at version {}", node.address, node.state.version))
                }
                None => Ok(()),
            }
        })
        .debug()
}

#[derive(Clone)]
pub struct Register {
    is_mended: bool,
}

#[derive(Clone, Debug)]
pub struct Node {
    is_primary: bool,
    version: u64,
    /// Only the property reads this, since a property sees no earlier state.
    highest: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Version(u64);

impl Payload for Version {}

impl Protocol for Register {
    type Node = Node;
    type Push = Version;
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Node {
        Node { is_primary: turn.rumor.is_some(), version: 0, highest: 0 }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Version, ()> {
        if self.activity(node) == Activity::Quiet {
            return Plan::answer(());
        }
        node.version += 1;
        Plan::answer(()).call(Callee::Random, Some(Version(node.version)))
    }

    fn hear_push(&self, node: &mut Node, Version(version): Version) {
        node.version = if self.is_mended { node.version.max(version) } else { version };
        node.highest = node.highest.max(version);
    }

    fn activity(&self, node: &Node) -> Activity {
        if node.is_primary && node.version < VERSIONS { Activity::Busy } else { Activity::Quiet }
    }
}
