//! The barrier without a coordinator, as one node plays its part in it in live mode.

use crate::{
    engine::relaxed::must_have_finished,
    model::{NodeId, Round},
    network::Network,
};

#[derive(Clone, Copy, Debug)]
pub(super) enum PollMessage {
    /// From the node's worker: it has finished this round.
    Finished(Round),
    /// From the node's worker: it has crashed, or ended its schedule.
    Left,
    /// From another node: answer once you have finished this round.
    Question {
        asker: NodeId,
        round: Round,
    },
    Answer,
}

#[derive(Default)]
pub(super) struct Polls {
    /// `Round::MAX` once the node has left.
    finished: Round,
    /// The questions that it cannot answer yet.
    held: Vec<(NodeId, Round)>,
    answers_awaited: u32,
}

impl Polls {
    /// Takes a message to `node`, and says whether that clears it for its next round.
    pub fn take(
        &mut self,
        network: &Network,
        node: NodeId,
        message: PollMessage,
        outbox: &mut Vec<(NodeId, PollMessage)>,
    ) -> bool {
        match message {
            PollMessage::Finished(finished) => {
                self.answer_up_to(finished, outbox);
                let round = must_have_finished(finished, network.conditions.timing.slack);
                let sample = network.sample(node, finished);
                self.answers_awaited = sample.len() as u32;
                outbox.extend(sample.map(|to| (to, PollMessage::Question { asker: node, round })));
                return self.answers_awaited == 0;
            }
            PollMessage::Answer => {
                self.answers_awaited -= 1;
                return self.answers_awaited == 0;
            }
            PollMessage::Left => self.answer_up_to(Round::MAX, outbox),
            PollMessage::Question { asker, round } if round <= self.finished => {
                outbox.push((asker, PollMessage::Answer));
            }
            PollMessage::Question { asker, round } => self.held.push((asker, round)),
        }
        false
    }

    fn answer_up_to(&mut self, finished: Round, outbox: &mut Vec<(NodeId, PollMessage)>) {
        self.finished = finished;
        let due = self.held.extract_if(.., |&mut (_, round)| round <= finished);
        outbox.extend(due.map(|(asker, _)| (asker, PollMessage::Answer)));
    }
}
