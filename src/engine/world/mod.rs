//! What happens to one node in a round. Every engine and timing mode goes through these rules.

mod faults;

use super::{
    OwnLoops, Tick, TickKind,
    call::{PlannedCall, Reply},
    failure::BrokenRule,
    fault_log::{FaultLog, NodeLog},
    news::{Hearing, News, Via},
    snapshots::Snapshots,
};
use crate::{
    model::{
        Activity, Address, AddressOrder, AddressSet, Aim, CallId, Callee, Calls, NodeId, Payload,
        Plan, Protocol, Purpose, Round, Rumor, Seeds, StreamRumor, Turn, first_rumor,
    },
    network::{Environment, LastPartner, Network, Presence},
};

/// What all nodes of a trial share.
pub(crate) struct World<P: Protocol> {
    pub protocol: P,
    pub network: Network,
    pub own_loops: OwnLoops<P>,
    /// Only for a protocol with series or a goal.
    pub snapshots: Option<Snapshots<P::Node>>,
    /// Only with restarts or duplicates.
    pub fault_log: Option<FaultLog<P>>,
    // The seeds of each kind of `Turn`, worked out once.
    births: Seeds,
    plans: Seeds,
    calls: Seeds,
    endings: Seeds,
    order: AddressOrder,
}

/// Whether a node has the rumor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Knowledge {
    Ignorant,
    /// The node has heard the rumor in this round, and can send it from the next.
    Hearing,
    Informed,
}

impl Knowledge {
    /// Ends the round: a node that has heard the rumor in it may send the rumor from now on.
    #[inline]
    fn settle(&mut self) {
        if *self != Self::Ignorant {
            *self = Self::Informed;
        }
    }
}

/// One node, borrowed from wherever an engine keeps its parts.
pub(crate) struct NodeMut<'a, P: Protocol> {
    pub id: NodeId,
    pub state: &'a mut P::Node,
    pub knowledge: &'a mut Knowledge,
}

/// The [`Intent::idle_until`] of a node that needs its next tick.
const NOT_IDLE: Round = 0;

/// A plan with its partner drawn.
pub(crate) struct Intent<P: Protocol> {
    /// The node's activity at the end of the round before, or `None` if it had crashed by then.
    pub activity: Option<Activity>,
    pub answer: Option<P::Answer>,
    pub callee: Option<NodeId>,
    /// Whether the callee is a stored address, and not a random partner.
    pub is_stored: bool,
    pub push: Option<P::Push>,
    pub phase: u8,
    /// Ticks before this round would change nothing, unless the node hears a push.
    pub idle_until: Round,
}

impl<P: Protocol> Intent<P> {
    fn silent(activity: Option<Activity>, idle_until: Round) -> Self {
        let (answer, callee, push) = (None, None, None);
        Self { activity, idle_until, answer, callee, is_stored: false, push, phase: 0 }
    }

    /// Whether a `fanout` adds further calls, which it does only to a call to a random partner.
    #[inline]
    pub fn fans_out(&self, fanout: u8) -> bool {
        P::HEARS_SEVERAL_REPLIES && fanout > 1 && self.callee.is_some() && !self.is_stored
    }
}

impl<P: Protocol> AsRef<Network> for World<P> {
    fn as_ref(&self) -> &Network {
        &self.network
    }
}

impl<P: Protocol> World<P> {
    pub fn new(protocol: P, network: Network, own_loops: OwnLoops<P>) -> Self {
        Self {
            births: network.seeds(Purpose::Birth),
            plans: network.seeds(Purpose::Plan),
            calls: network.seeds(Purpose::PlanCalls),
            endings: network.seeds(Purpose::EndRound),
            order: AddressOrder(network.seeds(Purpose::Order)),
            snapshots: None,
            fault_log: FaultLog::new(&network.conditions),
            protocol,
            network,
            own_loops,
        }
    }

    pub fn with_snapshots(self) -> Self {
        Self { snapshots: Some(Snapshots::new(self.network.nodes(), &self.birth(0).0)), ..self }
    }

    pub fn birth(&self, id: NodeId) -> (P::Node, Knowledge) {
        let knowledge = at_start(self.network.is_source(id));
        let turn = &mut self.turn(id, knowledge, self.births, 0);
        let mut state = self.protocol.start(turn);
        self.introduce_neighbours(id, &mut state, turn);
        if P::STREAMS && knowledge == Knowledge::Informed {
            self.protocol.publish(&mut state, StreamRumor::FIRST);
        }
        self.take_snapshot(id, &state);
        if let Some(log) = &self.fault_log {
            // An earlier run of the same trial may have written to the log.
            *log.of(id) = NodeLog::empty();
        }
        (state, knowledge)
    }

    fn introduce_neighbours(&self, id: NodeId, state: &mut P::Node, turn: &mut Turn) {
        if P::KNOWS_NEIGHBOURS {
            self.protocol.meet_neighbours(
                state,
                self.network.graph.addresses_of_neighbours(id),
                turn,
            );
        }
    }

    #[inline]
    pub fn take_snapshot(&self, id: NodeId, state: &P::Node) {
        if let Some(snapshots) = &self.snapshots {
            snapshots.take(id, state);
        }
    }

    /// The first half of a tick: the node acts on what it has heard since its last one.
    #[inline(always)]
    pub fn end_round(
        &self,
        network: &impl Environment,
        NodeMut { id, state, knowledge }: &mut NodeMut<P>,
        last_partner: &mut LastPartner,
        tick: Tick,
    ) -> Presence {
        let presence = network.presence(*id, tick.round);
        if presence == Presence::Crashed {
            return presence;
        }
        knowledge.settle();
        match tick.kind {
            TickKind::NextRound if network.was_down(*id, tick.round) => {}
            TickKind::NextRound if self.protocol.activity(state) != Activity::Done => {
                let turn = &mut self.turn(*id, **knowledge, self.endings, tick.round);
                self.protocol.end_round(state, turn);
            }
            TickKind::NextRumor { source } => {
                (**knowledge, *last_partner) = (at_start(*id == source), LastPartner::NONE);
                let turn = &mut self.turn(*id, **knowledge, self.births, tick.round);
                self.protocol.next_rumor(state, turn);
                self.introduce_neighbours(*id, state, turn);
            }
            _ => {}
        }
        presence
    }

    /// The second half of a tick: the node plans the tick's round, and its partner is drawn.
    #[inline(always)]
    pub fn plan_round(
        &self,
        network: &impl Environment,
        node: &mut NodeMut<P>,
        last_partner: &mut LastPartner,
        (tick, presence): (Tick, Presence),
    ) -> Intent<P> {
        if presence == Presence::Crashed {
            return Intent::silent(None, Round::MAX);
        }
        let activity = self.protocol.activity(node.state);
        let counted = Some(self.as_counted(network, activity, node.id, tick.round));
        // A node that crashes in this round has survived the round before, so its activity still counts.
        if presence == Presence::Crashing {
            return Intent::silent(counted, NOT_IDLE);
        }
        if activity == Activity::Done {
            return Intent::silent(counted, Round::MAX);
        }
        if presence == Presence::Down {
            return Intent::silent(counted, NOT_IDLE);
        }

        let (plan, phase) = (self.plan(node, tick), self.phase(node.state));
        // A node that is away goes through its rounds, but nothing that it plans gets out.
        if presence == Presence::Away {
            return Intent::silent(counted, NOT_IDLE);
        }
        let callee = match plan.callee {
            None => None,
            Some(Callee::Stored(address)) => Some(address.node()),
            Some(Callee::Random) => network.partner(
                node.id,
                last_partner,
                self.network.partner_draws(node.id, tick.round),
            ),
        };
        // An offering node turns quiet when its last neighbour crashes, so it has to be looked at
        // in every round.
        let may_idle = plan.callee.is_none() && activity != Activity::Offering;
        Intent {
            activity: counted,
            idle_until: if may_idle {
                plan.idle_until.min(network.next_fault(node.id))
            } else {
                NOT_IDLE
            },
            callee,
            is_stored: matches!(plan.callee, Some(Callee::Stored(_))),
            answer: plan.answer,
            push: plan.push,
            phase,
        }
    }

    /// The activity that the observer counts, which differs from the protocol's own in three cases.
    /// Up to `min_rounds`, a node is busy unless it is done. In a run of fixed length, it is
    /// endless unless it is done. A node that offers the rumor is quiet once all its neighbours
    /// have crashed, since nobody can call it.
    #[inline]
    fn as_counted(
        &self,
        environment: &impl Environment,
        activity: Activity,
        id: NodeId,
        round: Round,
    ) -> Activity {
        let network = &self.network;
        match activity {
            _ if environment.must_reach(round) && activity != Activity::Done => Activity::Busy,
            Activity::Endless | Activity::Done => activity,
            _ if network.conditions.rounds.is_some() => Activity::Endless,
            Activity::Offering if !network.has_surviving_neighbour(id, round.saturating_sub(1)) => {
                Activity::Quiet
            }
            _ => activity,
        }
    }

    #[inline(always)]
    fn plan(&self, node: &mut NodeMut<P>, tick: Tick) -> Plan<P::Push, P::Answer> {
        let (id, knowledge) = (node.id, *node.knowledge);
        let turn = || self.turn(id, knowledge, self.plans, tick.round);
        let plan = match tick.kind {
            TickKind::Refresh => {
                Plan { callee: None, push: None, ..self.plan_on_copy(node.state, turn()) }
            }
            _ => self.protocol.plan(node.state, &mut turn()),
        };
        self.enforce_model(&plan, knowledge);
        plan
    }

    /// Asks the protocol what it would answer, without starting a round. It plans on a copy of the
    /// state, since planning may change the state.
    #[inline(never)]
    fn plan_on_copy(&self, state: &P::Node, mut turn: Turn) -> Plan<P::Push, P::Answer> {
        self.protocol.plan(&mut state.clone(), &mut turn)
    }

    /// Ends the node's `round` on a copy of its state, and returns that copy. The snapshot and the
    /// standing `answer` are renewed from the copy, but the old answer stays if the copy is done.
    ///
    /// The node has just called or heard in this round, so no fault keeps it silent.
    #[inline(never)]
    pub fn preview(
        &self,
        NodeMut { id, state, knowledge }: NodeMut<P>,
        round: Round,
        answer: &mut Option<P::Answer>,
    ) -> P::Node {
        knowledge.settle();
        let turn = |seeds| self.turn(id, *knowledge, seeds, round + 1);
        let mut copy = state.clone();
        self.protocol.end_round(&mut copy, &mut turn(self.endings));
        self.take_snapshot(id, &copy);
        if self.protocol.activity(&copy) != Activity::Done {
            let plan = self.plan_on_copy(&copy, turn(self.plans));
            if let Some(answer) = &plan.answer {
                self.check_message(answer, *knowledge);
            }
            *answer = plan.answer;
        }
        copy
    }

    /// The callees that a fanout adds, each with its slot.
    pub fn further_callees(
        &self,
        id: NodeId,
        last_partner: &mut LastPartner,
        round: Round,
    ) -> impl Iterator<Item = (NodeId, u8)> {
        let Network { conditions, graph, .. } = &self.network;
        let random = self.network.partner_draws(id, round);
        conditions
            .partner
            .choose_further(graph, id, last_partner, random, conditions.fanout)
            .zip(1..)
    }

    /// Adds the calls of a node that has just planned `round`, for a protocol with `PLANS_CALLS`.
    pub fn plan_calls(
        &self,
        node: &mut NodeMut<P>,
        last_partner: &mut LastPartner,
        round: Round,
        calls: &mut Vec<PlannedCall<P::Push>>,
    ) {
        let (network, caller) = (&self.network, node.id);
        let (graph, phase) = (&network.graph, self.phase(node.state));
        let mut planned = Calls::new(graph.degree(caller));
        let turn = &mut self.turn(caller, *node.knowledge, self.calls, round);
        self.protocol.plan_calls(node.state, turn, &mut planned);
        if planned.are_too_many() {
            BrokenRule::TooManyCalls.end_trial();
        }
        if planned.planned.is_empty() || network.faults.is_away(caller, round) {
            return;
        }
        let count = (planned.degree() - planned.neighbours_left()) as u8;
        let (partner, draws) =
            (network.conditions.partner, self.network.partner_draws(caller, round));
        let mut distinct = partner.choose_several(graph, caller, last_partner, draws, count);
        for (slot, (aim, push)) in (0..).zip(planned.planned) {
            let id = CallId { caller, slot };
            let callee = match aim {
                Aim::DistinctNeighbour => distinct.next().expect("they have been counted"),
                Aim::AnyNeighbour => {
                    let mut random = network.seeds(Purpose::AnyNeighbour).at(round).at(id).rng();
                    graph.neighbour(caller, random.below(graph.degree(caller)))
                }
                Aim::Stored(address) => {
                    self.check_address(address);
                    address.node()
                }
            };
            if let Some(push) = &push {
                self.check_message(push, *node.knowledge);
            }
            let call = PlannedCall::new(network, id, callee, (push, phase), round);
            calls.push(PlannedCall { is_stored: matches!(aim, Aim::Stored(_)), ..call });
        }
    }

    #[inline]
    fn turn(&self, id: NodeId, knowledge: Knowledge, seeds: Seeds, round: Round) -> Turn {
        Turn {
            address: Address::of(id),
            rumor: Rumor::if_informed(knowledge == Knowledge::Informed),
            random: seeds.at(round).at(id).rng(),
            round: round.max(1),
            has_neighbours: self.network.graph.has_neighbours(id),
            order: self.order,
        }
    }

    #[inline]
    fn enforce_model(&self, plan: &Plan<P::Push, P::Answer>, knowledge: Knowledge) {
        if plan.calls_twice {
            BrokenRule::SecondCall.end_trial();
        }
        if P::PLANS_CALLS && plan.callee.is_some() {
            BrokenRule::CallInPlan.end_trial();
        }
        if let Some(Callee::Stored(address)) = plan.callee {
            self.check_address(address);
        }
        if let Some(push) = &plan.push {
            self.check_message(push, knowledge);
        }
        if let Some(answer) = &plan.answer {
            self.check_message(answer, knowledge);
        }
    }

    #[inline]
    fn check_message(&self, message: &impl Payload, knowledge: Knowledge) {
        if message.rumor().is_some() & (knowledge != Knowledge::Informed) {
            BrokenRule::RumorNotHeard.end_trial();
        }
        // In a stream, `SlackTracker::check_sender` checks that the sender has each rumor.
        if !P::STREAMS && message.rumors().next().is_some() {
            BrokenRule::StreamRumorNotHeard.end_trial();
        }
        message.pointers().for_each(|address| self.check_address(address));
        if let Some(highest) = message.address_set().and_then(AddressSet::highest) {
            self.check_address(highest);
        }
    }

    #[inline]
    fn check_address(&self, address: Address) {
        if address.node() >= self.network.nodes() {
            BrokenRule::ForeignAddress.end_trial();
        }
    }

    #[inline]
    fn phase(&self, state: &P::Node) -> u8 {
        let phase = self.protocol.phase(state);
        if usize::from(phase) >= P::PHASES.len().max(1) {
            BrokenRule::UnknownPhase.end_trial();
        }
        phase
    }

    #[inline]
    pub fn hear_push(&self, callee: NodeMut<P>, push: P::Push) -> Option<Hearing> {
        let rumor = first_rumor(&push);
        self.protocol.hear_push(callee.state, push);
        self.learn(callee, rumor)
    }

    #[inline(always)]
    pub fn hear_reply(&self, caller: NodeMut<P>, reply: &Reply<P::Answer>) -> Option<News> {
        self.protocol.hear_reply(caller.state, reply.heard()?.clone());
        self.learn_from_reply(caller, reply)
    }

    /// Informs the caller if the reply has the rumor. This is all that a late reply does.
    #[inline]
    pub fn learn_from_reply(&self, caller: NodeMut<P>, reply: &Reply<P::Answer>) -> Option<News> {
        Some(self.learn(caller, first_rumor(reply.heard()?))?.told_by(reply.callee, Via::Pull))
    }

    #[inline]
    fn learn(&self, node: NodeMut<P>, rumor: Option<Rumor>) -> Option<Hearing> {
        if rumor.is_none() || *node.knowledge == Knowledge::Informed {
            return None;
        }
        let is_first = std::mem::replace(node.knowledge, Knowledge::Hearing) == Knowledge::Ignorant;
        Some(Hearing { node: node.id, phase: self.phase(node.state), is_first })
    }
}

fn at_start(is_source: bool) -> Knowledge {
    if is_source { Knowledge::Informed } else { Knowledge::Ignorant }
}
