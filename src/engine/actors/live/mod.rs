//! Live mode: workers race on real threads, held only by the slack rule.
//!
//! Each worker sends the coordinator a log of its steps *before* it sends other workers the mail
//! that came of them. The order in the coordinator's mailbox therefore respects cause and effect.
//! That order is the run: the record is made from it, and a recording stores it.

mod coordinator;
mod nodes;
mod worker;

use std::any::Any;

use actix::Message;
pub(super) use coordinator::run;
pub(super) use nodes::part;

use super::system::AnyStates;
use crate::{
    engine::{
        observer::Charge,
        relaxed::{Answered, Clearance},
        world::News,
    },
    model::{Activity, CallId, NodeId},
};

/// A step that a worker has taken, with all that the tracker needs to know of it.
pub(in crate::engine::actors) enum Entry {
    Planned(NodeId, Option<Activity>),
    Started(NodeId),
    /// A call of the round that has just started.
    Placed(Charge),
    Answered(Answered),
    /// A reply is heard, or a round has no call. The last of a round finishes it.
    Returned {
        call: CallId,
        news: Option<News>,
        is_last: bool,
    },
}

pub(in crate::engine::actors) enum ToWorker {
    /// The other workers' addresses. Nothing runs before these have come.
    Peers(Vec<actix::Addr<worker::Worker>>),
    /// The coordinator's tick. With `receipt`, it also answers one of this worker's logs.
    Tick {
        clearance: Clearance,
        receipt: bool,
    },
    /// Calls, replies and polls from another worker: a `Vec<Task<P>>`.
    Mail(Box<dyn Any + Send>),
    Retire,
}

pub(in crate::engine::actors) enum ToCoordinator {
    Log(usize, Vec<Entry>),
    Retired(usize, AnyStates),
}

impl Message for ToWorker {
    type Result = ();
}

impl Message for ToCoordinator {
    type Result = ();
}
