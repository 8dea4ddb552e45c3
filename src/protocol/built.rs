//! Runs a protocol's rules, and takes from its nodes all that its definition asks for.

use std::{any::Any, sync::Arc};

use fixedbitset::FixedBitSet;

use super::{
    Declaration, Definition, FinalStates, Links, Measured, NodeState, NodeStatus, NodeView, Roster,
    Setup,
    instance::{AnyState, Runnable, StateList, typed},
};
use crate::{
    engine::{Control, Driver, Engine, Outcome, Reading, Spread, Tailored, World},
    error::Error,
    model::{NodeId, Protocol},
    network::{Conditions, Network, Scheduler},
};

/// A protocol's rules for one point.
struct Built<P: Protocol> {
    rules: P,
    definition: Arc<Definition<P>>,
}

/// Erases the protocol's type.
impl<P: Protocol + Clone> From<Definition<P>> for Declaration {
    fn from(definition: Definition<P>) -> Self {
        let (declaration, definition) = (definition.declaration.clone(), Arc::new(definition));
        let build = move |setup: &mut Setup| -> Result<Arc<dyn Runnable>, _> {
            let rules = (definition.build)(setup)?;
            Ok(Arc::new(Built { rules, definition: Arc::clone(&definition) }))
        };
        Self { build: Some(Arc::new(build)), ..declaration }
    }
}

impl<P: Protocol> Definition<P> {
    /// The series and the goal of nodes in these states.
    fn read(&self, rules: &P, states: &[&[P::Node]], roster: Roster) -> Reading {
        let mut series = Vec::new();
        for (name, measure) in &self.series {
            let value = measure(rules, FinalStates { states, roster, series: &series });
            series.push((name.as_str(), value));
        }
        let nodes = FinalStates { states, roster, series: &series };
        Reading {
            meets_goal: self.goal.map(|holds| holds(rules, nodes)),
            values: series.iter().map(|&(_, value)| value.is_finite().then_some(value)).collect(),
        }
    }
}

impl<P: Protocol + Clone> Built<P> {
    /// The protocol's own adversary, if the point asks for it.
    fn tailored(&self, conditions: &Conditions) -> Option<Tailored> {
        let is_chosen = conditions.timing.scheduler == Scheduler::Tailored;
        let make = self.definition.adversary.as_ref().filter(|_| is_chosen)?;
        Some(make(self.rules.clone()))
    }

    /// The trial's world, and `control` with its adversary and with what reads its series.
    fn prepare(&self, network: Network, control: &Control) -> (Arc<World<P>>, Control) {
        let definition = Arc::clone(&self.definition);
        let tailored = self.tailored(&network.conditions);
        let world = World::new(self.rules.clone(), network, definition.own_loops.clone());
        let last_states = definition.declaration.reads_last_states();
        let control = Control { last_states, tailored, ..control.clone() };
        if !definition.declaration.is_observed() {
            return (Arc::new(world), control);
        }
        let world = Arc::new(world.with_snapshots());
        let observed = Arc::clone(&world);
        let read = move |round, crashed: &FixedBitSet| {
            let roster = Roster { round, crashed, faults: &observed.network.faults };
            let snapshots = observed.snapshots.as_ref().expect("it was made with them");
            snapshots.read(|states| definition.read(&observed.protocol, states, roster))
        };
        (world, Control { series: Some(Arc::new(read)), ..control })
    }

    /// Runs a trial, and lets `read` look at the nodes' last states and the first rumor's spread.
    fn run_and_read<T>(
        &self,
        network: Network,
        driver: Driver,
        control: &Control,
        read: impl FnOnce(FinalStates<P>, &Spread) -> T,
    ) -> Result<(Outcome, T), Error> {
        let (world, control) = self.prepare(network, control);
        let outcome = driver.run(&world, &control)?;
        let spreads = &outcome.spreads;
        let last = |values: &Vec<Option<f64>>| values.last().copied().flatten().unwrap_or(f64::NAN);
        let names = self.definition.series.iter().map(|(name, _)| name.as_str());
        let series = &Vec::from_iter(names.zip(spreads[0].series.iter().map(last)));
        let roster = Roster {
            round: spreads.iter().map(|spread| spread.end.round).sum(),
            crashed: &spreads[spreads.len() - 1].crashed,
            faults: &world.network.faults,
        };
        let states = &outcome.states_by_thread::<P>();
        let found = read(FinalStates { states, roster, series }, &spreads[0]);
        Ok((outcome, found))
    }
}

impl<P: Protocol + Clone> Runnable for Built<P> {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error> {
        let Self { rules, definition } = self;
        let (outcome, (metrics, jpp)) =
            self.run_and_read(network, driver, control, |nodes, spread| {
                let metrics = definition
                    .metrics
                    .iter()
                    .map(|(name, measure)| (name.clone(), measure(rules, FinalStates { ..nodes })));
                let metrics = metrics.collect();
                (metrics, definition.jpp_record.map(|record| record(rules, nodes, spread)))
            })?;
        // A record of JPP has its phase ends in the field `jpp`, where they were released.
        let phase_ends = self.phase_ends().filter(|_| jpp.is_none());
        Ok(Measured { outcome, phase_ends, metrics, jpp })
    }

    fn memory(&self, conditions: &Conditions, engine: Engine) -> u64 {
        let is_observed = self.definition.declaration.is_observed();
        let snapshot = if is_observed { size_of::<P::Node>() } else { 0 };
        let ranks = self.tailored(conditions).map_or(0, |it| it.bytes_per_node(conditions));
        let copies = (snapshot + ranks) as u64 * u64::from(conditions.nodes);
        engine.memory::<P>(conditions).saturating_add(copies)
    }

    fn overlay(&self, network: Network) -> Result<(Vec<Links>, FixedBitSet), Error> {
        let Some(links) = self.definition.links else { return Ok(Default::default()) };
        let driver = Driver::Engine(Engine::Direct);
        let (_, overlay) = self.run_and_read(network, driver, &Control::on(1), |nodes, _| {
            (nodes.iter().map(links).collect(), nodes.roster.crashed.clone())
        })?;
        Ok(overlay)
    }

    fn phase_ends(&self) -> Option<Vec<u64>> {
        self.definition.phase_ends.map(|ends| ends(&self.rules))
    }

    fn view(&self, node: NodeId, state: &dyn Any, status: NodeStatus) -> NodeView {
        let state = typed::<P::Node>(state);
        let node = || NodeState::new(node, state, status);
        let Definition { sub_phase, shade, role, links, .. } = *self.definition;
        NodeView {
            phase: self.rules.phase(state),
            sub_phase: sub_phase.map_or("", |words| words(node())),
            shade: shade.map(|shade| shade(node())).filter(|shade| shade.is_finite()),
            role: role.map_or("", |role| role(node())),
            links: links.map_or_else(Links::default, |links| links(node())),
        }
    }

    fn debug(&self, value: &dyn Any) -> Option<String> {
        self.definition.debug?(value)
    }

    fn copy(&self, state: &dyn Any) -> AnyState {
        Box::new(typed::<P::Node>(state).clone())
    }

    fn empty_state_list(&self) -> Box<dyn StateList> {
        Box::new(Vec::<P::Node>::new())
    }

    fn read(&self, states: &[&dyn Any], roster: Roster) -> Reading {
        let states: Vec<_> = states.iter().map(|&state| typed::<P::Node>(state).clone()).collect();
        self.definition.read(&self.rules, &[&states], roster)
    }

    fn rules(&self) -> &dyn Any {
        &self.rules
    }
}
