//! The actor engine: every node is an actix actor, and every call and reply is a message to one.
//!
//! In [`live`] mode actix schedules the nodes, and they send directly to each other. In all other
//! modes the order of delivery must not be left to chance. So a [`node`] only hands in what it
//! sends, and its thread's [`worker`] delivers that under the plain barrier. Off that barrier, a
//! schedule does.
//!
//! A protocol's `Address` is a number of four bytes, which is turned into an actix `Addr` only on
//! delivery. Nodes keep no `Addr`, because cloning one allocates twice, and actors that hold each
//! other's `Addr` never stop.

mod batches;
mod call;
mod coordinator;
pub(super) mod live;
mod mailboxes;
mod node;
mod system;
mod worker;

use std::sync::Arc;

use batches::Batches;
pub(crate) use batches::WINDOW;
pub(super) use mailboxes::NodeActors;
use worker::{MakePart, WorkerNodes};

use super::{Control, Outcome, call::Reply, split::Split, world::World};
use crate::{
    Error,
    model::Protocol,
    network::{Conditions, Network},
};

/// What actix allocates for an idle mailbox and its address, as measured with actix 0.13.
const MAILBOX_BYTES: usize = 240;

/// A [`World`] of any protocol.
type AnyWorld = Arc<dyn AsRef<Network> + Send + Sync>;

pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    // A batch holds a call and later its reply. The factor of 2 allows for unused room in the bags.
    let per_call = conditions.timing.plain_round_time().map(|_| 2 * size_of::<Reply<P::Answer>>());
    NodeActors::<P>::BYTES_PER_NODE
        + usize::from(conditions.fanout) * per_call.unwrap_or(0)
        + size_of::<P::Node>()
}

/// Runs a trial under the plain barrier, with a worker for each thread.
pub(super) fn run_barrier<P: Protocol>(
    world: &Arc<World<P>>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome, Error> {
    let split = Split::new(world.network.nodes(), control.threads);
    let mut parts = Vec::<MakePart>::new();
    for (calls, replies) in Batches::connect(split).into_iter().zip(Batches::connect(split)) {
        let (world, nodes, control) =
            (Arc::clone(world), split.range(parts.len()), control.clone());
        parts.push(Box::new(move || {
            let actors = NodeActors::new(&world, nodes, &control.watching);
            Box::new(WorkerNodes::new(actors, calls, replies, control.tree))
        }));
    }
    coordinator::run(world.clone(), parts, round_time, control)
}
