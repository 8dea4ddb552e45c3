//! The words for a figure, with the report's goal and its unit of time filled in.

use super::{data::ReportData, label::clipped, number::in_unit, row::Row, subject::Subject};
use crate::{
    Record,
    protocol::MetricLabel,
    stats::{Metric, Unit},
    text::plain,
};

impl ReportData<'_> {
    pub fn is_in_ms(&self) -> bool {
        self.rows[0].point.conditions.timing.is_in_ms
    }

    pub fn words(&self, metric: Metric) -> String {
        self.with_goal(metric.figure().words)
    }

    pub fn heading(&self, metric: Metric) -> String {
        self.with_unit(&self.with_goal(metric.figure().heading), metric.figure().unit)
    }

    /// A column's heading, with `(ms)` if it holds milliseconds.
    pub fn with_unit(&self, heading: &str, unit: Unit) -> String {
        match unit == Unit::Time && self.is_in_ms() {
            true => format!("{heading} (ms)").replace("\n ", "\n"),
            false => heading.trim_end().into(),
        }
    }

    /// The label of an axis for `words` in this unit.
    pub fn axis(&self, words: &str, unit: Unit) -> String {
        match unit {
            Unit::Time if self.is_in_ms() => format!("{words} (ms)"),
            Unit::Time => format!("{words} (time units)"),
            Unit::Share => format!("{words} (%)"),
            Unit::Rounds | Unit::Count => words.into(),
        }
    }

    /// What follows a number in a sentence, with its space.
    pub fn suffix(&self, unit: Unit) -> &'static str {
        match unit {
            Unit::Rounds => " rounds",
            Unit::Time if self.is_in_ms() => " ms",
            Unit::Time => " time units",
            Unit::Share | Unit::Count => "",
        }
    }

    /// As in "took 9.50 rounds to inform all", for a value that is written out.
    pub fn result(&self, metric: Metric, value: &str) -> String {
        let amount = format!("{value}{}", self.suffix(metric.figure().unit));
        self.with_goal(&metric.figure().result.replace("{}", &amount))
    }

    /// What a trial did that succeeded. It names the nodes if `rows` are given.
    pub fn deed(&self, rows: &[&Row]) -> String {
        match self.subject {
            Subject::Rumor | Subject::UnsentRumor => format!("informed all{}", nodes(rows)),
            Subject::Stream => "made 99% of the deliveries".into(),
            Subject::Goal => "met the goal".into(),
            Subject::OwnFigures => "finished their rounds".into(),
        }
    }

    /// What a stream's rate is counted in.
    pub fn rate_unit(&self) -> &'static str {
        if self.is_in_ms() { "per second" } else { "per time unit" }
    }

    fn with_goal(&self, words: &str) -> String {
        let verb = self.rows[0].goal().unwrap_or_default();
        words.replace("{goal}", &clipped(&plain(verb), 40))
    }
}

/// The words and the unit of a protocol's own metric or series.
pub(super) fn own_figure(metric: &MetricLabel) -> (String, Unit) {
    (
        clipped(plain(&metric.label).trim(), 60),
        if metric.is_share() { Unit::Share } else { Unit::Count },
    )
}

/// The label of one of a protocol's own metrics, and its value in one trial.
pub(crate) fn metric_in_words(metric: &MetricLabel, record: &Record) -> (String, String) {
    let (label, unit) = own_figure(metric);
    (label, record.metric(&metric.name).map_or("undefined".into(), |value| in_unit(unit, value)))
}

/// The nodes that the rows' figures count, after a space.
pub(super) fn nodes(rows: &[&Row]) -> &'static str {
    match rows.iter().any(|row| row.has_crashes()) {
        _ if rows.is_empty() => "",
        true => " surviving nodes",
        false => " nodes",
    }
}
