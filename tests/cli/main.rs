//! Tests that drive the real binary.

mod commands;
mod docs;
mod folders;
mod recordings;
mod shards;
mod stress;
mod support;
mod trees;
mod verify;
