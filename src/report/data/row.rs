//! A point with its statistics, and the swept keys that tell it from others.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::{
    key::Kind,
    network::timing::TimingMode,
    protocol::MetricLabel,
    report::{label, number::count},
    scenario::{CASE, KeyTable, Point},
    stats::{Curve, Mean, Metric, PointSummary},
};

/// A swept key.
pub(in crate::report) struct SweptKey<'a> {
    pub name: &'a str,
    pub values: IndexSet<&'a Value>,
    /// If the key is [`CASE`], one point of each case. Otherwise it is empty.
    pub cases: Vec<&'a Point>,
    /// Whether only some protocols read it.
    pub is_of_a_protocol: bool,
    /// The scenario's keys, if its times are in milliseconds.
    pub keys_in_ms: Option<&'a KeyTable>,
}

pub(in crate::report) struct Row<'a> {
    pub point: &'a Point,
    pub stats: &'a PointSummary,
    /// For each key the index of its value, or `None` if it never affects the row's protocol.
    pub choices: Vec<Option<usize>>,
    /// As `choices`, and `None` too where the row's other settings leave a key without effect.
    pub effective: Vec<Option<usize>>,
}

impl SweptKey<'_> {
    /// As in `slack = 8`.
    pub fn setting(&self, choice: usize) -> String {
        let value = self.value(choice);
        if ["protocol", CASE].contains(&self.name) || self.values[choice].is_object() {
            value
        } else {
            format!("{} = {value}", label::key(self.name))
        }
    }

    /// The key as it follows "by" in a title. A protocol's key is put in quotes, since it may be
    /// any words, such as "on silence".
    pub fn title(&self) -> String {
        let words = label::key(self.name);
        if self.is_of_a_protocol { format!("“{words}”") } else { words }
    }

    /// The key as the subject of a sentence.
    pub fn words(&self) -> String {
        match label::key(self.name) {
            words if ["nodes", "rumors"].contains(&&*words) => format!("the number of {words}"),
            words => words,
        }
    }

    pub fn value(&self, choice: usize) -> String {
        // A case without a name goes by what it sets.
        if let Some(point) = self.cases.get(choice).filter(|_| self.values[choice].is_number()) {
            let settings = point.swept.iter().skip(point.axes().count());
            return label::value(
                &settings
                    .map(|(name, value)| (name.clone(), self.with_units(name, value)))
                    .collect(),
            );
        }
        let value = &self.with_units(self.name, self.values[choice]);
        let whole =
            value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
        value
            .as_u64()
            .or(whole.map(|number| number as u64))
            .map_or_else(|| label::value(value), count)
    }

    /// The value of the key or table `name`, with the unit behind each time.
    fn with_units(&self, name: &str, value: &Value) -> Value {
        let field = |(field, value): (&String, _)| {
            (field.clone(), self.with_units(&format!("{name}.{field}"), value))
        };
        match (value, value.as_f64()) {
            (Value::Object(fields), _) => fields.iter().map(field).collect(),
            (_, Some(time)) if self.is_in_ms(name) => format!("{time} ms").into(),
            _ => value.clone(),
        }
    }

    pub fn is_in_ms(&self, name: &str) -> bool {
        self.keys_in_ms
            .and_then(|keys| keys.find(name))
            .is_some_and(|key| matches!(key.kind, Kind::Time(_)))
    }

    /// Whether it sets how often the rumors of a stream are published.
    pub fn is_of_rate(&self) -> bool {
        self.name.starts_with("rumor.every")
    }

    /// Whether it says which protocol runs, or how, and not under what conditions.
    pub fn chooses_protocol(&self) -> bool {
        ["protocol", CASE].contains(&self.name) || self.is_of_a_protocol
    }

    pub fn is_of_timing(&self) -> bool {
        self.name.split('.').next() == Some("timing")
    }
}

impl Row<'_> {
    pub fn choices_of(&self, keys: &[usize]) -> Vec<Option<usize>> {
        keys.iter().map(|&key| self.choices[key]).collect()
    }

    pub fn value(&self, metric: Metric) -> Option<f64> {
        self.stats.mean(metric).value()
    }

    pub fn has_crashes(&self) -> bool {
        self.value(Metric::Crashed) > Some(0.0)
    }

    /// The mean of one of its protocol's own metrics.
    pub fn own_value(&self, metric: &MetricLabel) -> Option<f64> {
        self.stats.own_mean(&metric.name)?.value()
    }

    pub fn series(&self, series: &MetricLabel) -> Option<&Curve> {
        self.stats.series.get(&series.name)
    }

    /// What its protocol's nodes are to do, if not to learn the rumor.
    pub fn goal(&self) -> Option<&str> {
        self.point.protocol.declaration.goal.as_deref()
    }

    pub fn has_stream(&self) -> bool {
        self.point.conditions.stream.is_some()
    }

    /// Whether its result is how soon a rumor informs all, and not a goal or a stream's delays.
    pub fn follows_rumor(&self) -> bool {
        self.goal().is_none() && !self.has_stream()
    }

    /// How many rumors of its stream are published per second, or else per unit of time.
    pub fn rate(&self) -> Option<f64> {
        let conditions = &self.point.conditions;
        Some(
            if conditions.timing.is_in_ms { 1000.0 } else { 1.0 } / conditions.stream?.every.mean(),
        )
    }

    /// What follows a time in a sentence.
    pub fn time_unit(&self) -> &'static str {
        if self.point.conditions.timing.is_in_ms { "ms" } else { "time units" }
    }

    /// Whether every trial met its goal, made 99% of its deliveries, or informed all of every rumor.
    pub fn is_complete(&self) -> bool {
        if self.goal().is_some() {
            return !self.stats.is_partial(Metric::RoundsToGoal);
        } else if self.has_stream() {
            return !self.stats.is_partial(Metric::Delay99);
        }
        let (first, further) = (self.stats.all_informed(), self.stats.further_rumors);
        first.hits == first.of && further.hits == further.of
    }

    /// The rounds until the last node heard, if no trial informed all but each very nearly did.
    pub fn nearly_all(&self) -> Option<&Mean> {
        let mean = self.stats.mean(Metric::RoundsToLast);
        (self.stats.all_informed().hits == 0 && mean.count() == self.stats.trials).then_some(mean)
    }

    pub fn has_phases(&self) -> bool {
        !self.stats.phases.is_empty()
    }

    pub fn has_many_rumors(&self) -> bool {
        self.point.conditions.rumors > 1
    }

    pub fn is_poisson(&self) -> bool {
        self.point.conditions.timing.mode == TimingMode::Poisson
    }

    pub fn is_in_steps(&self) -> bool {
        self.point.conditions.timing.mode == TimingMode::Steps
    }

    /// Whether it has times, and they are not just its rounds, as under the plain barrier with rounds of length 1.
    pub fn is_timed(&self) -> bool {
        self.point.has_time() && self.point.conditions.timing.plain_round_time() != Some(1.0)
    }
}

/// Sets a key's entry in `choices` or `effective` to `None` in the rows where none of its values
/// has an effect.
pub(super) fn drop_idle_choices(rows: &mut [Row], key: usize) {
    let others = |row: &Row| {
        let values = row.point.swept.values().enumerate().filter(|&(other, _)| other != key);
        Vec::from_iter(values.map(|(_, value)| value.clone()))
    };
    let affected = || rows.iter().filter(|row| row.point.swept_has_effect[key]);
    if affected().count() == rows.len() {
        return;
    }
    let settings = HashSet::<_>::from_iter(affected().map(others));
    let protocols = HashSet::<_>::from_iter(affected().map(|row| row.point.protocol.name()));
    for row in rows {
        if !settings.contains(&others(row)) {
            row.effective[key] = None;
        }
        if !protocols.contains(row.point.protocol.name()) {
            row.choices[key] = None;
        }
    }
}

/// Keeps only the first of any rows that differ just in keys without effect.
pub(in crate::report) fn distinct<'r, 'a>(mut rows: Vec<&'r Row<'a>>) -> Vec<&'r Row<'a>> {
    let mut seen = HashSet::new();
    rows.retain(|row| seen.insert(&row.effective));
    rows
}

/// The rows that agree in the keys, in the order of the sweep.
pub(in crate::report) fn groups<'r, 'a>(
    rows: &[&'r Row<'a>],
    keys: &[usize],
) -> Vec<Vec<&'r Row<'a>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.iter().for_each(|&row| groups.entry(row.choices_of(keys)).or_default().push(row));
    groups.into_values().collect()
}

/// The rows of each protocol, in the order of the sweep.
pub(in crate::report) fn by_protocol<'r, 'a>(rows: Vec<&'r Row<'a>>) -> Vec<Vec<&'r Row<'a>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.into_iter().for_each(|row| groups.entry(row.point.protocol.name()).or_default().push(row));
    groups.into_values().collect()
}
