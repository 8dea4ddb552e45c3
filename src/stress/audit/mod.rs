//! The auditor, which checks every event of one run against the model.
//!
//! It keeps its own state, and shares no code with the engine's slack tracker and observer, so that
//! it cannot repeat their mistakes. Only the graph, the faults and the durations are drawn by the
//! same code, since they are the run's input.

mod calls;
mod closing;
mod fixed_length;
mod outcome;
mod poisson;
mod restarts;
mod series;
mod slack;
mod stream;
#[cfg(test)]
mod tests;
mod ticks;
mod timers;
mod times;

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use fixed_length::LastDuePlan;
use outcome::FirstRumor;
use restarts::DueCopy;
use stream::StreamBooks;

use super::{Occurrence, Violation, coverage::Occurrences};
use crate::{
    engine::{RunEvent, SeenCall, SeenMessage, TickKind},
    model::{Activity, CallId, Costs, NodeId, Round},
    network::{Durations, FaultModel, Faults, Network, TimingMode},
    protocol::Instance,
    scenario::Point,
};

pub(super) struct Audit {
    pub events: Occurrences,
    protocol: Instance,
    network: Network,
    /// The run's faults without random loss. They tell whether a partition or chance dropped a
    /// call.
    partitions: Faults,
    durations: Durations,
    /// The virtual time, in the modes that have one.
    now: f64,
    accounts: Vec<Account>,
    /// The nodes that others may have to wait for, sorted by the last round that each has finished.
    running: BTreeSet<(Round, NodeId)>,
    /// For each node, the addresses that it has been sent or given.
    addresses: Vec<FixedBitSet>,
    /// The index of the current rumor, and the rounds that those before it took.
    rumor: u32,
    rounds_before: Round,
    /// When each node that was told the first rumor heard it.
    told_first_rumor: Vec<f64>,
    first_rumor: FirstRumor,
    last_due_plan: LastDuePlan,
    stream: StreamBooks,
    /// On Poisson clocks, the nodes that have just had an exchange, and have yet to renew their
    /// answers.
    stale_callees: BTreeSet<NodeId>,
    stale_caller: Option<NodeId>,
    late_replies: u64,
    /// The round of each restart, and of each copy that was heard.
    restart_rounds: Vec<Round>,
    copy_rounds: Vec<Round>,
    calls_planned: u64,
    /// What the calls that have arrived or been lost cost, by the caller's round.
    costs: BTreeMap<Round, Costs>,
    actors: Lives,
    threads: Lives,
}

/// What the auditor knows of one node.
#[derive(Clone, Default)]
struct Account {
    rumor: u32,
    /// The last round that it has planned.
    round: Round,
    finished: Round,
    is_informed: bool,
    has_crashed: bool,
    /// Whether it has restarted, and not planned since.
    has_restarted: bool,
    copies: Vec<DueCopy>,
    /// On Poisson clocks, whether the node heard a push before its first tick. That tick then has
    /// to end a round 0, in which the node acts on the push.
    has_round_0: bool,
    activity: Option<Activity>,
    answer: Option<SeenMessage>,
    /// When its round was planned.
    planned_at: f64,
    calls: Vec<OpenCall>,
    callers_this_round: u32,
    served_this_round: u32,
    has_refused_this_round: bool,
    /// The highest serial number of the calls that have reached it.
    latest_call: u64,
}

#[derive(Clone)]
struct OpenCall {
    id: CallId,
    planned: SeenCall,
    /// The caller's round, and the time at which the caller planned it.
    round: Round,
    placed: f64,
    /// Calls are numbered as they are planned, to notice when one overtakes another.
    serial: u64,
    stage: Stage,
}

#[derive(Clone, PartialEq)]
enum Stage {
    Planned,
    /// The call has arrived at the given time, and this answer, or silence, is on its way back.
    Returning(Option<SeenMessage>, f64),
}

#[derive(Default)]
struct Lives {
    begun: u64,
    ended: u64,
}

impl Audit {
    pub fn new(point @ Point { conditions, protocol, .. }: &Point, trial: u64) -> Self {
        // Finding the leaders for an attack runs the protocol, which can fail. The audited run then
        // fails in the same way and reports the error, so any network will do here.
        let network = point.network(trial).unwrap_or_else(|_| Network::draw(conditions, trial));
        let given = |node| {
            let count =
                if protocol.declaration.knows_neighbours { network.graph.degree(node) } else { 0 };
            (0..count).map(|at| network.graph.neighbour(node, at) as usize).collect()
        };
        let lossless = FaultModel { loss: 0.0, reply_loss: 0.0, ..conditions.faults.clone() };
        let mut audit = Self {
            events: Occurrences::default(),
            partitions: lossless
                .draw(conditions.nodes, network.source, |purpose| network.seeds(purpose)),
            durations: Durations::of(&network),
            now: 0.0,
            first_rumor: FirstRumor::new(&network),
            last_due_plan: LastDuePlan::default(),
            told_first_rumor: network.sources().map(|_| 0.0).collect(),
            addresses: (0..conditions.nodes).map(given).collect(),
            stream: StreamBooks::new(&network),
            stale_callees: BTreeSet::new(),
            stale_caller: None,
            late_replies: 0,
            restart_rounds: Vec::new(),
            copy_rounds: Vec::new(),
            protocol: protocol.clone(),
            network,
            accounts: vec![Account::default(); conditions.nodes as usize],
            running: BTreeSet::new(),
            rumor: 0,
            rounds_before: 0,
            calls_planned: 0,
            costs: BTreeMap::new(),
            actors: Lives::default(),
            threads: Lives::default(),
        };
        audit.line_up(audit.network.source);
        audit
    }

    pub fn see(&mut self, event: RunEvent) -> Result<(), Violation> {
        match event {
            RunEvent::ThreadStarted => self.threads.begun += 1,
            RunEvent::ThreadEnded => self.threads.ended += 1,
            RunEvent::ActorStarted => self.actors.begun += 1,
            RunEvent::ActorStopped => self.actors.ended += 1,
            RunEvent::Born { .. }
            | RunEvent::Entering { .. }
            | RunEvent::Ended { .. }
            | RunEvent::Arriving { .. } => {}
            RunEvent::Measured { round, crashed, tests_goal } => {
                self.measured(round, &crashed, tests_goal)?
            }
            RunEvent::Restarted { node } => self.restarted(node)?,
            RunEvent::HeardCopy { node, push, first_heard } => {
                self.heard_copy(node, push, first_heard)?
            }
            RunEvent::Time(now) => {
                self.check_all_renewed()?;
                self.now = now;
            }
            RunEvent::Planned { node, tick, activity, is_informed, is_idle, answer, calls } => {
                self.events.note_if(is_idle, Occurrence::NodeIdle);
                self.enter_round(node, tick)?;
                if self.rumor == 0 && tick.kind != TickKind::Refresh {
                    self.first_rumor.planned(node, tick.round, activity);
                    self.note_plan_if_due(node);
                }
                self.check_restart(node, tick)?;
                self.check_state(node, activity, is_informed)?;
                self.take_plan(node, activity, answer, calls)?;
                self.check_copies(node)?;
            }
            RunEvent::Called { caller, slot, callee, route, is_refused, heard, sent } => {
                self.called(CallId { caller, slot }, callee, route, is_refused, heard, sent)?;
            }
            RunEvent::Replied { caller, slot, callee, heard, is_late } => {
                self.replied(CallId { caller, slot }, callee, heard, is_late)?;
            }
            RunEvent::Renewed { node, answer } => self.renewed(node, answer)?,
            RunEvent::Published { node, rumor } => self.published(node, rumor)?,
        }
        Ok(())
    }

    /// Resets every node's account for the start of a rumor. Crashes and known addresses are kept.
    fn line_up(&mut self, source: NodeId) {
        let round = self.rounds_before;
        for (node, account) in (0..).zip(&mut self.accounts) {
            *account = Account {
                rumor: account.rumor,
                has_crashed: account.has_crashed,
                round,
                finished: round,
                is_informed: node == source || self.network.further_sources.contains(&node),
                ..Account::default()
            };
        }
        self.running = (0..self.network.nodes()).map(|node| (round, node)).collect();
    }

    fn account(&mut self, node: NodeId) -> &mut Account {
        &mut self.accounts[node as usize]
    }

    /// The slack, or `None` in Poisson mode, which has no such rule.
    fn slack(&self) -> Option<Round> {
        let timing = &self.network.conditions.timing;
        (timing.mode != TimingMode::Poisson).then_some(timing.slack)
    }

    fn is_running(&self, node: NodeId) -> bool {
        self.running.contains(&(self.accounts[node as usize].finished, node))
    }

    /// Notes that `node` has finished the round that it is in.
    fn finish_round(&mut self, node: NodeId) {
        let account = self.account(node);
        let (before, round) = (account.finished, account.round);
        account.finished = round;
        if self.running.remove(&(before, node)) {
            self.running.insert((round, node));
        }
    }

    fn open_calls(&self) -> impl Iterator<Item = &OpenCall> {
        self.accounts.iter().flat_map(|account| &account.calls)
    }
}

impl Account {
    fn has_left(&self) -> bool {
        self.has_crashed || self.activity == Some(Activity::Done)
    }

    /// The index in `calls` of the node's open call to `callee`.
    fn call_to(&self, callee: NodeId) -> Option<usize> {
        self.calls.iter().position(|call| call.planned.callee == callee)
    }
}
