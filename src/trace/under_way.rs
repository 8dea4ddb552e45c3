//! The messages that are under way, each with the call that it belongs to.

use std::{any::Any, sync::Arc};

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
    /// The callee of each message's call, in the order of `messages`.
    callees: IndexMap<CallKey, NodeId>,
    messages: Vec<Arc<dyn Any + Send + Sync>>,
}

impl UnderWay {
    pub fn add(&mut self, call: CallKey, callee: NodeId, message: Option<&SeenMessage>) {
        if let Some(message) = message.and_then(|message| message.original.clone()) {
            self.remove(call);
            self.callees.insert(call, callee);
            self.messages.push(message);
        }
    }

    pub fn remove(&mut self, call: CallKey) {
        if let Some((at, ..)) = self.callees.swap_remove_full(&call) {
            self.messages.swap_remove(at);
        }
    }

    pub fn messages(&self) -> &[Arc<dyn Any + Send + Sync>] {
        &self.messages
    }

    /// Each message's call, with its callee.
    pub fn calls(&self) -> impl Iterator<Item = (CallKey, NodeId)> {
        self.callees.iter().map(|(&call, &callee)| (call, callee))
    }
}
