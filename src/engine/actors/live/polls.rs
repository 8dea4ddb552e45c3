//! The barrier without a coordinator: under `timing.sample`, nodes poll each other.
//!
//! A node asks one node of its sample at a time, so there are never more polls than nodes. It
//! pauses if the coordinator lags in reading the reports, so memory stays bounded at any slack.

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

/// Answer once you have finished this round.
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
    /// `Round::MAX` once the node has crashed, or ended its schedule.
    finished: Round,
    /// The polls that it cannot answer yet.
    held: Vec<Poll>,
    /// Those whom it has yet to poll before its next round.
    sample: Option<Sample>,
}

impl LiveNode {
    /// Polls the next node of the sample. After the last, it gives itself the permit to go on.
    pub(super) fn poll_sample(&mut self) {
        let Self { id, round, polls: Some(polls), shared, .. } = self else { return };
        let network = shared.network();
        let sample = polls.sample.get_or_insert_with(|| network.draw_sample(*id, *round));
        if let Some(other) = sample.next(&network.graph) {
            let round = must_have_finished(*round, network.conditions.timing.slack);
            return shared.address_of(other).do_send(Poll { round, asker: *id });
        }
        polls.sample = None;
        // Nothing else would keep the nodes from leaving the observer ever further behind.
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
