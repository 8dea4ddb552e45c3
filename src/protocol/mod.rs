//! What a protocol declares, the registry of protocols, and a module for each built-in one.

mod built;
pub mod built_in;
mod declaration;
mod definition;
mod instance;
mod property;
mod registry;
mod setup;
mod states;
#[cfg(test)]
pub(crate) mod tests;

mod cluster;
mod eager_jpp;
pub(crate) mod jpp;
pub(crate) mod median_counter;
mod memberlist;
mod mongering;
mod name_dropper;
mod push_sum;
mod uniform;

pub(crate) use declaration::{Declaration, MetricLabel, Tolerance, general_key_of};
pub use definition::Definition;
pub(crate) use instance::{AnyState, Instance, Measured, Runnable, StateList};
pub use property::GlobalState;
pub(crate) use property::{AnyGlobalState, Property, PropertyKind};
pub(crate) use push_sum::PushSum;
pub(crate) use registry::Registry;
pub use setup::{KeyError, Setup};
pub use states::{FinalStates, Links, NodeState};
pub(crate) use states::{NodeStatus, NodeView, Roster};
