//! Live mode: every node is an actor that actix schedules, and threads race.
//!
//! ```text
//! coordinator ──Permit──▶ node ──Call { push, reply_to }──▶ node
//!      ▲                   ▲ └────────────Reply◀─────────────┘
//!      └──── a report of every step, over a crossbeam channel
//! ```
//!
//! To follow one call, read [`node`] from the top:
//!
//! 1. A [`Permit`] is a node's tick: it plans its round. Once it may start, it sends its
//!    [`Call`](super::call::Call) to the callee's `Addr`.
//! 2. The callee hears the push, and gives its standing answer to the call's reply handle.
//! 3. The caller hears the reply. That finishes its round, and the [`coordinator`] sends it the next
//!    permit as soon as the slack allows. With `timing.sample`, it [`polls`] other nodes instead.
//!
//! A node [`reports`] each of these steps *before* it sends what came of it. So their order in the
//! channel respects cause and effect. That order is the run: the record is made from it, and a
//! recording stores it.
//!
//! A round may take two permits: one to plan, and one to start once the slowest have planned. So no
//! call meets an answer that should be gone. A permit is put in the mailbox from the node's own
//! thread, so that few messages cross between cores.

mod any_member;
pub(in crate::engine) mod coordinator;
pub(in crate::engine) mod node;
mod placement;
mod polls;
mod reports;

use std::sync::Arc;

use actix::{
    Addr, ArbiterHandle, Context,
    dev::channel::{AddressReceiver, channel},
};
use any_member::AnyMember;
use coordinator::LiveCoordinator;
use coordinator::SendPermits;
use node::LiveNode;
use placement::Placement;
use reports::ReportSender;

use super::{
    AnyWorld, MAILBOX_BYTES,
    system::{ResultSender, run_system},
};
use crate::{
    engine::{Control, EngineError, Outcome, Watching, world::World},
    model::{NodeId, Protocol},
    network::{Conditions, Network},
};

type NewMember = Box<dyn Fn(NodeId) -> Box<dyn AnyMember> + Send + Sync>;

/// What all nodes of a trial have in common.
pub(super) struct Shared {
    world: AnyWorld,
    new_member: NewMember,
    /// Turns a node's number into its `Addr`, so that no message has to carry one.
    directory: Vec<Addr<LiveNode>>,
    reports: ReportSender,
    result_sender: ResultSender,
    watching: Watching,
}

impl Shared {
    fn network(&self) -> &Network {
        (*self.world).as_ref()
    }

    fn address_of(&self, node: NodeId) -> &Addr<LiveNode> {
        &self.directory[node as usize]
    }
}

/// Runs a trial. Its outcome has no states, since the nodes run on a little past its end.
pub(in crate::engine) fn run<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome, EngineError> {
    let typed = Arc::clone(world);
    race(world.clone(), Box::new(move |id| any_member::new(&typed, id)), control)
}

fn race(world: AnyWorld, new_member: NewMember, control: &Control) -> Result<Outcome, EngineError> {
    let nodes = (*world).as_ref().nodes();
    let launch = |arbiters: &[ArbiterHandle], result_sender: ResultSender| {
        // Capacity 0 is unbounded. A node's open calls and polls are few, which bounds the mail.
        let mailboxes = (0..nodes).map(|_| channel(0));
        let (directory, mailboxes): (_, Vec<_>) =
            mailboxes.map(|(sender, mailbox)| (Addr::new(sender), mailbox)).unzip();
        let (reports, inbox) = reports::connect(nodes);
        let shared = Arc::new(Shared {
            world: Arc::clone(&world),
            new_member,
            directory,
            reports,
            result_sender: result_sender.clone(),
            watching: control.watching.clone(),
        });

        let placement = Placement::new(arbiters, nodes);
        placement.run_at_nodes(&shared, (0..).zip(mailboxes), start_node);
        // Sending to a node is far cheaper from its own thread.
        let send_permits: SendPermits = Box::new(move |permits| {
            placement.run_at_nodes(&shared, permits, |shared, node, permit| {
                shared.address_of(node).do_send(permit);
            });
        });
        #[cfg(test)]
        let send_permits = crate::engine::planted::in_permits(send_permits, control);
        LiveCoordinator::launch(world, inbox, send_permits, result_sender, control);
    };
    let threads = control.threads.min(nodes as usize);
    let mut outcome = run_system(threads, control, Box::new(launch))?;
    outcome.threads = threads;
    Ok(outcome)
}

fn start_node(shared: &Arc<Shared>, id: NodeId, mailbox: AddressReceiver<LiveNode>) {
    if let Some(node) = shared.result_sender.guard(|| LiveNode::new(shared, id)) {
        actix::spawn(Context::with_receiver(mailbox).into_future(node));
    }
}

pub(in crate::engine) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    // As measured: the rest of a task with its actor's context, and a call's messages and reports.
    const TASK: usize = 600;
    const PER_CALL: usize = 300;
    let per_call = PER_CALL + 2 * size_of::<P::Push>().max(size_of::<P::Answer>());
    let polls = conditions.timing.sample.map_or(0, |_| PER_CALL);
    let node = size_of::<LiveNode>() + any_member::bytes::<P>();
    node + TASK + MAILBOX_BYTES + usize::from(conditions.fanout) * per_call + polls
}
