//! A window on the node actors, through which `stress` and `show` watch them.

use std::any::Any;

use crate::{
    engine::world::Tick,
    model::{Activity, NodeId, Payload, Random},
    network::faults::Route,
};

pub(crate) trait Probe: Send + Sync {
    /// Called on the thread of the actor concerned, before anything follows from the probe event.
    /// It may yield or sleep.
    fn see(&self, event: ProbeEvent);

    /// A stream by which to reorder a batch of deliveries, or `None` to leave it in order.
    fn disorder(&self) -> Option<Random> {
        None
    }

    /// The `Protocol::Node` of a node that has just handled a tick, a call or a reply.
    fn see_state(&self, _node: NodeId, _state: &dyn Any) {}
}

#[derive(Clone, Debug)]
pub(crate) enum ProbeEvent {
    ThreadStarted,
    ThreadEnded,
    ActorStarted,
    ActorStopped,
    /// The virtual time from here on. The plain barrier and live mode have no such event.
    Time(f64),
    /// The node has ended its last round and planned the tick's. Under the strict barrier the
    /// observer may still end the rumor's run, and then the planned calls are never placed.
    Ticked {
        node: NodeId,
        tick: Tick,
        /// `None` if it was down before this tick.
        activity: Option<Activity>,
        is_informed: bool,
        answer: Option<SeenMessage>,
        calls: Vec<SeenCall>,
    },
    /// A call has reached the callee's mailbox, or been lost on the way.
    Called {
        caller: NodeId,
        callee: NodeId,
        route: Route,
        /// Whether the callee had too many callers.
        is_refused: bool,
        /// The push that the callee heard.
        heard: Option<SeenMessage>,
        /// The answer that it sent.
        sent: Option<SeenMessage>,
    },
    /// The reply, or the silence, has reached the caller's mailbox.
    Replied {
        caller: NodeId,
        callee: NodeId,
        heard: Option<SeenMessage>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SeenCall {
    pub callee: NodeId,
    pub is_stored: bool,
    pub push: Option<SeenMessage>,
}

/// A message of any protocol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SeenMessage {
    pub has_rumor: bool,
    pub pointers: Vec<NodeId>,
}

impl SeenMessage {
    pub(super) fn of(message: impl Payload) -> Self {
        Self {
            has_rumor: message.rumor().is_some(),
            pointers: message.pointers().map(|address| address.node()).collect(),
        }
    }
}
