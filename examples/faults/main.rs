//! Five protocols, each with a fault that the plain barrier hides and that `stress` finds.
//!
//! `cargo run --release --example faults -- stress examples/faults/election.toml`
//!
//! Each has a scenario of its name, and a key `mended` that takes the fault out.

mod depth;
mod election;
mod register;
mod stopping;
mod token;

use std::process::ExitCode;

use rumorlab::{Key, Lab};

fn mended() -> Key {
    Key::boolean("mended").default(false).doc("whether the fault is taken out").stress([true])
}

fn main() -> ExitCode {
    Lab::new()
        .with(depth::definition())
        .with(election::definition())
        .with(register::definition())
        .with(stopping::definition())
        .with(token::definition())
        .main()
}
