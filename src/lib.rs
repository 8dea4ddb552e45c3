//! An emulator of rumor spreading, built around Jumping-Push-Pull from Avin and Elsässer,
//! *Breaking the log n Barrier on Rumor Spreading*.
//!
//! A [`Scenario`] says what to run, an [`Experiment`] runs it, and each trial gives a [`Record`].
//!
//! ```
//! use rumorlab::{Experiment, Scenario};
//!
//! let scenario: Scenario = "protocol = 'jpp'\nnodes = 1024".parse()?;
//! for record in Experiment::new(&scenario).run()? {
//!     println!("{:?} rounds, {} calls", record.rounds_to_all, record.calls);
//! }
//! # Ok::<(), rumorlab::Error>(())
//! ```
//!
//! For a protocol of your own, implement [`Protocol`], describe it with a [`Definition`], and
//! register that with a [`Lab`]. [`Stress`] looks for a run in which it breaks its properties.

// Part of the core serves only the commands.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Each module imports only from those above it.
#[cfg(feature = "cli")]
mod allocator;

mod error;

mod text;

mod memory;

mod model;

mod key;

mod network;

mod table;

mod graph_file;

mod engine;

mod protocol;

mod scenario;

mod run;

#[cfg(feature = "cli")]
mod stats;

#[cfg(feature = "cli")]
mod store;

mod trace;

mod stress;

#[cfg(feature = "cli")]
mod verify;

#[cfg(feature = "cli")]
mod report;

#[cfg(feature = "cli")]
mod show;

#[cfg(feature = "cli")]
mod cli;

mod lab;

pub mod testing;

#[cfg(feature = "cli")]
pub use allocator::Allocator;

pub use engine::{EnabledStep, Engine, Step, StepNode, Stop};
pub use error::{Error, ErrorKind};
pub use key::Key;
pub use lab::Lab;
pub use model::{
    Activity, Address, AddressMap, AddressOrder, AddressSet, Callee, Calls, FixedSum,
    OrdersAddresses, Payload, Plan, Protocol, Random, Rumor, RumorSet, StreamRumor, Turn,
};
pub use network::TimingMode;
pub use protocol::{
    Definition, FinalStates, GlobalState, KeyError, Links, NodeState, Setup, built_in,
    jpp::JppRecord,
};
pub use run::{
    Bits, Delay, Experiment, PhaseRecord, Record, RumorRecord, RunRecord, StreamRecord, TimeTo,
};
pub use scenario::Scenario;
pub use stress::Stress;

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;
