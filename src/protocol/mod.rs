//! The built-in protocols. Each is one node's state machine and knows no engine.

pub(crate) mod jpp;
pub(crate) mod median_counter;
pub(crate) mod mongering;
pub(crate) mod uniform;

#[cfg(test)]
pub(crate) fn turn_of(node: u32, informed: bool) -> crate::model::Turn {
    use crate::model::{Address, Purpose, Rumor, Streams, Turn};
    Turn {
        address: Address::of(node),
        rumor: Rumor::if_informed(informed),
        random: Streams::new(1, 0, Purpose::Plan).at(node).rng(),
    }
}
