//! A window on the node actors, through which `stress` and `show` watch them.

use std::{any::Any, sync::Arc};

use crate::{
    engine::{
        call::{Call, Reply},
        member::Member,
        world::{Intent, Knowledge, Tick},
    },
    model::{
        Activity, Address, AddressSet, NodeId, Random,
        general::{Payload, Protocol},
    },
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

    /// The same between the end of its last round and its plan, ahead of [`ProbeEvent::Ticked`].
    fn see_ended(&self, _node: NodeId, _state: &dyn Any) {}
}

/// A probe, or none.
pub(super) trait Watcher {
    fn show(&self, event: impl FnOnce() -> ProbeEvent);

    fn show_ended(&self, node: NodeId, state: &dyn Any);

    /// What the probe is to see of a message, if there is one.
    fn seen(&self, message: &impl Payload) -> Option<SeenMessage>;

    /// Shuffles a batch of deliveries if the probe wants that.
    fn disturb<T>(&self, batch: &mut [T]);
}

impl Watcher for Option<Arc<dyn Probe>> {
    #[inline]
    fn show(&self, event: impl FnOnce() -> ProbeEvent) {
        if let Some(probe) = self {
            probe.see(event());
        }
    }

    #[inline]
    fn show_ended(&self, node: NodeId, state: &dyn Any) {
        if let Some(probe) = self {
            probe.see_ended(node, state);
        }
    }

    #[inline]
    fn seen(&self, message: &impl Payload) -> Option<SeenMessage> {
        self.is_some().then(|| SeenMessage::of(message))
    }

    fn disturb<T>(&self, batch: &mut [T]) {
        let probe = self.as_ref().filter(|_| batch.len() > 1);
        if let Some(mut random) = probe.and_then(|probe| probe.disorder()) {
            random.shuffle(batch);
        }
    }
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

impl ProbeEvent {
    pub(super) fn ticked<P: Protocol>(
        node: NodeId,
        tick: Tick,
        member: &Member<P>,
        intent: &Intent<P>,
        calls: &[Call<P::Push>],
    ) -> Self {
        let seen = |call: &Call<P::Push>| SeenCall {
            callee: call.callee,
            is_stored: intent.callee_is_stored,
            push: call.push.as_ref().map(SeenMessage::of),
        };
        Self::Ticked {
            node,
            tick,
            activity: intent.activity,
            is_informed: member.knowledge != Knowledge::Ignorant,
            answer: member.standing_answer().map(SeenMessage::of),
            calls: calls.iter().map(seen).collect(),
        }
    }

    /// The call that `reply` closes, of which the callee has `heard` the push or not.
    pub(super) fn called(reply: &Reply<impl Payload>, heard: Option<SeenMessage>) -> Self {
        let Reply { caller, callee, route, is_refusal: is_refused, .. } = *reply;
        let sent = reply.sent.as_ref().map(SeenMessage::of);
        Self::Called { caller, callee, route, is_refused, heard, sent }
    }

    pub(super) fn replied<Answer>(reply: &Reply<Answer>, heard: Option<SeenMessage>) -> Self {
        let Reply { caller, callee, .. } = *reply;
        Self::Replied { caller, callee, heard }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SeenCall {
    pub callee: NodeId,
    pub is_stored: bool,
    pub push: Option<SeenMessage>,
}

/// A message of any protocol.
#[derive(Clone, Debug)]
pub(crate) struct SeenMessage {
    pub has_rumor: bool,
    pub pointers: Vec<NodeId>,
    pub data_bits: u32,
    /// The message itself, which is not compared.
    pub original: Option<Arc<dyn Any + Send + Sync>>,
}

impl SeenMessage {
    #[inline(never)]
    fn of(message: &impl Payload) -> Self {
        let in_set = message.address_set().into_iter().flat_map(AddressSet::nodes);
        Self {
            has_rumor: message.rumor().is_some(),
            pointers: message.pointers().map(Address::node).chain(in_set).collect(),
            data_bits: message.data_bits(),
            original: Some(Arc::new(message.clone())),
        }
    }

    /// Whether it counts as a message: it has more than tags.
    pub fn has_content(&self) -> bool {
        self.has_rumor || !self.pointers.is_empty() || self.data_bits > 0
    }
}

impl PartialEq for SeenMessage {
    fn eq(&self, other: &Self) -> bool {
        (self.has_rumor, &self.pointers, self.data_bits)
            == (other.has_rumor, &other.pointers, other.data_bits)
    }
}
