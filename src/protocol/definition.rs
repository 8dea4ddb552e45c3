//! A protocol's rules together with all that it declares.

use std::sync::Arc;

use super::{
    Declaration, FinalStates, KeyError, Links, MetricLabel, NodeState, Setup, declaration::Theory,
    jpp::JppRecord,
};
use crate::{key::Key, model::Protocol, network::timing::TimingMode};

type Build<P> = dyn Fn(&mut Setup) -> Result<P, KeyError> + Send + Sync;
type Measure<P> = fn(&P, FinalStates<P>) -> f64;

/// A protocol with its name, keys and metrics: all that it takes to give it every command.
///
/// `P` has the rules, and [`Lab::with`](crate::Lab::with) registers the definition. The manual's
/// page on the library builds one step by step.
#[must_use]
pub struct Definition<P: Protocol> {
    pub(super) declaration: Declaration,
    pub(super) build: Arc<Build<P>>,
    pub(super) readers: Readers<P>,
}

/// What reads a trial's nodes.
pub(super) struct Readers<P: Protocol> {
    pub metrics: Vec<(String, Measure<P>)>,
    pub phase_ends: Option<fn(&P) -> Vec<u64>>,
    pub links: Option<fn(NodeState<P>) -> Links>,
    pub role: Option<fn(NodeState<P>) -> &'static str>,
    pub jpp_record: Option<fn(&P, FinalStates<P>) -> JppRecord>,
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
                ..Declaration::new(name, description)
            },
            build: Arc::new(build),
            readers: Readers {
                metrics: Vec::new(),
                phase_ends: None,
                links: None,
                role: None,
                jpp_record: None,
            },
        }
    }

    /// Adds a key to the protocol's table. Its name is of small letters, digits and `_`.
    pub fn key(mut self, key: Key) -> Self {
        self.declaration.add_key(key);
        self
    }

    /// Lets the protocol read another's key, given by its dotted name.
    pub fn shares_key(mut self, name: &str) -> Self {
        self.declaration.shared_keys.push(name.into());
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
        self.readers.metrics.push((name.into(), measure));
        self.label_metric(name, label, true)
    }

    /// The timing modes that the protocol runs in. Without this they are rounds and live mode.
    ///
    /// On Poisson clocks a node begins a round at each tick of its clock. The rumor reaches
    /// [`Turn::rumor`](crate::Turn::rumor) at once, and [`Protocol::plan`] is then asked for a new
    /// standing answer, on a copy of the node's state.
    pub fn modes(mut self, modes: impl IntoIterator<Item = TimingMode>) -> Self {
        self.declaration.modes = modes.into_iter().collect();
        self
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
        self.readers.phase_ends = Some(ends);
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
        self.readers.links = Some(links);
        self
    }

    /// A word or two for what a node is at the moment, such as "leader", for `show`.
    pub fn role(mut self, role: fn(NodeState<P>) -> &'static str) -> Self {
        self.readers.role = Some(role);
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

    /// Fills a record's released field `jpp`, whose figures are not in its `metrics`.
    pub(super) fn jpp_record(mut self, record: fn(&P, FinalStates<P>) -> JppRecord) -> Self {
        self.readers.jpp_record = Some(record);
        self
    }

    pub(super) fn label_metric(mut self, name: &str, label: &str, is_plotted: bool) -> Self {
        let label = MetricLabel { name: name.into(), label: label.into(), is_plotted };
        self.declaration.metrics.push(label);
        self
    }
}
