//! One entry of a trace.

use crate::{
    engine::{SeenCall, SeenMessage},
    model::{NodeId, Round},
    protocol::AnyState,
};

/// What one node did in one step of a run. A step that ends a round and plans the next has two entries.
pub(crate) struct Entry {
    /// Steps count from 1. The nodes' first states have 0.
    pub step: u64,
    pub time: Option<f64>,
    pub node: NodeId,
    /// The node's own round.
    pub round: Round,
    pub action: Action,
    /// The node's state afterwards, and whether it has heard the rumor.
    pub state: AnyState,
    pub is_informed: bool,
}

pub(crate) enum Action {
    Start,
    /// It has had no reply yet from these callees.
    EndRound {
        awaited: Vec<NodeId>,
    },
    Plan {
        calls: Vec<SeenCall>,
        answer: Option<SeenMessage>,
        is_of_new_rumor: bool,
    },
    /// Its schedule is over.
    Finish,
    Crash,
    /// It answers a call, and hears its push if there is one.
    Answer {
        caller: NodeId,
        push: Option<SeenMessage>,
    },
    /// It is silent, or has no room for another caller.
    Ignore {
        caller: NodeId,
        is_full: bool,
    },
    LoseCall {
        callee: NodeId,
    },
    Hear {
        callee: NodeId,
        answer: Option<SeenMessage>,
        is_late: bool,
    },
    Publish {
        rumor: u32,
    },
}

impl Action {
    /// The node at the other end of the call that it is about.
    pub fn peer(&self) -> Option<NodeId> {
        match *self {
            Self::Plan { ref calls, .. } => calls.first().map(|call| call.callee),
            Self::Answer { caller, .. } | Self::Ignore { caller, .. } => Some(caller),
            Self::LoseCall { callee } | Self::Hear { callee, .. } => Some(callee),
            _ => None,
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::EndRound { .. } => "end-round",
            Self::Plan { .. } => "plan",
            Self::Finish => "finish",
            Self::Crash => "crash",
            Self::Answer { .. } => "answer",
            Self::Ignore { .. } => "ignore",
            Self::LoseCall { .. } => "lose-call",
            Self::Hear { .. } => "hear",
            Self::Publish { .. } => "publish",
        }
    }
}
