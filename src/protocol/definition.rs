//! A protocol's rules together with all that it declares.

use std::{any::Any, fmt::Debug, sync::Arc};

use serde_json::Value;

use super::{
    Declaration, FinalStates, GlobalState, KeyError, Links, MetricLabel, NodeState, Property,
    PropertyKind, Setup, Tolerance, declaration::Theory, jpp::JppRecord,
};
use crate::{
    engine::{EnabledStep, OwnLoops, Spread, Tailored},
    key::Key,
    model::{Protocol, with_numbers},
    network::TimingMode,
};

type Build<P> = dyn Fn(&mut Setup) -> Result<P, KeyError> + Send + Sync;
type Adversary<P> = dyn Fn(P) -> Tailored + Send + Sync;
type Measure<P> = fn(&P, FinalStates<P>) -> f64;
type MeasureJpp<P> = fn(&P, FinalStates<P>, &Spread) -> JppRecord;

/// A protocol with its name, keys and metrics: all that it takes to give it every command.
///
/// `P` has the rules, and [`Lab::with`](crate::Lab::with) registers the definition. The manual's
/// page on the library builds one step by step.
#[must_use]
pub struct Definition<P: Protocol> {
    pub(super) declaration: Declaration,
    pub(super) build: Box<Build<P>>,
    pub(super) own_loops: OwnLoops<P>,
    pub(super) metrics: Vec<(String, Measure<P>)>,
    pub(super) series: Vec<(String, Measure<P>)>,
    pub(super) goal: Option<fn(&P, FinalStates<P>) -> bool>,
    /// Makes the protocol's own adversary for one point's rules.
    pub(super) adversary: Option<Box<Adversary<P>>>,
    /// Prints a state or a message.
    pub(super) debug: Option<fn(&dyn Any) -> Option<String>>,
    pub(super) phase_ends: Option<fn(&P) -> Vec<u64>>,
    pub(super) links: Option<fn(NodeState<P>) -> Links>,
    pub(super) role: Option<fn(NodeState<P>) -> &'static str>,
    pub(super) sub_phase: Option<fn(NodeState<P>) -> &'static str>,
    pub(super) shade: Option<fn(NodeState<P>) -> f64>,
    /// Fills a record's released field `jpp`, whose figures are not in its `metrics`.
    pub(super) jpp_record: Option<MeasureJpp<P>>,
}

impl<P: Protocol + Clone> Definition<P> {
    /// A protocol that a scenario chooses with `protocol = "NAME"`, and sets in `[NAME]`.
    ///
    /// The name is of small letters, digits and `-`, and the description is one line. `build`
    /// checks one point of a sweep, and makes the rules for it before any trial runs.
    pub fn new(
        name: &str,
        description: &str,
        build: impl Fn(&mut Setup) -> Result<P, KeyError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            declaration: Declaration {
                phases: P::PHASES,
                hears_several_replies: P::HEARS_SEVERAL_REPLIES,
                knows_neighbours: P::KNOWS_NEIGHBOURS,
                streams: P::STREAMS,
                plans_calls: P::PLANS_CALLS,
                ..Declaration::new(name, description)
            },
            build: Box::new(build),
            own_loops: OwnLoops::NONE,
            metrics: Vec::new(),
            series: Vec::new(),
            goal: None,
            adversary: None,
            debug: None,
            phase_ends: None,
            links: None,
            role: None,
            sub_phase: None,
            shade: None,
            jpp_record: None,
        }
    }

    /// Adds a key to the protocol's table. Its name is of small letters, digits and `_`.
    pub fn key(mut self, key: Key) -> Self {
        self.declaration.add_key(key);
        self
    }

    /// Gives a general key, such as `fanout`, another default at this protocol's points.
    ///
    /// A protocol that runs in only one timing mode has that as its default already. The value is
    /// a number, a word, `true` or `false`. It cannot be a time with a unit, a table or a path.
    pub fn default(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.declaration.add_default(key, value.into());
        self
    }

    /// Lets the protocol read another's key, given by its dotted name.
    pub fn shares_key(mut self, name: &str) -> Self {
        self.declaration.shared_keys.push(name.into());
        self
    }

    /// Lets the protocol read all keys of another, whose rules it wraps. That one must be registered.
    pub fn shares_keys_of<Other: Protocol>(mut self, other: &Definition<Other>) -> Self {
        self.declaration.shared_keys.extend(other.declaration.keys_read().map(String::from));
        self
    }

    /// This protocol's rules for one point, for another that [shares its keys](Self::shares_keys_of).
    pub fn build(&self, setup: &mut Setup) -> Result<P, KeyError> {
        setup.on_behalf_of(&self.declaration, |setup| (self.build)(setup))
    }

    /// Adds a figure that is taken from the nodes' states at the end of every round, from round 0 on.
    ///
    /// It is named and labelled like a [metric](Self::metric). Records have all its values, and reports plot them.
    pub fn series(
        mut self,
        name: &str,
        label: &str,
        measure: fn(&P, FinalStates<P>) -> f64,
    ) -> Self {
        self.series.push((name.into(), measure));
        let label = MetricLabel { name: name.into(), label: label.into(), is_plotted: true };
        self.declaration.series.push(label);
        self
    }

    /// Ends a run at the first end of a round at which the goal `holds`, in place of when all are informed.
    ///
    /// `verb` completes "rounds to …", as "agree" does. Reports compare only protocols with the same.
    pub fn goal(mut self, verb: &str, holds: fn(&P, FinalStates<P>) -> bool) -> Self {
        (self.declaration.goal, self.goal) = (Some(verb.into()), Some(holds));
        self
    }

    /// Says that the protocol has neither a rumor nor a goal, and runs for so many rounds.
    ///
    /// A scenario's key `rounds` replaces that number. A run is finished when the slowest running node
    /// has finished the last round. Reports then compare the protocol's [metrics](Self::metric) and
    /// plot its [series](Self::series). The source still finds the rumor in its `Turn`, so that one
    /// node can be special.
    pub fn runs_for(mut self, rounds: u64) -> Self {
        self.declaration.has_fixed_length = true;
        self.default("rounds", rounds)
    }

    /// Adds a property that must hold before the first step of a run, and after every step.
    ///
    /// `test` gives a message if it does not. Only [stress](crate::Stress), `run --trace` and
    /// `run --properties` test properties, so they cost other runs nothing.
    pub fn always(
        self,
        name: &str,
        test: impl Fn(&P, GlobalState<P>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.property(Property::new(name, PropertyKind::Always, test))
    }

    /// As [`Definition::always`], for one that must hold when a run ends before its round limit.
    pub fn at_end(
        self,
        name: &str,
        test: impl Fn(&P, GlobalState<P>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.property(Property::new(name, PropertyKind::AtEnd, test))
    }

    /// As [`Definition::always`], for what must come true in the end, such as that replicas agree.
    ///
    /// It is tested once, when a run ends for any reason. If it is broken where stress cuts a run
    /// off, the run is repeated with ten times the rounds, and only a break there counts.
    pub fn eventually(
        self,
        name: &str,
        test: impl Fn(&P, GlobalState<P>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.property(Property::new(name, PropertyKind::Eventually, test))
    }

    /// Names something that should happen in some runs. `stress` counts those, and says if there were none.
    pub fn sometimes(
        self,
        name: &str,
        holds: impl Fn(&P, GlobalState<P>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.property(Property::new(name, PropertyKind::Sometimes, move |rules: &P, now| {
            holds(rules, now).then_some(()).ok_or_else(String::new)
        }))
    }

    fn property(mut self, property: Property) -> Self {
        self.declaration.can_break |= property.kind != PropertyKind::Sometimes;
        if property.kind == PropertyKind::AtEnd {
            self.declaration.tested_at_end.push(property.name.clone());
        }
        self.declaration.properties.push(property);
        self
    }

    /// Gives the protocol an adversary of its own, which `timing.scheduler = "tailored"` chooses.
    ///
    /// Of the steps that the slack allows, one with the lowest `rank` is taken, and ties are drawn
    /// uniformly. So no ranking can break the model. A rank is any ordered value, such as a tuple.
    /// It must depend only on the two arguments, since a step is ranked again only when something
    /// that it shows has changed.
    pub fn adversary<Rank: Ord + Clone>(
        mut self,
        rank: impl Fn(&P, &EnabledStep<P>) -> Rank + Send + Sync + 'static,
    ) -> Self {
        let rank = Arc::new(rank);
        self.declaration.has_adversary = true;
        self.adversary = Some(Box::new(move |rules| {
            let rank = Arc::clone(&rank);
            Tailored::new(move |step| rank(&rules, step))
        }));
        self
    }

    /// Lets counterexamples and `run --trace` print whole states and messages, with each address as its node's number.
    pub fn debug(mut self) -> Self
    where
        P: Protocol<Node: Debug, Push: Debug, Answer: Debug>,
    {
        fn text<T: Debug + 'static>(value: &dyn Any) -> Option<String> {
            value.downcast_ref::<T>().map(|value| with_numbers(|| format!("{value:?}")))
        }
        self.debug = Some(|value| {
            [text::<P::Node>, text::<P::Push>, text::<P::Answer>]
                .iter()
                .find_map(|text| text(value))
        });
        self
    }

    /// Adds a figure that is taken from the nodes' last states.
    ///
    /// Records and `summary.csv` call it `name`, which is spelled like a key, and tables and plots
    /// call it `label`. If the name ends in `_share`, they show it in percent. A value that is not
    /// finite counts as undefined for that trial.
    pub fn metric(
        mut self,
        name: &str,
        label: &str,
        measure: fn(&P, FinalStates<P>) -> f64,
    ) -> Self {
        self.metrics.push((name.into(), measure));
        let label = MetricLabel { name: name.into(), label: label.into(), is_plotted: true };
        self.declaration.metrics.push(label);
        self
    }

    /// Says that a trial's result is wrong if its `metric` is above the value of the protocol's `key`.
    ///
    /// Nodes can meet their goal with a wrong result, as when they agree on a wrong mean. A report
    /// then says so before it gives any speed.
    pub fn tolerance(mut self, metric: &str, key: &str) -> Self {
        let key = format!("{}.{key}", self.declaration.name);
        self.declaration.tolerance = Some(Tolerance { metric: metric.into(), key });
        self
    }

    /// The timing modes that the protocol runs in. Without this they are rounds and live mode.
    ///
    /// Rounds include timers, and either rounds or live mode includes steps. A goal rules out live
    /// mode, and streams or several calls all but timers.
    ///
    /// On Poisson clocks a node begins a round at each tick of its clock. If the protocol has a
    /// [goal](Self::goal) or [a fixed length](Self::runs_for), both nodes of an exchange then at once end
    /// their rounds and plan on a copy of their states, which renews their standing answers and what series
    /// see. Otherwise only the rumor renews an answer, and no round is ended for that: all else that is
    /// heard waits for the next tick.
    pub fn modes(mut self, modes: impl IntoIterator<Item = TimingMode>) -> Self {
        self.declaration.modes = modes.into_iter().collect();
        self
    }

    /// Compiles the direct engine's loops for virtual time and timers for this protocol.
    ///
    /// Without this it runs on loops that all protocols share, which give the same records. Its own
    /// are up to twice as fast if its steps are cheap, and make each rebuild of your program longer.
    pub fn own_loops(self) -> Self {
        Self { own_loops: self.own_loops.with_virtual_time_and_timers(), ..self }
    }

    /// As [`Definition::own_loops`], for Poisson clocks.
    pub fn own_poisson_loop(self) -> Self {
        Self { own_loops: self.own_loops.with_poisson(), ..self }
    }

    /// Says that every node calls in every round, so that a constant latency delays all alike.
    pub fn always_calls(mut self) -> Self {
        self.declaration.always_calls = true;
        self
    }

    /// The round in which each of [`Protocol::PHASES`] ends, if that is fixed, for tables and plots.
    ///
    /// A last phase that lasts until the run ends is left out.
    pub fn phase_ends(mut self, ends: fn(&P) -> Vec<u64>) -> Self {
        self.phase_ends = Some(ends);
        self
    }

    /// The rounds to inform n nodes that analysis predicts, as a `formula` to print and a function.
    ///
    /// Plots against n show it where the graph is complete and nothing is added to the model.
    pub fn theory(mut self, formula: &str, rounds: fn(f64) -> f64) -> Self {
        self.declaration.theory = Some(Theory { formula: formula.into(), rounds });
        self
    }

    /// Which nodes lead, and whose addresses the others keep, for the report's picture and `show`.
    pub fn overlay(mut self, links: fn(NodeState<P>) -> Links) -> Self {
        (self.declaration.has_overlay, self.links) = (true, Some(links));
        self
    }

    /// A word or two for what a node is at the moment, such as "leader", for `show`.
    pub fn role(mut self, role: fn(NodeState<P>) -> &'static str) -> Self {
        self.role = Some(role);
        self
    }

    /// A few words for where within its phase a node is, such as "sub-phase 2 of 5", for `show`.
    pub fn sub_phase(mut self, words: fn(NodeState<P>) -> &'static str) -> Self {
        self.sub_phase = Some(words);
        self
    }

    /// A figure of each node for `show`. With a goal or `runs_for` it shades the node, and with a rumor
    /// it is a disc around the node.
    pub fn shade(mut self, label: &str, figure: fn(NodeState<P>) -> f64) -> Self {
        (self.declaration.shade, self.shade) = (Some(label.into()), Some(figure));
        self
    }

    /// What `show` says while each of [`Protocol::PHASES`] plays, or throughout if there are none.
    ///
    /// Without this it gives the protocol's description.
    pub fn captions<'a>(mut self, captions: impl IntoIterator<Item = &'a str>) -> Self {
        self.declaration.captions = captions.into_iter().map(String::from).collect();
        self
    }

    /// Says that no node ever ends by itself, so a run is sure to outlast a partition.
    pub(super) fn endless(mut self) -> Self {
        self.declaration.is_endless = true;
        self
    }
}
