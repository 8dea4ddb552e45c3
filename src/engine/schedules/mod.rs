//! A *schedule* is a loop that steps all nodes on one thread, in the order that a timing mode
//! gives. It works on the nodes of either engine.
//!
//! With slack, a node's round has four steps. The node *plans* on a tick, *starts*, has its calls
//! *answered*, and *finishes*. The [`SlackTracker`] follows these steps and says which may come
//! next. Virtual time, a scheduler, racing threads or the [`Journal`] of a race then picks one. On
//! timers the slack is unbounded, and one tick finishes a round, plans the next and starts it.

mod any_nodes;
mod event_queue;
mod journal;
mod nodes;
mod pace;
pub(super) mod poisson;
mod scheduler;
mod slack_tracker;
mod steps;
pub(super) mod timers;
pub(super) mod virtual_time;
mod waiting;

use any_nodes::MessageId;
pub(crate) use any_nodes::{AnyNodes, any_nodes};
pub(crate) use journal::Journal;
pub use journal::Step;
pub(crate) use nodes::Nodes;
use nodes::{charge_call, charge_reply};
pub(crate) use pace::{Gate, must_have_finished};
pub(crate) use scheduler::Tailored;
pub use scheduler::{EnabledStep, StepNode};
pub(crate) use slack_tracker::SlackTracker;
pub(crate) use steps::replay;

use super::{Control, Outcome};
use crate::{
    model::Protocol,
    network::{Conditions, Network, TimingMode},
};

/// The memory that a schedule takes beside the nodes themselves.
pub(super) fn bytes_per_node<P: Protocol>(conditions: &Conditions) -> usize {
    let message = any_nodes::bytes_per_message::<P::Push>().max(size_of::<P::Answer>());
    match conditions.timing.mode {
        TimingMode::Poisson => poisson::BYTES_PER_NODE,
        TimingMode::Steps => scheduler::bytes_per_node(conditions, message),
        TimingMode::Timers => timers::bytes_per_node(conditions, message),
        TimingMode::Rounds | TimingMode::Live => virtual_time::bytes_per_node(conditions, message),
    }
}

/// Runs a seeded trial under the schedule of its timing mode.
pub(super) fn run(network: &Network, nodes: &mut AnyNodes, control: &Control) -> Outcome {
    let spreads = match network.conditions.timing.mode {
        TimingMode::Rounds => virtual_time::run(network, nodes, control),
        TimingMode::Poisson => poisson::run(network, nodes, control),
        TimingMode::Timers => timers::run(network, nodes, control),
        TimingMode::Steps => scheduler::run(network, nodes, control),
        TimingMode::Live => unreachable!("live mode has no schedule"),
    };
    Outcome::new(spreads, vec![nodes.retire()])
}
