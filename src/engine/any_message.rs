//! A message with its type erased, for the code that is compiled once for all protocols.

use std::any::Any;

use super::SeenMessage;
use crate::model::{Costs, Payload, StreamRumor, all_rumors};

/// All that a schedule may ask of a push or an answer.
pub(crate) trait AnyMessage: Any + Send {
    /// Adds the cost of sending this message.
    fn charge(&self, costs: &mut Costs);

    /// Whether `test` holds for any rumor in the message. A plain rumor counts as a stream's first.
    fn any_rumor(&self, test: &mut dyn FnMut(StreamRumor) -> bool) -> bool;

    /// A copy for a watcher.
    fn seen(&self) -> SeenMessage;
}

impl<M: Payload> AnyMessage for M {
    #[inline]
    fn charge(&self, costs: &mut Costs) {
        costs.message(self);
    }

    #[inline]
    fn any_rumor(&self, test: &mut dyn FnMut(StreamRumor) -> bool) -> bool {
        all_rumors(self).any(test)
    }

    fn seen(&self) -> SeenMessage {
        SeenMessage::of(self)
    }
}
