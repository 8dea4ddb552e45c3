//! The reports in which nodes tell the coordinator of their steps, and the channel that carries them.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use actix::{Addr, Message};
use crossbeam_channel::{Receiver, Sender};

use super::coordinator::LiveCoordinator;
use crate::{
    engine::News,
    model::{Activity, CallId, Costs, NodeId},
};

/// How many unread reports, beyond one per node, make a backlog.
const BACKLOG: usize = 1024;

pub(super) enum StepReport {
    /// If the node `waits`, it needs a permit to start the round.
    Planned { node: NodeId, activity: Option<Activity>, waits: bool },
    Started {
        node: NodeId,
        /// The phase to charge, and the costs of the round's calls.
        costs: (u8, Costs),
    },
    /// A call has met its callee's answer, or silence. `news` is set if the push told the callee
    /// the rumor.
    Answered { call: CallId, costs: (u8, Costs), brings_rumor: bool, news: Option<News> },
    /// A reply is back, or the round has no call. The round is finished if this `is_last`.
    Closed { call: CallId, news: Option<News>, is_last: bool },
    /// The node's sample lets it go on, but it waits for a permit because the reports have a backlog.
    Paused(NodeId),
}

/// Tells the coordinator that there are reports to read.
pub(super) struct ReadReports;

impl Message for ReadReports {
    type Result = ();
}

/// A crossbeam channel is cheaper than a mailbox, so only the first report of a batch sends an
/// actix message, which wakes the coordinator.
pub(super) struct Reports {
    sender: Sender<StepReport>,
    receiver: Receiver<StepReport>,
    coordinator: Addr<LiveCoordinator>,
    /// All threads keep writing this flag. The box keeps it off the cache line of the other fields.
    is_notified: Box<AtomicBool>,
    backlog: usize,
}

impl Reports {
    pub fn new(coordinator: Addr<LiveCoordinator>, nodes: u32) -> Self {
        let (sender, receiver) = crossbeam_channel::unbounded();
        let backlog = nodes as usize + BACKLOG;
        Self { sender, receiver, coordinator, is_notified: Box::default(), backlog }
    }

    pub fn send(&self, report: StepReport) {
        self.sender.send(report).expect("the receiver lives as long as the sender");
        if !self.is_notified.load(SeqCst) && !self.is_notified.swap(true, SeqCst) {
            self.coordinator.do_send(ReadReports);
        }
    }

    pub fn has_backlog(&self) -> bool {
        self.sender.len() > self.backlog
    }

    /// The reports that have come so far. Any later one brings another [`ReadReports`].
    pub fn batch(&self) -> impl Iterator<Item = StepReport> + use<> {
        self.is_notified.store(false, SeqCst);
        self.receiver.clone().into_iter().take(self.receiver.len())
    }
}
