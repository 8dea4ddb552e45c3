//! Eager JPP, this project's own variant of JPP. It has no proof, and no rule for stopping.
//!
//! Nodes jump for one sub-phase, and then share the rumor once with their leader. The rumor rides
//! on every message, and a call that the overlay does not need goes to a random partner.

use super::{Definition, FinalStates, Links, Setup};
use crate::{
    key::{Key, ROUNDS},
    model::{Address, Callee, Payload, Plan, Protocol, Rumor, Turn, whole_rounds},
};

pub(super) fn definition() -> Definition<EagerJpp> {
    let build = |setup: &mut Setup| {
        let exponent = 4.0 / 3.0 * setup.log_n().sqrt();
        setup.expect_rounds(setup.nodes().ilog2().into());
        let probability: Option<f64> = setup.get("leader_probability")?;
        let rounds: Option<u32> = setup.get("jumping_rounds")?;
        Ok(EagerJpp {
            leader_probability: probability.unwrap_or(libm::exp2(-exponent)),
            jumping_rounds: rounds.unwrap_or(whole_rounds(exponent) as u32 + 2),
        })
    };
    let description = "JPP with one sub-phase of jumping, and the rumor on every message";
    Definition::new("eager-jpp", description, build)
        .own_loops()
        .key(
            Key::number("leader_probability", 0.0..=1.0)
                .computed_default("2^-e, with e = 4/3 * sqrt(log n)")
                .doc("how likely a node is to be a leader")
                .stress([0.0, 0.05, 0.5, 1.0]),
        )
        .key(
            Key::whole("jumping_rounds", ROUNDS)
                .computed_default("e + 2, rounded up")
                .doc("the rounds in which a node may find a leader")
                .stress([1, 2, 3, 20]),
        )
        .metric("leaders", "leaders", |_, nodes| nodes.count(|node| node.role == Role::Leader))
        .metric("attached", "nodes with a leader", |_, nodes| {
            nodes.count(|node| node.leader().is_some())
        })
        .metric("max_leader_load", "most nodes with one leader", |_, nodes| max_load(&nodes))
        .overlay(|node| match node.state.role {
            Role::Leader => Links::leader(),
            Role::Searching(pointer) => Links::towards(pointer),
            _ => Links::to(node.state.leader()),
        })
        .role(|node| match node.state.role {
            Role::Leader => "leader",
            Role::Searching(_) => "searching",
            Role::Attached(_) => "attached",
            Role::Alone => "alone",
        })
        .captions([
            "A searching node takes over the pointer of the node that it points at, so chains \
                    halve until they are stars around leaders. The rumor rides on every message, \
                    and each node shares it once with its leader.",
        ])
        .always_calls()
        .endless()
}

fn max_load(nodes: &FinalStates<EagerJpp>) -> f64 {
    nodes.in_degrees(Node::leader).into_iter().max().unwrap_or(0) as f64
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct EagerJpp {
    leader_probability: f64,
    jumping_rounds: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    role: Role,
    jumping_rounds_left: u32,
    /// Whether the rumor has passed between the node and its leader.
    has_shared: bool,
    call: CallState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Leader,
    Searching(Option<Address>),
    Attached(Address),
    Alone,
}

/// What this round's call is for, until it is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CallState {
    ToLeader { pushes_rumor: bool },
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    rumor: Option<Rumor>,
    pointer: Option<Address>,
    points_at_leader: bool,
}

impl Payload for Answer {
    #[inline]
    fn rumor(&self) -> Option<Rumor> {
        self.rumor
    }

    #[inline]
    fn pointer(&self) -> Option<Address> {
        self.pointer
    }
}

impl Node {
    fn leader(&self) -> Option<Address> {
        if let Role::Attached(leader) = self.role { Some(leader) } else { None }
    }
}

impl Protocol for EagerJpp {
    type Node = Node;
    type Push = Rumor;
    type Answer = Answer;

    fn start(&self, turn: &mut Turn) -> Node {
        let leads = turn.random.chance(self.leader_probability);
        Node {
            role: if leads { Role::Leader } else { Role::Searching(None) },
            jumping_rounds_left: self.jumping_rounds,
            has_shared: false,
            call: CallState::Other,
        }
    }

    #[inline]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Rumor, Answer> {
        let (is_jumping, is_informed) = (node.jumping_rounds_left > 0, turn.rumor.is_some());
        let (pointer, points_at_leader) = match node.role {
            Role::Leader => (turn.address, true),
            Role::Attached(leader) => (leader, true),
            Role::Searching(pointer) => (pointer.unwrap_or(turn.address), false),
            Role::Alone => (turn.address, false),
        };
        let callee;
        (callee, node.call) = match node.role {
            Role::Searching(Some(pointer)) => (Callee::Stored(pointer), CallState::Other),
            Role::Attached(leader) if !node.has_shared && (is_informed || !is_jumping) => {
                (Callee::Stored(leader), CallState::ToLeader { pushes_rumor: is_informed })
            }
            _ => (Callee::Random, CallState::Other),
        };
        let pointer = is_jumping.then_some(pointer);
        Plan::answer(Answer { rumor: turn.rumor, pointer, points_at_leader })
            .call(callee, turn.rumor)
    }

    #[inline]
    fn hear_reply(&self, node: &mut Node, answer: Answer) {
        if let CallState::ToLeader { pushes_rumor } = node.call {
            node.has_shared = pushes_rumor || answer.rumor.is_some();
            node.call = CallState::Other;
        } else if let (Role::Searching(_), Some(pointer)) = (node.role, answer.pointer) {
            node.role = match answer.points_at_leader {
                true => Role::Attached(pointer),
                false => Role::Searching(Some(pointer)),
            };
        }
    }

    #[inline]
    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.jumping_rounds_left = node.jumping_rounds_left.saturating_sub(1);
        let leader_was_silent = node.call != CallState::Other;
        let found_none = matches!(node.role, Role::Searching(_)) && node.jumping_rounds_left == 0;
        if leader_was_silent || found_none {
            node.role = Role::Alone;
        }
    }

    /// A node has lost its role. It searches for a leader if its round still allows for that.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        let jumping_rounds_left =
            u64::from(self.jumping_rounds).saturating_sub(turn.round - 1) as u32;
        let role = if jumping_rounds_left > 0 { Role::Searching(None) } else { Role::Alone };
        *node = Node { role, jumping_rounds_left, ..self.start(turn) };
    }

    fn next_rumor(&self, node: &mut Node, _: &mut Turn) {
        node.has_shared = false;
    }
}
