//! The actor engine: every node is an actix actor, and every call and reply is a message to one.

mod cast;
mod coordinator;
mod live;
mod node;
mod post;
mod probe;
mod shard;
mod stage;

use std::sync::Arc;

use actix::{Actor, Context};
use cast::Cast;
pub(crate) use probe::{Contents, Dialled, Probe, Sighting};
use stage::{Curtain, perform};

use super::{Control, EngineError, Outcome, relaxed, split::Split, world::Reply, world::World};
use crate::model::Protocol;

pub(super) fn bytes_a_node<P: Protocol>() -> usize {
    // A call turns into a reply, and the post's bags are not quite full.
    Cast::<P>::BYTES_A_NODE + 2 * size_of::<Reply<P::Answer>>() + size_of::<P::Node>()
}

pub(super) fn run_barrier<P: Protocol>(
    world: &Arc<World<P>>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let split = Split::new(world.network.nodes(), control.threads);
    perform(split.parts(), control, |arbiters, curtain| {
        coordinator::Coordinator::launch(world, split, round_time, control, arbiters, curtain);
    })
}

pub(super) fn run_live<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let split = Split::new(world.network.nodes(), control.threads);
    perform(split.parts(), control, |arbiters, curtain| {
        live::Coordinator::launch(world, split, control, arbiters, curtain);
    })
}

/// Runs a trial in seeded time. With no latency nothing can be looked ahead, so that takes one thread.
pub(super) fn run_in_order<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    perform(1, control, |_, curtain| {
        Timekeeper { world: Arc::clone(world), control: control.clone(), curtain }.start();
    })
}

/// The coordinator actor in seeded time, which releases ticks, calls and replies one by one.
struct Timekeeper<P: Protocol> {
    world: Arc<World<P>>,
    control: Control,
    curtain: Curtain<P>,
}

impl<P: Protocol> Actor for Timekeeper<P> {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        let Self { world, control, curtain } = self;
        let cast = || Cast::new(world, 0..world.network.nodes(), control);
        curtain.fall(super::guarded(|| relaxed::run(world, cast(), control)));
    }
}
