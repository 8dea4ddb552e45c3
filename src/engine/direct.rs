//! The direct engine under the strict barrier: the same rules, stepped over arrays.

use std::{hint::black_box, ops::Range};

use fixedbitset::FixedBitSet;

use super::{
    Control, EngineError, Outcome,
    barrier::{Barrier, Order},
    call::{Call, mark_excess},
    observer::{ActivityCounts, PhaseCosts, Tally},
    split::Split,
    threads::{Threads, cores},
    world::{Knowledge, Peer, Tick, TickKind, World},
};
use crate::{
    model::{CallId, NodeId, Protocol, Round},
    network::{Conditions, Network, partner::LastPartner},
};

/// A lane's nodes call in waves, after each of which the pushes are delivered. More waves need
/// smaller outboxes, and fewer make the threads wait less for each other.
const MAX_WAVES: usize = 16;
const MIN_WAVE: usize = 1 << 15;

/// How many callees are looked up in one tight loop, so that their cache misses overlap.
const BATCH: usize = 256;

/// The nodes of one thread. Aligned so that two threads never write to one cache line.
#[repr(align(128))]
struct Lane<P: Protocol> {
    first: NodeId,
    states: Vec<P::Node>,
    knowledge: Vec<Knowledge>,
    /// Empty unless the choice of partner has a memory.
    last_partners: Vec<LastPartner>,
    /// Every node's first callee, then every node's second, and so on up to the fanout.
    callees: Vec<NodeId>,
    /// Which of those calls `max_callers` shuts out. Empty without that limit.
    excess: FixedBitSet,
    pushes: Vec<Option<P::Push>>,
    /// The phase in which each call was planned. Empty unless the protocol has phases.
    phases: Vec<u8>,
    tally: Tally,
}

/// The calls of one slot that the nodes at these places of each lane make in a round.
struct Wave {
    round: Round,
    slot: u8,
    places: Range<usize>,
}

/// In `Lane::callees`: the node makes no call. An `Option` would take twice the room.
const NOBODY: NodeId = NodeId::MAX;

/// The pushes that one lane has for another: the callee's place in its lane, the caller, the push.
#[repr(align(128))]
struct Outbox<Push>(Vec<(u32, NodeId, Push)>);

pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    size_of::<P::Node>()
        + size_of::<Knowledge>()
        + usize::from(conditions.fanout) * size_of::<NodeId>()
        + size_of::<Option<P::Push>>()
        + size_of::<Option<P::Answer>>()
        + usize::from(!P::PHASES.is_empty())
        + if conditions.partner.remembers() { size_of::<LastPartner>() } else { 0 }
}

pub(super) fn run<P: Protocol>(
    world: &World<P>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome<P>, EngineError> {
    // Each pair of lanes has an outbox, so lanes far beyond the cores cost much and gain nothing.
    let split = Split::new(world.network.nodes(), control.threads.min(cores().max(8)));
    Ok(run_lanes(world, split, &Threads::start(split.parts())?, round_time, control))
}

fn run_lanes<P: Protocol>(
    world: &World<P>,
    split: Split,
    threads: &Threads,
    round_time: f64,
    control: &Control,
) -> Outcome<P> {
    let parts = 0..split.parts();
    let mut lanes = Vec::from_iter(parts.clone().map(|_| None));
    threads.for_each(lanes.iter_mut().enumerate(), |(part, lane)| {
        *lane = Some(Lane::new(world, split.range(part), control.tree))
    });
    let mut lanes = Vec::from_iter(lanes.into_iter().flatten());
    let mut answers = vec![None; world.network.nodes() as usize];
    let mut outboxes: Vec<Vec<_>> =
        parts.clone().map(|_| parts.clone().map(|_| Outbox(Vec::new())).collect()).collect();
    let wave = split.part_size().div_ceil(MAX_WAVES).max(MIN_WAVE);
    let mut barrier = Barrier::new(round_time, control);
    let mut tick = Tick::FIRST;
    loop {
        threads.for_each(
            lanes.iter_mut().zip(answers.chunks_mut(split.part_size())),
            |(lane, answers)| {
                lane.tick(world, tick, answers);
            },
        );
        tick = match barrier.ticked(&world.network, lanes.iter_mut().map(|lane| &mut lane.tally)) {
            Order::Exchange(next) => {
                apply_max_callers(&world.network, tick.round, split, &mut lanes);
                let starts = (0..split.part_size()).step_by(wave);
                let slots = 0..world.network.conditions.fanout;
                for (slot, start) in slots.flat_map(|slot| starts.clone().map(move |at| (slot, at)))
                {
                    let wave = Wave { round: tick.round, slot, places: start..start + wave };
                    threads.for_each(lanes.iter_mut().zip(&mut outboxes), |(lane, outboxes)| {
                        lane.place_calls(world, &wave, &answers, split, outboxes);
                    });
                    threads.for_each(lanes.iter_mut().enumerate(), |(part, lane)| {
                        outboxes
                            .iter()
                            .for_each(|outboxes| lane.take_pushes(world, &outboxes[part]));
                    });
                }
                next
            }
            Order::Restart(opening) => opening,
            Order::Stop(spreads) => {
                return Outcome::new(spreads, lanes.into_iter().map(|lane| lane.states).collect());
            }
        };
    }
}

/// A callee's callers lie in all lanes, so this takes one thread.
fn apply_max_callers<P: Protocol>(
    network: &Network,
    round: Round,
    split: Split,
    lanes: &mut [Lane<P>],
) {
    if network.conditions.max_callers.is_none() {
        return;
    }
    let mut calls = Vec::<Call<()>>::new();
    for lane in &mut *lanes {
        lane.excess = FixedBitSet::with_capacity(lane.callees.len());
        for (callees, slot) in lane.callees.chunks(lane.states.len()).zip(0..) {
            let placed = callees.iter().zip(lane.first..).filter(|&(&callee, _)| callee != NOBODY);
            calls.extend(placed.map(|(&callee, caller)| {
                Call::new(network, CallId { caller, slot }, callee, (None, 0), round)
            }));
        }
    }
    mark_excess(network, round, &mut calls);
    for call in calls.iter().filter(|call| call.is_excess) {
        let (part, place) = split.locate(call.caller);
        let lane = &mut lanes[part];
        lane.excess.insert(usize::from(call.slot) * lane.states.len() + place);
    }
}

/// Compiles `$body` twice. In the copy for which `$is_common` holds, the optimiser can drop the
/// tests for faults, graphs and so on from the loop. Both copies mean the same.
macro_rules! specialised {
    ($is_common:expr, $body:expr) => {
        if $is_common { $body } else { $body }
    };
}

impl<P: Protocol> Lane<P> {
    fn new(world: &World<P>, range: Range<NodeId>, tree: bool) -> Self {
        let size = range.len();
        let remembered = if world.network.conditions.partner.remembers() { size } else { 0 };
        let (states, knowledge) = range.clone().map(|id| world.birth(id)).unzip();
        let mut tally = Tally::new(tree);
        // Growing by doubling would leave the old copies resident. Untouched room costs nothing.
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
            tally,
        }
    }

    #[inline(never)]
    fn tick(&mut self, world: &World<P>, tick: Tick, answers: &mut [Option<P::Answer>]) {
        let is_common = world.network.is_ideal()
            && self.last_partners.is_empty()
            && matches!(tick.kind, TickKind::NextRound);
        specialised!(is_common, self.tick_each(world, tick, answers));
    }

    #[inline(always)]
    fn tick_each(&mut self, world: &World<P>, tick: Tick, answers: &mut [Option<P::Answer>]) {
        let size = answers.len();
        let (states, knowledge) = (&mut self.states[..size], &mut self.knowledge[..size]);
        let ((callees, further), pushes) =
            (self.callees.split_at_mut(size), &mut self.pushes[..size]);
        further.fill(NOBODY);
        let mut activities = ActivityCounts::default();
        for place in 0..size {
            let id = self.first + place as u32;
            let peer = Peer { id, state: &mut states[place], knowledge: &mut knowledge[place] };
            let mut no_memory = LastPartner::NONE;
            let last_partner = self.last_partners.get_mut(place).unwrap_or(&mut no_memory);
            let intent = world.tick(peer, last_partner, tick);
            if world.fans_out(&intent) {
                for (callee, slot) in world.further_callees(id, last_partner, tick.round) {
                    further[usize::from(slot - 1) * size + place] = callee;
                }
            }
            activities.add(intent.activity);
            answers[place] = intent.answer;
            callees[place] = intent.callee.unwrap_or(NOBODY);
            pushes[place] = intent.push;
            if !P::PHASES.is_empty() {
                self.phases[place] = intent.phase;
            }
        }
        self.tally.activities = activities;
    }

    /// Lets a wave of nodes call. Replies are heard at once, and pushes are posted.
    #[inline(never)]
    fn place_calls(
        &mut self,
        world: &World<P>,
        wave: &Wave,
        answers: &[Option<P::Answer>],
        split: Split,
        outboxes: &mut [Outbox<P::Push>],
    ) {
        outboxes.iter_mut().for_each(|outbox| outbox.0.clear());
        let size = self.states.len();
        let (end, row) = (size.min(wave.places.end), usize::from(wave.slot) * size);
        let mut costs = PhaseCosts::default();
        let mut standing = [None; BATCH];
        for batch in (wave.places.start..end).step_by(BATCH) {
            let places = batch..end.min(batch + BATCH);
            let callees = &self.callees[row..][places.clone()];
            for (answer, &callee) in standing.iter_mut().zip(callees) {
                // For `NOBODY` any answer will do, and a branch would keep the misses apart.
                *answer = answers[(callee as usize).min(answers.len() - 1)];
            }
            let (states, knowledge) =
                (&mut self.states[places.clone()], &mut self.knowledge[places.clone()]);
            let (pushes, standing) = (&self.pushes[places], &standing[..callees.len()]);
            specialised!(world.network.faults.are_absent() && self.excess.is_empty(), {
                for (index, &callee) in
                    callees.iter().enumerate().filter(|(_, callee)| **callee != NOBODY)
                {
                    let id = self.first + (batch + index) as u32;
                    let caller =
                        Peer { id, state: &mut states[index], knowledge: &mut knowledge[index] };
                    let phase = if P::PHASES.is_empty() { 0 } else { self.phases[batch + index] };
                    let call_id = CallId { caller: id, slot: wave.slot };
                    let plan = (pushes[index], phase);
                    let mut call = Call::new(&world.network, call_id, callee, plan, wave.round);
                    call.is_excess = self.excess.contains(row + batch + index);
                    let (push, reply) = call.meet(standing[index]);
                    costs.call(&call);
                    costs.reply(&reply);
                    self.tally.news(world.hear_reply(caller, &reply));
                    if let Some(push) = push {
                        let (part, place) = split.locate(callee);
                        outboxes[part].0.push((place as u32, id, push));
                    }
                }
            });
        }
        self.tally.costs += &costs;
    }

    #[inline(never)]
    fn take_pushes(&mut self, world: &World<P>, outbox: &Outbox<P::Push>) {
        for batch in outbox.0.chunks(BATCH) {
            // Reading the callees first lets their cache misses overlap.
            if size_of::<P::Node>() > 0 {
                for &(place, ..) in batch {
                    let place = place as usize;
                    black_box((world.protocol.phase(&self.states[place]), self.knowledge[place]));
                }
            }
            self.hear_pushes(world, batch);
        }
    }

    #[inline(always)]
    fn hear_pushes(&mut self, world: &World<P>, pushes: &[(u32, NodeId, P::Push)]) {
        for &(place, caller, push) in pushes {
            let (state, knowledge) =
                (&mut self.states[place as usize], &mut self.knowledge[place as usize]);
            self.tally.news(world.hear_push(
                Peer { id: self.first + place, state, knowledge },
                push,
                caller,
            ));
        }
    }
}
