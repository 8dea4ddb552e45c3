//! The direct engine: the same rules, stepped over arrays. This file is its plain barrier.
//!
//! A round is three loops. The first plans, the second lets callers read their callees' standing
//! answers, and the third delivers the pushes. Each thread runs them over its own [`lane`] of nodes.

mod array;
mod lane;
mod own_loops;

pub(super) use array::NodeArray;
use fixedbitset::FixedBitSet;
pub(super) use lane::bytes_per_node;
use lane::{Lane, NOBODY, PostedPushes, Wave};
pub(crate) use own_loops::OwnLoops;

use super::{
    Control, Outcome, Tick,
    awake::BLOCK,
    barrier::{Barrier, Next},
    call::{PlannedCall, mark_excess},
    split::Split,
    threads::{Threads, cores},
    world::World,
};
use crate::{
    Error,
    model::{CallId, Protocol, Round},
    network::Network,
};

/// A lane's nodes call in waves, after each of which the pushes are delivered. More waves need
/// smaller outboxes, and fewer make the threads wait less for each other.
const MAX_WAVES: usize = 32;
const MIN_WAVE: usize = 1 << 13;

/// With fewer nodes one thread runs all lanes, since waking others would take longer than a round.
const MIN_NODES_FOR_THREADS: u32 = 1 << 10;

pub(super) fn run_barrier<P: Protocol>(
    world: &World<P>,
    round_time: f64,
    control: &Control,
) -> Result<Outcome, Error> {
    // Each pair of lanes has an outbox, so lanes far beyond the cores cost much and gain nothing.
    let split = Split::new(world.network.nodes(), control.threads.min(cores().max(8)));
    let threads = if world.network.nodes() < MIN_NODES_FOR_THREADS { 1 } else { split.parts() };
    let threads = Threads::start(threads)?;
    let parts = 0..split.parts();
    let mut lanes = Vec::from_iter(parts.clone().map(|_| None));
    threads.for_each(lanes.iter_mut().enumerate(), |(part, lane)| {
        *lane = Some(Lane::new(world, split.range(part), control.tree))
    });
    let mut lanes = Vec::from_iter(lanes.into_iter().flatten());
    let mut answers = vec![None; world.network.nodes() as usize];
    let mut outboxes: Vec<Vec<_>> =
        parts.clone().map(|_| parts.clone().map(|_| PostedPushes(Vec::new())).collect()).collect();
    let wave = split.part_size().div_ceil(MAX_WAVES).max(MIN_WAVE).next_multiple_of(BLOCK);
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
            Next::Exchange(next) => {
                apply_max_callers(&world.network, tick.round, split, &mut lanes);
                let starts = (0..split.part_size()).step_by(wave);
                let slots = 0..world.network.conditions.fanout;
                for (slot, start) in slots.flat_map(|slot| starts.clone().map(move |at| (slot, at)))
                {
                    let wave = Wave { round: tick.round, slot, places: start..start + wave };
                    if !lanes.iter().any(|lane| lane.awake.has_any(&wave.places)) {
                        continue;
                    }
                    threads.for_each(lanes.iter_mut().zip(&mut outboxes), |(lane, outboxes)| {
                        lane.place_calls(world, &wave, &answers, split, outboxes);
                    });
                    threads.for_each(lanes.iter_mut().enumerate(), |(part, lane)| {
                        outboxes
                            .iter()
                            .for_each(|outboxes| lane.take_pushes(world, &outboxes[part].0));
                    });
                }
                next
            }
            Next::Restart(opening) => opening,
            Next::Stop(spreads) => {
                let states = lanes.into_iter().map(|lane| Box::new(lane.states) as _);
                return Ok(Outcome::new(spreads, states.collect()));
            }
        };
    }
}

/// Marks the calls that `max_callers` shuts out. It runs on one thread, since any lane may call any node.
fn apply_max_callers<P: Protocol>(
    network: &Network,
    round: Round,
    split: Split,
    lanes: &mut [Lane<P>],
) {
    if network.conditions.max_callers.is_none() {
        return;
    }
    let mut calls = Vec::<PlannedCall<()>>::new();
    for lane in &mut *lanes {
        lane.excess = FixedBitSet::with_capacity(lane.callees.len());
        for (callees, slot) in lane.callees.chunks(lane.states.len()).zip(0..) {
            let placed = callees.iter().zip(lane.first..).filter(|&(&callee, _)| callee != NOBODY);
            calls.extend(placed.map(|(&callee, caller)| {
                PlannedCall::new(network, CallId { caller, slot }, callee, (None, 0), round)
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
