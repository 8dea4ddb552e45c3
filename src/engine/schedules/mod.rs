//! The *schedules*: the orders in which one thread steps all nodes, wherever those live.
//!
//! With slack, a node's round has four steps. It *plans* on a tick, *starts*, has its calls
//! *answered*, and *finishes*. The [`SlackTracker`] follows these steps and says which may come next.
//! Their order is up to virtual time, to racing threads, or to a [`Journal`] of such a race.
//! On timers a node takes all but the answers at one tick, and the slack is unbounded.

mod event_queue;
mod journal;
mod nodes;
mod pace;
mod poisson;
mod replay;
mod slack_tracker;
mod timers;
mod virtual_time;
mod waiting;

pub(crate) use journal::{Journal, Step};
pub(crate) use nodes::{Answered, Host, Hosted, MessageId, Nodes};
pub(crate) use pace::{Gate, must_have_finished};
pub(crate) use replay::replay;
pub(crate) use slack_tracker::SlackTracker;

use super::{Control, Outcome};
use crate::{
    model::general::Protocol,
    network::{Conditions, Network, timing::TimingMode},
};

/// The memory that [`run`] takes beside the nodes themselves.
pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    let message = nodes::bytes_per_message::<P>();
    match conditions.timing.mode {
        TimingMode::Poisson => poisson::BYTES_PER_NODE,
        TimingMode::Timers => timers::bytes_per_node(conditions, message),
        TimingMode::Rounds | TimingMode::Live => virtual_time::bytes_per_node(conditions, message),
    }
}

/// Runs a seeded trial under the schedule of its timing mode.
pub(super) fn run(network: &Network, nodes: Box<dyn Nodes + '_>, control: &Control) -> Outcome {
    #[cfg(test)]
    let nodes = super::planted::in_nodes(nodes, control);
    let mut nodes = nodes;
    let spreads = match network.conditions.timing.mode {
        TimingMode::Rounds => virtual_time::spread_all(network, &mut *nodes, control),
        TimingMode::Poisson => vec![poisson::spread(network, &mut *nodes, control)],
        TimingMode::Timers => vec![timers::spread(network, &mut *nodes, control)],
        TimingMode::Live => unreachable!("its order is a race's"),
    };
    Outcome::new(spreads, vec![nodes.into_states()])
}
