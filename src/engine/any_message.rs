//! A message of any protocol, for the code that is compiled only once.

use std::any::Any;

use super::SeenMessage;
use crate::model::{Costs, StreamRumor, all_rumors, general::Payload};

/// All that a schedule may ask of a push or an answer.
pub(crate) trait AnyMessage: Any + Send {
    /// Adds what it costs to send.
    fn charge(&self, costs: &mut Costs);

    /// Whether it has the rumor, or any rumor of a stream.
    fn has_rumor(&self) -> bool;

    /// Adds its rumors to a list.
    fn list_rumors(&self, rumors: &mut Vec<StreamRumor>);

    /// A copy for a watcher.
    fn seen(&self) -> SeenMessage;
}

impl<M: Payload> AnyMessage for M {
    #[inline]
    fn charge(&self, costs: &mut Costs) {
        costs.message(self);
    }

    fn has_rumor(&self) -> bool {
        all_rumors(self).next().is_some()
    }

    fn list_rumors(&self, rumors: &mut Vec<StreamRumor>) {
        rumors.extend(all_rumors(self));
    }

    fn seen(&self) -> SeenMessage {
        SeenMessage::of(self)
    }
}
