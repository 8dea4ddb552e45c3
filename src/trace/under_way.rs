//! The messages that are under way, each with the call that it belongs to.

use std::{any::Any, sync::Arc};

use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

use crate::{
    engine::SeenMessage,
    model::{CallId, NodeId, Round},
};

/// A call and its caller's round. On timers, calls of several rounds can be open in one slot.
pub(super) type CallKey = (CallId, Round);

/// Pushes, or answers. They lie in one list, since a property reads them after every step.
#[derive(Default)]
pub(super) struct UnderWay {
    /// The callee of each message's call, in the order of `messages`. A call is looked up in
    /// nearly every step, and the standard hasher would cost more than the step itself.
    callees: IndexMap<CallKey, NodeId, DefaultHashBuilder>,
    messages: Vec<Arc<dyn Any + Send + Sync>>,
}

impl UnderWay {
    pub fn add(&mut self, call: CallKey, callee: NodeId, message: Option<&SeenMessage>) {
        if let Some(message) = message.and_then(|message| message.original.clone()) {
            match self.callees.insert_full(call, callee) {
                (at, Some(_)) => self.messages[at] = message,
                (_, None) => self.messages.push(message),
            }
        }
    }

    /// Says whether the call had a message under way.
    pub fn remove(&mut self, call: CallKey) -> bool {
        let removed = self.callees.swap_remove_full(&call);
        removed.map(|(at, ..)| self.messages.swap_remove(at)).is_some()
    }

    pub fn messages(&self) -> &[Arc<dyn Any + Send + Sync>] {
        &self.messages
    }

    /// Each message's call, with its callee.
    pub fn calls(&self) -> impl Iterator<Item = (CallKey, NodeId)> {
        self.callees.iter().map(|(&call, &callee)| (call, callee))
    }
}
