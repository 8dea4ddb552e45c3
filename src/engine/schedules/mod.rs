//! The timing modes in which nodes do not move in lockstep.
//!
//! With slack, a node's round has four steps. It *plans* on a tick, *starts*, has its calls
//! *answered*, and *finishes*. The [`SlackTracker`] follows these steps and says which may come next.
//! Their order is up to virtual time, to racing threads, or to a [`Journal`] of such a race.
//! On timers a node takes all but the answers at one tick, and the slack is unbounded.

mod event_queue;
mod journal;
mod pace;
mod poisson;
mod replay;
mod slack_tracker;
mod timers;
mod virtual_time;
mod waiting;

pub(crate) use journal::{Journal, Step};
#[cfg(test)]
pub(crate) use pace::Clearance;
pub(crate) use pace::{Gate, must_have_finished};
pub(crate) use replay::replay;
pub(crate) use slack_tracker::{Answered, SlackTracker};

use super::{Control, Outcome, member::Nodes, needs_timers, world::World};
use crate::{
    model::general::Protocol,
    network::{Conditions, timing::TimingMode},
};

/// The memory that [`run`] takes beside the nodes themselves.
pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    match conditions.timing.mode {
        TimingMode::Poisson => poisson::BYTES_PER_NODE,
        TimingMode::Timers => timers::bytes_per_node::<P>(conditions),
        TimingMode::Rounds | TimingMode::Live => virtual_time::bytes_per_node::<P>(conditions),
    }
}

/// Runs a trial in seeded time, one event after the other.
pub(super) fn run<P: Protocol>(
    world: &World<P>,
    mut nodes: impl Nodes<P>,
    control: &Control,
) -> Outcome<P> {
    let spreads = match world.network.conditions.timing.mode {
        _ if const { needs_timers::<P>() } => vec![timers::spread(world, &mut nodes, control)],
        TimingMode::Poisson => vec![poisson::spread(world, &mut nodes, control)],
        TimingMode::Timers => vec![timers::spread(world, &mut nodes, control)],
        TimingMode::Rounds | TimingMode::Live => {
            virtual_time::spread_all(&world.network, &mut nodes, control)
        }
    };
    Outcome::new(spreads, vec![nodes.into_states()])
}
