//! quickwit-oss/chitchat, pull request 108: "forget previous generation".
//!
//! **Nodes keep teaching each other a dead node.** A node stops gossiping about a member that its
//! failure detector finds dead, and later forgets it. But the detector tracks a member only from its
//! second heartbeat, and a dead member has no second. Whoever first hears of a member after its
//! death thus keeps it for ever, and teaches it again to those that had forgotten it. The fix is the
//! pull request's: a new member enters the detector as dead, until a higher heartbeat comes.
//!
//! A restarted node is a new member in chitchat. The model follows only the source's first
//! generation, which dies when the source goes down. It has a fixed timeout in place of the phi
//! accrual detector, pushes a heartbeat without first comparing digests, and has no keys and values.

use rumorlab::{Callee, Definition, GlobalState, Payload, Plan, Protocol, Setup, TimingMode, Turn};

/// The rounds without a higher heartbeat after which a member is dead.
const TIMEOUT: u8 = 3;

/// The rounds after which a dead member is forgotten.
const GRACE_PERIOD: u8 = 3;

pub fn definition() -> Definition<Chitchat> {
    let build = |setup: &mut Setup| Ok(Chitchat { is_mended: setup.get("mended")? });
    Definition::new("forgetting", "chitchat's garbage collection of dead members", build)
        .key(crate::mended())
        .modes([TimingMode::Timers])
        .runs_for(40)
        .eventually("a dead member is forgotten", dead_member_is_forgotten)
        .debug()
}

fn dead_member_is_forgotten(_: &Chitchat, now: GlobalState<Chitchat>) -> Result<(), String> {
    let lives = now.iter().any(|node| matches!(node.state, Member::Myself { .. }));
    let knowing = now.iter().filter(|node| !matches!(node.state, Member::Unknown));
    match Vec::from_iter(knowing.map(|node| node.address)) {
        knowing if lives || knowing.is_empty() => Ok(()),
        knowing => Err(format!("{knowing:?} still know the source's first generation")),
    }
}

#[derive(Clone)]
pub struct Chitchat {
    is_mended: bool,
}

/// A node's state is what it knows of the source's first generation.
#[derive(Clone, Copy, Debug)]
pub enum Member {
    Myself { heartbeat: u32 },
    Unknown,
    Untracked { heartbeat: u32 },
    Alive { heartbeat: u32, dead_in: u8 },
    Dead { heartbeat: u32, forgotten_in: u8 },
}

#[derive(Clone, Copy, Debug)]
pub struct Heartbeat(u32);

impl Payload for Heartbeat {}

impl Protocol for Chitchat {
    type Node = Member;
    type Push = Heartbeat;
    type Answer = ();

    /// The run begins with a cluster that has formed.
    fn start(&self, turn: &mut Turn) -> Member {
        match turn.rumor {
            Some(_) => Member::Myself { heartbeat: 1 },
            None => Member::Alive { heartbeat: 1, dead_in: TIMEOUT },
        }
    }

    fn restart(&self, member: &mut Member, _: &mut Turn) {
        *member = Member::Unknown;
    }

    fn plan(&self, member: &mut Member, _: &mut Turn) -> Plan<Heartbeat, ()> {
        match *member {
            Member::Unknown | Member::Dead { .. } => Plan::answer(()),
            Member::Myself { heartbeat }
            | Member::Untracked { heartbeat }
            | Member::Alive { heartbeat, .. } => {
                Plan::answer(()).call(Callee::Random, Some(Heartbeat(heartbeat)))
            }
        }
    }

    fn hear_push(&self, member: &mut Member, Heartbeat(heard): Heartbeat) {
        *member = match *member {
            Member::Unknown if self.is_mended => {
                Member::Dead { heartbeat: heard, forgotten_in: GRACE_PERIOD }
            }
            Member::Unknown => Member::Untracked { heartbeat: heard },
            Member::Untracked { heartbeat }
            | Member::Alive { heartbeat, .. }
            | Member::Dead { heartbeat, .. }
                if heard > heartbeat =>
            {
                Member::Alive { heartbeat: heard, dead_in: TIMEOUT }
            }
            unchanged => unchanged,
        };
    }

    fn end_round(&self, member: &mut Member, _: &mut Turn) {
        match member {
            Member::Myself { heartbeat } => *heartbeat += 1,
            Member::Alive { heartbeat, dead_in: 1 } => {
                *member = Member::Dead { heartbeat: *heartbeat, forgotten_in: GRACE_PERIOD };
            }
            Member::Alive { dead_in, .. } => *dead_in -= 1,
            Member::Dead { forgotten_in: 1, .. } => *member = Member::Unknown,
            Member::Dead { forgotten_in, .. } => *forgotten_in -= 1,
            Member::Unknown | Member::Untracked { .. } => {}
        }
    }
}
