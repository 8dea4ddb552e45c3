//! JPP, with nodes that also remember what they would otherwise forget.

use crate::{
    model::{Activity, Address, Payload, Plan, Protocol, Round, Turn},
    protocol::jpp::{self, Answer, Jpp, Push, Stretch},
};

pub(super) const SUB_PHASES: usize = 5;

/// JPP, with a record of each node's sub-phases. It needs exact n and no padding, so that all nodes
/// keep one schedule.
#[derive(Clone, Copy)]
pub(super) struct Watched {
    jpp: Jpp,
    seeding_rounds: u32,
    pub jumping_rounds: u32,
    last_round: Round,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub inner: jpp::Node,
    pub sub_phases: [SubPhase; SUB_PHASES],
    pub sent_in_last_round: bool,
    /// The last round in which it called.
    round: u32,
}

/// What a connector heard in one sub-phase of jumping.
#[derive(Clone, Copy, Default)]
pub(super) struct SubPhase {
    /// Its random partner, the paper's r(v). Nobody has a pointer yet, so the first reply names it.
    pub choice: Option<Address>,
    pub leader: Option<Address>,
}

impl Watched {
    pub fn new(jpp: Jpp) -> Self {
        // A schedule fits in `max_rounds`, which fits in 32 bits.
        let length = |stretch| jpp.schedule.length(stretch, jpp.schedule.log_n) as u32;
        Self {
            jpp,
            seeding_rounds: length(Stretch::SEEDING),
            jumping_rounds: length(Stretch::LAST_JUMP),
            last_round: jpp.schedule.longest(),
        }
    }
}

impl Protocol for Watched {
    type Node = Node;
    type Push = Push;
    type Answer = Answer;

    const PHASES: &'static [&'static str] = Jpp::PHASES;

    fn start(&self, turn: &mut Turn) -> Node {
        Node {
            inner: self.jpp.start(turn),
            sub_phases: Default::default(),
            sent_in_last_round: false,
            round: 0,
        }
    }

    #[inline]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Push, Answer> {
        let plan = self.jpp.plan(&mut node.inner, turn);
        if plan.callee().is_some() {
            node.round = turn.round as u32;
            node.sent_in_last_round |= turn.round == self.last_round
                && plan.push().is_some_and(|push| push.rumor().is_some());
        }
        plan
    }

    #[inline]
    fn hear_push(&self, node: &mut Node, push: Push) {
        self.jpp.hear_push(&mut node.inner, push);
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Answer) {
        if let Answer::Pointer { address, is_leader } = answer {
            let index = (node.round - 1 - self.seeding_rounds) / self.jumping_rounds;
            let sub_phase = &mut node.sub_phases[index as usize];
            sub_phase.choice.get_or_insert(address);
            sub_phase.leader = is_leader.then_some(address);
        }
        self.jpp.hear_reply(&mut node.inner, answer);
    }

    #[inline]
    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        self.jpp.end_round(&mut node.inner, turn);
    }

    #[inline]
    fn activity(&self, node: &Node) -> Activity {
        self.jpp.activity(&node.inner)
    }

    #[inline]
    fn phase(&self, node: &Node) -> u8 {
        self.jpp.phase(&node.inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Engine,
        engine::{Control, Driver},
        verify::{VerifiedScenario, measure::run_with_states},
    };

    #[test]
    fn watching_changes_no_record_and_sees_the_leaders_that_are_kept() {
        let setting = VerifiedScenario::new(&["nodes=500"]).unwrap();
        let (jpp, point, control) = (setting.jpp, setting.point(), &Control::on(2));
        for driver in [Engine::Direct, Engine::Actors].map(Driver::Engine) {
            let (plain, _) = run_with_states(jpp, point, 0, driver, control).unwrap();
            let (watched, outcome) =
                run_with_states(Watched::new(jpp), point, 0, driver, control).unwrap();
            assert!(plain.record.same_result(&watched.record));
            for node in outcome.states::<Watched>() {
                let seen = node.sub_phases.map(|sub_phase| sub_phase.leader);
                assert!(node.inner.leaders().iter().all(|kept| seen.contains(&Some(kept))));
            }
        }
    }
}
