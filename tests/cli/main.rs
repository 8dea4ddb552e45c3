//! Tests that drive the real binary.

mod commands;
mod corrections;
mod defaults;
mod docs;
mod folders;
mod goals;
mod growth;
mod layout;
mod memory;
mod opening;
mod outputs;
mod own_program;
mod properties;
mod questions;
mod recordings;
mod reports;
mod runs_for;
mod shards;
mod show;
mod signals;
mod snapshots;
mod streams;
mod stress;
mod support;
mod trees;
mod verify;
