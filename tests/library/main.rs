//! Tests through the library's public interface.

mod accounting;
mod asynchrony;
mod broken_rules;
mod definitions;
mod engines;
mod graphs;
mod own_protocols;
mod reference;
mod rumors;
mod scenarios;
mod support;
