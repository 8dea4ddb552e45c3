//! One point of a sweep, with its keys checked against each other.

mod calls;
mod faults;
mod protocol;
mod regions;
mod shared;
mod target;
mod timing;
mod topology;
mod units;

use std::cell::OnceCell;

use serde_json::{Map, Value};
pub(super) use shared::SharedValues;
pub(crate) use target::{Cost, REACHES, Target};

use super::{
    Intent,
    graph_files::{GraphFiles, GraphId},
    problem::Problem,
    settings::{Setting, Settings},
};
use crate::{
    Error,
    network::{
        Conditions, Network,
        attack::Victims,
        timing::{Timing, TimingMode},
    },
    protocol::{Instance, PropertyKind},
};

/// All that it takes to run the trials of one point.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// The swept values by dotted key: one for each axis in the order written, and then those of its case.
    pub swept: Map<String, Value>,
    /// For each axis, whether it changes anything here.
    pub swept_has_effect: Vec<bool>,
    pub trials: u64,
    pub protocol: Instance,
    /// The general keys whose defaults may differ between protocols, with their values here.
    pub varying: Vec<(String, Value)>,
    /// Which of the scenario's graph files it runs on, if any.
    pub graph: Option<GraphId>,
    /// The value of the key that the protocol's [`Tolerance`](crate::protocol::Tolerance) names.
    pub tolerance: Option<f64>,
    pub rumor_bits: u64,
    pub conditions: Conditions,
}

/// Makes a point from its settings.
pub(super) struct PointBuilder<'a> {
    pub settings: &'a Settings,
    pub intent: Intent,
    /// Receives the first reason why the point cannot be run, if its scenario is only opened.
    pub refusal: &'a OnceCell<Problem>,
    pub graph_files: &'a mut GraphFiles,
    pub shared: &'a mut SharedValues,
    /// Whether other points have another kind of graph.
    pub sweeps_topology: bool,
    /// What makes the scenario's times milliseconds, if anything does.
    pub with_unit: Option<&'a Setting>,
    /// Receives the scenario's target, once that has been checked against this point.
    pub target: &'a mut Option<Target>,
    pub warnings: &'a mut Vec<Problem>,
}

impl PointBuilder<'_> {
    pub fn build(mut self, swept: Map<String, Value>) -> Result<Point, Problem> {
        let (topology, nodes, graph) = self.topology()?;
        let timing = self.timing(nodes)?;
        let stream = self.stream(&timing)?;
        let mut conditions = Conditions {
            nodes,
            seed: self.settings.get("seed"),
            rounds: self.rounds()?,
            min_rounds: 0,
            max_rounds: self.settings.get("max_rounds"),
            patience: self.patience(),
            source: self.source(&topology, nodes)?,
            rumors: stream.map_or_else(|| self.settings.get("rumor.count"), |_| 1),
            sources: self.sources(nodes, stream.is_some())?,
            stream,
            topology,
            partner: self.settings.get("partner"),
            fanout: self.fanout()?,
            max_callers: self.max_callers(&timing)?,
            faults: self.faults(nodes, &timing)?,
            timing,
        };
        if self.declaration().goal.is_some() {
            conditions.outlast_faults();
        }
        self.check_faults(&conditions)?;
        *self.target = self.target(conditions.timing.mode)?;
        let protocol = self.protocol(&conditions)?;
        let tolerance = protocol.declaration.tolerance.as_ref();
        Ok(Point {
            swept,
            tolerance: tolerance.and_then(|tolerance| self.settings.value(&tolerance.key).as_f64()),
            swept_has_effect: Vec::new(),
            trials: self.settings.get("trials"),
            protocol,
            varying: self.settings.varying(),
            graph,
            rumor_bits: self.settings.get("rumor.bits"),
            conditions,
        })
    }

    fn sources(&self, nodes: u32, has_stream: bool) -> Result<u32, Problem> {
        let sources = self.settings.get("rumor.sources");
        if sources > nodes {
            let message = format!("`rumor.sources` is {sources}, and there are only {nodes} nodes");
            self.refuse(self.problem(&["rumor.sources", "nodes"], message))?;
        } else if sources > 1 && (has_stream || self.settings.get::<u32>("rumor.count") > 1) {
            let keys = ["rumor.sources", "rumor.count", "rumor.every"];
            let message = "`rumor.sources` above 1 needs a `rumor.count` of 1, and no stream";
            self.refuse(self.problem(&keys, message))?;
        }
        Ok(sources)
    }

    /// Says that the point cannot be run. That is an error unless the scenario is only opened to
    /// report stored records, which must stay readable when a later version adds a check.
    fn refuse(&self, problem: Problem) -> Result<(), Problem> {
        match self.intent {
            Intent::Run => return Err(problem),
            Intent::Open => _ = self.refusal.set(problem),
        }
        Ok(())
    }

    /// Passes the error of a check to [`Self::refuse`].
    fn require(&self, check: Result<(), Problem>) -> Result<(), Problem> {
        check.or_else(|problem| self.refuse(problem))
    }

    /// A problem that shows those of the keys that the user gave.
    fn problem(&self, keys: &[&str], message: impl Into<String>) -> Problem {
        Problem::new(message).at(self.settings.places(keys))
    }

    /// Whether any of a table's `keys` is given. If so, all that are `needed` have to be.
    fn has_all_or_none(&self, keys: &[&str], needed: &[&str]) -> Result<bool, Problem> {
        let is_given = |key: &str| self.settings.given(key).is_some();
        let Some(given) = keys.iter().find(|key| is_given(key)) else { return Ok(false) };
        match needed.iter().find(|key| !is_given(key)) {
            Some(missing) => Err(self.problem(&[given], format!("`{given}` needs `{missing}`"))),
            None => Ok(true),
        }
    }

    /// Warns of a problem that `key` causes, if the user has set that key. Otherwise the point is
    /// refused, since a default must not change the result that was asked for.
    fn warn_if_chosen(&mut self, key: &str, problem: Problem) -> Result<(), Problem> {
        if !self.settings.is_set(key) {
            return self.refuse(problem);
        }
        self.warn(problem);
        Ok(())
    }

    /// Warns once, however many points have the same cause.
    fn warn(&mut self, warning: Problem) {
        const MAX_WARNINGS: usize = 50;
        if self.warnings.len() < MAX_WARNINGS
            && self.warnings.iter().all(|other| other.message() != warning.message())
        {
            self.warnings.push(warning);
        }
    }
}

impl Point {
    pub fn has_time(&self) -> bool {
        self.conditions.timing.mode.has_time()
    }

    pub fn is_live(&self) -> bool {
        self.conditions.timing.mode == TimingMode::Live
    }

    /// The point as it is run where properties are tested: an `eventually` is given the time after
    /// `faults.until` to come true.
    pub fn for_properties(mut self) -> Self {
        let properties = &self.protocol.declaration.properties;
        if properties.iter().any(|property| property.kind == PropertyKind::Eventually) {
            self.conditions.outlast_faults();
        }
        self
    }

    /// Draws a trial's network, including the victims of any attack.
    ///
    /// The leaders that an attack takes are those of the same trial without it, under the plain barrier.
    pub fn network(&self, trial: u64) -> Result<Network, Error> {
        let rules = self.protocol.runnable()?;
        let mut network = Network::draw(&self.conditions, trial);
        if let Some(attack) =
            self.conditions.faults.attack.filter(|attack| attack.victims == Victims::Leaders)
        {
            let max_rounds = self.conditions.max_rounds.min(u64::from(attack.round) - 1);
            let mut calm = Conditions {
                max_rounds,
                rumors: 1,
                timing: Timing::PLAIN,
                ..self.conditions.clone()
            };
            calm.faults.attack = None;
            let (links, _) = rules.overlay(Network::draw(&calm, trial))?;
            let leaders = (0..).zip(links).filter(|(_, links)| links.is_leader);
            network.attack_leaders(attack, leaders.map(|(node, _)| node).collect());
        }
        Ok(network)
    }

    /// The value of each axis, by its name.
    pub fn axes(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.swept.iter().take(self.swept_has_effect.len())
    }

    /// The swept values, as in `protocol = push, nodes = 100`.
    pub fn label(&self) -> String {
        label(&self.swept)
    }
}

pub(super) fn label(swept: &Map<String, Value>) -> String {
    Vec::from_iter(swept.iter().map(|(key, value)| format!("{key} = {}", super::show(value))))
        .join(", ")
}
