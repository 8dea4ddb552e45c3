//! A window on the node actors, through which `stress` and `show` watch them.

use std::{any::Any, sync::Arc};

use crate::{
    engine::{
        call::{Call, Reply},
        member::Member,
        world::{Intent, Knowledge, Tick},
    },
    model::{
        Activity, Address, AddressSet, NodeId, Random, all_rumors,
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
    /// The node has ended its last round and planned the tick's. Under the plain barrier the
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
    /// The reply, or the silence, has reached the caller's mailbox.
    Replied {
        caller: NodeId,
        slot: u8,
        callee: NodeId,
        heard: Option<SeenMessage>,
        /// Whether it is back only after the caller's next tick, so that the protocol is not given it.
        is_late: bool,
    },
    /// A further rumor of a stream starts at this node.
    Published {
        node: NodeId,
        rumor: u32,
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
            is_stored: intent.stored_slots >> call.slot & 1 == 1,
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
        let Reply { caller, slot, callee, route, is_refusal: is_refused, .. } = *reply;
        let sent = reply.sent.as_ref().map(SeenMessage::of);
        Self::Called { caller, slot, callee, route, is_refused, heard, sent }
    }

    pub(super) fn replied<Answer>(reply: &Reply<Answer>, heard: Option<SeenMessage>) -> Self {
        let Reply { caller, slot, callee, .. } = *reply;
        Self::Replied { caller, slot, callee, heard, is_late: false }
    }

    pub(super) fn replied_late(reply: &Reply<impl Payload>) -> Self {
        let Reply { caller, slot, callee, .. } = *reply;
        Self::Replied {
            caller,
            slot,
            callee,
            heard: reply.heard().map(SeenMessage::of),
            is_late: true,
        }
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
    /// Their numbers in the stream. Without a stream, the rumor is number 0.
    pub rumors: Vec<u32>,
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

    /// Whether it counts as a message: it has more than tags.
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
