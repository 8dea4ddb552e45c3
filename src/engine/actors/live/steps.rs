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

use super::coordinator::Coordinator;
use crate::{
    engine::{observer::Charge, schedules::Answered, world::News},
    model::{Activity, CallId, NodeId},
};

/// How many unread steps, beyond one per node, make a backlog.
const BACKLOG: usize = 1024;

pub(super) enum Step {
    /// If the node `waits`, it needs a tick to start the round.
    Planned {
        node: NodeId,
        activity: Option<Activity>,
        waits: bool,
    },
    Started {
        node: NodeId,
        calls: Option<Charge>,
    },
    Answered(Answered),
    /// A reply is heard, or a round has no call. The last of a round finishes it.
    Closed {
        call: CallId,
        news: Option<News>,
        is_last: bool,
    },
    /// The node's sample has cleared it, but it waits for a tick because of a backlog.
    Paused(NodeId),
}

/// Tells the coordinator that there are steps to read.
pub(super) struct ReadSteps;

impl Message for ReadSteps {
    type Result = ();
}

/// Steps are many, so they go over a channel, and only the first of a batch costs a message.
pub(super) struct StepSender {
    steps: Sender<Step>,
    coordinator: Addr<Coordinator>,
    is_notified: Arc<AtomicBool>,
    backlog: usize,
}

pub(super) struct StepReceiver {
    steps: Receiver<Step>,
    is_notified: Arc<AtomicBool>,
}

/// The coordinator's mailbox, and its end of the channel.
pub(super) type Inbox = (AddressReceiver<Coordinator>, StepReceiver);

pub(super) fn connect(nodes: u32) -> (StepSender, Inbox) {
    let ((sender, receiver), (address, mailbox)) = (crossbeam_channel::unbounded(), channel(0));
    let is_notified = Arc::default();
    let receiver = StepReceiver { steps: receiver, is_notified: Arc::clone(&is_notified) };
    let (coordinator, backlog) = (Addr::new(address), nodes as usize + BACKLOG);
    (StepSender { steps: sender, coordinator, is_notified, backlog }, (mailbox, receiver))
}

impl StepSender {
    pub fn send(&self, step: Step) {
        // If nobody reads it, the trial has ended.
        let _ = self.steps.send(step);
        if !self.is_notified.load(SeqCst) && !self.is_notified.swap(true, SeqCst) {
            self.coordinator.do_send(ReadSteps);
        }
    }

    pub fn has_backlog(&self) -> bool {
        self.steps.len() > self.backlog
    }
}

impl StepReceiver {
    /// The steps that have come so far. Any later one brings another [`ReadSteps`].
    pub fn batch(&self) -> impl Iterator<Item = Step> + use<> {
        self.is_notified.store(false, SeqCst);
        self.steps.clone().into_iter().take(self.steps.len())
    }
}
