//! One point of a sweep, with its keys checked against each other.

mod faults;
mod protocol;
mod refusals;
mod regions;
mod target;
mod timing;
mod topology;

use std::{collections::HashMap, sync::Arc};

use indexmap::IndexSet;
use serde_json::{Map, Value};
pub(crate) use target::{Cost, REACHES, Target};

use super::{
    graph_files::{GraphFiles, GraphId},
    problem::Problem,
    settings::{Setting, Settings},
};
use crate::{
    Error,
    network::{Conditions, Network, Partitions, RegionMap, Timing, TimingMode, Victims},
    protocol::{Instance, PropertyKind},
};

/// All that it takes to run the trials of one point.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// The swept values by dotted key: one for each axis in the order written, and then those of its case.
    pub swept: Map<String, Value>,
    /// The swept values for people to read, as in `protocol = push, nodes = 100`.
    pub label: String,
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

/// What the points of a scenario have in common, collected while they are built.
///
/// Large values are built once for all the points that have them. Each is found by the memory
/// addresses of its lists in the settings. The sweep keeps those alive, so no address is reused.
#[derive(Default)]
pub(super) struct Shared {
    partitions: HashMap<*const Value, Arc<Partitions>>,
    region_maps: HashMap<([*const Value; 2], [Value; 2]), Arc<RegionMap>>,
    pub target: Option<Target>,
    pub warnings: Vec<Problem>,
}

/// Makes a point from its settings.
///
/// Its errors are for settings that describe no point at all. A point that merely cannot be run is
/// still built, with a refusal, since stored records must stay readable when a check is added.
pub(super) struct PointBuilder<'a> {
    pub settings: &'a Settings,
    pub graph_files: &'a mut GraphFiles,
    pub shared: &'a mut Shared,
    /// Whether other points have another kind of graph.
    pub sweeps_topology: bool,
    /// What makes the scenario's times milliseconds, if anything does.
    pub with_unit: Option<&'a Setting>,
    /// The first reason why the point cannot be run.
    pub refusal: Option<Problem>,
}

impl PointBuilder<'_> {
    pub fn build(&mut self, swept: Map<String, Value>, label: String) -> Result<Point, Problem> {
        let settings = self.settings;
        let (topology, nodes, graph) = self.topology()?;
        let (timing, stream) = (self.timing(nodes)?, self.stream()?);
        let mut conditions = Conditions {
            nodes,
            seed: settings.get("seed"),
            rounds: self.declaration().has_fixed_length.then(|| settings.get("rounds")),
            min_rounds: 0,
            max_rounds: settings.get("max_rounds"),
            patience: self.patience(),
            source: self.source(&topology, nodes),
            rumors: stream.map_or_else(|| settings.get("rumor.count"), |_| 1),
            sources: settings.get("rumor.sources"),
            stream,
            topology,
            partner: settings.get("partner"),
            fanout: settings.get("fanout"),
            max_callers: settings.value("max_callers").as_u64().map(|limit| limit as u32),
            faults: self.faults(nodes, &timing)?,
            timing,
        };
        if let Err(problem) = self.check(&conditions) {
            self.refuse(problem);
        }
        if self.declaration().goal.is_some() {
            conditions.outlast_faults();
        }
        self.check_max_rounds(&conditions);
        self.shared.target = self.target(conditions.timing.mode)?;
        let protocol = self.protocol(&conditions);
        // This holds even if other points use the key, since all are ranked against one target.
        if !protocol.declaration.is_about_rumor()
            && self.shared.target.is_some_and(|target| target.reach < 1.0)
        {
            let message = format!(
                "`target.reach` has no effect on {}, which passes by its goal or its `rounds`",
                protocol.name()
            );
            self.warn(self.problem(&["target.reach"], message));
        }
        let tolerance = protocol.declaration.tolerance.as_ref();
        Ok(Point {
            swept,
            label,
            tolerance: tolerance.and_then(|tolerance| settings.value(&tolerance.key).as_f64()),
            swept_has_effect: Vec::new(),
            trials: settings.get("trials"),
            protocol,
            varying: settings.varying(),
            graph,
            rumor_bits: settings.get("rumor.bits"),
            conditions,
        })
    }

    /// A problem that shows those of the keys, or tables of keys, that the user gave.
    fn problem(&self, keys: &[&str], message: impl Into<String>) -> Problem {
        let keys = IndexSet::<_>::from_iter(keys);
        let given = keys.iter().filter_map(|key| self.settings.first_in(key));
        Problem::new(message).at(given.map(|setting| &setting.place))
    }

    /// Whether any key of the `table` is given. If so, its `needed` fields have to be given too.
    fn has_table(&self, table: &str, needed: &[&str]) -> Result<bool, Problem> {
        let is_given = self.settings.first_in(table).is_some();
        let mut needed = needed.iter().map(|field| format!("{table}.{field}"));
        match needed.find(|key| is_given && self.settings.given(key).is_none()) {
            Some(missing) => Err(self.problem(&[table], format!("`{table}` needs `{missing}`"))),
            None => Ok(is_given),
        }
    }

    fn refuse(&mut self, problem: Problem) {
        self.refusal.get_or_insert(problem);
    }

    /// Warns once, however many points have the same cause.
    fn warn(&mut self, warning: Problem) {
        const MAX_WARNINGS: usize = 50;
        let warnings = &mut self.shared.warnings;
        if warnings.len() < MAX_WARNINGS
            && warnings.iter().all(|other| other.message() != warning.message())
        {
            warnings.push(warning);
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
}
