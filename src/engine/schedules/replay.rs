//! Runs a live trial again, in the order of its journal.

use super::{AnyNodes, Journal, MessageId, SlackTracker, Step, charge_call, charge_reply};
use crate::{
    engine::{
        Control, EngineError, Outcome,
        call::{PlannedCall, Reply},
        member::goes_on,
        rumor_sequence::Opening,
    },
    model::CallId,
    network::Network,
};

/// The step that has to be taken next in one slot of a node's round.
enum Due {
    Plan,
    Start(Option<PlannedCall<MessageId>>),
    Answer(PlannedCall<MessageId>),
    Finish(Option<Reply<MessageId>>),
    Nothing,
}

struct Replay<'a> {
    network: &'a Network,
    nodes: Box<AnyNodes<'a>>,
    tracker: SlackTracker,
    /// By [`CallId::index`].
    dues: Vec<Due>,
    calls: Vec<PlannedCall<MessageId>>,
}

/// Runs the trial in the journal's order, refusing any step that the model does not allow.
pub(crate) fn replay<'a>(
    network: &'a Network,
    nodes: Box<AnyNodes<'a>>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome, EngineError> {
    let fanout = network.conditions.fanout;
    let at_first = |slot| if slot == 0 { Due::Plan } else { Due::Nothing };
    let mut replay = Replay {
        network,
        nodes,
        tracker: SlackTracker::new(network, Opening::FIRST, control),
        dues: (0..network.nodes()).flat_map(|_| (0..fanout).map(at_first)).collect(),
        calls: Vec::new(),
    };
    for (index, entry) in (1..).zip(journal.steps(fanout)) {
        // The race went on past a tentative verdict, to see whether it was right.
        if replay.tracker.is_over() && !control.confirmed.is_empty() {
            break;
        }
        entry
            .filter(|(_, call)| call.caller < network.nodes() && !replay.tracker.is_over())
            .and_then(|(step, call)| replay.take(step, call))
            .ok_or(EngineError::ImpossibleStep(index))?;
    }
    let spread = replay.tracker.into_spread(network).ok_or(EngineError::UnfinishedJournal)?;
    Ok(Outcome::new(vec![spread], vec![replay.nodes.retire()]))
}

impl Replay<'_> {
    /// Takes a step, unless it cannot happen now.
    fn take(&mut self, step: Step, id: CallId) -> Option<()> {
        let Self { network, nodes, tracker, dues, calls } = self;
        let (node, slot) = (id.caller, usize::from(id.slot));
        let fanout = network.conditions.fanout;
        let dues = &mut dues[CallId::first(node).index(fanout)..][..fanout.into()];
        let (round, clearance) = (tracker.round_of(node), tracker.clearance());
        match (step, std::mem::replace(&mut dues[slot], Due::Nothing)) {
            (Step::Plan, Due::Plan)
                if round < clearance.plan && tracker.laggard_in_sample(network, node).is_none() =>
            {
                let activity = nodes.tick(node, tracker.next_tick(node), calls);
                tracker.planned(network, node, activity);
                dues[0] = if goes_on(activity) { Due::Start(None) } else { Due::Nothing };
                calls.drain(..).zip(dues).for_each(|(call, due)| *due = Due::Start(Some(call)));
            }
            (Step::Start, first @ Due::Start(_)) if slot == 0 && round <= clearance.start => {
                dues[0] = first;
                let is_started = tracker.started(network, node);
                for due in dues {
                    *due = match std::mem::replace(due, Due::Nothing) {
                        Due::Start(None) if is_started => Due::Finish(None),
                        Due::Start(Some(call)) if is_started => {
                            charge_call(&**nodes, &call, tracker.costs());
                            Due::Answer(call)
                        }
                        _ => Due::Nothing,
                    };
                }
            }
            (Step::Answer, Due::Answer(call)) => {
                let (reply, news) = nodes.call(call);
                let brings_rumor = charge_reply(&**nodes, &reply, tracker.costs());
                tracker.answered(network, node, brings_rumor, news);
                dues[slot] = Due::Finish(Some(reply));
            }
            (Step::Finish, Due::Finish(reply)) => {
                tracker.heard(network, reply.and_then(|reply| nodes.reply(reply, false)));
                if dues.iter().all(|due| matches!(due, Due::Nothing)) {
                    tracker.finished(network, node);
                    dues[0] = Due::Plan;
                }
            }
            _ => return None,
        }
        Some(())
    }
}
