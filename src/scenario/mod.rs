//! Scenarios: reading them, checking them, and expanding their sweeps into points.

mod axis;
mod built_in;
mod cases;
mod defaults;
mod effect;
mod file;
mod general_keys;
mod graph_files;
mod identity;
mod keys;
mod latency_table;
mod point;
mod problem;
mod range;
mod raw;
mod resolved;
mod settings;
mod size;
mod sweep;
mod union;
mod value;

use std::{collections::HashMap, path::Path, str::FromStr, sync::Arc};

pub(crate) use built_in::{BUILT_IN, BuiltInScenario};
pub(crate) use cases::CASE;
use defaults::{Defaults, KIND};
use effect::Effects;
pub(crate) use file::read_text;
use graph_files::GraphFiles;
pub(crate) use graph_files::{GraphId, Graphs};
pub(crate) use identity::{Difference, ScenarioIdentity};
use indexmap::IndexMap;
pub(crate) use keys::{KeyTable, lacking_protocol};
pub(crate) use point::{Cost, Point, REACHES, Target};
pub(crate) use problem::{Problem, Source};
pub(crate) use resolved::inline;
use serde_json::Value;
use settings::Setting;
use sweep::Sweep;

use crate::{Error, protocol::Declaration};

/// Where [`Scenario::to_portable_toml`] expects graph files, relative to the scenario.
pub(crate) const GRAPH_FOLDER: &str = "graphs";

/// A checked scenario: what to run, at which points, and how often.
///
/// ```
/// let scenario: rumorlab::Scenario = "protocol = 'push-pull'\nnodes = 1e3".parse()?;
/// assert!(scenario.to_toml().contains("nodes = 1000"));
/// # Ok::<(), rumorlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    sweep: Sweep,
    graph_files: GraphFiles,
    points: Arc<Vec<Point>>,
    target: Option<Target>,
    warnings: Vec<Problem>,
    intent: Intent,
    /// Why the scenario cannot be run. Unless it was only opened, that is an error.
    refusal: Option<Problem>,
}

/// What a scenario is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intent {
    Run,
    /// To run points that were taken out of a sweep, or drawn by stress. Only the overrides have to
    /// have an effect, since the other keys may be meant for other points.
    RunPart,
    /// To report stored records. The scenario opens even if it could not be run today, and then has
    /// a [`Scenario::refusal`].
    Open,
}

impl Scenario {
    /// Reads a scenario file, or else the built-in scenario of that name, and applies `overrides`,
    /// each a `KEY=VALUE` as for `--set`.
    ///
    /// Only the built-in protocols are known. For your own, use [`Lab::load`](crate::Lab::load).
    pub fn load(file_or_name: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, Error> {
        Self::read(KeyTable::built_in(), Source::at(file_or_name.as_ref())?, overrides, Intent::Run)
    }

    /// Loads a scenario at one point, without checking the others. Each swept key has its value in
    /// the [`subject`](BuiltInScenario::subject), or else its first.
    ///
    /// It also gives overrides that lead to other points: one for each swept key that has an effect
    /// here, with that key's next value.
    pub(crate) fn load_one_point(
        keys: &Arc<KeyTable>,
        source: Source,
        subject: &[&str],
        overrides: &[&str],
    ) -> Result<(Self, Vec<String>), Error> {
        let mut sweep = Sweep::read(keys, source, overrides)?;
        let has_others = sweep.axes.iter().any(|axis| axis.choices.len() > 1);
        let intent = if has_others { Intent::RunPart } else { Intent::Run };
        let mut others = Vec::new();
        for axis in &mut sweep.axes {
            let count = axis.choices.len();
            let is_subject = |&choice: &usize| subject.contains(&&*axis.assignment(choice));
            let choice = (0..count).find(is_subject).unwrap_or(0);
            others.push((count > 1).then(|| axis.assignment((choice + 1) % count)));
            axis.choices = vec![axis.choices.swap_remove(choice)];
        }
        let scenario = Self::expand(sweep, intent, Graphs::new())?;
        let others = others.into_iter().zip(&scenario.points[0].swept_has_effect);
        let others = others.filter_map(|(other, &counts)| other.filter(|_| counts)).collect();
        Ok((scenario, others))
    }

    /// Reads a scenario whose protocols and keys are those of `keys`.
    pub(crate) fn read(
        keys: &Arc<KeyTable>,
        source: Source,
        overrides: &[&str],
        intent: Intent,
    ) -> Result<Self, Error> {
        Ok(Self::expand(Sweep::read(keys, source, overrides)?, intent, Graphs::new())?)
    }

    /// Why a scenario that was opened cannot be run, if it cannot.
    pub(crate) fn refusal(&self) -> Option<&Problem> {
        self.refusal.as_ref()
    }

    /// The same scenario, with these graphs in place of those that its files gave.
    pub(crate) fn with_graphs(&self, graphs: &Graphs) -> Result<Self, Problem> {
        let mut known = self.graph_files.loaded.clone();
        known.extend(graphs.clone());
        Self::expand(self.sweep.clone(), self.intent, known)
    }

    /// Makes the sweep's points. The `known` graphs are not read again.
    fn expand(sweep: Sweep, intent: Intent, known: Graphs) -> Result<Self, Problem> {
        let mut graph_files = GraphFiles::of(&sweep, known)?;
        let (mut shared, mut effects) = (point::Shared::default(), Effects::default());
        let (mut points, mut refusal) = (Vec::new(), None);
        let sweeps_topology = sweep.sweeps(KIND) || Defaults::of(&sweep).differ(KIND);
        let with_unit = sweep.setting_with_unit();
        for (choices, settings) in sweep.points()? {
            let in_record = |setting: &Setting| graph_files.in_record(setting);
            // Records have a time as a bare number, and people need its unit.
            let in_label = |it: &Setting| if it.is_time() { it.to_value() } else { in_record(it) };
            let swept = sweep.values_at(&choices, &in_record);
            let shown = sweep.values_at(&choices, &in_label);
            let label = shown.iter().map(|(key, value)| format!("{key} = {}", show(value)));
            let label = Vec::from_iter(label).join(", ");
            let mut builder = point::PointBuilder {
                settings: &settings,
                graph_files: &mut graph_files,
                shared: &mut shared,
                sweeps_topology,
                with_unit,
                refusal: None,
            };
            let locate = |problem: Problem| match label.is_empty() {
                true => problem,
                false => problem.help(format!("this is at the point {label}")),
            };
            let mut point = builder.build(swept, label.clone()).map_err(locate)?;
            refusal = refusal.or(builder.refusal.map(locate));
            if refusal.is_some() && intent != Intent::Open {
                break;
            }
            let registry = &settings.keys.registry;
            let affects =
                |setting: &Setting| effect::lack(&setting.key, &point, registry).is_none();
            let has_effect = |(axis, choice): (&axis::Axis, usize)| {
                let settings = &axis.choices[choice];
                axis.is_of_cases || settings.is_empty() || settings.iter().any(affects)
            };
            point.swept_has_effect = sweep.axes.iter().zip(choices).map(has_effect).collect();
            effects.note(&sweep, &settings, &point);
            points.push(point);
        }
        let point::Shared { target, mut warnings, .. } = shared;
        match (refusal.or(effects.finish(&sweep, intent, &mut warnings)), Arc::new(points)) {
            (Some(refusal), _) if intent != Intent::Open => Err(refusal),
            (refusal, points) => {
                Ok(Self { sweep, graph_files, points, target, warnings, intent, refusal })
            }
        }
    }

    /// The scenario with every default written out. Running this text gives the same records.
    pub fn to_toml(&self) -> String {
        resolved::to_toml(&self.sweep, &Setting::to_value)
    }

    /// The warnings about the scenario, such as of a setting with no effect. They are followed by
    /// the notes on its graph files, such as that edges were dropped.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(Problem::to_string).chain(self.graph_notes(false))
    }

    /// [`Scenario::warnings`] without the notes on graph files.
    pub(crate) fn problems(&self) -> &[Problem] {
        &self.warnings
    }

    /// Like [`Scenario::to_toml`], with each graph file at its short name in [`GRAPH_FOLDER`].
    pub(crate) fn to_portable_toml(&self) -> String {
        resolved::to_toml(&self.sweep, &|setting| self.graph_files.portable(setting))
    }

    /// The name of the file that each swept latency table was read from, if it was.
    pub(crate) fn latency_files(&self) -> HashMap<&Value, &str> {
        let swept = self.sweep.axes.iter().flat_map(axis::Axis::settings);
        swept
            .filter_map(|setting| Some((&*setting.value, setting.file.as_ref()?.as_str())))
            .collect()
    }

    pub(crate) fn keys(&self) -> &Arc<KeyTable> {
        &self.sweep.base.keys
    }

    /// The user-defined protocols that are needed to read this scenario.
    pub(crate) fn own_protocols(&self) -> impl Iterator<Item = &Declaration> {
        self.keys()
            .registry
            .declarations()
            .filter(|protocol| !protocol.is_built_in && self.sweep.involves(protocol))
    }

    pub(crate) fn target(&self) -> Option<Target> {
        self.target
    }

    pub(crate) fn name(&self) -> &str {
        self.sweep.base.value("name").as_str().unwrap_or_default()
    }

    /// For each point, the earlier one that it repeats, since they differ only in keys without effect.
    pub(crate) fn repeats(&self) -> impl Iterator<Item = Option<usize>> {
        let mut first = HashMap::new();
        self.points.iter().enumerate().map(move |(at, point)| {
            // In `swept`, a case's settings follow the axes. They always count, unlike its name.
            let has_effect = point.swept_has_effect.iter().copied().chain(std::iter::repeat(true));
            let swept = point.swept.iter().zip(has_effect);
            let effective: Vec<_> = swept
                .filter_map(|(entry, counts)| (counts && entry.0 != CASE).then_some(entry))
                .collect();
            Some(*first.entry(effective).or_insert(at)).filter(|&first| first < at)
        })
    }

    /// The dotted keys that are set at one of its points, with their values as TOML.
    pub(crate) fn settings_at(&self, point: usize) -> IndexMap<String, String> {
        let (_, settings) = self.sweep.point(point);
        let given =
            settings.iter().filter(|setting| !setting.value.is_null() && !setting.is_default);
        given.map(|setting| (setting.key.name.clone(), inline(&setting.value))).collect()
    }

    /// Whether this dotted key is set at one of its points.
    pub(crate) fn sets(&self, point: usize, key: &str) -> bool {
        self.sweep.point(point).1.given(key).is_some_and(|setting| !setting.value.is_null())
    }

    /// The sweep's points, of which there is at least one.
    pub(crate) fn points(&self) -> &[Point] {
        &self.points
    }
}

impl FromStr for Scenario {
    type Err = Error;

    /// Reads TOML. Paths in it are relative to the current folder.
    fn from_str(toml: &str) -> Result<Self, Error> {
        Self::read(KeyTable::built_in(), Source::text("scenario", toml), &[], Intent::Run)
    }
}

/// A swept value for people to read: a string as it is, and anything else as TOML.
pub(crate) fn show(value: &Value) -> String {
    value.as_str().map_or_else(|| resolved::inline(value), str::to_owned)
}
