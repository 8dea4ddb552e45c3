//! The main figures of a point, as plots show them.

use crate::{
    experiment::summary::Metric,
    report::{
        chart::{self, Datum, Scale, Series},
        study::Row,
    },
};

pub(super) struct Measure {
    pub title: &'static str,
    /// The axis' label.
    unit: &'static str,
    value: Value,
    /// Whether it says anything about a row. It is plotted if it does for any.
    pub matters: fn(&Row) -> bool,
}

#[derive(Clone, Copy)]
enum Value {
    Mean(Metric),
    /// A mean share, in percent.
    Percent(Metric),
    AllInformed,
}

pub(super) const MEASURES: [Measure; 9] = [
    Measure {
        title: "Rounds to inform all",
        unit: "rounds",
        value: Value::Mean(Metric::RoundsToAll),
        matters: |row| !row.is_poisson(),
    },
    Measure {
        title: "Time to inform all",
        unit: "virtual time",
        value: Value::Mean(Metric::TimeToAll),
        matters: |row| row.is_timed(),
    },
    Measure {
        title: "Rounds for each further rumor",
        unit: "rounds to inform all",
        value: Value::Mean(Metric::FurtherRoundsToAll),
        matters: |row| row.has_many_rumors(),
    },
    Measure {
        title: "Trials that informed all",
        unit: "trials (%)",
        value: Value::AllInformed,
        matters: misses_nodes,
    },
    Measure {
        title: "Nodes left uninformed",
        unit: "uninformed nodes",
        value: Value::Mean(Metric::Uninformed),
        matters: misses_nodes,
    },
    Measure {
        title: "Calls",
        unit: "calls a node",
        value: Value::Mean(Metric::Calls),
        matters: |_| true,
    },
    Measure {
        title: "Messages",
        unit: "messages a node",
        value: Value::Mean(Metric::Messages),
        matters: |_| true,
    },
    Measure {
        title: "Bits",
        unit: "bits a node",
        value: Value::Mean(Metric::Bits),
        matters: |_| true,
    },
    Measure {
        title: "JPP's overlay",
        unit: "nodes with two leaders (%)",
        value: Value::Percent(Metric::TwoLeaders),
        matters: |row| row.is_jpp(),
    },
];

pub(super) fn misses_nodes(row: &Row) -> bool {
    row.value(Metric::Uninformed) > Some(0.0)
}

impl Measure {
    /// A word for a file's name.
    pub fn name(&self) -> &'static str {
        match self.value {
            Value::Mean(metric) | Value::Percent(metric) => metric.name(),
            Value::AllInformed => "all_informed",
        }
    }

    pub fn datum(&self, row: &Row, x: f64) -> Option<Datum> {
        let share = match self.value {
            Value::Mean(metric) => return mean(row, metric, x),
            Value::Percent(metric) => mean(row, metric, x)?,
            Value::AllInformed => {
                let share = row.stats.all_informed();
                Datum { x, y: share.value()?, range: share.interval(), ..Datum::default() }
            }
        };
        let range = share.range.map(|ends| ends.map(|end| 100.0 * end));
        Some(Datum { y: 100.0 * share.y, range, ..share })
    }

    /// Whether the row has no value because nothing informed all.
    pub fn has_failed(&self, row: &Row) -> bool {
        match self.value {
            Value::Mean(Metric::RoundsToAll | Metric::TimeToAll) => {
                row.stats.all_informed().hits == 0
            }
            Value::Mean(Metric::FurtherRoundsToAll) => {
                row.stats.further_rumors.value() == Some(0.0)
            }
            _ => false,
        }
    }

    pub fn scale(&self, series: &[Series]) -> Scale {
        match self.value {
            Value::Mean(_) => Scale::of_data(self.unit, chart::data(series)),
            Value::Percent(_) | Value::AllInformed => Scale::percent(self.unit),
        }
    }

    /// What a reader must know about the measure of this row.
    pub fn caveat(&self, row: &Row) -> Option<&'static str> {
        match self.value {
            Value::Mean(Metric::RoundsToAll) if row.point.conditions.timing.slack > 0 => {
                Some("With slack, rounds are those of the node that is furthest ahead.")
            }
            Value::Mean(Metric::FurtherRoundsToAll) | Value::Percent(_) => None,
            _ if !row.has_many_rumors() => None,
            Value::Mean(Metric::Calls | Metric::Messages | Metric::Bits) => {
                Some("Totals over all rumors.")
            }
            _ => Some("This is the first rumor."),
        }
    }
}

pub(super) fn mean(row: &Row, metric: Metric, x: f64) -> Option<Datum> {
    let mean = row.stats.mean(metric);
    let is_hollow = row.stats.is_partial(metric);
    Some(Datum { x, y: mean.value()?, range: mean.interval(), is_hollow, tag: None })
}

/// What the bars and the hollow markers of the series mean, if they have any.
pub(super) fn marks_explained(series: &[Series]) -> impl Iterator<Item = &'static str> {
    let has_ranges = chart::data(series).any(|datum| datum.range.is_some());
    let has_hollows = chart::data(series).any(|datum| datum.is_hollow);
    let hollow = "Hollow: over only the trials or rumors that informed all.";
    has_ranges.then_some("With 95% intervals.").into_iter().chain(has_hollows.then_some(hollow))
}
