//! A point with its statistics.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::subject::Subject;
use crate::{
    network::TimingMode,
    protocol::MetricLabel,
    scenario::Point,
    stats::{Curve, Mean, Metric, PointSummary, Share},
    text::plain,
};

pub(super) struct Row<'a> {
    pub point: &'a Point,
    pub stats: &'a PointSummary,
    pub subject: Subject,
    /// Its index among the scenario's points.
    pub number: usize,
    /// The index of an earlier point that has the same trials.
    pub same_as: Option<usize>,
    /// For each key the index of its value, or `None` if it never affects the row's protocol.
    pub choices: Vec<Option<usize>>,
    /// As `choices`, and `None` too where the row's other settings leave a key without effect.
    pub effective: Vec<Option<usize>>,
}

/// A mean, and the mark that refers to a note on it in a table. The mark is empty if the mean covers
/// all trials. Any other mean has a hollow marker in a plot.
pub(super) type Marked = (Mean, &'static str);

pub(super) type Rows<'r> = Vec<&'r Row<'r>>;

impl Row<'_> {
    pub fn choices_of(&self, keys: &[usize]) -> Vec<Option<usize>> {
        keys.iter().map(|&key| self.choices[key]).collect()
    }

    pub fn value(&self, metric: Metric) -> Option<f64> {
        self.stats.mean(metric).value()
    }

    /// Whether the figure is above 0 in any trial.
    pub fn has_any(&self, metric: Metric) -> bool {
        self.value(metric) > Some(0.0)
    }

    pub fn has_crashes(&self) -> bool {
        self.has_any(Metric::Crashed)
    }

    /// The mean, unless it leaves out some trials.
    pub fn whole_value(&self, metric: Metric) -> Option<f64> {
        self.value(metric).filter(|_| !self.stats.is_partial(metric))
    }

    pub fn marked(&self, metric: Metric) -> Marked {
        match (metric, self.nearly_all()) {
            (Metric::RoundsToAll, Some(&mean)) => (mean, "†"),
            _ => (*self.stats.mean(metric), if self.stats.is_partial(metric) { "*" } else { "" }),
        }
    }

    /// The mean, with a star if it leaves out some of the trials.
    pub fn starred(&self, mean: Mean) -> Marked {
        (mean, if mean.count() < self.stats.trials { "*" } else { "" })
    }

    /// The mean of one of its protocol's own metrics. It is empty if no trial has the metric.
    pub fn own_mean(&self, metric: &MetricLabel) -> Mean {
        self.stats.own_means.get(&metric.name).copied().unwrap_or_default()
    }

    pub fn own_value(&self, metric: &MetricLabel) -> Option<f64> {
        self.own_mean(metric).value()
    }

    /// Whether any trial ended with an error above its protocol's tolerance.
    pub fn has_wrong_results(&self) -> bool {
        self.stats.wrong_results > 0
    }

    /// Whether its protocol's properties were tested in any trial.
    pub fn is_tested(&self) -> bool {
        self.stats.breaks.of > 0
    }

    /// Whether its protocol has properties that some trial may have broken unseen.
    pub fn has_untested_trials(&self) -> bool {
        self.point.protocol.declaration.can_break && self.stats.breaks.of < self.stats.trials
    }

    pub fn has_breaks(&self) -> bool {
        self.stats.breaks.hits > 0
    }

    /// The trials that broke this property, out of those in which it was tested.
    pub fn breaks_of(&self, property: &str) -> Share {
        let mut at_end = self.point.protocol.declaration.tested_at_end.iter();
        let is_at_end = at_end.any(|name| plain(name) == property);
        let untested = if is_at_end { self.stats.untested_ends } else { 0 };
        let hits = self.stats.broken.get(property).copied().unwrap_or(0);
        Share { hits, of: (self.stats.breaks.of - untested).max(hits) }
    }

    /// The metric that its protocol's tolerance limits.
    pub fn error_metric(&self) -> Option<&MetricLabel> {
        let protocol = &self.point.protocol.declaration;
        let name = &protocol.tolerance.as_ref()?.metric;
        protocol.metrics.iter().find(|metric| metric.name == *name)
    }

    pub fn series(&self, series: &MetricLabel) -> Option<&Curve> {
        self.stats.series.get(&series.name)
    }

    /// What its protocol's nodes are to do, if not to learn the rumor.
    pub fn goal(&self) -> Option<&str> {
        self.point.protocol.declaration.goal.as_deref()
    }

    /// The same for all rows that have the same trials.
    pub fn original(&self) -> usize {
        self.same_as.unwrap_or(self.number)
    }

    /// How many rumors of its stream are published per second, or else per unit of time. It is `None`
    /// if all come at once.
    pub fn rate(&self) -> Option<f64> {
        let conditions = &self.point.conditions;
        let unit = if conditions.timing.is_in_ms { 1000.0 } else { 1.0 };
        Some(unit / conditions.stream?.every.mean()).filter(|rate| rate.is_finite())
    }

    /// The trials that met their goal, made 99% of their deliveries, informed all, or finished their rounds.
    pub fn successes(&self) -> Share {
        let PointSummary { trials, round_limit, .. } = *self.stats;
        match self.subject {
            Subject::Rumor | Subject::UnsentRumor => self.stats.all_informed(),
            Subject::Stream => self.stats.having(Metric::Delay99),
            Subject::Goal => self.stats.having(Metric::RoundsToGoal),
            Subject::OwnFigures => Share { hits: trials - round_limit, of: trials },
        }
    }

    /// Whether every trial succeeded, and so did any further rumors.
    pub fn is_complete(&self) -> bool {
        [self.successes(), self.stats.further_rumors].iter().all(|share| share.hits == share.of)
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

    /// Whether it has times that say more than its rounds. Under the plain barrier with rounds of
    /// length 1, the two are the same.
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

/// The value that all of the rows have, if there is one.
pub(super) fn common<'r, T: PartialEq>(rows: &[&'r Row], value: fn(&'r Row) -> T) -> Option<T> {
    let first = value(rows.first()?);
    rows.iter().all(|row| value(row) == first).then_some(first)
}

/// Keeps only the first of any rows that have the same trials.
pub(super) fn distinct<'r, 'a>(mut rows: Vec<&'r Row<'a>>) -> Vec<&'r Row<'a>> {
    let mut seen = HashSet::new();
    rows.retain(|row| seen.insert(row.original()));
    rows
}

/// The rows that agree in the keys, in the order of the sweep.
pub(super) fn groups<'r, 'a>(rows: &[&'r Row<'a>], keys: &[usize]) -> Vec<Vec<&'r Row<'a>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.iter().for_each(|&row| groups.entry(row.choices_of(keys)).or_default().push(row));
    groups.into_values().collect()
}

/// The rows of each protocol, in the order of the sweep.
pub(super) fn by_protocol<'r, 'a>(rows: Vec<&'r Row<'a>>) -> Vec<Vec<&'r Row<'a>>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    rows.into_iter().for_each(|row| groups.entry(row.point.protocol.name()).or_default().push(row));
    groups.into_values().collect()
}
