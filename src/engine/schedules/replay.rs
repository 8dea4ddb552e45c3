//! Runs a live trial again, in the order of its journal.

use super::{Answered, Journal, SlackTracker, Step};
use crate::{
    engine::{
        Control, EngineError, Outcome,
        call::{Call, Reply},
        member::{Members, Nodes},
        observer::Charge,
        rumor_sequence::Opening,
        world::World,
    },
    model::{CallId, general::Protocol},
};

/// The step that has to be taken next in one slot of a node's round.
enum Due<P: Protocol> {
    Plan,
    Start(Option<Call<P::Push>>),
    Answer(Call<P::Push>),
    Finish(Option<Reply<P::Answer>>),
    Nothing,
}

struct Replay<'w, P: Protocol> {
    world: &'w World<P>,
    nodes: Members<'w, P>,
    tracker: SlackTracker,
    /// By [`CallId::index`].
    dues: Vec<Due<P>>,
    calls: Vec<Call<P::Push>>,
}

/// Runs the trial in the journal's order, refusing any step that the model does not allow.
pub(crate) fn replay<P: Protocol>(
    world: &World<P>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let (network, fanout) = (&world.network, world.network.conditions.fanout);
    let at_first = |slot| if slot == 0 { Due::Plan } else { Due::Nothing };
    let mut replay = Replay {
        world,
        nodes: Members::new(world),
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
    Ok(Outcome::new(vec![spread], vec![replay.nodes.into_states()]))
}

impl<P: Protocol> Replay<'_, P> {
    /// Takes a step, unless it cannot happen now.
    fn take(&mut self, step: Step, id: CallId) -> Option<()> {
        let Self { world, nodes, tracker, dues, calls } = self;
        let (network, node, slot) = (&world.network, id.caller, usize::from(id.slot));
        let fanout = network.conditions.fanout;
        let dues = &mut dues[CallId::first(node).index(fanout)..][..fanout.into()];
        let (round, clearance) = (tracker.round_of(node), tracker.clearance());
        match (step, std::mem::replace(&mut dues[slot], Due::Nothing)) {
            (Step::Plan, Due::Plan)
                if round < clearance.plan && tracker.laggard_in_sample(network, node).is_none() =>
            {
                let activity = nodes.tick(node, tracker.next_tick(node), calls);
                tracker.planned(network, node, activity);
                dues[0] =
                    if SlackTracker::goes_on(activity) { Due::Start(None) } else { Due::Nothing };
                calls.drain(..).zip(dues).for_each(|(call, due)| *due = Due::Start(Some(call)));
            }
            (Step::Start, first @ Due::Start(_)) if slot == 0 && round <= clearance.start => {
                dues[0] = first;
                let goes_on = tracker.started(network, node);
                for due in dues {
                    *due = match std::mem::replace(due, Due::Nothing) {
                        Due::Start(None) if goes_on => Due::Finish(None),
                        Due::Start(Some(call)) if goes_on => {
                            tracker.placed(Charge::of_call(&call));
                            Due::Answer(call)
                        }
                        _ => Due::Nothing,
                    };
                }
            }
            (Step::Answer, Due::Answer(call)) => {
                let (reply, news) = nodes.call(call);
                tracker.answered(network, Answered::new(&reply, news));
                dues[slot] = Due::Finish(Some(reply));
            }
            (Step::Finish, Due::Finish(reply)) => {
                tracker.heard(network, reply.and_then(|reply| nodes.reply(reply)));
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
