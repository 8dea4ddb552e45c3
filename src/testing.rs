//! Unit tests of a protocol: turns and addresses made to order, and a few nodes stepped by hand.
//!
//! A real run refuses the addresses that are made here, and any rumor that its sender has not heard.
//!
//! ```
//! use rumorlab::{Callee, Plan, Protocol, Rumor, Turn, testing::Nodes};
//!
//! struct Pull;
//!
//! impl Protocol for Pull {
//!     type Node = ();
//!     type Push = ();
//!     type Answer = Option<Rumor>;
//!
//!     fn start(&self, _: &mut Turn) {}
//!
//!     fn plan(&self, _: &mut (), turn: &mut Turn) -> Plan<(), Option<Rumor>> {
//!         let plan = Plan::answer(turn.rumor);
//!         if turn.rumor.is_some() { plan } else { plan.call(Callee::Random, None) }
//!     }
//! }
//!
//! let mut nodes = Nodes::new(Pull, 3);
//! nodes.call(1, 0);
//! nodes.end_round();
//! assert_eq!([1, 2].map(|node| nodes.plan(node).callee()), [None, Some(Callee::Random)]);
//! ```

use std::collections::VecDeque;

use crate::model::{
    Address, AddressOrder, Calls, Plan, Protocol, Purpose, Rumor, Seeds, StreamRumor, Turn,
    first_rumor,
};

/// The seed of all random numbers, unless a test gives another.
const SEED: u64 = 1;

/// The address of the node with this number.
pub fn address(node: u32) -> Address {
    Address::made_up(node)
}

/// A turn of this node in round 1, with random numbers of its own. Its fields can be changed.
pub fn turn(node: u32, is_informed: bool) -> Turn {
    seeded_turn(node, is_informed, SEED)
}

fn seeded_turn(node: u32, is_informed: bool, seed: u64) -> Turn {
    Turn {
        address: address(node),
        rumor: Rumor::if_informed(is_informed),
        random: Seeds::new(seed, 0, Purpose::Plan).at(node).rng(),
        round: 1,
        has_neighbours: true,
        order: AddressOrder(Seeds::new(seed, 0, Purpose::Order)),
    }
}

/// The rumor with this number in a stream.
pub fn rumor(number: u32) -> StreamRumor {
    StreamRumor(number)
}

/// No calls yet, of a node with so many neighbours, for [`Protocol::plan_calls`].
pub fn calls<Push>(degree: u32) -> Calls<Push> {
    Calls::new(degree)
}

/// Nodes that are all neighbours, and in which only the calls take place that you ask for.
///
/// Node 0 starts informed. Every node has planned round 1.
pub struct Nodes<P: Protocol> {
    protocol: P,
    nodes: Vec<Node<P>>,
}

struct Node<P: Protocol> {
    state: P::Node,
    plan: Plan<P::Push, P::Answer>,
    /// Its generator runs on through all rounds.
    turn: Turn,
    has_heard: bool,
    /// The answers to its call that are on their way back, the oldest first.
    replies: VecDeque<P::Answer>,
}

impl<P: Protocol> Nodes<P> {
    /// So many nodes that follow these rules.
    pub fn new(protocol: P, count: u32) -> Self {
        Self::with_seed(protocol, count, SEED)
    }

    /// As [`Nodes::new`], with other random numbers and another order of the addresses for each seed.
    pub fn with_seed(protocol: P, count: u32, seed: u64) -> Self {
        let node = |node| {
            let mut turn = seeded_turn(node, node == 0, seed);
            let mut state = protocol.start(&mut turn);
            introduce_neighbours(&protocol, count, &mut state, &mut turn);
            let plan = protocol.plan(&mut state, &mut turn);
            Node { state, plan, turn, has_heard: node == 0, replies: VecDeque::new() }
        };
        Self { nodes: (0..count).map(node).collect(), protocol }
    }

    /// A node's state.
    pub fn state(&self, node: u32) -> &P::Node {
        &self.nodes[node as usize].state
    }

    /// Puts a node in this state, from which it plans its current round anew.
    pub fn set_state(&mut self, node: u32, state: P::Node) {
        let node = &mut self.nodes[node as usize];
        node.state = state;
        node.plan = self.protocol.plan(&mut node.state, &mut node.turn);
    }

    /// A node's plan for the current round.
    pub fn plan(&self, node: u32) -> &Plan<P::Push, P::Answer> {
        &self.nodes[node as usize].plan
    }

    /// Whether a node has heard the rumor.
    pub fn is_informed(&self, node: u32) -> bool {
        self.nodes[node as usize].has_heard
    }

    /// Lets the call that `caller` has planned reach `callee`, whose answer it then hears.
    ///
    /// # Panics
    /// If it has planned no call.
    pub fn call(&mut self, caller: u32, callee: u32) {
        if let Some(answer) = self.answer(caller, callee) {
            self.hear_reply(caller, answer);
        }
    }

    /// The first half of [`Nodes::call`]: `callee` hears the push, and its answer is then under way.
    ///
    /// # Panics
    /// If `caller` has planned no call.
    pub fn deliver_push(&mut self, caller: u32, callee: u32) {
        let answer = self.answer(caller, callee);
        self.nodes[caller as usize].replies.extend(answer);
    }

    /// The second half: `caller` hears the oldest answer that is under way to it.
    ///
    /// It hears nothing if the callee was silent, or if its own round has ended since.
    pub fn deliver_reply(&mut self, caller: u32) {
        if let Some(answer) = self.nodes[caller as usize].replies.pop_front() {
            self.hear_reply(caller, answer);
        }
    }

    /// Has every node end its round and plan the next. A call that has not taken place met silence.
    pub fn end_round(&mut self) {
        (0..self.nodes.len() as u32).for_each(|node| self.end_round_of(node));
    }

    /// The same for one node, which can so run ahead of the others.
    pub fn end_round_of(&mut self, node: u32) {
        let node = &mut self.nodes[node as usize];
        node.end_round(&self.protocol);
        node.plan = self.protocol.plan(&mut node.state, &mut node.turn);
    }

    /// Has a node end its round, go down and come back at once: it restarts, and plans its next round.
    pub fn restart(&mut self, node: u32) {
        let (count, node) = (self.nodes.len() as u32, &mut self.nodes[node as usize]);
        node.end_round(&self.protocol);
        self.protocol.restart(&mut node.state, &mut node.turn);
        introduce_neighbours(&self.protocol, count, &mut node.state, &mut node.turn);
        node.plan = self.protocol.plan(&mut node.state, &mut node.turn);
    }

    fn answer(&mut self, caller: u32, callee: u32) -> Option<P::Answer> {
        assert!(self.plan(caller).callee().is_some(), "node {caller} has planned no call");
        let answer = self.plan(callee).standing_answer().cloned()?;
        if let Some(push) = self.plan(caller).push().cloned() {
            let callee = &mut self.nodes[callee as usize];
            callee.has_heard |= first_rumor(&push).is_some();
            self.protocol.hear_push(&mut callee.state, push);
        }
        Some(answer)
    }

    fn hear_reply(&mut self, caller: u32, answer: P::Answer) {
        let caller = &mut self.nodes[caller as usize];
        caller.has_heard |= first_rumor(&answer).is_some();
        self.protocol.hear_reply(&mut caller.state, answer);
    }
}

impl<P: Protocol> Node<P> {
    fn end_round(&mut self, protocol: &P) {
        let Self { state, turn, has_heard, replies, .. } = self;
        replies.clear();
        (turn.round, turn.rumor) = (turn.round + 1, Rumor::if_informed(*has_heard));
        protocol.end_round(state, turn);
    }
}

/// Gives the node of `turn` the addresses of all others among `count`, if its protocol asks for them.
fn introduce_neighbours<P: Protocol>(
    protocol: &P,
    count: u32,
    state: &mut P::Node,
    turn: &mut Turn,
) {
    if P::KNOWS_NEIGHBOURS {
        let others = (0..count).map(address).filter(|&other| other != turn.address);
        protocol.meet_neighbours(state, others.collect(), turn);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Callee, Experiment, Lab, Payload, Setup, built_in};

    #[test]
    fn push_sum_counts_a_half_twice_exactly_if_its_reply_is_late() {
        let check = |setup: &mut Setup| {
            let rules = built_in::push_sum().build(setup)?;
            for (is_late, held) in
                [(false, "(sum 0.5, weight 0.25)"), (true, "(sum 1, weight 0.5)")]
            {
                let mut nodes = Nodes::new(rules.clone(), 2);
                nodes.deliver_push(0, 1);
                if !is_late {
                    nodes.deliver_reply(0);
                }
                nodes.end_round_of(0);
                nodes.deliver_reply(0);
                let print = |node| format!("{:?}", nodes.state(node));
                assert_eq!([print(0), print(1)], [held, "(sum 1, weight 1)"]);
            }
            Ok(rules)
        };
        let definition = crate::Definition::new("stepped", "", check);
        let lab = Lab::new().with(definition.shares_keys_of(&built_in::push_sum()));
        lab.parse("protocol = 'stepped'\nnodes = 2").unwrap();
    }

    /// Each node draws a number, and is silent while that is 0.
    struct Dice;

    impl Protocol for Dice {
        type Node = u32;
        type Push = ();
        type Answer = ();

        fn start(&self, turn: &mut Turn) -> u32 {
            1 + turn.random.below(1_000_000)
        }

        fn plan(&self, number: &mut u32, _: &mut Turn) -> Plan<(), ()> {
            if *number == 0 { Plan::silent() } else { Plan::answer(()) }
        }
    }

    #[test]
    fn a_seed_decides_the_draws_and_a_state_that_is_set_decides_the_plan() {
        let drawn = [7, 7, 8].map(|seed| *Nodes::with_seed(Dice, 2, seed).state(1));
        assert!(drawn[0] == drawn[1] && drawn[1] != drawn[2], "{drawn:?}");

        let mut nodes = Nodes::new(Dice, 2);
        nodes.set_state(1, 0);
        assert_eq!([0, 1].map(|node| nodes.plan(node).standing_answer()), [Some(&()), None]);
    }

    #[test]
    fn a_built_in_protocol_can_be_stepped_by_hand() {
        // A definition gives its rules only for a point of a scenario.
        let check = |setup: &mut Setup| {
            let rules = built_in::push().build(setup)?;
            let mut nodes = Nodes::new(rules.clone(), 3);
            assert_eq!([0, 1].map(|node| nodes.plan(node).callee()), [Some(Callee::Random), None]);
            nodes.call(0, 2);
            assert_eq!([1, 2].map(|node| nodes.is_informed(node)), [false, true]);
            assert!(nodes.plan(2).push().is_none());
            nodes.end_round();
            assert!(nodes.plan(2).push().is_some_and(|push| push.rumor().is_some()));
            Ok(rules)
        };
        let lab = Lab::new().with(crate::Definition::new("stepped", "", check));
        let scenario = lab.parse("protocol = 'stepped'\nnodes = 3").unwrap();
        assert_eq!(Experiment::new(&scenario).run().unwrap()[0].uninformed, 0);
    }
}
