//! Tests that drive the real binary.

mod commands;
mod docs;
mod recordings;
mod support;
mod trees;
