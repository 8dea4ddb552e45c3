//! The findings on a stream in words.

use super::words::whole_mean;
use crate::{
    report::{
        capacity::Capacity,
        data::{ReportData, Row},
        label::{capitalised, quoted},
        number::{counted, figure, percent},
    },
    stats::{Metric, Unit},
};

/// The most runs of rates that a sentence names. The plot shades all.
pub(super) const MAX_RUNS: usize = 4;

pub(super) fn capacity(report: &ReportData, capacity: &Capacity) -> Option<String> {
    let Capacity { quickest, runs, is_from_lowest } = capacity;
    let rate = |row: &Row| {
        row.rate().filter(|rate| rate.is_finite()).map_or("any number of".into(), figure)
    };
    let run = |(number, (rows, _)): (usize, &(Vec<&Row>, _))| match rows[..] {
        [.., last] if number == 0 && *is_from_lowest => format!("up to {}", rate(last)),
        [first, .., last] => format!("from {} to {}", rate(first), rate(last)),
        _ => format!("at {}", rate(rows[0])),
    };
    let rates = Vec::from_iter(runs.iter().enumerate().take(MAX_RUNS).map(run)).join(" and ");
    let others = match (runs.len(), is_from_lowest) {
        (1, true) => "",
        (..=MAX_RUNS, _) => ", but not at every lower rate",
        _ => " and at some higher rates",
    };
    let shares =
        runs.iter().flat_map(|(rows, _)| rows).filter_map(|row| row.value(Metric::DeliveredShare));
    let drain = |row: &Row| Some(report.amount(Metric::Drain, row.whole_value(Metric::Drain)?));
    let unit = format!("rumors {}", report.rate_unit());
    let beyond = match runs.last()?.1 {
        None => "No higher rate was tried.".into(),
        Some(row) => match drain(row) {
            Some(drain) => format!("At {} {unit} it took {drain}.", rate(row)),
            None => format!("At {} {unit} a trial was cut short before it had drained.", rate(row)),
        },
    };
    let doubt = match capacity.is_doubtful() {
        true => {
            " That is over five times its median delay, so every rate that was tried may be too high."
        }
        false => "",
    };
    Some(format!(
        "{} {unit}{others}, {} kept up, and made at least {} of the deliveries on average: after the last \
         publication it drained within twice its lowest mean time, {}.{doubt} {beyond}",
        capitalised(&rates),
        quoted(report.name_by(quickest, &report.keys_where(|key| !key.is_of_rate()))),
        percent(shares.reduce(f64::min)?, 1),
        drain(quickest)?,
    ))
}

pub(super) fn delays(report: &ReportData, row: &Row) -> Option<String> {
    let steps = [("half", Metric::Delay50), ("99%", Metric::Delay99)];
    let step = |&(share, metric): &(&str, Metric)| {
        Some(format!(", {share} within {}{}", whole_mean(row, metric)?, report.suffix(Unit::Time)))
    };
    let steps: String = steps.iter().filter_map(step).collect();
    let [who, place] = report.who_and_where(row, |_| true);
    let interval = if row.stats.trials > 1 && !steps.is_empty() {
        " (95% intervals of the means)"
    } else {
        ""
    };
    let bytes = row.whole_value(Metric::BytesPerSecond);
    let cut_short = match row.stats.round_limit + row.stats.stalled {
        0 => String::new(),
        trials => format!(" `max_rounds` or `patience` cut {} short.", counted(trials, "trial")),
    };
    Some(format!(
        "On average{place}, {who} made {} of the deliveries{steps}{interval}. Each node sent {} copies of each rumor{}.{cut_short}",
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
