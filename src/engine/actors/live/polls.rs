//! The barrier without a coordinator: under `timing.sample`, nodes poll each other.
//!
//! A node polls the members of its sample one after the other, so there are never more polls under
//! way than nodes. It pauses while the coordinator is behind with the reports, so memory stays
//! bounded at any slack.

use actix::{Context, Handler, Message};

use super::{
    node::{LiveNode, Permit},
    reports::StepReport,
};
use crate::{
    engine::schedules::must_have_finished,
    model::{NodeId, Round},
    network::Sample,
};

/// Asks a node to answer as soon as it has finished `round`.
struct Poll {
    round: Round,
    asker: NodeId,
}

struct PollAnswer;

impl Message for Poll {
    type Result = ();
}

impl Message for PollAnswer {
    type Result = ();
}

/// One node's part in the barrier.
#[derive(Default)]
pub(super) struct Polls {
    /// The last round that the node has finished, or `Round::MAX` once it has crashed or ended.
    finished: Round,
    /// The polls for rounds that the node has not finished yet.
    held: Vec<Poll>,
    /// The nodes that it still has to poll before its next round.
    sample: Option<Sample>,
}

impl LiveNode {
    /// Polls the next node of the sample. Once all have answered, the node sends itself a permit.
    pub(super) fn poll_sample(&mut self) {
        let Self { id, round, polls: Some(polls), shared, .. } = self else { return };
        let network = shared.network();
        let sample = polls.sample.get_or_insert_with(|| network.draw_sample(*id, *round));
        if let Some(other) = sample.next(&network.graph) {
            let round = must_have_finished(*round, network.conditions.timing.slack);
            return shared.address_of(other).do_send(Poll { round, asker: *id });
        }
        polls.sample = None;
        // Without this pause the nodes could outrun the coordinator, and its backlog would grow for ever.
        if shared.reports.has_backlog() {
            shared.reports.send(StepReport::Paused(*id));
        } else {
            shared.address_of(*id).do_send(Permit::Plan { may_start: true });
        }
    }

    pub(super) fn answer_polls_up_to(&mut self, finished: Round) {
        let Some(polls) = &mut self.polls else { return };
        polls.finished = finished;
        for poll in polls.held.extract_if(.., |poll| poll.round <= finished) {
            self.shared.address_of(poll.asker).do_send(PollAnswer);
        }
    }
}

impl Handler<Poll> for LiveNode {
    type Result = ();

    fn handle(&mut self, poll: Poll, context: &mut Context<Self>) {
        self.act(context, |node| match &mut node.polls {
            Some(polls) if poll.round > polls.finished => polls.held.push(poll),
            _ => node.shared.address_of(poll.asker).do_send(PollAnswer),
        });
    }
}

impl Handler<PollAnswer> for LiveNode {
    type Result = ();

    fn handle(&mut self, _: PollAnswer, context: &mut Context<Self>) {
        self.act(context, Self::poll_sample);
    }
}
