//! The vocabulary of the model: addresses, protocols, costs and random numbers.

mod address;
mod address_map;
mod address_set;
mod calls;
mod costs;
mod fixed_sum;
mod order;
mod plan;
mod protocol;
mod random;
mod stream;

pub use address::{Address, Rumor};
pub(crate) use address::{CallId, MAX_NODES, NodeId, with_numbers};
pub use address_map::AddressMap;
pub use address_set::AddressSet;
pub use calls::Calls;
pub(crate) use calls::{Aim, MAX_CALLS};
pub(crate) use costs::{Costs, bits_for};
pub use fixed_sum::FixedSum;
pub use order::{AddressOrder, OrdersAddresses};
pub use plan::{Activity, Callee, Plan, Turn};
pub use protocol::{Payload, Protocol};
pub use random::Random;
pub(crate) use random::{Purpose, Seeds};
pub use stream::{RumorSet, StreamRumor};
pub(crate) use stream::{all_rumors, first_rumor};

/// A round's number, from 1. If a trial spreads several rumors in turn, the count does not restart.
pub(crate) type Round = u64;

/// The 97.5% quantile of the standard normal distribution.
pub(crate) const Z: f64 = 1.959_963_984_540_054;

/// ⌈`x`⌉ as a number of rounds, and at least 1. A value that floating-point error has put just
/// above an integer counts as that integer.
pub(crate) fn whole_rounds(x: f64) -> Round {
    (x - 1e-9).ceil().max(1.0) as Round
}

/// 2^−√(log n). In the JPP paper, this is the probability that a node becomes a leader, and also
/// the probability that a node fails.
pub(crate) fn paper_probability(log_n: f64) -> f64 {
    libm::exp2(-log_n.sqrt())
}

/// log₂ n. It uses `libm`, so that the result is the same on every platform.
pub(crate) fn log_of(nodes: u32) -> f64 {
    libm::log2(nodes.into())
}
