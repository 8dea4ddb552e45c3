//! What the rules of a node's round ask of the network.

use super::{
    Network,
    faults::Presence,
    partner::{LastPartner, Partner},
    topology::Graph,
};
use crate::model::{NodeId, Random, Round};

/// The faults and partners that a node's round depends on. It is a trait so that a loop can also be
/// compiled for [`Ideal`], where it has no test for faults or graphs and takes half the
/// instructions.
pub(crate) trait Environment {
    fn presence(&self, node: NodeId, round: Round) -> Presence;

    fn was_down(&self, node: NodeId, round: Round) -> bool;

    /// Whether the run has to go on into `round`, whatever the nodes are up to.
    fn must_reach(&self, round: Round) -> bool;

    /// A round before which no fault changes what `node` answers, if it is up now.
    fn next_fault(&self, node: NodeId) -> Round;

    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId>;

    fn fanout(&self) -> u8;

    fn remembers_partners(&self) -> bool;
}

/// The random phone call model with nothing added.
#[derive(Clone, Copy)]
pub(crate) struct Ideal {
    nodes: u32,
}

impl Network {
    pub fn as_ideal(&self) -> Option<Ideal> {
        let conditions = &self.conditions;
        let is_ideal = self.graph.is_complete()
            && (conditions.partner, conditions.fanout) == (Partner::Uniform, 1)
            && !conditions.faults.has_any()
            && conditions.min_rounds == 0;
        is_ideal.then_some(Ideal { nodes: conditions.nodes })
    }
}

impl Environment for Network {
    #[inline(always)]
    fn presence(&self, node: NodeId, round: Round) -> Presence {
        self.faults.presence(node, round)
    }

    #[inline]
    fn was_down(&self, node: NodeId, round: Round) -> bool {
        self.faults.was_down(node, round)
    }

    #[inline]
    fn must_reach(&self, round: Round) -> bool {
        round.max(1) <= self.conditions.min_rounds
    }

    #[inline]
    fn next_fault(&self, node: NodeId) -> Round {
        self.faults.next_for(node)
    }

    #[inline]
    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId> {
        self.conditions.partner.choose(&self.graph, node, last, random)
    }

    fn fanout(&self) -> u8 {
        self.conditions.fanout
    }

    fn remembers_partners(&self) -> bool {
        self.conditions.partner.remembers()
    }
}

impl Environment for Ideal {
    fn presence(&self, _: NodeId, _: Round) -> Presence {
        Presence::Up
    }

    fn was_down(&self, _: NodeId, _: Round) -> bool {
        false
    }

    fn must_reach(&self, _: Round) -> bool {
        false
    }

    fn next_fault(&self, _: NodeId) -> Round {
        Round::MAX
    }

    #[inline]
    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId> {
        Partner::Uniform.choose(&Graph::Complete { nodes: self.nodes }, node, last, random)
    }

    fn fanout(&self) -> u8 {
        1
    }

    fn remembers_partners(&self) -> bool {
        false
    }
}
