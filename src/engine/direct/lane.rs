//! A *lane*: one thread's nodes on the direct engine under the plain barrier. Each field of a node
//! has an array of its own, in which the node's index is called its *place*.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::{
    engine::{
        Tick, TickKind, Via,
        awake::{AwakeNodes, BATCH},
        call::PlannedCall,
        observer::{ActivityCounts, PhaseCosts, Tally},
        prefetch::{ahead, prefetcher},
        split::Split,
        world::{Knowledge, NodeMut, World},
    },
    model::{CallId, NodeId, Protocol, Round},
    network::{Conditions, Environment, LastPartner},
};

/// Aligned so that two threads never write to one cache line.
#[repr(align(128))]
pub(super) struct Lane<P: Protocol> {
    pub first: NodeId,
    pub states: Vec<P::Node>,
    knowledge: Vec<Knowledge>,
    /// Empty unless the choice of a partner depends on the last one.
    last_partners: Vec<LastPartner>,
    /// Every node's first callee, then every node's second, and so on up to the fanout.
    pub callees: Vec<NodeId>,
    /// Which of those calls `max_callers` shuts out. Empty without that limit.
    pub excess: FixedBitSet,
    pushes: Vec<Option<P::Push>>,
    /// The phase in which each call was planned. Empty unless the protocol has phases.
    phases: Vec<u8>,
    pub awake: AwakeNodes,
    pub tally: Tally,
}

/// The calls that are placed before pushes are next delivered: in each lane, the call with index
/// `slot` of every node in `places`.
pub(super) struct Wave {
    pub round: Round,
    pub slot: u8,
    pub places: Range<usize>,
}

/// Marks a node without a call in `Lane::callees`. An `Option` would take twice the room.
pub(super) const NOBODY: NodeId = NodeId::MAX;

/// A callee, its caller, and the push that it hears.
type Posted<Push> = (NodeId, NodeId, Option<Push>);

/// The pushes that one lane has for another.
#[repr(align(128))]
pub(super) struct PostedPushes<Push>(pub Vec<Posted<Push>>);

pub(in crate::engine) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    size_of::<P::Node>()
        + size_of::<Knowledge>()
        + usize::from(conditions.fanout) * size_of::<NodeId>()
        + size_of::<Option<P::Push>>()
        + size_of::<Option<P::Answer>>()
        + usize::from(!P::PHASES.is_empty())
        + if conditions.partner.remembers() { size_of::<LastPartner>() } else { 0 }
}

impl<P: Protocol> Lane<P> {
    pub fn new(world: &World<P>, range: Range<NodeId>, tree: bool) -> Self {
        let size = range.len();
        let remembered = if world.network.conditions.partner.remembers() { size } else { 0 };
        let (states, knowledge) = range.clone().map(|id| world.birth(id)).unzip();
        let mut tally = Tally::new(tree);
        // Growing by doubling would leave the old copies resident, whereas unused pages cost nothing.
        tally.informed.reserve_exact(size);
        Self {
            first: range.start,
            states,
            knowledge,
            last_partners: vec![LastPartner::NONE; remembered],
            callees: vec![NOBODY; size * usize::from(world.network.conditions.fanout)],
            excess: FixedBitSet::new(),
            pushes: vec![None; size],
            phases: vec![0; if P::PHASES.is_empty() { 0 } else { size }],
            awake: AwakeNodes::new(size),
            tally,
        }
    }

    pub fn tick(&mut self, world: &World<P>, tick: Tick, answers: &mut [Option<P::Answer>]) {
        self.tally.activities = self.awake.wake_for(tick);
        let (mut places, mut batch) = (0..answers.len(), Vec::with_capacity(BATCH));
        while self.awake.next_batch(&mut places, &mut batch) {
            let is_usual = tick.kind == TickKind::NextRound && world.snapshots.is_none();
            match world.network.as_ideal().filter(|_| is_usual) {
                Some(ideal) => self.tick_batch::<true>(world, &ideal, tick, &batch, answers),
                None => self.tick_batch::<false>(world, &world.network, tick, &batch, answers),
            }
        }
    }

    /// `IS_USUAL` compiles a faster loop for the common case: an ordinary next round, without
    /// snapshots or faults.
    #[inline(never)]
    fn tick_batch<const IS_USUAL: bool>(
        &mut self,
        world: &World<P>,
        network: &impl Environment,
        tick: Tick,
        batch: &[u32],
        answers: &mut [Option<P::Answer>],
    ) {
        let (size, first) = (answers.len(), self.first);
        let tick = if IS_USUAL { Tick::next(tick.round) } else { tick };
        let (states, knowledge) = (&mut self.states[..size], &mut self.knowledge[..size]);
        let ((callees, further), pushes) =
            (self.callees.split_at_mut(size), &mut self.pushes[..size]);
        let phases = &mut self.phases[..if P::PHASES.is_empty() { 0 } else { size }];
        let last_partners =
            if network.remembers_partners() { &mut self.last_partners[..] } else { &mut [] };
        let (mut activities, ask_for_state) = (ActivityCounts::default(), prefetcher(states));
        let has_fault_log = !IS_USUAL && world.fault_log.is_some();
        for &place in ahead(batch, |&place| ask_for_state(place as usize)) {
            let (id, at) = (first + place, place as usize);
            let node = &mut NodeMut { id, state: &mut states[at], knowledge: &mut knowledge[at] };
            let mut no_memory = LastPartner::NONE;
            let last_partner = last_partners.get_mut(at).unwrap_or(&mut no_memory);
            let presence = world.end_round(network, node, last_partner, tick);
            if !IS_USUAL {
                world.take_snapshot(id, node.state);
            }
            if has_fault_log {
                world.restart_if_due(node, (tick, presence));
            }
            let intent = world.plan_round(network, node, last_partner, (tick, presence));
            if has_fault_log {
                let copies = world.take_due_copies(id, intent.answer.is_none());
                copies.into_iter().for_each(|copy| world.hear_copy(node, copy.push));
            }
            for slot in 1..usize::from(network.fanout()) {
                further[(slot - 1) * size + at] = NOBODY;
            }
            if intent.fans_out(network.fanout()) {
                for (callee, slot) in world.further_callees(id, last_partner, tick.round) {
                    further[usize::from(slot - 1) * size + at] = callee;
                }
            }
            activities += ActivityCounts::of(intent.activity);
            answers[at] = intent.answer;
            callees[at] = intent.callee.unwrap_or(NOBODY);
            pushes[at] = intent.push;
            if !P::PHASES.is_empty() {
                phases[at] = intent.phase;
            }
            if intent.idle_until > tick.round + 1 {
                self.awake.let_idle(at, intent.activity, intent.idle_until);
            }
        }
        self.tally.activities += activities;
    }

    /// Places a wave's calls. Callers hear their replies at once. A push changes its callee, which
    /// may be in another lane, so it goes into the outbox for that lane.
    pub fn place_calls(
        &mut self,
        world: &World<P>,
        wave: &Wave,
        answers: &[Option<P::Answer>],
        split: Split,
        outboxes: &mut [PostedPushes<P::Push>],
    ) {
        outboxes.iter_mut().for_each(|outbox| outbox.0.clear());
        let size = self.states.len();
        let row = usize::from(wave.slot) * size..(usize::from(wave.slot) + 1) * size;
        let (mut places, mut batch) = (wave.places.clone(), Vec::with_capacity(BATCH));
        let mut pushers = [0; BATCH];
        let is_hindered = world.network.conditions.faults.has_any() || !self.excess.is_empty();
        while self.awake.next_batch(&mut places, &mut batch) {
            let count = match is_hindered {
                true => self.meet::<true>(world, wave, &batch, answers, &mut pushers),
                false => self.meet::<false>(world, wave, &batch, answers, &mut pushers),
            };
            let (callees, pushes) = (&self.callees[row.clone()], &self.pushes[..size]);
            let sent = pushers[..count].iter().map(|&place| {
                (callees[place as usize], self.first + place, pushes[place as usize].clone())
            });
            match outboxes {
                [only] => only.0.extend(sent),
                _ => sent.for_each(|push| outboxes[split.locate(push.0).0].0.push(push)),
            }
        }
    }

    /// Lets each node in `batch` call, and hear its callee's standing answer. The places of the
    /// nodes whose pushes are heard go into `pushers`, and their number is returned. Without
    /// `IS_HINDERED`, the loop is compiled with no test for faults or `max_callers`.
    #[inline(never)]
    fn meet<const IS_HINDERED: bool>(
        &mut self,
        world: &World<P>,
        wave: &Wave,
        batch: &[u32],
        answers: &[Option<P::Answer>],
        pushers: &mut [u32; BATCH],
    ) -> usize {
        let (size, first) = (self.states.len(), self.first);
        let row = usize::from(wave.slot) * size;
        let (states, knowledge) = (&mut self.states[..size], &mut self.knowledge[..size]);
        let (callees, pushes) = (&self.callees[row..][..size], &self.pushes[..size]);
        let (mut costs, mut count) = (PhaseCosts::default(), 0);
        let phases = &self.phases[..if P::PHASES.is_empty() { 0 } else { size }];
        let (ask_for_answer, ask_for_state) = (prefetcher(answers), prefetcher(states));
        let ask = |&place: &u32| {
            ask_for_answer(callees[place as usize] as usize);
            ask_for_state(place as usize);
        };
        let is_limited = !self.excess.is_empty();
        for &place in ahead(batch, ask) {
            let (id, at) = (first + place, place as usize);
            let callee = callees[at];
            if callee == NOBODY {
                continue;
            }
            let phase = if P::PHASES.is_empty() { 0 } else { phases[at] };
            let (call_id, plan) =
                (CallId { caller: id, slot: wave.slot }, (pushes[at].as_ref(), phase));
            let mut call = PlannedCall::open(call_id, callee, plan);
            if IS_HINDERED {
                call.route = world.network.faults.route(call_id, callee, wave.round);
                call.is_excess = is_limited && self.excess.contains(row + at);
                call.copy_delay = world.network.faults.copy_delay(call_id, wave.round);
            }
            let reply = call.close(answers[callee as usize].clone());
            call.charge(&mut costs[phase]);
            reply.as_ref().charge(&mut costs[phase]);
            // A callee hears the push exactly if it answers.
            if let Some(push) = call.push.filter(|_| reply.sent.is_some()) {
                world.keep_copy(callee, push, call.copy_delay);
                pushers[count] = place;
                count += 1;
            }
            let caller = NodeMut { id, state: &mut states[at], knowledge: &mut knowledge[at] };
            self.tally.news(world.hear_reply(caller, &reply));
        }
        self.tally.costs += &costs;
        count
    }

    #[inline(never)]
    pub fn take_pushes(&mut self, world: &World<P>, pushes: &[Posted<P::Push>]) {
        let (size, first) = (self.states.len(), self.first);
        let (states, knowledge) = (&mut self.states[..size], &mut self.knowledge[..size]);
        let (ask_for_state, ask_for_knowledge) = (prefetcher(states), prefetcher(knowledge));
        let ask = |&(id, ..): &Posted<P::Push>| {
            ask_for_state((id - first) as usize);
            ask_for_knowledge((id - first) as usize);
        };
        for &(id, caller, ref push) in ahead(pushes, ask) {
            let at = (id - first) as usize;
            self.awake.wake(at);
            let callee = NodeMut { id, state: &mut states[at], knowledge: &mut knowledge[at] };
            let hearing = push.clone().and_then(|push| world.hear_push(callee, push));
            self.tally.news(hearing.map(|hearing| hearing.told_by(caller, Via::Push)));
        }
    }
}
