//! The nodes as a schedule sees them.
//!
//! A schedule never holds a message, only its [`MessageId`]. So it does not know the protocol, and is
//! compiled once for all protocols and both engines.

use std::num::NonZeroU32;

use crate::{
    engine::{
        News, Tick,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        observer::PhaseCosts,
        outcome::AnyStates,
        prefetch::prefetcher,
    },
    model::{Activity, NodeId, StreamRumor, general::Protocol},
};

/// Stands for a push or an answer until that is delivered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MessageId(NonZeroU32);

/// Nodes of any protocol that take one step at a time.
pub(crate) trait Nodes {
    /// Adds the node's calls to `calls`, and gives its activity, unless it was down already.
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<MessageId>>,
    ) -> Option<Activity>;

    /// Charges for a call that its caller places.
    fn charge(&self, call: &PlannedCall<MessageId>, costs: &mut PhaseCosts);

    /// Lets a call arrive, and charges for its answer. The news is the callee's.
    fn call(&mut self, call: PlannedCall<MessageId>, costs: &mut PhaseCosts) -> Answered;

    /// Lets a reply arrive. On timers it `is_late` if its caller has had a tick since the call.
    fn reply(&mut self, reply: Reply<MessageId>, is_late: bool) -> Option<News>;

    fn publish(&mut self, node: NodeId, rumor: StreamRumor);

    /// A message that is under way.
    fn read(&self, message: MessageId) -> &dyn AnyMessage;

    /// Forgets all messages that are under way, once a rumor's run is over.
    fn drop_messages(&mut self);

    /// Asks for the memory of a node that is about to take a step, and of the message for it.
    fn prefetch(&mut self, node: NodeId, message: Option<MessageId>);

    /// Whether the protocol declares streams.
    fn declares_streams(&self) -> bool;

    fn into_states(self: Box<Self>) -> AnyStates;
}

/// A call that has met its callee's answer, or silence.
pub(crate) struct Answered {
    pub reply: Reply<MessageId>,
    pub brings_rumor: bool,
    /// What the push told the callee.
    pub news: Option<News>,
}

/// Where the nodes of one protocol live: in an array, or as actors. The methods are those of [`Nodes`].
pub(crate) trait Host<P: Protocol> {
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) -> Option<Activity>;

    fn call(&mut self, call: PlannedCall<P::Push>) -> (Reply<P::Answer>, Option<News>);

    fn reply(&mut self, reply: Reply<P::Answer>, is_late: bool) -> Option<News>;

    fn publish(&mut self, node: NodeId, rumor: StreamRumor);

    fn prefetch(&mut self, node: NodeId);

    fn into_states(self) -> Vec<P::Node>;
}

/// A host's nodes, with the messages that are under way between them.
pub(crate) struct Hosted<P: Protocol, H> {
    host: H,
    messages: Messages<P>,
    planned: Vec<PlannedCall<P::Push>>,
}

/// Unlike a `Slab`, it takes one byte for a message of one, which keeps a million in the cache.
struct Messages<P: Protocol> {
    places: Vec<Place<P>>,
    free: Vec<MessageId>,
}

enum Place<P: Protocol> {
    Free,
    Push(P::Push),
    Answer(P::Answer),
}

impl MessageId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl<P: Protocol> Messages<P> {
    #[inline]
    fn insert(&mut self, message: Place<P>) -> MessageId {
        let id = self.free.pop().unwrap_or_else(|| self.add_place());
        self.places[id.index()] = message;
        id
    }

    #[cold]
    fn add_place(&mut self) -> MessageId {
        self.places.push(Place::Free);
        let count = u32::try_from(self.places.len()).ok().and_then(NonZeroU32::new);
        MessageId(count.expect("fewer than 2³² messages are under way"))
    }

    #[inline]
    fn remove(&mut self, id: MessageId) -> Place<P> {
        self.free.push(id);
        std::mem::replace(&mut self.places[id.index()], Place::Free)
    }
}

/// The memory for one message that is under way.
pub(super) fn bytes_per_message<P: Protocol>() -> usize {
    // Both lists grow by doubling.
    2 * (size_of::<Place<P>>() + size_of::<MessageId>())
}

impl<P: Protocol, H: Host<P>> Hosted<P, H> {
    pub fn new(host: H) -> Self {
        let messages = Messages { places: Vec::new(), free: Vec::new() };
        Self { host, messages, planned: Vec::new() }
    }
}

impl<P: Protocol, H: Host<P>> Nodes for Hosted<P, H> {
    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<MessageId>>,
    ) -> Option<Activity> {
        let activity = self.host.tick(node, tick, &mut self.planned);
        for call in self.planned.drain(..) {
            calls.push(call.map(|push| self.messages.insert(Place::Push(push))));
        }
        activity
    }

    fn charge(&self, call: &PlannedCall<MessageId>, costs: &mut PhaseCosts) {
        let push = |id: MessageId| match &self.messages.places[id.index()] {
            Place::Push(push) => push,
            _ => unreachable!("a call has a push"),
        };
        call.map(push).charge(&mut costs[call.phase]);
    }

    fn call(&mut self, call: PlannedCall<MessageId>, costs: &mut PhaseCosts) -> Answered {
        let (reply, news) = self.host.call(call.map(|id| match self.messages.remove(id) {
            Place::Push(push) => push,
            _ => unreachable!("a call has a push"),
        }));
        reply.as_ref().charge(&mut costs[reply.phase]);
        let brings_rumor = reply.as_ref().brings_rumor();
        let reply = reply.map(|answer| self.messages.insert(Place::Answer(answer)));
        Answered { reply, brings_rumor, news }
    }

    fn reply(&mut self, reply: Reply<MessageId>, is_late: bool) -> Option<News> {
        let reply = reply.map(|id| match self.messages.remove(id) {
            Place::Answer(answer) => answer,
            _ => unreachable!("a reply has an answer"),
        });
        self.host.reply(reply, is_late)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.host.publish(node, rumor);
    }

    fn read(&self, message: MessageId) -> &dyn AnyMessage {
        match &self.messages.places[message.index()] {
            Place::Push(push) => push,
            Place::Answer(answer) => answer,
            Place::Free => unreachable!("it has been delivered"),
        }
    }

    fn drop_messages(&mut self) {
        self.messages.places.clear();
        self.messages.free.clear();
    }

    fn prefetch(&mut self, node: NodeId, message: Option<MessageId>) {
        self.host.prefetch(node);
        prefetcher(&self.messages.places)(message.map_or(0, MessageId::index));
    }

    fn declares_streams(&self) -> bool {
        P::STREAMS
    }

    fn into_states(self: Box<Self>) -> AnyStates {
        drop(self.messages);
        Box::new(self.host.into_states())
    }
}
