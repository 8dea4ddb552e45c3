//! One point of a sweep, with its keys checked against each other.

mod calls;
mod faults;
mod protocol;
mod regions;
mod shared;
mod timing;
mod topology;
mod units;

use serde_json::{Map, Value};
pub(super) use shared::SharedValues;

use super::{
    graph_files::GraphFiles,
    problem::Problem,
    settings::{Setting, Settings},
};
use crate::{
    network::{Conditions, timing::TimingMode},
    protocol::Instance,
};

/// All that it takes to run the trials of one point.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// The swept values by dotted key, in the order written.
    pub swept: Map<String, Value>,
    /// For each of them, whether it changes anything here.
    pub swept_has_effect: Vec<bool>,
    pub trials: u64,
    pub protocol: Instance,
    /// The keys that the protocol reads to no effect here, each with what it needs.
    pub without_effect: Vec<(String, String)>,
    pub rumor_bits: u64,
    pub conditions: Conditions,
}

/// Makes a point from its settings.
pub(super) struct PointBuilder<'a> {
    pub settings: &'a Settings,
    pub graph_files: &'a mut GraphFiles,
    pub shared: &'a mut SharedValues,
    /// Whether other points have another kind of graph.
    pub sweeps_topology: bool,
    /// What makes the scenario's times milliseconds, if anything does.
    pub with_unit: Option<&'a Setting>,
    pub warnings: &'a mut Vec<Problem>,
}

impl PointBuilder<'_> {
    pub fn build(mut self, swept: Map<String, Value>) -> Result<Point, Problem> {
        let (topology, nodes) = self.topology()?;
        let timing = self.timing(nodes)?;
        let stream = self.stream(&timing)?;
        let conditions = Conditions {
            nodes,
            seed: self.settings.get("seed"),
            max_rounds: self.settings.get("max_rounds"),
            patience: self.patience(),
            source: self.source(&topology, nodes)?,
            rumors: stream.map_or_else(|| self.settings.get("rumor.count"), |_| 1),
            stream,
            topology,
            partner: self.settings.get("partner"),
            fanout: self.fanout()?,
            max_callers: self.max_callers(&timing)?,
            faults: self.faults(nodes, &timing)?,
            timing,
        };
        let (protocol, without_effect) = self.protocol(&conditions)?;
        Ok(Point {
            swept,
            swept_has_effect: Vec::new(),
            trials: self.settings.get("trials"),
            protocol,
            without_effect,
            rumor_bits: self.settings.get("rumor.bits"),
            conditions,
        })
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
    pub fn is_live(&self) -> bool {
        self.conditions.timing.mode == TimingMode::Live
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
