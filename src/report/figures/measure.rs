//! The main figures of a point, as plots show them.

use indexmap::IndexSet;

use crate::{
    protocol::MetricLabel,
    report::{
        chart::{self, Datum, Scale, Series},
        data::ReportData,
        label::capitalised,
        row::Row,
        subject::Subject,
        wording::own_figure,
    },
    stats::{Mean, Metric, Unit},
};

pub(super) struct Measure<'a> {
    /// A word for a file's name.
    pub name: &'a str,
    pub title: String,
    /// The axis' label.
    pub label: String,
    unit: Unit,
    value: Value,
    /// Whether the measure is of interest for a row. It is plotted if it is for any.
    pub matters: fn(&Row) -> bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Mean(Metric),
    /// The protocol's own metric of the measure's name.
    Own,
    /// The share of the trials that succeeded.
    Successes,
    /// The share of the tested trials that broke a property.
    Breaks,
}

/// A figure, and whether it is of interest for a row.
type Plotted = (Metric, fn(&Row) -> bool);

/// What is plotted against each swept key, beside the main figure and the protocols' own.
fn plotted(subject: Subject) -> &'static [Plotted] {
    match subject {
        Subject::Rumor => &[
            (Metric::RoundsToAll, |row| !row.is_poisson()),
            (Metric::TimeToAll, |row| row.is_timed()),
            (Metric::Elapsed, |row| row.point.is_live()),
            (Metric::TimeTo99, |row| row.is_timed() && row.point.conditions.faults.has_any()),
            (Metric::FurtherRoundsToAll, |row| row.has_many_rumors()),
            (Metric::Uninformed, |row| row.misses_nodes()),
            (Metric::Calls, |_| true),
            (Metric::Messages, |_| true),
            (Metric::Bits, |_| true),
        ],
        Subject::Stream => &[
            (Metric::Drain, |_| true),
            (Metric::Delay50, |_| true),
            (Metric::DeliveredShare, |_| true),
            (Metric::BytesPerSecond, |_| true),
            (Metric::Bits, |_| true),
        ],
        Subject::Goal | Subject::OwnFigures | Subject::UnsentRumor => {
            &[(Metric::Calls, |_| true), (Metric::Messages, |_| true), (Metric::Bits, |_| true)]
        }
    }
}

/// All measures of a report. The first is the one that the scenario asks for.
pub(super) fn measures<'a>(report: &ReportData<'a>) -> Vec<Measure<'a>> {
    let measure = |name, (words, unit): (String, Unit), value, matters| Measure {
        name,
        title: capitalised(&words),
        label: report.axis(&words, unit),
        unit,
        value,
        matters,
    };
    let of_metric = |&(metric, matters): &(Metric, _)| {
        measure(
            metric.name(),
            (report.words(metric), metric.figure().unit),
            Value::Mean(metric),
            matters,
        )
    };
    let own =
        |metric: &'a MetricLabel| measure(&metric.name, own_figure(metric), Value::Own, |_| true);
    let own = report.own_metrics().into_iter().filter(|metric| metric.is_plotted).map(own);
    let others =
        plotted(report.subject).iter().filter(|(metric, _)| *metric != report.focus.metric);
    let others = others.map(of_metric);

    let words = ("trials that broke a property".into(), Unit::Share);
    let breaks = measure("broken", words, Value::Breaks, |row| row.is_tested());
    let own = own.chain(report.rows.iter().any(Row::is_tested).then_some(breaks));

    let name = match report.subject {
        Subject::Rumor => "all_informed",
        Subject::Stream => "delivered",
        Subject::Goal => "goal_met",
        Subject::OwnFigures | Subject::UnsentRumor => return own.chain(others).collect(),
    };
    let words = (format!("trials that {}", report.deed(&[])), Unit::Share);
    let successes =
        measure(name, words, Value::Successes, |row| row.successes().value() < Some(1.0));
    let main = of_metric(&(report.focus.metric, |_| true));
    [main].into_iter().chain(others).chain([successes]).chain(own).collect()
}

impl Measure<'_> {
    pub fn datum(&self, row: &Row, x: f64) -> Option<Datum> {
        let datum = match self.value {
            Value::Mean(Metric::RoundsToAll) if let Some(mean) = row.nearly_all() => {
                estimate(mean, true, x)?
            }
            Value::Mean(metric) => mean(row, metric, x)?,
            Value::Own => {
                let mean = row.stats.own_means.get(self.name)?;
                estimate(mean, mean.count() < row.stats.trials, x)?
            }
            Value::Successes | Value::Breaks => {
                let share = if self.is_of_breaks() { row.stats.breaks } else { row.successes() };
                Datum { x, y: share.value()?, range: share.interval(), ..Datum::default() }
            }
        };
        let scale = if self.unit == Unit::Share { 100.0 } else { 1.0 };
        Some(Datum {
            y: scale * datum.y,
            range: datum.range.map(|ends| ends.map(|end| scale * end)),
            ..datum
        })
    }

    pub fn is(&self, metric: Metric) -> bool {
        self.value == Value::Mean(metric)
    }

    /// Whether a brief report plots the measure beside the main one: true for misses, traffic, a
    /// stream's times, a protocol's own metrics and broken properties.
    pub fn is_main(&self) -> bool {
        use Metric::{Bits, BytesPerSecond, Delay50, Drain, Uninformed};
        [Uninformed, Bits, BytesPerSecond, Delay50, Drain].into_iter().any(|metric| self.is(metric))
            || self.is_own()
            || self.is_of_breaks()
    }

    pub fn is_of_breaks(&self) -> bool {
        self.value == Value::Breaks
    }

    /// Whether it is one of a protocol's own metrics.
    pub fn is_own(&self) -> bool {
        self.value == Value::Own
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

    /// What a reader must know about the measure of these rows, so that a plot can stand alone.
    pub fn caveats<'r>(&self, rows: impl Iterator<Item = &'r Row<'r>>) -> IndexSet<&'static str> {
        rows.filter_map(|row| self.caveat(row)).collect()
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
            Value::Mean(Metric::FurtherRoundsToAll) | Value::Own => None,
            _ if !row.has_many_rumors() => None,
            Value::Mean(Metric::Calls | Metric::Messages | Metric::Bits) => {
                Some("Totals over all rumors.")
            }
            _ => Some("This is the first rumor."),
        }
    }
}

pub(super) fn mean(row: &Row, metric: Metric, x: f64) -> Option<Datum> {
    estimate(row.stats.mean(metric), row.stats.is_partial(metric), x)
}

fn estimate(mean: &Mean, is_hollow: bool, x: f64) -> Option<Datum> {
    Some(Datum { x, y: mean.value()?, range: mean.interval(), is_hollow, ..Datum::default() })
}

/// What the bars and the hollow markers of the series mean, if they have any.
pub(super) fn marks_explained(
    report: &ReportData,
    series: &[Series],
) -> impl Iterator<Item = &'static str> + use<> {
    let has_ranges = chart::data(series).any(|datum| datum.range.is_some());
    let has_hollows = chart::data(series).any(|datum| datum.is_hollow);
    let hollow = match report.subject.has_rumors() {
        true => "Hollow: over only the trials or rumors that have the figure.",
        false => "Hollow: over only the trials that have the figure.",
    };
    has_ranges.then_some("With 95% intervals.").into_iter().chain(has_hollows.then_some(hollow))
}
