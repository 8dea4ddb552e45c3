//! A run that is taken one step at a time, in any order that the slack allows.
//!
//! A replay takes its order from a journal, and steps mode from a scheduler.

use super::{AnyNodes, Journal, MessageId, SlackTracker, Step, charge_call, charge_reply};
use crate::{
    Error,
    engine::{
        Control, Outcome,
        call::{PlannedCall, Reply},
        member::goes_on,
        prefetch::prefetcher,
        rumor_sequence::Opening,
    },
    model::{CallId, NodeId},
    network::Network,
};

/// The next step of one *slot*. A node has `fanout` slots, one for each call that it can make in a round.
#[derive(Clone, Copy)]
enum Due {
    Plan,
    Start(Option<PlannedCall<MessageId>>),
    Answer(PlannedCall<MessageId>),
    Finish(Option<Reply<MessageId>>),
    Nothing,
}

pub(super) const BYTES_PER_SLOT: usize = size_of::<Due>();

pub(super) struct Steps<'a> {
    pub network: &'a Network,
    pub tracker: SlackTracker,
    pub nodes: &'a mut AnyNodes<'a>,
    /// By [`CallId::index`].
    dues: Vec<Due>,
    calls: Vec<PlannedCall<MessageId>>,
}

impl<'a> Steps<'a> {
    pub fn new(network: &'a Network, nodes: &'a mut AnyNodes<'a>, control: &Control) -> Self {
        let fanout = usize::from(network.conditions.fanout);
        let mut dues = vec![Due::Nothing; network.nodes() as usize * fanout];
        dues.iter_mut().step_by(fanout).for_each(|first| *first = Due::Plan);
        let tracker = SlackTracker::new(network, Opening::FIRST, control);
        Self { network, tracker, nodes, dues, calls: Vec::new() }
    }

    /// The step that is next in this slot, whether or not the slack allows it yet. A node plans and
    /// starts in its first slot.
    #[inline]
    pub fn due(&self, id: CallId) -> Option<Step> {
        match self.dues[id.index(self.network.conditions.fanout)] {
            Due::Plan => Some(Step::Plan),
            Due::Start(_) => (id.slot == 0).then_some(Step::Start),
            Due::Answer(_) => Some(Step::Answer),
            Due::Finish(_) => Some(Step::Finish),
            Due::Nothing => None,
        }
    }

    /// The step that is due in this slot, if the slack allows it now. A step stays enabled until it
    /// is taken.
    #[inline(always)]
    pub fn enabled(&self, id: CallId) -> Option<Step> {
        let (tracker, node) = (&self.tracker, id.caller);
        let step = self.due(id)?;
        let is_allowed = match step {
            Step::Plan => {
                tracker.round_of(node) < tracker.clearance().plan
                    && tracker.laggard_in_sample(self.network, node).is_none()
            }
            Step::Start => tracker.round_of(node) <= tracker.clearance().start,
            Step::Answer | Step::Finish => true,
        };
        is_allowed.then_some(step)
    }

    /// The callee of the call in this slot, from when that is planned until its reply is heard.
    #[inline]
    pub fn callee(&self, id: CallId) -> Option<NodeId> {
        match self.dues[id.index(self.network.conditions.fanout)] {
            Due::Start(Some(call)) | Due::Answer(call) => Some(call.callee),
            Due::Finish(reply) => reply.map(|reply| reply.callee),
            _ => None,
        }
    }

    /// Whether a call waits in this slot whose push can change its callee.
    #[inline]
    pub fn has_push(&self, id: CallId) -> bool {
        let due = self.dues[id.index(self.network.conditions.fanout)];
        matches!(due, Due::Answer(call) if call.push.is_some())
    }

    /// Takes the step that is [enabled](Self::enabled) in this slot.
    pub fn take(&mut self, id: CallId) {
        let Self { network, tracker, nodes, dues, calls } = self;
        let (node, slot, fanout) = (id.caller, usize::from(id.slot), network.conditions.fanout);
        let dues = &mut dues[CallId::first(node).index(fanout)..][..fanout.into()];
        match dues[slot] {
            Due::Plan => {
                calls.clear();
                let activity = nodes.tick(node, tracker.next_tick(node), calls);
                tracker.planned(network, node, activity);
                dues[0] = if goes_on(activity) { Due::Start(None) } else { Due::Nothing };
                calls.iter().zip(dues).for_each(|(&call, due)| *due = Due::Start(Some(call)));
            }
            Due::Start(_) => {
                let is_started = tracker.started(network, node);
                for due in dues {
                    *due = match *due {
                        Due::Start(None) if is_started => Due::Finish(None),
                        Due::Start(Some(call)) if is_started => {
                            charge_call(*nodes, &call, tracker.costs());
                            Due::Answer(call)
                        }
                        _ => Due::Nothing,
                    };
                }
            }
            Due::Answer(call) => {
                let (reply, news) = nodes.call(call);
                let brings_rumor = charge_reply(*nodes, &reply, tracker.costs());
                tracker.answered(network, node, brings_rumor, news);
                dues[slot] = Due::Finish(Some(reply));
            }
            Due::Finish(reply) => {
                tracker.heard(network, reply.and_then(|reply| nodes.reply(reply, false)));
                dues[slot] = Due::Nothing;
                if dues.iter().all(|due| matches!(due, Due::Nothing)) {
                    tracker.finished(network, node);
                    dues[0] = Due::Plan;
                }
            }
            Due::Nothing => unreachable!("no step is due"),
        }
    }

    /// Prefetches the data that says which step a node takes next.
    #[inline]
    pub fn prefetch_due(&self, node: NodeId) {
        prefetcher(&self.dues)(CallId::first(node).index(self.network.conditions.fanout));
        self.tracker.prefetch(node);
    }

    /// Prefetches the callee if the node's next step is an answer, and otherwise the node itself.
    #[inline]
    pub fn prefetch_node(&mut self, node: NodeId) {
        match self.dues[CallId::first(node).index(self.network.conditions.fanout)] {
            Due::Answer(call) => self.nodes.prefetch(call.callee),
            Due::Plan | Due::Finish(Some(_)) => self.nodes.prefetch(node),
            _ => {}
        }
    }
}

/// Runs a live trial again in the order of its journal, refusing any step that the model does not allow.
pub(crate) fn replay(
    network: &Network,
    mut nodes: Box<AnyNodes>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome, Error> {
    let mut steps = Steps::new(network, &mut *nodes, control);
    let impossible = |index: u64| {
        Error::input(format!("step {index} of the recorded order cannot happen in this scenario"))
    };
    for (index, entry) in (1..).zip(journal.steps(network.conditions.fanout)) {
        // A rerun stops at the confirmed verdict, but the journal goes on, since the race had to
        // test it.
        if steps.tracker.is_over() && !control.confirmed.is_empty() {
            break;
        }
        let (_, call) = entry
            .filter(|(_, call)| call.caller < network.nodes() && !steps.tracker.is_over())
            .filter(|&(step, call)| steps.enabled(call) == Some(step))
            .ok_or_else(|| impossible(index))?;
        steps.take(call);
    }
    let unfinished = || Error::input("the recorded order ends before the run does");
    let spread = steps.tracker.into_spread(network).ok_or_else(unfinished)?;
    Ok(Outcome::new(vec![spread], vec![nodes.retire()]))
}
