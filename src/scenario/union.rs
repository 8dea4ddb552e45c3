//! Joins scenarios whose [identities](ScenarioIdentity) have no difference.
//!
//! The other scenario must have been read with all the keys that this one knows.

use std::{collections::HashSet, sync::Arc};

use indexmap::IndexMap;
use serde_json::Value;

use super::{Point, Problem, Scenario, ScenarioIdentity, settings::Setting};

/// An axis's choices by the value that each has in a record's `point`.
type Choices<'a> = IndexMap<Value, &'a [Setting]>;

impl Scenario {
    /// The scenario with the swept values of both and the higher `trials`. It is `None` if two of
    /// the values are impossible together, or if joining them would change a graph file's short
    /// name.
    pub(crate) fn widened_by(&self, other: &Self) -> Option<Self> {
        let mut sweep = self.sweep.clone();
        sweep.base.keys = Arc::clone(other.keys());
        // The other scenario decides the keys that only its points depend on.
        let ours = sweep.clone();
        sweep.base.adopt(&other.sweep.base, |setting| {
            ours.leaves_open(&setting.key.name) && !other.sweep.leaves_open(&setting.key.name)
        });
        if other.sweep.base.get::<u64>("trials") > sweep.base.get("trials") {
            sweep.base.adopt(&other.sweep.base, |setting| setting.key.name == "trials");
        }
        for (index, axis) in sweep.axes.iter_mut().enumerate() {
            let choices = joined(self.choices(index), other.choices(index));
            axis.choices = choices.into_values().map(<[_]>::to_vec).collect();
        }
        let graphs = other.graph_files.loaded.iter().chain(&self.graph_files.loaded);
        let graphs = graphs.map(|(id, graph)| (id.clone(), graph.clone())).collect();
        Self::expand(sweep, self.intent, graphs)
            .ok()
            .filter(|wider| wider.includes(self) && wider.includes(other))
            // Joining must not cause a refusal, but opened scenarios may have had one before.
            .filter(|wider| {
                wider.refusal().is_none() || self.refusal().or(other.refusal()).is_some()
            })
    }

    /// The same trials under the other's name and target.
    pub(crate) fn with_question_of(self, other: &Self) -> Result<Self, Problem> {
        if (self.name(), self.target) == (other.name(), other.target) {
            return Ok(self);
        }
        let is_of_question =
            |setting: &Setting| setting.key.name == "name" || setting.key.is_of_target();
        let mut sweep = self.sweep;
        sweep.base.adopt(&other.sweep.base, is_of_question);
        Self::expand(sweep, self.intent, self.graph_files.loaded)
    }

    /// This scenario plus the wanted points of the `others`, for a report on all of them. The added
    /// points have 0 planned trials.
    pub(crate) fn with_points_of(
        &self,
        others: &[Self],
        is_wanted: impl Fn(&Point) -> bool,
    ) -> Self {
        let mut all = self.clone();
        let mut seen = HashSet::<_>::from_iter(self.points.iter().map(|point| &point.swept));
        let points = others.iter().flat_map(Self::points);
        let mut further =
            points.filter(|point| is_wanted(point) && seen.insert(&point.swept)).peekable();
        if let Some(last) = others.last().filter(|_| further.peek().is_some()) {
            all.sweep.base.keys = Arc::clone(last.keys());
            let order = |axis| {
                others.iter().map(|other| other.choices(axis)).fold(self.choices(axis), joined)
            };
            let orders: Vec<_> = (0..self.sweep.axes.len()).map(order).collect();
            let points = Arc::make_mut(&mut all.points);
            points.extend(further.map(|point| Point { trials: 0, ..point.clone() }));
            points.sort_by_cached_key(|point| {
                let places = orders.iter().zip(point.swept.values());
                places.map(|(order, value)| order.get_index_of(value)).collect::<Vec<_>>()
            });
        }
        all
    }

    fn choices(&self, axis: usize) -> Choices<'_> {
        let axis = &self.sweep.axes[axis];
        let value = |choice| axis.in_record(choice, &|setting| self.graph_files.in_record(setting));
        (0..).map(value).zip(axis.choices.iter().map(Vec::as_slice)).collect()
    }

    /// Whether it has each of the other's trials, with the same settings.
    fn includes(&self, other: &Self) -> bool {
        let identity = |scenario: &Self| ScenarioIdentity::of(scenario, self.keys());
        matches!([self, other].map(identity), [Ok(ours), Ok(theirs)]
            if ours.difference(&theirs).is_none() && ours.covers(&theirs))
    }
}

/// The longer list, and then the other's further values. Two ascending lists of numbers are merged.
fn joined<'a>(ours: Choices<'a>, theirs: Choices<'a>) -> Choices<'a> {
    let rises = |list: &Choices| {
        list.keys().all(Value::is_number) && list.keys().is_sorted_by_key(Value::as_f64)
    };
    let both_rise = rises(&ours) && rises(&theirs);
    let (mut all, rest) = if ours.len() >= theirs.len() { (ours, theirs) } else { (theirs, ours) };
    rest.into_iter().for_each(|(value, choice)| _ = all.entry(value).or_insert(choice));
    if both_rise {
        let number = |value: &Value| value.as_f64().unwrap_or_default();
        all.sort_by(|first, _, second, _| number(first).total_cmp(&number(second)));
    }
    all
}
