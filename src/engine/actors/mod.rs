//! The actor engine: every node is an actix actor, and every call and reply is a message to one.
//!
//! In [`live`] mode actix schedules the nodes, and they send to each other. In the seeded modes
//! the order of delivery must not be left to chance, so a worker relays what they send.

mod barrier_nodes;
mod coordinator;
mod live;
mod local;
mod mail;
mod node;
mod probe;
mod system;
mod worker;

use std::sync::Arc;

use actix::{Actor, Context};
use barrier_nodes::BarrierNodes;
pub(super) use live::bytes_per_node as live_bytes_per_node;
use local::LocalActors;
use mail::Mail;
pub(crate) use mail::WINDOW;
pub(crate) use probe::{Probe, ProbeEvent, SeenCall, SeenMessage};
use system::{AnyOutcome, ResultSender, run_system};

use super::{
    Control, EngineError, Outcome, call::Reply, guarded, schedules, split::Split, world::World,
};
use crate::{model::general::Protocol, network::Network};

/// What actix allocates for an idle mailbox and its address, as measured with actix 0.13.
const MAILBOX_BYTES: usize = 240;

/// A [`World`] of any protocol.
type AnyWorld = Arc<dyn AsRef<Network> + Send + Sync>;

pub(super) fn bytes_per_node<P: Protocol>(fanout: u8) -> usize {
    // A call turns into a reply, and the mail's bags are not quite full.
    LocalActors::<P>::BYTES_PER_NODE
        + 2 * usize::from(fanout) * size_of::<Reply<P::Answer>>()
        + size_of::<P::Node>()
}

pub(super) fn run_barrier<P: Protocol>(
    world: &Arc<World<P>>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let split = Split::new(world.network.nodes(), control.threads);
    let mail = Mail::connect(split).into_iter().zip(Mail::connect(split));
    let parts = mail.enumerate().map(|(index, (calls, replies))| -> worker::MakePart {
        let (world, control) = (Arc::clone(world), control.clone());
        Box::new(move || {
            Box::new(BarrierNodes::new(&world, split.range(index), calls, replies, &control))
        })
    });
    coordinator::run(world.clone(), parts.collect(), round_time, control)
        .map(AnyOutcome::of_protocol)
}

pub(super) fn run_live<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let threads = control.threads.min(world.network.nodes() as usize);
    live::run(world, threads, control).map(|outcome| Outcome { threads, ..outcome.of_protocol() })
}

/// Runs a trial in seeded time. With no latency nothing can be looked ahead, so that takes one thread.
pub(super) fn run_in_order<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let (world, own_control) = (Arc::clone(world), control.clone());
    let run = move || {
        let actors = LocalActors::new(&world, 0..world.network.nodes(), &own_control);
        let Outcome { spreads, mut states, .. } = schedules::run(&world, actors, &own_control);
        AnyOutcome { spreads, journal: None, states: vec![(0, Box::new(states.remove(0)))] }
    };
    SeededCoordinator::run(Box::new(run), control).map(AnyOutcome::of_protocol)
}

/// The coordinator actor in seeded time, which releases ticks, calls and replies one by one.
struct SeededCoordinator {
    run: Box<dyn FnMut() -> AnyOutcome>,
    result_sender: ResultSender,
}

impl SeededCoordinator {
    fn run(
        run: Box<dyn FnMut() -> AnyOutcome>,
        control: &Control,
    ) -> Result<AnyOutcome, EngineError> {
        run_system(
            1,
            control,
            Box::new(|_, result_sender| drop(Self { run, result_sender }.start())),
        )
    }
}

impl Actor for SeededCoordinator {
    type Context = Context<Self>;

    fn started(&mut self, _: &mut Context<Self>) {
        self.result_sender.send(guarded(&mut self.run));
    }
}
