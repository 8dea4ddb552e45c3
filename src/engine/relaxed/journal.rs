//! The order in which a live run's steps fell, and running the protocol again in that order.

use super::{Answered, SlackTracker};
use crate::{
    engine::{
        Control, EngineError, Outcome,
        member::{Members, Nodes},
        observer::Charge,
        world::{Call, Reply, Tick, World},
    },
    model::{NodeId, Protocol},
};

/// One of the four steps of a node's round. The numbers are part of the recording format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Plan = 0,
    Start = 1,
    Answer = 2,
    Finish = 3,
}

/// Steps in order, each as four times the node's number plus the step's, in LEB128.
///
/// It holds no message and no result: those come from running the protocol again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Journal(pub Vec<u8>);

impl Journal {
    pub fn push(&mut self, step: Step, node: NodeId) {
        let mut code = u64::from(node) << 2 | step as u64;
        while code >= 0x80 {
            self.0.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.0.push(code as u8);
    }

    /// The steps, with `None` for bytes that are no step.
    fn steps(&self) -> impl Iterator<Item = Option<(Step, NodeId)>> {
        self.0.split_inclusive(|&byte| byte < 0x80).map(|bytes| {
            let is_whole = bytes.len() <= 5 && bytes.last().is_some_and(|&byte| byte < 0x80);
            let code =
                bytes.iter().rev().fold(0u64, |code, byte| code << 7 | u64::from(byte & 0x7f));
            let step = [Step::Plan, Step::Start, Step::Answer, Step::Finish][code as usize & 3];
            Some((step, NodeId::try_from(code >> 2).ok().filter(|_| is_whole)?))
        })
    }
}

/// The step that a node has to take next.
enum Due<P: Protocol> {
    Plan,
    Start(Option<Call<P::Push>>),
    Answer(Call<P::Push>),
    Finish(Option<Reply<P::Answer>>),
    Nothing,
}

/// Runs the trial in the journal's order, refusing any step that the model does not allow.
pub(crate) fn replay<P: Protocol>(
    world: &World<P>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    let network = &world.network;
    let mut nodes = Members::new(world);
    let mut tracker = SlackTracker::new(network, Tick::FIRST, control);
    let mut dues: Vec<Due<P>> = (0..network.nodes()).map(|_| Due::Plan).collect();
    for (index, entry) in (1..).zip(journal.steps()) {
        let impossible = EngineError::ImpossibleStep(index);
        let Some((step, node)) =
            entry.filter(|&(_, node)| node < network.nodes() && !tracker.is_over())
        else {
            return Err(impossible);
        };
        let (round, clearance) = (tracker.round_of(node), tracker.clearance());
        let due = &mut dues[node as usize];
        *due = match (step, &*due) {
            (Step::Plan, Due::Plan) if round < clearance.plan => {
                let planned = nodes.tick(node, tracker.next_tick(node));
                tracker.planned(network, node, planned.activity);
                if SlackTracker::goes_on(planned.activity) {
                    Due::Start(planned.call)
                } else {
                    Due::Nothing
                }
            }
            (Step::Start, &Due::Start(call)) if round <= clearance.start => {
                match (tracker.started(network, node), call) {
                    (false, _) => Due::Nothing,
                    (true, None) => Due::Finish(None),
                    (true, Some(call)) => {
                        tracker.placed(Charge::of_call(&call));
                        Due::Answer(call)
                    }
                }
            }
            (Step::Answer, &Due::Answer(call)) => {
                let (reply, news) = nodes.call(call);
                tracker.answered(network, Answered::new(&reply, news));
                Due::Finish(Some(reply))
            }
            (Step::Finish, &Due::Finish(reply)) => {
                tracker.finished(network, node, reply.and_then(|reply| nodes.reply(reply)));
                Due::Plan
            }
            _ => return Err(impossible),
        };
    }
    let spread = tracker.into_spread().ok_or(EngineError::UnfinishedJournal)?;
    Ok(Outcome::new(vec![spread], vec![nodes.into_states()]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn steps_are_read_as_they_were_written(nodes: Vec<NodeId>) {
            let kinds = [Step::Plan, Step::Start, Step::Answer, Step::Finish];
            let steps: Vec<_> = kinds.into_iter().cycle().zip(nodes).collect();
            let mut journal = Journal::default();
            steps.iter().for_each(|&(step, node)| journal.push(step, node));
            prop_assert_eq!(journal.steps().collect::<Option<Vec<_>>>(), Some(steps));
        }
    }

    #[test]
    fn a_step_that_is_cut_or_too_long_is_no_step() {
        for bytes in [vec![0x80], vec![0xff; 12], vec![0xff, 0xff, 0xff, 0xff, 0x7f]] {
            assert_eq!(Journal(bytes).steps().collect::<Vec<_>>(), [None]);
        }
    }
}
