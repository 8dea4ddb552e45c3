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
//! To run a protocol of your own, implement [`Protocol`] and call [`Experiment::run_protocol`].

#![forbid(unsafe_code)]

/// The program's entry point. It is public only for `main.rs`, and no part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod experiment;
mod model;
mod network;
mod protocol;
mod report;
mod scenario;
mod text;

pub use engine::{Engine, Stop};
pub use error::{Error, ErrorKind};
pub use experiment::{Bits, Experiment, JppRecord, PhaseRecord, Record, RumorRecord, RunRecord};
pub use model::{Activity, Address, Callee, Payload, Plan, Protocol, Random, Rumor, Turn};
pub use scenario::Scenario;

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
