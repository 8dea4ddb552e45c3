//! What a protocol declares, the registry of protocols, and a module for each built-in one.

mod declaration;
mod definition;
mod instance;
mod registry;
mod setup;
mod states;

mod cluster;
mod eager_jpp;
pub(crate) mod jpp;
pub(crate) mod median_counter;
mod mongering;
mod uniform;

pub(crate) use declaration::{Declaration, MetricLabel};
pub use definition::Definition;
pub(crate) use instance::{Instance, Measured, run_rules};
pub(crate) use registry::{Entry, Registry};
pub use setup::{KeyError, Setup};
pub(crate) use states::NodeView;
pub use states::{FinalStates, Links, NodeState};

/// One line for each built-in protocol. The first is the default.
fn built_in() -> Vec<Entry> {
    vec![
        jpp::definition().into(),
        eager_jpp::definition().into(),
        cluster::definition().into(),
        uniform::push().into(),
        uniform::pull().into(),
        uniform::push_pull().into(),
        median_counter::definition().into(),
        mongering::definition().into(),
    ]
}

#[cfg(test)]
pub(crate) fn turn_of(node: u32, informed: bool) -> crate::model::Turn {
    use crate::model::{Address, AddressOrder, Purpose, Rumor, Streams, Turn};
    Turn {
        address: Address::of(node),
        rumor: Rumor::if_informed(informed),
        random: Streams::new(1, 0, Purpose::Plan).at(node).rng(),
        round: 1,
        order: AddressOrder(Streams::new(1, 0, Purpose::Order)),
    }
}
