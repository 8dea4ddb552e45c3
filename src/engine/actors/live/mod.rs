//! Live mode: every node is an actor that actix schedules, and threads race.
//!
//! ```text
//! coordinator ──Tick──▶ node ──Call { push, reply_to }──▶ node
//!      ▲                 ▲ └────────────Reply◀─────────────┘
//!      └──── every node's steps, over a crossbeam channel
//! ```
//!
//! To follow one call, read [`node`] from the top:
//!
//! 1. On a [`Tick`] a node plans its round. Once it may start, it sends its [`Call`](call::Call)
//!    to the callee's `Addr`.
//! 2. The callee hears the push, and gives its standing answer to the call's reply handle.
//! 3. The caller hears the reply. That finishes its round, and the [`coordinator`] sends it the next
//!    tick as soon as the slack allows. With `timing.sample`, it [`polls`] other nodes instead.
//!
//! A node reports each of these [`steps`] *before* it sends what came of it. So their order in the
//! channel respects cause and effect. That order is the run: the record is made from it, and a
//! recording stores it.

mod arbiters;
mod call;
mod coordinator;
mod node;
mod polls;
mod steps;

use std::sync::Arc;

use actix::{
    Addr, ArbiterHandle, Context,
    dev::channel::{AddressReceiver, channel},
};
use arbiters::Arbiters;
use coordinator::Coordinator;
use node::{Node, Tick};
use steps::StepSender;

use super::{
    MAILBOX_BYTES, Probe,
    system::{AnyOutcome, ResultSender, run_system},
};
use crate::{
    engine::{Control, EngineError, world::World},
    model::{NodeId, general::Protocol},
    network::Conditions,
};

/// What all nodes of a trial have in common.
struct Shared<P: Protocol> {
    world: Arc<World<P>>,
    /// Turns a node's number into its `Addr`, so that no message has to carry one.
    directory: Vec<Addr<Node<P>>>,
    steps: StepSender,
    result_sender: ResultSender,
    probe: Option<Arc<dyn Probe>>,
    #[cfg(test)]
    planted: Option<crate::engine::Planted>,
}

impl<P: Protocol> Shared<P> {
    fn address_of(&self, node: NodeId) -> &Addr<Node<P>> {
        &self.directory[node as usize]
    }
}

/// Runs a trial. Its outcome has no states, since the nodes run on a little past its end.
pub(super) fn run<P: Protocol>(
    world: &Arc<World<P>>,
    threads: usize,
    control: &Control,
) -> Result<AnyOutcome, EngineError> {
    let launch = |arbiters: &[ArbiterHandle], result_sender: ResultSender| {
        // Capacity 0 is unbounded. A node's open calls and polls are few, which bounds the mail.
        let mailboxes = (0..world.network.nodes()).map(|_| channel(0));
        let (directory, mailboxes): (_, Vec<_>) =
            mailboxes.map(|(sender, mailbox)| (Addr::new(sender), mailbox)).unzip();
        let (steps, inbox) = steps::connect(world.network.nodes());
        let shared = Arc::new(Shared {
            world: Arc::clone(world),
            directory,
            steps,
            result_sender: result_sender.clone(),
            probe: control.probe.clone(),
            #[cfg(test)]
            planted: control.planted,
        });

        let arbiters = Arbiters::new(arbiters, world.network.nodes());
        arbiters.run_at_nodes(&shared, (0..).zip(mailboxes), start_node);
        // Sending to a node is far cheaper from its own thread.
        let send_ticks = Box::new(move |ticks: Vec<(NodeId, Tick)>| {
            arbiters.run_at_nodes(&shared, ticks, |shared, node, tick| {
                shared.address_of(node).do_send(tick);
            });
        });
        Coordinator::launch(world.clone(), inbox, send_ticks, result_sender, control);
    };
    run_system(threads, control, Box::new(launch))
}

fn start_node<P: Protocol>(shared: &Arc<Shared<P>>, id: NodeId, mailbox: AddressReceiver<Node<P>>) {
    if let Some(node) = shared.result_sender.guard(|| Node::new(shared, id)) {
        actix::spawn(Context::with_receiver(mailbox).into_future(node));
    }
}

pub(in crate::engine) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    // As measured: the rest of a task with its actor's context, and a call's messages and steps.
    const TASK: usize = 600;
    const PER_CALL: usize = 300;
    let per_call = PER_CALL + 2 * size_of::<P::Push>().max(size_of::<P::Answer>());
    let polls = conditions.timing.sample.map_or(0, |_| PER_CALL);
    size_of::<Node<P>>() + TASK + MAILBOX_BYTES + usize::from(conditions.fanout) * per_call + polls
}
