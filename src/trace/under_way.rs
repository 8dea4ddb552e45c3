//! The messages that are under way, each with the call that it belongs to.

use std::{any::Any, sync::Arc};

use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

use crate::{
    engine::SeenMessage,
    model::{CallId, NodeId, Round},
};

/// Identifies a call. It includes the caller's round, since on timers a node can have calls of
/// several rounds open at once.
pub(super) type CallKey = (CallId, Round);

/// Either the pushes or the answers that are under way. They are kept in a plain list, which
/// properties can read after every step without a copy.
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

    /// Removes the call's message, and says whether it had one under way.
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
