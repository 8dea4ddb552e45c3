//! Runs a protocol's rules, and takes from its nodes all that its definition asks for.

use std::{any::Any, sync::Arc};

use fixedbitset::FixedBitSet;

use super::{
    FinalStates, Links, Measured, NodeState, NodeStatus, NodeView, Roster,
    definition::Readers,
    instance::{AnyState, Runnable, StateList, typed},
};
use crate::{
    engine::{
        Control, Driver, Engine, Outcome, OwnLoops, Reading, Spread, Tailored, World,
        may_be_replayed,
    },
    error::Error,
    model::{NodeId, Protocol},
    network::{Conditions, Network, timing::Scheduler},
};

pub(super) struct Built<P: Protocol> {
    pub rules: P,
    pub own_loops: OwnLoops<P>,
    pub readers: Arc<Readers<P>>,
}

impl<P: Protocol> Readers<P> {
    fn is_observed(&self) -> bool {
        !self.series.is_empty() || self.goal.is_some()
    }

    fn read_last_states(&self) -> bool {
        !self.metrics.is_empty() || self.jpp_record.is_some() || self.is_observed()
    }

    fn read(&self, rules: &P, states: &[&[P::Node]], roster: Roster) -> Reading {
        let mut series = Vec::new();
        for (name, measure) in &self.series {
            let value =
                measure(rules, FinalStates { states, roster, series: &series, spreads: &[] });
            series.push((name.as_str(), value));
        }
        let nodes = FinalStates { states, roster, series: &series, spreads: &[] };
        Reading {
            meets_goal: self.goal.map(|holds| holds(rules, nodes)),
            values: series.iter().map(|&(_, value)| value.is_finite().then_some(value)).collect(),
        }
    }

    /// Hands `read` a way to get the states at the end of a trial, as often as it needs them.
    fn at_end<T>(
        &self,
        network: &Network,
        outcome: &Outcome,
        spreads: &[Spread],
        read: impl for<'a> FnOnce(&'a (dyn Fn() -> FinalStates<'a, P> + 'a)) -> T,
    ) -> T {
        let last = |values: &Vec<Option<f64>>| values.last().copied().flatten().unwrap_or(f64::NAN);
        let names = self.series.iter().map(|(name, _)| name.as_str());
        let series: Vec<_> = names.zip(spreads[0].series.iter().map(last)).collect();
        let (states, crashed) =
            (outcome.states_by_thread::<P>(), &spreads[spreads.len() - 1].crashed);
        let round = spreads.iter().map(|spread| spread.end.round).sum();
        let roster = Roster { round, crashed, faults: &network.faults };
        read(&|| FinalStates { states: &states, roster, series: &series, spreads })
    }
}

impl<P: Protocol + Clone> Built<P> {
    /// The protocol's own adversary, if the point asks for it.
    fn tailored(&self, conditions: &Conditions) -> Option<Tailored> {
        let is_chosen = conditions.timing.scheduler == Scheduler::Tailored;
        self.readers.adversary.as_ref().filter(|_| is_chosen).map(|make| make(self.rules.clone()))
    }

    /// The trial's world, and `control` with its adversary and with what reads its series.
    fn prepare(&self, network: Network, control: &Control) -> (Arc<World<P>>, Control) {
        let tailored = self.tailored(&network.conditions);
        let world = World::new(self.rules.clone(), network, self.own_loops);
        let last_states = self.readers.read_last_states();
        let control = Control { last_states, tailored, ..control.clone() };
        if !self.readers.is_observed() {
            return (Arc::new(world), control);
        }
        let (world, readers) = (Arc::new(world.with_snapshots()), Arc::clone(&self.readers));
        let observed = Arc::clone(&world);
        let read = move |round, crashed: &FixedBitSet| {
            let roster = Roster { round, crashed, faults: &observed.network.faults };
            let snapshots = observed.snapshots.as_ref().expect("it was made with them");
            snapshots.read(|states| readers.read(&observed.protocol, states, roster))
        };
        (world, Control { series: Some(Arc::new(read)), ..control })
    }
}

impl<P: Protocol + Clone> Runnable for Built<P> {
    fn run(&self, network: Network, driver: Driver, control: &Control) -> Result<Measured, Error> {
        let Self { rules, readers, .. } = self;
        let (world, control) = self.prepare(network, control);
        let mut outcome = driver.run(&world, &control)?;
        let measured = Measured::of::<P>(&mut outcome);
        let (metrics, jpp) =
            readers.at_end(&world.network, &outcome, &measured.spreads, |states| {
                let metrics = readers.metrics.iter();
                let metrics = metrics.map(|(name, read)| (name.clone(), read(rules, states())));
                (metrics.collect(), readers.jpp_record.map(|record| record(rules, states())))
            });
        Ok(Measured {
            metrics,
            series: readers.series.iter().map(|(name, _)| name.clone()).collect(),
            // JPP's were released in a field of its own.
            phase_ends: self.phase_ends().filter(|_| jpp.is_none()),
            jpp,
            ..measured
        })
    }

    fn needs_journal(&self, conditions: &Conditions) -> bool {
        may_be_replayed(conditions, self.readers.read_last_states())
    }

    fn memory(&self, conditions: &Conditions, engine: Engine) -> u64 {
        let snapshot = if self.readers.is_observed() { size_of::<P::Node>() } else { 0 };
        let ranks = self.tailored(conditions).map_or(0, |it| it.bytes_per_node(conditions));
        let copies = (snapshot + ranks) as u64 * u64::from(conditions.nodes);
        engine.memory::<P>(conditions).saturating_add(copies)
    }

    fn overlay(&self, network: Network) -> Option<Result<(Vec<Links>, FixedBitSet), Error>> {
        let links = self.readers.links?;
        let (world, control) = self.prepare(network, &Control::on(1));
        let outcome = Driver::Engine(Engine::Direct).run(&world, &control).map_err(Error::from);
        let links_of = |outcome: Outcome| {
            self.readers.at_end(&world.network, &outcome, &outcome.spreads, |nodes| {
                (nodes().iter().map(links).collect(), nodes().roster.crashed.clone())
            })
        };
        Some(outcome.map(links_of))
    }

    fn has_overlay(&self) -> bool {
        self.readers.links.is_some()
    }

    fn phase_ends(&self) -> Option<Vec<u64>> {
        self.readers.phase_ends.map(|ends| ends(&self.rules))
    }

    fn view(&self, node: NodeId, state: &dyn Any, status: NodeStatus) -> NodeView {
        let state = typed::<P::Node>(state);
        let node = || NodeState::new(node, state, status);
        NodeView {
            phase: self.rules.phase(state),
            sub_phase: self.readers.sub_phase.map_or("", |words| words(node())),
            shade: self.readers.shade.map(|shade| shade(node())).filter(|shade| shade.is_finite()),
            role: self.readers.role.map_or("", |role| role(node())),
            links: self.readers.links.map_or_else(Links::default, |links| links(node())),
        }
    }

    fn debug(&self, value: &dyn Any) -> Option<String> {
        self.readers.debug?(value)
    }

    fn copy(&self, state: &dyn Any) -> AnyState {
        Box::new(typed::<P::Node>(state).clone())
    }

    fn empty_state_list(&self) -> Box<dyn StateList> {
        Box::new(Vec::<P::Node>::new())
    }

    fn read(&self, states: &[&dyn Any], roster: Roster) -> Reading {
        let states: Vec<_> = states.iter().map(|&state| typed::<P::Node>(state).clone()).collect();
        self.readers.read(&self.rules, &[&states], roster)
    }

    fn rules(&self) -> &dyn Any {
        &self.rules
    }
}
