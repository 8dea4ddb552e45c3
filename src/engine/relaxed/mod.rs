//! The timing modes in which nodes do not move in lockstep.
//!
//! With slack, a node's round has four steps. It *plans* on a tick, *starts*, has its call
//! *answered*, and *finishes*. The [`Referee`] follows these steps and says which may come next.
//! Their order is up to virtual time, to racing threads, or to a [`Journal`] of such a race.

mod agenda;
mod journal;
mod pace;
mod poisson;
mod referee;
mod virtual_time;

pub(crate) use journal::{Journal, Step, replay};
pub(crate) use pace::{Clearance, Gate};
pub(crate) use referee::Referee;

use super::{Control, Outcome, member::Nodes, world::World};
use crate::{model::Protocol, network::timing::Mode};

/// The memory that [`run`] takes beside the nodes themselves.
pub(super) fn bytes_a_node<P: Protocol>(mode: Mode) -> usize {
    match mode {
        Mode::Poisson => poisson::BYTES_A_NODE,
        Mode::Rounds | Mode::Live => virtual_time::bytes_a_node::<P>(),
    }
}

/// Runs a trial in seeded time, one event after the other.
pub(super) fn run<P: Protocol>(
    world: &World<P>,
    mut nodes: impl Nodes<P>,
    control: &Control,
) -> Outcome<P> {
    let spreads = if world.network.conditions.timing.mode == Mode::Poisson {
        vec![poisson::spread(&world.network, &mut nodes, control)]
    } else {
        virtual_time::spread_all(&world.network, &mut nodes, control)
    };
    Outcome::new(spreads, vec![nodes.into_states()])
}
