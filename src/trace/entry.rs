//! One entry of a trace.

use crate::{
    engine::{SeenCall, SeenMessage},
    model::{NodeId, Round},
    protocol::NodeStatus,
};

/// What one node did in one step of a run. A step that ends a round or restarts a node has an
/// entry for that, and a second for the next round's plan.
pub(crate) struct Entry {
    /// Steps count from 1. The entries for the nodes' initial states have step 0.
    pub step: u64,
    pub time: Option<f64>,
    pub node: NodeId,
    pub action: Action,
    /// The node's round after this entry, and whether it has crashed, is away or is down.
    pub status: NodeStatus,
    pub is_informed: bool,
}

pub(crate) enum Action {
    Start,
    /// The node ends its round. `awaited` lists the callees whose replies have not come back yet.
    EndRound {
        awaited: Vec<NodeId>,
    },
    Restart,
    Plan {
        calls: Vec<SeenCall>,
        answer: Option<SeenMessage>,
        is_of_new_rumor: bool,
        /// The node's status in the round before.
        before: NodeStatus,
    },
    /// The node hears a duplicate of a push that it first heard in its round `first_heard`.
    HearCopy {
        push: SeenMessage,
        first_heard: Round,
    },
    /// The node has reached the end of its protocol's schedule, and stays silent from now on.
    Finish,
    Crash,
    /// The node answers a call, and hears its push if there is one. Here and in the next two
    /// actions, `planned_in` is the round in which the caller planned the call.
    Answer {
        caller: NodeId,
        planned_in: Round,
        push: Option<SeenMessage>,
        /// Whether the caller has already ended that round.
        is_late: bool,
    },
    /// A call reaches a node that is silent, or that already serves `max_callers` callers.
    Ignore {
        caller: NodeId,
        planned_in: Round,
        is_full: bool,
    },
    LoseCall {
        callee: NodeId,
        planned_in: Round,
    },
    Hear {
        callee: NodeId,
        answer: Option<SeenMessage>,
        is_late: bool,
        /// Whether the callee answered, but the reply was lost on the way back.
        is_lost: bool,
    },
    Publish {
        rumor: u32,
    },
}

impl Entry {
    /// Whether the step is over. The end of a round and a restart are only the first half of a step.
    pub fn ends_step(&self) -> bool {
        !matches!(self.action, Action::EndRound { .. } | Action::Restart)
    }

    /// Whether one of the scenario's faults takes place in this entry. Going away counts once,
    /// however long the node stays away. Going down and restarting count as one fault each, since
    /// the restart changes the node's state.
    pub fn is_fault(&self) -> bool {
        match self.action {
            Action::Crash | Action::Restart | Action::LoseCall { .. } | Action::HearCopy { .. } => {
                true
            }
            Action::Plan { before, .. } => {
                self.status.is_away && !before.is_away || self.status.is_down && !before.is_down
            }
            Action::Hear { is_lost, .. } => is_lost,
            _ => false,
        }
    }
}

impl Action {
    /// The node at the other end of the call, if this action is about a call.
    pub fn peer(&self) -> Option<NodeId> {
        match *self {
            Self::Plan { ref calls, .. } => calls.first().map(|call| call.callee),
            Self::Answer { caller, .. } | Self::Ignore { caller, .. } => Some(caller),
            Self::LoseCall { callee, .. } | Self::Hear { callee, .. } => Some(callee),
            _ => None,
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::EndRound { .. } => "end-round",
            Self::Restart => "restart",
            Self::Plan { .. } => "plan",
            Self::HearCopy { .. } => "hear-copy",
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
