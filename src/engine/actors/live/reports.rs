//! The steps that nodes report to the coordinator, and their way there.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::SeqCst},
};

use actix::{
    Addr, Message,
    dev::channel::{AddressReceiver, channel},
};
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
        /// Of its calls, with the phase that pays.
        costs: (u8, Costs),
    },
    /// A call has met its callee's answer, or silence. The news is the callee's.
    Answered { call: CallId, costs: (u8, Costs), brings_rumor: bool, news: Option<News> },
    /// A reply is heard, or a round has no call. The last of a round finishes it.
    Closed { call: CallId, news: Option<News>, is_last: bool },
    /// The node's sample has cleared it, but it waits for a permit because of a backlog.
    Paused(NodeId),
}

/// Tells the coordinator that there are reports to read.
pub(super) struct ReadReports;

impl Message for ReadReports {
    type Result = ();
}

/// Reports are many, so they go over a channel, and only the first of a batch costs a message.
pub(super) struct ReportSender {
    reports: Sender<StepReport>,
    coordinator: Addr<LiveCoordinator>,
    is_notified: Arc<AtomicBool>,
    backlog: usize,
}

pub(super) struct ReportReceiver {
    reports: Receiver<StepReport>,
    is_notified: Arc<AtomicBool>,
}

/// The coordinator's mailbox, and its end of the channel.
pub(super) type Inbox = (AddressReceiver<LiveCoordinator>, ReportReceiver);

pub(super) fn connect(nodes: u32) -> (ReportSender, Inbox) {
    let ((sender, receiver), (address, mailbox)) = (crossbeam_channel::unbounded(), channel(0));
    let is_notified = Arc::default();
    let receiver = ReportReceiver { reports: receiver, is_notified: Arc::clone(&is_notified) };
    let (coordinator, backlog) = (Addr::new(address), nodes as usize + BACKLOG);
    (ReportSender { reports: sender, coordinator, is_notified, backlog }, (mailbox, receiver))
}

impl ReportSender {
    pub fn send(&self, report: StepReport) {
        // If nobody reads it, the trial has ended.
        let _ = self.reports.send(report);
        if !self.is_notified.load(SeqCst) && !self.is_notified.swap(true, SeqCst) {
            self.coordinator.do_send(ReadReports);
        }
    }

    pub fn has_backlog(&self) -> bool {
        self.reports.len() > self.backlog
    }
}

impl ReportReceiver {
    /// The reports that have come so far. Any later one brings another [`ReadReports`].
    pub fn batch(&self) -> impl Iterator<Item = StepReport> + use<> {
        self.is_notified.store(false, SeqCst);
        self.reports.clone().into_iter().take(self.reports.len())
    }
}
