//! The main figures of a point, as plots show them.

use indexmap::IndexSet;

use crate::{
    protocol::MetricLabel,
    report::{
        chart::{self, Datum, Scale, Series},
        data::ReportData,
        label::capitalised,
        row::{Marked, Row},
        subject::Subject,
        wording::own_figure,
    },
    stats::{Metric, Share, Unit},
};

pub(super) struct Measure<'a> {
    pub value: Value<'a>,
    /// A word for a file's name.
    pub name: &'a str,
    pub title: String,
    /// The axis' label.
    pub label: String,
    unit: Unit,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value<'a> {
    Mean(Metric),
    /// The mean of one of a protocol's own metrics.
    Own(&'a MetricLabel),
    /// The share of the trials that succeeded.
    Successes,
    /// The share of the tested trials that broke a property.
    Breaks,
}

/// What is plotted against each swept key. The first is what the scenario asks for.
pub(super) fn values<'a>(report: &ReportData<'a>) -> Vec<Value<'a>> {
    use Metric::*;
    let when = |value, matters: fn(&Row) -> bool| report.rows.iter().any(matters).then_some(value);
    let mean_when = |metric, matters| when(Value::Mean(metric), matters);
    let costs = [Calls, Messages, Bits].map(Value::Mean);
    let mut means = match report.subject {
        Subject::Rumor => [
            mean_when(RoundsToAll, |row| !row.is_poisson()),
            mean_when(TimeToAll, |row| row.is_timed()),
            mean_when(Elapsed, |row| row.point.is_live()),
            mean_when(TimeTo99, |row| row.is_timed() && row.point.conditions.faults.has_any()),
            mean_when(FurtherRoundsToAll, |row| row.has_many_rumors()),
            mean_when(Uninformed, |row| row.has_any(Uninformed)),
        ]
        .into_iter()
        .flatten()
        .chain(costs)
        .collect(),
        Subject::Stream => {
            [Drain, Delay50, DeliveredShare, BytesPerSecond, Bits].map(Value::Mean).into()
        }
        _ => Vec::from(costs),
    };
    let own = report.own_metrics().into_iter().filter(|metric| metric.is_plotted).map(Value::Own);
    let own = own.chain(when(Value::Breaks, |row| row.is_tested()));
    if !report.subject.has_speed() {
        return own.chain(means).collect();
    }
    let main = Value::Mean(report.focus.metric);
    means.retain(|&value| value != main);
    let successes = when(Value::Successes, |row| row.successes().hits < row.stats.trials);
    [main].into_iter().chain(means).chain(successes).chain(own).collect()
}

impl<'a> Measure<'a> {
    pub fn new(report: &ReportData, value: Value<'a>) -> Self {
        let of_trials = |deed: &str| (format!("trials that {deed}"), Unit::Share);
        let (name, (words, unit)) = match (value, report.subject) {
            (Value::Mean(metric), _) => {
                (metric.name(), (report.words(metric), metric.figure().unit))
            }
            (Value::Own(metric), _) => (&*metric.name, own_figure(metric)),
            (Value::Breaks, _) => ("broken", of_trials("broke a property")),
            (Value::Successes, Subject::Stream) => ("delivered", of_trials(&report.deed(&[]))),
            (Value::Successes, Subject::Goal) => ("goal_met", of_trials(&report.deed(&[]))),
            (Value::Successes, _) => ("all_informed", of_trials(&report.deed(&[]))),
        };
        Self { value, name, title: capitalised(&words), label: report.axis(&words, unit), unit }
    }

    pub fn datum(&self, row: &Row, x: f64) -> Option<Datum> {
        let of_share = |share: Share| Some((share.value()?, share.interval(), false));
        let of_mean =
            |(mean, mark): Marked| Some((mean.value()?, mean.interval(), !mark.is_empty()));
        let (y, range, is_hollow) = match self.value {
            Value::Mean(metric) => of_mean(row.marked(metric))?,
            Value::Own(metric) => of_mean(row.starred(row.own_mean(metric)))?,
            Value::Successes => of_share(row.successes())?,
            Value::Breaks => of_share(row.stats.breaks)?,
        };
        let scaled = |value| self.unit.scale() * value;
        Some(Datum {
            x,
            y: scaled(y),
            range: range.map(|ends| ends.map(scaled)),
            is_hollow,
            ..Datum::default()
        })
    }

    /// Whether the row could have a value, and has none because no trial got that far.
    pub fn has_failed(&self, row: &Row) -> bool {
        let is_possible = match self.value {
            Value::Mean(Metric::FurtherRoundsToAll) => row.has_many_rumors(),
            Value::Mean(Metric::Drain) => !row.stats.lacks_drain,
            _ => self.unit == Unit::Rounds || self.unit == Unit::Time && row.point.has_time(),
        };
        is_possible && self.datum(row, 0.0).is_none()
    }

    pub fn scale(&self, series: &[Series]) -> Scale {
        match self.unit {
            Unit::Share => Scale::percent(&self.label),
            _ => Scale::of_data(&self.label, chart::data(series)),
        }
    }

    /// What a reader must know about a plot of these rows, so that the plot can stand alone.
    pub fn notes<'n>(&self, rows: &[&Row], series: &[Series]) -> Vec<&'n str> {
        let caveats = IndexSet::<_>::from_iter(rows.iter().filter_map(|row| self.caveat(row)));
        marks_explained(series).into_iter().chain(caveats).collect()
    }

    fn caveat(&self, row: &Row) -> Option<&'static str> {
        match self.value {
            Value::Breaks => None,
            _ if row.has_breaks() => {
                Some("At some points trials broke a property of their protocol.")
            }
            Value::Mean(_) | Value::Successes if row.has_wrong_results() => Some(
                "At some points the nodes came to a wrong result, with an error above its tolerance.",
            ),
            _ if row.subject == Subject::OwnFigures && !row.is_complete() => {
                Some("At some points `max_rounds` cut trials short.")
            }
            Value::Mean(Metric::RoundsToAll) if row.nearly_all().is_some() => Some(
                "Where no trial informed all but each informed 99%, the hollow marker is the round \
                 in which the last node heard.",
            ),
            Value::Mean(Metric::RoundsToAll) if row.point.conditions.timing.may_drift() => {
                Some("With slack, rounds are those of the node that is furthest ahead.")
            }
            Value::Mean(Metric::Drain) if row.value(Metric::DeliveredShare) < Some(0.99) => Some(
                "Some points made under 99% of their deliveries, and a cluster that loses much drains fast.",
            ),
            Value::Mean(Metric::FurtherRoundsToAll) | Value::Own(_) => None,
            _ if !row.has_many_rumors() => None,
            Value::Mean(Metric::Calls | Metric::Messages | Metric::Bits) => {
                Some("Totals over all rumors.")
            }
            _ => Some("This is the first rumor."),
        }
    }
}

/// The row's mean, which is hollow if it leaves out some trials.
pub(super) fn mean(row: &Row, metric: Metric, x: f64) -> Option<Datum> {
    let (mean, is_hollow) = (row.stats.mean(metric), row.stats.is_partial(metric));
    Some(Datum { x, y: mean.value()?, range: mean.interval(), is_hollow, ..Datum::default() })
}

/// What the bars and the hollow markers of the series mean, if they have any.
pub(super) fn marks_explained<'n>(series: &[Series]) -> Vec<&'n str> {
    let has_ranges = chart::data(series).any(|datum| datum.range.is_some());
    let has_hollows = chart::data(series).any(|datum| datum.is_hollow);
    let hollow =
        has_hollows.then_some("Hollow: the mean covers only the runs that have the figure.");
    has_ranges.then_some("With 95% intervals.").into_iter().chain(hollow).collect()
}
