//! The main figures of a point, as plots show them.

use std::borrow::Cow;

use crate::{
    protocol::MetricLabel,
    report::{
        chart::{self, Datum, Scale, Series},
        data::{ReportData, Row},
        label::{capitalised, clipped},
    },
    sorting,
    stats::Metric,
    text::plain,
};

#[derive(Clone)]
pub(super) struct Measure<'a> {
    pub title: Cow<'a, str>,
    /// The axis' label.
    pub unit: Cow<'a, str>,
    value: Value<'a>,
    /// Whether the measure is of interest for a row. It is plotted if it is for any.
    pub matters: fn(&Row) -> bool,
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Mean(Metric),
    /// A metric of a protocol's own.
    Own(&'a MetricLabel),
    AllInformed,
}

const MEASURES: [Measure; 12] = [
    Measure {
        title: Cow::Borrowed("Rounds to the last node reached"),
        unit: Cow::Borrowed("rounds"),
        value: Value::Mean(Metric::LastHeardRound),
        matters: |_| true,
    },
    Measure {
        title: Cow::Borrowed("Time to the last node reached"),
        unit: Cow::Borrowed("virtual time"),
        value: Value::Mean(Metric::LastHeardTime),
        matters: |_| true,
    },
    Measure {
        title: Cow::Borrowed("Rounds to inform all"),
        unit: Cow::Borrowed("rounds"),
        value: Value::Mean(Metric::RoundsToAll),
        matters: |row| !row.is_poisson(),
    },
    Measure {
        title: Cow::Borrowed("Time to inform all"),
        unit: Cow::Borrowed("virtual time"),
        value: Value::Mean(Metric::TimeToAll),
        matters: |row| row.is_timed(),
    },
    Measure {
        title: Cow::Borrowed("Real time per trial"),
        unit: Cow::Borrowed("seconds"),
        value: Value::Mean(Metric::Elapsed),
        matters: |row| row.point.is_live(),
    },
    Measure {
        title: Cow::Borrowed("Time to inform 99%"),
        unit: Cow::Borrowed("virtual time"),
        value: Value::Mean(Metric::TimeTo99),
        matters: |row| row.is_timed() && row.point.conditions.faults.has_any(),
    },
    Measure {
        title: Cow::Borrowed("Rounds for each further rumor"),
        unit: Cow::Borrowed("rounds to inform all"),
        value: Value::Mean(Metric::FurtherRoundsToAll),
        matters: |row| row.has_many_rumors(),
    },
    Measure {
        title: Cow::Borrowed("Trials that informed all"),
        unit: Cow::Borrowed("trials (%)"),
        value: Value::AllInformed,
        matters: misses_nodes,
    },
    Measure {
        title: Cow::Borrowed("Nodes left uninformed"),
        unit: Cow::Borrowed("uninformed nodes"),
        value: Value::Mean(Metric::Uninformed),
        matters: misses_nodes,
    },
    Measure {
        title: Cow::Borrowed("Calls"),
        unit: Cow::Borrowed("calls per node"),
        value: Value::Mean(Metric::Calls),
        matters: |_| true,
    },
    Measure {
        title: Cow::Borrowed("Messages"),
        unit: Cow::Borrowed("messages per node"),
        value: Value::Mean(Metric::Messages),
        matters: |_| true,
    },
    Measure {
        title: Cow::Borrowed("Bits"),
        unit: Cow::Borrowed("bits per node"),
        value: Value::Mean(Metric::Bits),
        matters: |_| true,
    },
];

/// The measure that the scenario asks for, the others of every scenario, and those of its protocols.
pub(super) fn measures<'a>(report: &ReportData<'a>) -> Vec<Measure<'a>> {
    let own = report.own_metrics().into_iter().filter(|metric| metric.is_plotted).map(|metric| {
        let label = clipped(&plain(&metric.label), 60);
        Measure {
            title: capitalised(&label).into(),
            unit: if metric.is_share() { format!("{label} (%)") } else { label }.into(),
            value: Value::Own(metric),
            matters: |_| true,
        }
    });
    let mut measures: Vec<_> = MEASURES.into_iter().chain(own).collect();
    if report.has_stream() {
        measures.retain(|measure| measure.is_own() || measure.is(Metric::Bits));
        let delay = if report.is_in_ms() { "delay (ms)" } else { "delay (virtual time)" };
        let of_stream = [
            ("The p99 delay", delay, Metric::Delay99),
            ("The p50 delay", delay, Metric::Delay50),
            ("Deliveries made", "share of the deliveries", Metric::DeliveredShare),
            ("Traffic", "bytes per node per second", Metric::BytesPerSecond),
        ];
        measures.extend(of_stream.map(|(title, unit, metric)| Measure {
            title: title.into(),
            unit: unit.into(),
            value: Value::Mean(metric),
            matters: |_| true,
        }));
    } else if let Some(verb) = report.goal() {
        let costs = [Metric::Calls, Metric::Messages, Metric::Bits];
        measures.retain(|measure| measure.is_own() || costs.iter().any(|&cost| measure.is(cost)));
        let by_time = report.focus.speed == Metric::TimeToGoal;
        measures.push(Measure {
            title: format!("{} to {verb}", if by_time { "Time" } else { "Rounds" }).into(),
            unit: if by_time { "virtual time" } else { "rounds" }.into(),
            value: Value::Mean(report.focus.speed),
            matters: |_| true,
        });
    }
    for measure in measures.iter_mut().filter(|measure| measure.unit == "virtual time") {
        measure.unit = report.time_label().into();
    }
    let to_last_heard = [Metric::LastHeardRound, Metric::LastHeardTime];
    measures.retain(|measure| {
        measure.is(report.focus.metric) || !to_last_heard.iter().any(|&to| measure.is(to))
    });
    sorting::sort_by_key(&mut measures, |measure| !measure.is(report.focus.metric));
    measures
}

pub(super) fn misses_nodes(row: &Row) -> bool {
    row.value(Metric::Uninformed) > Some(0.0)
}

impl Measure<'_> {
    /// A word for a file's name.
    pub fn name(&self) -> &str {
        match self.value {
            Value::Mean(metric) => metric.name(),
            Value::Own(metric) => &metric.name,
            Value::AllInformed => "all_informed",
        }
    }

    pub fn datum(&self, row: &Row, x: f64) -> Option<Datum> {
        let share = match self.value {
            Value::Mean(Metric::RoundsToAll) if let Some(mean) = row.nearly_all() => {
                let (y, range) = (mean.value()?, mean.interval());
                return Some(Datum { x, y, range, is_hollow: true, ..Datum::default() });
            }
            Value::Mean(metric) => return mean(row, metric, x),
            Value::Own(metric) => {
                let mean = row.stats.own_mean(&metric.name)?;
                let is_hollow = mean.count() < row.stats.trials;
                let datum = Datum {
                    x,
                    y: mean.value()?,
                    range: mean.interval(),
                    is_hollow,
                    ..Datum::default()
                };
                if !metric.is_share() {
                    return Some(datum);
                }
                datum
            }
            Value::AllInformed => {
                let share = row.stats.all_informed();
                Datum { x, y: share.value()?, range: share.interval(), ..Datum::default() }
            }
        };
        let range = share.range.map(|ends| ends.map(|end| 100.0 * end));
        Some(Datum { y: 100.0 * share.y, range, ..share })
    }

    pub fn is(&self, metric: Metric) -> bool {
        matches!(self.value, Value::Mean(own) if own == metric)
    }

    /// Whether a brief report plots the measure beside the main one: true for misses, traffic, the
    /// median delay and a protocol's own metrics.
    pub fn is_main(&self) -> bool {
        let main = [Metric::Uninformed, Metric::Bits, Metric::BytesPerSecond, Metric::Delay50];
        main.into_iter().any(|metric| self.is(metric)) || self.is_own()
    }

    /// Whether it is one of a protocol's own metrics.
    pub fn is_own(&self) -> bool {
        matches!(self.value, Value::Own(_))
    }

    /// Whether the row has no value because no trial informed all, or met its goal.
    pub fn has_failed(&self, row: &Row) -> bool {
        match self.value {
            Value::Mean(Metric::RoundsToAll) if row.nearly_all().is_some() => false,
            Value::Mean(Metric::RoundsToAll | Metric::TimeToAll) => {
                row.stats.all_informed().hits == 0
            }
            Value::Mean(Metric::RoundsToGoal | Metric::TimeToGoal) => {
                row.stats.met_goal().hits == 0
            }
            Value::Mean(metric @ (Metric::Delay50 | Metric::Delay99)) => {
                row.value(metric).is_none()
            }
            Value::Mean(Metric::FurtherRoundsToAll) => {
                row.stats.further_rumors.value() == Some(0.0)
            }
            _ => false,
        }
    }

    pub fn scale(&self, series: &[Series]) -> Scale {
        match self.value {
            Value::Own(metric) if metric.is_share() => Scale::percent(&self.unit),
            Value::AllInformed => Scale::percent(&self.unit),
            Value::Mean(_) | Value::Own(_) => Scale::of_data(&self.unit, chart::data(series)),
        }
    }

    /// What a reader must know about the measure of this row.
    pub fn caveat(&self, row: &Row) -> Option<&'static str> {
        match self.value {
            Value::Mean(Metric::RoundsToAll) if row.nearly_all().is_some() => Some(
                "Where no trial informed all but each informed 99%, the hollow marker is the round \
                 in which the last node heard.",
            ),
            Value::Mean(Metric::RoundsToAll) if row.point.conditions.timing.may_drift() => {
                Some("With slack, rounds are those of the node that is furthest ahead.")
            }
            Value::Mean(Metric::FurtherRoundsToAll) | Value::Own(_) => None,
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
    Some(Datum { x, y: mean.value()?, range: mean.interval(), is_hollow, ..Datum::default() })
}

/// What the bars and the hollow markers of the series mean, if they have any.
pub(super) fn marks_explained(series: &[Series]) -> impl Iterator<Item = &'static str> {
    let has_ranges = chart::data(series).any(|datum| datum.range.is_some());
    let has_hollows = chart::data(series).any(|datum| datum.is_hollow);
    let hollow = "Hollow: over only the trials or rumors that have the figure.";
    has_ranges.then_some("With 95% intervals.").into_iter().chain(has_hollows.then_some(hollow))
}
