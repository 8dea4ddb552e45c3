//! The findings on a stream in words.

use super::words::whole_mean;
use crate::{
    report::{
        capacity::{Capacity, LEAST_DELIVERED, Load, rate},
        data::ReportData,
        label::{capitalised, quoted},
        number::{counted, figure, percent},
        row::Row,
    },
    stats::{Metric, Unit},
};

/// The most runs of rates that a sentence names. The plot shades all.
pub(super) const MAX_RUNS: usize = 4;

/// `more` is the number of further such findings, which get no sentence.
pub(super) fn capacity(report: &ReportData, capacity: &Capacity, more: u64) -> Option<String> {
    let (Capacity { rows, quickest }, runs) = (capacity, capacity.runs());
    let name = quoted(report.name_by(quickest, &report.keys_where(|key| !key.is_of_rate())));
    let unit = format!("rumors {}", report.rate_unit());
    let drain = |row: &Row| Some(report.amount(Metric::Drain, row.whole_value(Metric::Drain)?));
    let delivered = |row: &Row| Some(percent(row.value(Metric::DeliveredShare)?, 1));
    let mut text = match &runs.concat()[..] {
        [] => {
            let loss = capacity.first(Load::LosesDeliveries).and_then(|row| {
                let (rate, least) = (figure(rate(row)), percent(LEAST_DELIVERED, 0));
                Some(format!(
                    " At {rate} {unit} it made {} of the deliveries, and {least} are needed.",
                    delivered(row)?
                ))
            });
            format!("No rate is shown at which {name} keeps up.{}", loss.unwrap_or_default())
        }
        kept @ [.., last] => {
            let shares = kept.iter().filter_map(|row| row.value(Metric::DeliveredShare));
            let text = format!(
                "{} {unit}, {name} kept up, and made at least {} of the deliveries on average: after the last \
                 publication it drained within twice its lowest mean time, {}.",
                capitalised(&rates(&runs, rows[0])),
                percent(shares.reduce(f64::min)?, 1),
                drain(quickest)?,
            );
            let beyond = match rows.iter().find(|row| rate(row) > rate(last)) {
                None => Some(" No higher rate was tried.".into()),
                Some(next) => match (capacity.judge(next), figure(rate(next))) {
                    (Load::LosesDeliveries, rate) => {
                        delivered(next).map(|share| format!(" At {rate} it made only {share}."))
                    }
                    (Load::FallsBehind, rate) => {
                        drain(next).map(|drain| format!(" At {rate} it took {drain}."))
                    }
                    _ => None,
                },
            };
            text + &beyond.unwrap_or_default()
        }
    };
    text.extend(capacity.caveat().map(|caveat| format!(" {caveat}")));
    let cut_short = rows.iter().filter(|row| drain(row).is_none()).count() as u64;
    if cut_short > 0 {
        text += &format!(
            " At {}, a trial was cut short before it had drained.",
            counted(cut_short, "other rate")
        );
    }
    text.extend(
        (more > 0).then(|| format!(" The table has {}.", counted(more, "more such setting"))),
    );
    Some(text)
}

/// As in "up to 20.0 and at 40.0". `lowest` is the row with the lowest rate that was tried.
fn rates(runs: &[&[&Row]], lowest: &Row) -> String {
    let run = |run: &&[&Row]| match **run {
        [.., last] if run[0].number == lowest.number => format!("up to {}", figure(rate(last))),
        [first, .., last] => format!("only from {} to {}", figure(rate(first)), figure(rate(last))),
        _ => format!("only at {}", figure(rate(run[0]))),
    };
    let named = Vec::from_iter(runs.iter().take(MAX_RUNS).map(run))
        .join(" and ")
        .replace("and only", "and");
    if runs.len() > MAX_RUNS { named + " and at some higher rates of" } else { named }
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
