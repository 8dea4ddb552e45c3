//! The findings on a stream in words.

use super::words::{quoted, whole_mean};
use crate::{
    report::{
        capacity::Capacity,
        data::{ReportData, Row},
        number::{counted, figure, percent},
    },
    stats::Metric,
};

pub(super) fn capacity(report: &ReportData, capacity: &Capacity) -> Option<String> {
    let Capacity { quickest, last, overloaded, .. } = *capacity;
    let name = quoted(report.name_by(last, &report.keys_where(|key| !key.is_of_rate())));
    let delay =
        |row: &Row| Some(format!("{} {}", figure(row.value(Metric::Delay99)?), row.time_unit()));
    let rate = |row: &Row| match row.rate()? {
        f64::INFINITY => Some("all rumors at once".into()),
        rate => Some(format!("{} rumors {}", figure(rate), report.rate_unit())),
    };
    let mut kept_up = format!(
        "Up to {}, {name} kept its mean p99 delay within twice its lowest value, {}.",
        rate(last)?,
        delay(quickest)?
    );
    if let Some(tail) = capacity.long_tail() {
        kept_up += &format!(" Its p99.9 there was already {} {}.", figure(tail), last.time_unit());
    }
    Some(match overloaded {
        _ if capacity.is_doubtful() => format!(
            "{kept_up} Even that is over five times its median, so every rate that was tried may be too high."
        ),
        None => format!("{kept_up} No higher rate was tried."),
        Some(row) if row.is_complete() => {
            format!("{kept_up} With {} it was {}.", rate(row)?, delay(row)?)
        }
        Some(row) => {
            format!("{kept_up} With {}, a trial made under 99% of its deliveries.", rate(row)?)
        }
    })
}

pub(super) fn delays(report: &ReportData, row: &Row) -> Option<String> {
    let steps = [("half", Metric::Delay50), ("99%", Metric::Delay99)];
    let step = |&(share, metric): &(&str, Metric)| {
        Some(format!(", {share} within {} {}", whole_mean(row, metric)?, row.time_unit()))
    };
    let steps: String = steps.iter().filter_map(step).collect();
    let setting = report.settings(&row.effective, &report.keys_where(|key| key.name != "protocol"));
    let place = if setting.is_empty() { setting } else { format!(" at {setting}") };
    let interval = if row.stats.trials > 1 && !steps.is_empty() {
        " (95% intervals of the means)"
    } else {
        ""
    };
    let bytes =
        row.value(Metric::BytesPerSecond).filter(|_| !row.stats.is_partial(Metric::BytesPerSecond));
    let cut_short = match row.stats.round_limit + row.stats.stalled {
        0 => String::new(),
        trials => format!(" `max_rounds` or `patience` cut {} short.", counted(trials, "trial")),
    };
    Some(format!(
        "On average{place}, {} made {} of the deliveries{steps}{interval}. Each node sent {} copies of each rumor{}.{cut_short}",
        row.point.protocol.name(),
        percent(row.value(Metric::DeliveredShare)?, 1),
        figure(row.value(Metric::Copies)?),
        bytes.map_or(String::new(), |bytes| format!(", and {} bytes per second", figure(bytes)))
    ))
}

pub(super) fn delivered(report: &ReportData, least: &Row) -> Option<String> {
    Some(match least.value(Metric::DeliveredShare)? {
        1.0 => "Every trial made all deliveries.".into(),
        share => format!(
            "The lowest mean share of the deliveries made was {}, for {}.",
            percent(share, 1),
            quoted(report.name_of(least))
        ),
    })
}
