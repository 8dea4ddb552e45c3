//! Tests through the library's public interface.

mod accounting;
mod asynchrony;
mod attacks;
mod broken_rules;
mod cluster;
mod conditions;
mod defaults;
mod definitions;
mod eager_jpp;
mod endings;
mod engines;
mod fanout;
mod goals;
mod graphs;
mod idle_nodes;
mod own_protocols;
mod poisson;
mod reference;
mod restarts;
mod rumors;
mod sampled_barrier;
mod scenarios;
mod steps;
mod stress;
mod support;
mod timers;
