//! What happens to one node in a round. Every engine and timing mode goes through these rules.

use super::{call::Reply, failure::BrokenRule};
use crate::{
    model::{
        Activity, Address, AddressOrder, Callee, NodeId, Payload, Plan, Protocol, Purpose, Round,
        Rumor, Streams, Turn,
    },
    network::{Network, partner::LastPartner},
};

/// The part of a trial that never changes, shared by all its nodes.
pub(crate) struct World<P> {
    pub protocol: P,
    pub network: Network,
    births: Streams,
    plans: Streams,
    endings: Streams,
    partners: Streams,
    order: AddressOrder,
}

/// Tells a node to end the round that it is in, if any, and to plan `round`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tick {
    pub round: Round,
    pub kind: TickKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TickKind {
    FirstRumor,
    NextRumor {
        source: NodeId,
    },
    NextRound,
    /// Renew the standing answer with what has been heard, and leave the round as it is.
    Refresh,
}

impl Tick {
    pub const FIRST: Self = Self { round: 1, kind: TickKind::FirstRumor };

    pub fn of_first_rumor(round: Round) -> Self {
        if round == 1 { Self::FIRST } else { Self::next(round) }
    }

    pub fn next(round: Round) -> Self {
        Self { round, kind: TickKind::NextRound }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Knowledge {
    Ignorant,
    /// It has heard the rumor in this round, and can send it from the next.
    Hearing,
    Informed,
}

impl Knowledge {
    /// Lets the node send what it has heard.
    #[inline(always)]
    fn settle(&mut self) {
        if *self != Self::Ignorant {
            *self = Self::Informed;
        }
    }
}

/// One node, wherever an engine keeps its parts.
pub(crate) struct Peer<'a, P: Protocol> {
    pub id: NodeId,
    pub state: &'a mut P::Node,
    pub knowledge: &'a mut Knowledge,
}

/// As [`Intent::idle_until`]: the node needs its next tick.
const NOT_IDLE: Round = 0;

/// A plan with its partner drawn.
pub(crate) struct Intent<P: Protocol> {
    /// How the round before left the node, or `None` if it was down by then.
    pub activity: Option<Activity>,
    pub answer: Option<P::Answer>,
    pub callee: Option<NodeId>,
    pub callee_is_stored: bool,
    pub push: Option<P::Push>,
    pub phase: u8,
    /// Unless it hears a push, ticks before this round would change nothing.
    pub idle_until: Round,
}

/// The rumor has reached a node that began its round without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct News {
    pub node: NodeId,
    pub teller: NodeId,
    pub via: Via,
    pub phase: u8,
    pub is_first: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Via {
    Push,
    Pull,
}

impl<P> AsRef<Network> for World<P> {
    fn as_ref(&self) -> &Network {
        &self.network
    }
}

impl<P: Protocol> World<P> {
    pub fn new(protocol: P, network: Network) -> Self {
        Self {
            births: network.streams(Purpose::Birth),
            plans: network.streams(Purpose::Plan),
            endings: network.streams(Purpose::EndRound),
            partners: network.streams(Purpose::Partner),
            order: AddressOrder(network.streams(Purpose::Order)),
            protocol,
            network,
        }
    }

    pub fn birth(&self, id: NodeId) -> (P::Node, Knowledge) {
        let knowledge = at_start(id, self.network.source);
        (self.protocol.start(&mut self.turn(id, knowledge, self.births, 0)), knowledge)
    }

    #[inline(always)]
    pub fn tick(&self, peer: Peer<P>, last_partner: &mut LastPartner, tick: Tick) -> Intent<P> {
        let Peer { id, state, knowledge } = peer;
        let Tick { round, kind } = tick;
        let silent = |activity, idle_until| Intent {
            activity,
            idle_until,
            answer: None,
            callee: None,
            callee_is_stored: false,
            push: None,
            phase: 0,
        };
        let is_down = self.network.faults.is_down(id, round);
        if is_down && self.network.faults.is_down(id, round.saturating_sub(1)) {
            return silent(None, Round::MAX);
        }

        match kind {
            TickKind::NextRound => self.end_round(Peer { id, state, knowledge }, round),
            TickKind::Refresh => knowledge.settle(),
            TickKind::FirstRumor => {}
            TickKind::NextRumor { source } => {
                (*knowledge, *last_partner) = (at_start(id, source), LastPartner::NONE);
                self.protocol.next_rumor(state, &mut self.turn(id, *knowledge, self.births, round));
            }
        }
        let own_activity = self.protocol.activity(state);
        let activity = match own_activity {
            Activity::Offering
                if !self.network.has_surviving_neighbour(id, round.saturating_sub(1)) =>
            {
                Activity::Quiet
            }
            activity => activity,
        };
        if is_down || activity == Activity::Done {
            // A node that has just crashed still counts for the round before, until its next tick.
            return silent(Some(activity), if is_down { NOT_IDLE } else { Round::MAX });
        }

        let plan = if kind == TickKind::Refresh {
            self.plan_on_a_copy(id, state, *knowledge, round)
        } else {
            self.protocol.plan(state, &mut self.turn(id, *knowledge, self.plans, round))
        };
        self.enforce_model(&plan, *knowledge);
        let phase = self.phase(state);
        if self.network.faults.is_away(id, round) {
            return silent(Some(activity), NOT_IDLE);
        }
        let callee = match plan.callee.filter(|_| kind != TickKind::Refresh) {
            None => None,
            Some(Callee::Stored(address)) => Some(address.node()),
            Some(Callee::Random) => self.choose_partner(id, last_partner, round),
        };
        // What an offer counts for depends on the node's neighbours.
        let may_idle = plan.callee.is_none() && own_activity != Activity::Offering;
        Intent {
            activity: Some(activity),
            idle_until: if may_idle {
                plan.idle_until.min(self.network.faults.next_for(id))
            } else {
                NOT_IDLE
            },
            answer: plan.answer,
            callee,
            callee_is_stored: matches!(plan.callee, Some(Callee::Stored(_))),
            push: plan.push,
            phase,
        }
    }

    /// Whom `id` would most likely reach with a random call in `round`, to fetch that node early.
    #[inline(always)]
    pub fn likely_callee(&self, id: NodeId, round: Round) -> Option<NodeId> {
        self.choose_partner(id, &mut { LastPartner::NONE }, round)
    }

    #[inline(always)]
    fn choose_partner(&self, id: NodeId, last: &mut LastPartner, round: Round) -> Option<NodeId> {
        let random = self.partners.at(round).at(id).rng();
        self.network.conditions.partner.choose(&self.network.graph, id, last, random)
    }

    /// Whether a fanout adds calls to that of `intent`.
    #[inline(always)]
    pub fn fans_out(&self, intent: &Intent<P>) -> bool {
        P::HEARS_SEVERAL_REPLIES
            && self.network.conditions.fanout > 1
            && intent.callee.is_some()
            && !intent.callee_is_stored
    }

    /// The callees that a fanout adds, each with its slot.
    pub fn further_callees(
        &self,
        id: NodeId,
        last_partner: &mut LastPartner,
        round: Round,
    ) -> impl Iterator<Item = (NodeId, u8)> {
        let Network { conditions, graph, .. } = &self.network;
        let random = self.partners.at(round).at(id).rng();
        conditions
            .partner
            .choose_further(graph, id, last_partner, random, conditions.fanout)
            .zip(1..)
    }

    #[inline(always)]
    fn turn(&self, id: NodeId, knowledge: Knowledge, streams: Streams, round: Round) -> Turn {
        Turn {
            address: Address::of(id),
            rumor: Rumor::if_informed(knowledge == Knowledge::Informed),
            random: streams.at(round).at(id).rng(),
            round: round.max(1),
            order: self.order,
        }
    }

    /// A protocol may count its plans, and this one is no round's.
    #[inline(never)]
    fn plan_on_a_copy(
        &self,
        id: NodeId,
        state: &P::Node,
        knowledge: Knowledge,
        round: Round,
    ) -> Plan<P::Push, P::Answer> {
        self.protocol.plan(&mut state.clone(), &mut self.turn(id, knowledge, self.plans, round))
    }

    #[inline(always)]
    fn enforce_model(&self, plan: &Plan<P::Push, P::Answer>, knowledge: Knowledge) {
        let sends_rumor = plan.push.rumor().is_some() | plan.answer.rumor().is_some();
        if sends_rumor & (knowledge != Knowledge::Informed) {
            BrokenRule::RumorNotHeard.end_trial();
        }
        if plan.calls_twice {
            BrokenRule::SecondCall.end_trial();
        }
        let check = |address: Address| {
            if address.node() >= self.network.nodes() {
                BrokenRule::ForeignAddress.end_trial();
            }
        };
        if let Some(Callee::Stored(address)) = plan.callee {
            check(address);
        }
        plan.push.pointers().for_each(check);
        plan.answer.pointers().for_each(check);
    }

    #[inline(always)]
    fn phase(&self, state: &P::Node) -> u8 {
        let phase = self.protocol.phase(state);
        if usize::from(phase) >= P::PHASES.len().max(1) {
            BrokenRule::UnknownPhase.end_trial();
        }
        phase
    }

    #[inline(always)]
    fn end_round(&self, peer: Peer<P>, next_round: Round) {
        peer.knowledge.settle();
        if self.protocol.activity(peer.state) != Activity::Done {
            self.protocol.end_round(
                peer.state,
                &mut self.turn(peer.id, *peer.knowledge, self.endings, next_round),
            );
        }
    }

    /// `watch` is shown what the protocol is given, here and in [`World::hear_reply`].
    #[inline(always)]
    pub fn hear_push(
        &self,
        callee: Peer<P>,
        push: P::Push,
        caller: NodeId,
        watch: impl FnOnce(P::Push),
    ) -> Option<News> {
        watch(push);
        self.protocol.hear_push(callee.state, push);
        self.learn(callee, &push, caller, Via::Push)
    }

    #[inline(always)]
    pub fn hear_reply(
        &self,
        caller: Peer<P>,
        reply: &Reply<P::Answer>,
        watch: impl FnOnce(P::Answer),
    ) -> Option<News> {
        let answer = reply.heard()?;
        watch(answer);
        self.protocol.hear_reply(caller.state, answer);
        self.learn(caller, &answer, reply.callee, Via::Pull)
    }

    #[inline(always)]
    fn learn(
        &self,
        peer: Peer<P>,
        message: &impl Payload,
        teller: NodeId,
        via: Via,
    ) -> Option<News> {
        if message.rumor().is_none() | (*peer.knowledge == Knowledge::Informed) {
            return None;
        }
        let is_first = std::mem::replace(peer.knowledge, Knowledge::Hearing) == Knowledge::Ignorant;
        Some(News { node: peer.id, teller, via, phase: self.phase(peer.state), is_first })
    }
}

fn at_start(id: NodeId, source: NodeId) -> Knowledge {
    if id == source { Knowledge::Informed } else { Knowledge::Ignorant }
}
