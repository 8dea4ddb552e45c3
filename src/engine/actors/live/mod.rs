//! Live mode: shards race on real threads, held only by the slack rule.
//!
//! Each shard sends the coordinator a log of its steps *before* it sends other shards the mail
//! that came of them. The order in the coordinator's mailbox therefore respects cause and effect.
//! That order is the run: the record is made from it, and a recording stores it.

mod coordinator;
mod shard;

use actix::Message;
pub(super) use coordinator::Coordinator;

use crate::{
    engine::{
        relaxed::Clearance,
        world::{Call, News, Reply},
    },
    model::{Activity, NodeId, Protocol},
};

/// A step that a shard has taken, with all that the referee needs to know of it.
enum Entry<P: Protocol> {
    Planned(NodeId, Option<Activity>),
    Started(NodeId, Option<Call<P::Push>>),
    Answered(Reply<P::Answer>, Option<News>),
    Finished(NodeId, Option<News>),
}

/// A step that a shard has yet to take.
enum Task<P: Protocol> {
    Plan(NodeId),
    Start(NodeId, Option<Call<P::Push>>),
    Answer(Call<P::Push>),
    Finish(Reply<P::Answer>),
}

enum ToShard<P: Protocol> {
    /// The other shards' addresses. Nothing runs before these have come.
    Peers(Vec<actix::Addr<shard::Shard<P>>>),
    /// The coordinator's tick. With `receipt`, it also answers one of this shard's logs.
    Tick {
        clearance: Clearance,
        receipt: bool,
    },
    /// Calls and replies from another shard.
    Mail(Vec<Task<P>>),
    Retire,
}

enum ToCoordinator<P: Protocol> {
    Log(usize, Vec<Entry<P>>),
    Retired(usize, Vec<P::Node>),
}

impl<P: Protocol> Message for ToShard<P> {
    type Result = ();
}

impl<P: Protocol> Message for ToCoordinator<P> {
    type Result = ();
}
