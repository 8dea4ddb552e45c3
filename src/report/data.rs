//! A scenario's points beside their statistics, as tables and figures look at them.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{
    label,
    number::{count, counted},
};
use crate::{
    Scenario,
    network::timing::TimingMode,
    protocol::MetricLabel,
    scenario::Point,
    stats::{Metric, PointSummary, Summary},
    text::plain,
};

pub(super) const SLACK: &str = "timing.slack";

pub(super) struct ReportData<'a> {
    pub scenario: &'a Scenario,
    pub keys: Vec<SweptKey<'a>>,
    /// One for each point.
    pub rows: Vec<Row<'a>>,
}

/// A swept key.
pub(super) struct SweptKey<'a> {
    pub name: &'a str,
    pub values: IndexSet<&'a Value>,
    /// Whether only some protocols read it.
    pub is_of_a_protocol: bool,
}

pub(super) struct Row<'a> {
    pub point: &'a Point,
    pub stats: &'a PointSummary,
    /// For each key the index of its value, or `None` if the key is another protocol's.
    pub choices: Vec<Option<usize>>,
}

impl SweptKey<'_> {
    /// As in `timing.slack = 8`, or without the key's table if it is to be `brief`.
    pub fn setting(&self, choice: usize, brief: bool) -> String {
        let value = self.values[choice];
        let name = self.name.split_once('.').filter(|_| brief).map_or(self.name, |(_, name)| name);
        if self.name == "protocol" || value.is_object() && (brief || self.is_of_a_protocol) {
            label::value(value)
        } else {
            format!("{name} = {}", label::value(value))
        }
    }
}

impl Row<'_> {
    pub fn value(&self, metric: Metric) -> Option<f64> {
        self.stats.mean(metric).value()
    }

    /// The mean of one of its protocol's own metrics.
    pub fn own_value(&self, metric: &MetricLabel) -> Option<f64> {
        self.stats.own_mean(&metric.name)?.value()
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

    /// Whether the timing is anything but the strict barrier with rounds of length 1.
    pub fn is_timed(&self) -> bool {
        self.point.conditions.timing.plain_round_time() != Some(1.0)
    }
}

impl<'a> ReportData<'a> {
    pub fn new(scenario: &'a Scenario, summary: &'a Summary) -> Self {
        let names = scenario.points()[0].swept.keys();
        let mut keys = Vec::from_iter(names.map(|name| SweptKey {
            name,
            values: IndexSet::new(),
            is_of_a_protocol: scenario.keys().is_of_a_protocol(name),
        }));
        let row = |(point, stats): (&'a Point, _)| {
            let choices = keys.iter_mut().zip(point.swept.values()).map(|(key, value)| {
                let (choice, _) = key.values.insert_full(value);
                (!key.is_of_a_protocol || point.protocol.declaration.reads(key.name))
                    .then_some(choice)
            });
            Row { point, stats, choices: choices.collect() }
        };
        let rows = scenario.points().iter().zip(summary.points()).map(row).collect();
        Self { scenario, keys, rows }
    }

    pub fn key(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.name == name)
    }

    /// The rows that have records and are `wanted`. Of those that differ only in another
    /// protocol's keys, and so are the same experiment, it takes the first.
    pub fn measured(&self, wanted: impl Fn(&Row<'a>) -> bool) -> Vec<&Row<'a>> {
        let mut seen = HashSet::new();
        let rows = self.rows.iter().filter(|row| row.stats.trials > 0 && wanted(row));
        rows.filter(|row| seen.insert(&row.choices)).collect()
    }

    /// The metrics of the scenario's protocols. Those of one name count as one.
    pub fn own_metrics(&self) -> Vec<&'a MetricLabel> {
        let mut metrics = IndexMap::new();
        for metric in self.rows.iter().flat_map(|row| &row.point.protocol.declaration.metrics) {
            metrics.entry(&metric.name).or_insert(metric);
        }
        metrics.into_values().collect()
    }

    /// The row's settings of these keys.
    pub fn settings(&self, row: &Row, keys: &[usize], brief: bool) -> String {
        let setting = |&key: &usize| Some(self.keys[key].setting(row.choices[key]?, brief));
        Vec::from_iter(keys.iter().filter_map(setting)).join(", ")
    }

    /// What tells the row from the others, or else its protocol.
    pub fn name_of(&self, row: &Row) -> String {
        let settings = self.settings(row, &Vec::from_iter(0..self.keys.len()), true);
        if settings.is_empty() { row.point.protocol.name().to_owned() } else { settings }
    }

    pub fn title(&self) -> String {
        let name = label::clipped(&plain(self.scenario.name()), 200);
        if name.trim().is_empty() { "Rumor spreading".into() } else { name }
    }

    /// The value that every point has, if there is one.
    pub fn common<T: PartialEq>(&self, value: impl Fn(&Row<'a>) -> T) -> Option<T> {
        let first = value(&self.rows[0]);
        self.rows.iter().all(|row| value(row) == first).then_some(first)
    }

    /// What all points have in common, as in `jpp, 4,096 nodes, 10 trials, seed 1`.
    pub fn subtitle(&self) -> String {
        let each = if self.rows.len() > 1 { " per point" } else { "" };
        let facts = [
            self.common(|row| row.point.protocol.name()).map(str::to_owned),
            self.common(|row| row.point.conditions.nodes).map(|n| counted(n.into(), "node")),
            self.common(|row| row.point.conditions.rumors)
                .filter(|&rumors| rumors > 1)
                .map(|rumors| counted(rumors.into(), "rumor")),
            (self.rows.len() > 1).then(|| counted(self.rows.len() as u64, "point")),
            self.common(|row| row.stats.trials).map(|trials| counted(trials, "trial") + each),
            self.common(|row| row.point.conditions.seed).map(|seed| format!("seed {seed}")),
        ];
        Vec::from_iter(facts.into_iter().flatten()).join(", ")
    }

    /// What was read from the graph files.
    pub fn graph_notes(&self) -> Vec<String> {
        const MAX_NOTES: usize = 40;
        let mut notes = self.scenario.graph_notes();
        if notes.len() > MAX_NOTES {
            let more = counted((notes.len() - MAX_NOTES) as u64, "more line");
            notes.truncate(MAX_NOTES);
            notes.push(format!("`rumorlab check` gives {more} on the graph files."));
        }
        notes
    }

    /// A warning, unless every trial of the scenario has its record.
    pub fn shortfall(&self) -> Option<String> {
        let planned: u64 = self.rows.iter().map(|row| row.point.trials).sum();
        let done: u64 = self.rows.iter().map(|row| row.stats.trials.min(row.point.trials)).sum();
        let empty = match self.rows.iter().filter(|row| row.stats.trials == 0).count() {
            0 => String::new(),
            empty => format!(", and has no record of {}", counted(empty as u64, "point")),
        };
        (done < planned).then(|| {
            let planned = counted(planned, "trial");
            format!(
                "Incomplete: this covers {} where the scenario has {planned}{empty}.",
                counted(done, "trial")
            )
        })
    }
}

/// The rows of each protocol, in the order of the sweep.
pub(super) fn by_protocol<'r, 'a>(rows: Vec<&'r Row<'a>>) -> Vec<Vec<&'r Row<'a>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.into_iter().for_each(|row| groups.entry(row.point.protocol.name()).or_default().push(row));
    groups.into_values().collect()
}

/// At most `limit` of the items, evenly spaced from the first to the last.
pub(super) fn spaced<T>(items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items;
    }
    let (last, steps) = (items.len() - 1, limit.saturating_sub(1).max(1));
    let mut picks = (0..limit).map(|step| step * last / steps).peekable();
    let picked = items.into_iter().enumerate().filter(|(at, _)| picks.next_if_eq(at).is_some());
    picked.map(|(_, item)| item).collect()
}

/// [`spaced`], with a note if it leaves out any of the `things`.
pub(super) fn selection<T>(items: Vec<T>, limit: usize, things: &str) -> (Vec<T>, Option<String>) {
    let note = (items.len() > limit).then(|| {
        let all = count(items.len() as u64);
        format!("Shown are {limit} of {all} {things}, evenly spaced over the sweep.")
    });
    (spaced(items, limit), note)
}
