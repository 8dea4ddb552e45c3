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
//! A node [`reports`] each step *before* it sends any message that results from the step. So the
//! order of the reports respects cause and effect. That order defines the run: the record is made
//! from it, and a recording stores it.
//!
//! A round may take two permits: one to plan, and one to start once the slowest nodes have planned
//! too. Otherwise a call could meet a standing answer that is older than the slack allows.

mod any_member;
mod coordinator;
mod node;
mod polls;
mod reports;

use std::sync::Arc;

use actix::{
    Addr, ArbiterHandle, Context,
    dev::channel::{AddressReceiver, channel},
};
use any_member::AnyMember;
use coordinator::LiveCoordinator;
use node::LiveNode;
use reports::Reports;

use super::{
    AnyWorld, MAILBOX_BYTES,
    system::{ResultSender, run_system},
};
use crate::{
    Error,
    engine::{Control, Outcome, Watching, world::World},
    model::{NodeId, Protocol},
    network::{Conditions, Network},
};

/// Nodes are given to the arbiters in *stripes* of at most this many consecutive nodes. Permits go
/// out in node order, so short stripes keep all threads at work.
const MAX_STRIPE: usize = 64;

type NewMember = Box<dyn Fn(NodeId) -> Box<dyn AnyMember> + Send + Sync>;

/// What all nodes of a trial have in common.
pub(super) struct Shared {
    world: AnyWorld,
    new_member: NewMember,
    /// Turns a node's number into its `Addr`, so that no message has to carry one.
    directory: Vec<Addr<LiveNode>>,
    arbiters: Vec<ArbiterHandle>,
    reports: Reports,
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

    /// Runs `work` for each of the `items`, in their order, on the arbiter of the item's node.
    fn run_at_nodes<T: Send + 'static>(
        self: &Arc<Self>,
        items: impl IntoIterator<Item = (NodeId, T)>,
        work: fn(&Arc<Self>, NodeId, T),
    ) {
        let stripe = (self.directory.len() / self.arbiters.len()).clamp(1, MAX_STRIPE);
        let mut batches: Vec<_> = self.arbiters.iter().map(|_| Vec::new()).collect();
        for (node, item) in items {
            batches[node as usize / stripe % self.arbiters.len()].push((node, item));
        }
        for (arbiter, batch) in self.arbiters.iter().zip(batches) {
            if !batch.is_empty() {
                let shared = Arc::clone(self);
                arbiter.spawn_fn(move || {
                    batch.into_iter().for_each(|(node, item)| work(&shared, node, item));
                });
            }
        }
    }
}

/// Runs a trial. Its outcome has no states, since the nodes run on a little past its end.
pub(in crate::engine) fn run<P: Protocol>(
    world: &Arc<World<P>>,
    control: &Control,
) -> Result<Outcome, Error> {
    let (typed, watching) = (Arc::clone(world), control.watching.clone());
    race(world.clone(), Box::new(move |id| any_member::new(&typed, &watching, id)), control)
}

fn race(world: AnyWorld, new_member: NewMember, control: &Control) -> Result<Outcome, Error> {
    let nodes = (*world).as_ref().nodes();
    let launch = |arbiters: &[ArbiterHandle], result_sender: ResultSender| {
        // To actix, capacity 0 means unbounded. That is safe, since a node has few calls and polls open.
        let mailboxes = (0..nodes).map(|_| channel(0));
        let (directory, mailboxes): (_, Vec<_>) =
            mailboxes.map(|(sender, mailbox)| (Addr::new(sender), mailbox)).unzip();
        let (coordinator, coordinators_mailbox) = channel(0);
        let shared = Arc::new(Shared {
            world,
            new_member,
            directory,
            arbiters: arbiters.to_vec(),
            reports: Reports::new(Addr::new(coordinator), nodes),
            result_sender,
            watching: control.watching.clone(),
        });
        shared.run_at_nodes((0..).zip(mailboxes), start_node);
        Context::with_receiver(coordinators_mailbox).run(LiveCoordinator::new(shared, control));
    };
    let threads = control.threads.min(nodes as usize);
    let mut outcome = run_system(threads, control, launch)?;
    outcome.threads = threads;
    Ok(outcome)
}

fn start_node(shared: &Arc<Shared>, id: NodeId, mailbox: AddressReceiver<LiveNode>) {
    if let Some(node) = shared.result_sender.guard(|| LiveNode::new(shared, id)) {
        actix::spawn(Context::with_receiver(mailbox).into_future(node));
    }
}

pub(in crate::engine) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    // These sizes were measured. `TASK` is a tokio task with its actor's context, and `PER_CALL` is
    // a call's messages and reports.
    const TASK: usize = 600;
    const PER_CALL: usize = 300;
    let per_call = PER_CALL + 2 * size_of::<P::Push>().max(size_of::<P::Answer>());
    let polls = conditions.timing.sample.map_or(0, |_| PER_CALL);
    let node = size_of::<LiveNode>() + any_member::bytes::<P>();
    node + TASK + MAILBOX_BYTES + usize::from(conditions.fanout) * per_call + polls
}
