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
    /// The network, or `None` if it adds nothing to the random phone call model.
    fn network(&self) -> Option<&Network>;

    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId>;

    #[inline(always)]
    fn presence(&self, node: NodeId, round: Round) -> Presence {
        let Some(network) = self.network() else { return Presence::Up };
        network.faults.presence(node, round)
    }

    #[inline]
    fn was_down(&self, node: NodeId, round: Round) -> bool {
        self.network().is_some_and(|network| network.faults.was_down(node, round))
    }

    /// Whether the run has to go on into `round`, even if no node has anything left to do.
    #[inline]
    fn must_reach(&self, round: Round) -> bool {
        self.network().is_some_and(|network| round.max(1) <= network.conditions.min_rounds)
    }

    /// The first round in which a fault may affect `node`, which is up now.
    #[inline]
    fn next_fault(&self, node: NodeId) -> Round {
        self.network().map_or(Round::MAX, |network| network.faults.next_for(node))
    }

    fn fanout(&self) -> u8 {
        self.network().map_or(1, |network| network.conditions.fanout)
    }

    fn remembers_partners(&self) -> bool {
        self.network().is_some_and(|network| network.conditions.partner.remembers())
    }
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
    fn network(&self) -> Option<&Network> {
        Some(self)
    }

    #[inline]
    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId> {
        self.conditions.partner.choose(&self.graph, node, last, random)
    }
}

impl Environment for Ideal {
    #[inline(always)]
    fn network(&self) -> Option<&Network> {
        None
    }

    #[inline]
    fn partner(&self, node: NodeId, last: &mut LastPartner, random: Random) -> Option<NodeId> {
        Partner::Uniform.choose(&Graph::Complete { nodes: self.nodes }, node, last, random)
    }
}
