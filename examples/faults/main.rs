//! Protocols with a fault that `stress` finds.
//!
//! `cargo run --example faults -- stress examples/faults/shutdown.toml`
//!
//! Five of them model a fault that was reported against a real gossip system, and
//! `tests/faults.rs` has a test on `Stress` for each:
//!
//! | Protocol | System |
//! |---|---|
//! | `incarnation` | memberlist |
//! | `shutdown` | ScyllaDB |
//! | `forgetting` | chitchat |
//! | `removal` | Akka.NET |
//! | `echo` | Serf |
//!
//! Each model follows what the cluster knows of a single member, so that a state fits in one line
//! of a counterexample. `election`, `stopping` and `token` are textbook protocols with an invented
//! fault, which the plain barrier hides.
//!
//! Every protocol has a scenario of its name, and a key `mended` that takes the fault out.

mod echo;
mod election;
mod forgetting;
mod incarnation;
mod removal;
mod shutdown;
mod stopping;
mod token;

use std::process::ExitCode;

use rumorlab::{Key, Lab};

fn mended() -> Key {
    Key::boolean("mended").default(false).doc("whether the fault is taken out").stress([true])
}

fn main() -> ExitCode {
    Lab::new()
        .with(echo::definition())
        .with(election::definition())
        .with(forgetting::definition())
        .with(incarnation::definition())
        .with(removal::definition())
        .with(shutdown::definition())
        .with(stopping::definition())
        .with(token::definition())
        .main()
}
