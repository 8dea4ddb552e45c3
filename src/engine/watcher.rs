//! The one way to look into a run: a [`Watcher`] is shown each [`RunEvent`], and changes no result.
//!
//! The audit of `stress`, the player of `show`, and `--trace` are watchers.

use std::{any::Any, sync::Arc};

use fixedbitset::FixedBitSet;

use super::{Tick, any_message::AnyMessage, call::Reply};
use crate::{
    model::{Activity, Address, AddressSet, CallId, NodeId, Payload, Random, Round, all_rumors},
    network::Route,
};

pub(crate) trait Watcher: Send + Sync {
    /// Is called on the thread of the node concerned, before the event has any consequence. It may
    /// yield or sleep. `state` is the `Protocol::Node` of [`RunEvent::node`] after the event.
    fn see(&self, event: RunEvent, state: Option<&dyn Any>);

    /// A generator by which to shuffle a batch of deliveries, or `None` to leave it in order.
    fn disorder(&self) -> Option<Random> {
        None
    }
}

/// A run's watcher, if it has one. Without a watcher the events are never built, and cost nothing.
#[derive(Clone, Default)]
pub(crate) struct Watching(Option<Arc<dyn Watcher>>);

impl Watching {
    pub fn by(watcher: Arc<dyn Watcher>) -> Self {
        Self(Some(watcher))
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.0.is_some()
    }

    #[inline(always)]
    pub fn show(&self, event: impl FnOnce() -> RunEvent, state: Option<&dyn Any>) {
        if let Some(watcher) = &self.0 {
            watcher.see(event(), state);
        }
    }

    pub fn disorder(&self) -> Option<Random> {
        self.0.as_ref()?.disorder()
    }

    /// Shuffles a batch of deliveries if the watcher wants that.
    pub(super) fn disturb<T>(&self, batch: &mut [T]) {
        if batch.len() > 1
            && let Some(mut random) = self.disorder()
        {
            random.shuffle(batch);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum RunEvent {
    ThreadStarted,
    ThreadEnded,
    ActorStarted,
    ActorStopped,
    /// The virtual time from here on. The plain barrier and live mode have no such event.
    Time(f64),
    /// On timers, a call or its reply is about to arrive. The caller placed the call in `round`.
    Arriving {
        call: CallId,
        round: Round,
    },
    /// The observer reads the series for this round, and counts these nodes as crashed.
    Measured {
        round: Round,
        crashed: FixedBitSet,
        /// Whether the goal is tested, which it is not until `faults.until` is past.
        tests_goal: bool,
    },
    /// The node's protocol is about to be called, so a panic before the next event is this node's.
    Entering {
        node: NodeId,
    },
    /// The node exists, and has taken no step.
    Born {
        node: NodeId,
    },
    /// The node has ended its last round, and is about to plan the next.
    Ended {
        node: NodeId,
    },
    /// The node is up again, and its protocol has restarted. It is about to plan.
    Restarted {
        node: NodeId,
    },
    /// The node has planned the tick's round. If the observer ends the run before that round, the
    /// planned calls are never placed.
    Planned {
        node: NodeId,
        tick: Tick,
        /// `None` if the node had crashed before this tick.
        activity: Option<Activity>,
        is_informed: bool,
        /// Whether the node has promised that its next tick would change nothing.
        is_idle: bool,
        answer: Option<SeenMessage>,
        calls: Vec<SeenCall>,
    },
    /// Just after its plan, the node hears a duplicate of a push from its round `first_heard`.
    HeardCopy {
        node: NodeId,
        push: SeenMessage,
        first_heard: Round,
    },
    /// On Poisson clocks, the node's answer is renewed after an exchange. The state that comes with
    /// this event is a copy whose round has been ended, and not the node's real state.
    Renewed {
        node: NodeId,
        answer: Option<SeenMessage>,
    },
    /// A call has reached the callee. If it was lost on the way, this comes without a state.
    Called {
        caller: NodeId,
        slot: u8,
        callee: NodeId,
        route: Route,
        /// Whether the callee had too many callers.
        is_refused: bool,
        /// The push that the callee heard.
        heard: Option<SeenMessage>,
        /// The answer that it sent.
        sent: Option<SeenMessage>,
    },
    /// The reply, or the silence, has reached the caller.
    Replied {
        caller: NodeId,
        slot: u8,
        callee: NodeId,
        heard: Option<SeenMessage>,
        /// Whether the reply comes after the caller's next tick, so that the protocol is not given it.
        is_late: bool,
    },
    /// A further rumor of a stream starts at this node.
    Published {
        node: NodeId,
        rumor: u32,
    },
}

impl RunEvent {
    /// The node that acts in this event.
    pub fn node(&self) -> Option<NodeId> {
        match *self {
            Self::Born { node }
            | Self::Ended { node }
            | Self::Restarted { node }
            | Self::Planned { node, .. }
            | Self::HeardCopy { node, .. }
            | Self::Renewed { node, .. }
            | Self::Called { callee: node, .. }
            | Self::Replied { caller: node, .. }
            | Self::Published { node, .. } => Some(node),
            _ => None,
        }
    }

    /// The event of the call that `reply` answers. `heard` is the push, if the callee has heard one.
    pub(super) fn called(reply: Reply<&dyn AnyMessage>, heard: Option<Box<SeenMessage>>) -> Self {
        let Reply { caller, slot, callee, route, is_refusal: is_refused, .. } = reply;
        let (heard, sent) = (heard.map(|push| *push), reply.sent.map(AnyMessage::seen));
        Self::Called { caller, slot, callee, route, is_refused, heard, sent }
    }

    pub(super) fn replied(reply: Reply<&dyn AnyMessage>, is_late: bool) -> Self {
        let Reply { caller, slot, callee, .. } = reply;
        let heard = reply.heard().map(|answer| answer.seen());
        Self::Replied { caller, slot, callee, heard, is_late }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SeenCall {
    pub callee: NodeId,
    pub is_stored: bool,
    pub push: Option<SeenMessage>,
}

/// What a message carries, as a watcher sees it.
#[derive(Clone, Debug)]
pub(crate) struct SeenMessage {
    /// The rumors' numbers in the stream. Without a stream, the rumor is number 0.
    pub rumors: Vec<u32>,
    pub pointers: Vec<NodeId>,
    pub data_bits: u32,
    /// The message itself, which is not compared.
    pub original: Option<Arc<dyn Any + Send + Sync>>,
}

impl SeenMessage {
    #[inline(never)]
    pub(super) fn of(message: &impl Payload) -> Self {
        let in_set = message.address_set().into_iter().flat_map(AddressSet::nodes);
        Self {
            rumors: all_rumors(message).map(|rumor| rumor.0).collect(),
            pointers: message.pointers().map(Address::node).chain(in_set).collect(),
            data_bits: message.data_bits(),
            original: Some(Arc::new(message.clone())),
        }
    }

    /// Whether it has the rumor, or a stream's first.
    pub fn has_rumor(&self) -> bool {
        self.rumors.contains(&0)
    }

    /// Whether the record counts it in `messages`. Tag bits alone do not make a message.
    pub fn has_content(&self) -> bool {
        !self.rumors.is_empty() || !self.pointers.is_empty() || self.data_bits > 0
    }
}

impl PartialEq for SeenMessage {
    fn eq(&self, other: &Self) -> bool {
        (&self.rumors, &self.pointers, self.data_bits)
            == (&other.rumors, &other.pointers, other.data_bits)
    }
}
