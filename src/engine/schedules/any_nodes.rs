//! Nodes of any protocol, so that a schedule is compiled once for all.
//!
//! A schedule cannot hold messages whose type it does not know. So they stay here, and it holds
//! their ids.

use std::{any::Any, num::NonZeroU32};

use super::Nodes;
use crate::{
    engine::{
        News, Tick,
        any_message::AnyMessage,
        call::{PlannedCall, Reply},
        outcome::AnyStates,
    },
    model::{Activity, NodeId, StreamRumor},
};

pub(crate) type AnyNodes<'a> = dyn Nodes<Push = MessageId, Answer = MessageId> + 'a;

/// Stands for a push or an answer until its delivery. Undelivered ones are freed when the rumor's
/// run ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MessageId(NonZeroU32);

pub(crate) fn any_nodes<'a>(nodes: impl Nodes + 'a) -> Box<AnyNodes<'a>> {
    Box::new(ById { nodes, pushes: Messages::new(), answers: Messages::new(), planned: Vec::new() })
}

/// The memory for one message that is under way, in lists that grow by doubling.
pub(super) fn bytes_per_message<M>() -> usize {
    2 * (size_of::<Option<M>>() + size_of::<MessageId>())
}

struct ById<N: Nodes> {
    nodes: N,
    pushes: Messages<N::Push>,
    answers: Messages<N::Answer>,
    planned: Vec<PlannedCall<N::Push>>,
}

impl<N: Nodes> Nodes for ById<N> {
    type Push = MessageId;
    type Answer = MessageId;

    fn tick(
        &mut self,
        node: NodeId,
        tick: Tick,
        calls: &mut Vec<PlannedCall<MessageId>>,
    ) -> Option<Activity> {
        let activity = self.nodes.tick(node, tick, &mut self.planned);
        for call in self.planned.drain(..) {
            calls.push(call.map(|push| self.pushes.insert(push)));
        }
        activity
    }

    fn call(&mut self, call: PlannedCall<MessageId>) -> (Reply<MessageId>, Option<News>) {
        let (reply, news) = self.nodes.call(call.map(|id| self.pushes.remove(id)));
        (reply.map(|answer| self.answers.insert(answer)), news)
    }

    fn reply(&mut self, reply: Reply<MessageId>, is_late: bool) -> Option<News> {
        self.nodes.reply(reply.map(|id| self.answers.remove(id)), is_late)
    }

    fn publish(&mut self, node: NodeId, rumor: StreamRumor) {
        self.nodes.publish(node, rumor);
    }

    fn member(&self, node: NodeId) -> &dyn Any {
        self.nodes.member(node)
    }

    fn activity(&self, node: NodeId) -> Activity {
        self.nodes.activity(node)
    }

    fn read_push<'a>(&'a self, &push: &'a MessageId) -> &'a dyn AnyMessage {
        self.nodes.read_push(self.pushes.get(push))
    }

    fn read_answer<'a>(&'a self, &answer: &'a MessageId) -> &'a dyn AnyMessage {
        self.nodes.read_answer(self.answers.get(answer))
    }

    fn drop_messages(&mut self) {
        (self.pushes, self.answers) = (Messages::new(), Messages::new());
    }

    fn prefetch(&mut self, node: NodeId) {
        self.nodes.prefetch(node);
    }

    fn declares_streams(&self) -> bool {
        self.nodes.declares_streams()
    }

    fn retire(&mut self) -> AnyStates {
        self.drop_messages();
        self.nodes.retire()
    }
}

/// A slab of messages. `slab::Slab` would take 16 bytes for even the smallest, and miss the cache
/// far more.
struct Messages<M> {
    places: Vec<Option<M>>,
    free: Vec<MessageId>,
}

impl<M> Messages<M> {
    fn new() -> Self {
        Self { places: Vec::new(), free: Vec::new() }
    }

    #[inline]
    fn insert(&mut self, message: M) -> MessageId {
        let id = self.free.pop().unwrap_or_else(|| self.add_place());
        self.places[id.index()] = Some(message);
        id
    }

    #[cold]
    fn add_place(&mut self) -> MessageId {
        self.places.push(None);
        let count = u32::try_from(self.places.len()).ok().and_then(NonZeroU32::new);
        MessageId(count.expect("fewer than 2³² messages are under way"))
    }

    fn get(&self, id: MessageId) -> &M {
        self.places[id.index()].as_ref().expect("it is under way")
    }

    #[inline]
    fn remove(&mut self, id: MessageId) -> M {
        self.free.push(id);
        self.places[id.index()].take().expect("it is under way")
    }
}

impl MessageId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
