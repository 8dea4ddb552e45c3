//! The findings on a stream of rumors.

use super::{Finding, comparisons::lines, writer::Writer};
use crate::{
    report::{
        capacity::{Capacity, Load, rate},
        data::ReportData,
        number::figure,
        row::Row,
    },
    stats::Metric,
};

/// A sweep of rates has a capacity for each setting of its other keys. So many get a finding.
const MAX_CAPACITIES: usize = 3;

pub(super) fn capacities(report: &ReportData) -> Vec<Finding> {
    let lines = lines(report, |key| key.is_of_rate(), |_| true);
    let capacities =
        Vec::from_iter(lines.iter().filter_map(|rows| Capacity::of(rows)).take(MAX_CAPACITIES));
    let at_the_limit = capacities.first().and_then(|first| delays(report, first.highest_kept()?));
    capacities.iter().filter_map(|it| capacity(report, it)).chain(at_the_limit).collect()
}

/// The highest rate at which a cluster keeps up, and what goes wrong at the next.
fn capacity(report: &ReportData, capacity: &Capacity) -> Option<Finding> {
    let (kept, unit) = (capacity.highest_kept(), format!("rumors {}", report.rate_unit()));
    let next = capacity.rows.iter().find(|row| kept.is_none_or(|kept| rate(row) > rate(kept)));
    Finding::write(report, |w| {
        let name = w.name_by(&capacity.rows, |key| !key.is_of_rate());
        let rate = |w: &mut Writer, row| w.quote(row, &unit, (figure(rate(row)), None));
        let answer = match kept {
            Some(row) => format!("{name} keeps up at {} {unit}", rate(w, row)),
            None => format!("No rate is shown at which {name} keeps up"),
        };
        let Some(&next) = next else { return Some(answer + ", the highest rate tried.") };
        let at = format!(
            "{} {}",
            rate(w, next),
            if kept.is_some() { report.rate_unit() } else { &unit }
        );
        let trouble = match capacity.judge(next) {
            Load::LosesDeliveries => format!("it {}", w.result(next, Metric::DeliveredShare)?),
            Load::FallsBehind if next.whole_value(Metric::Drain).is_some() => {
                let [long, short] =
                    [next, capacity.quickest].map(|row| w.amount(row, Metric::Drain));
                format!("draining takes {}, up from {}", long?, short?)
            }
            Load::FallsBehind => "trials were cut short before they had drained".into(),
            Load::KeepsUp | Load::TooShortToTell => {
                "the stream is too short to show a backlog: raise `rumor.count`".into()
            }
        };
        Some(format!("{answer}. At {at}, {trouble}."))
    })
}

pub(super) fn delays(report: &ReportData, row: &Row) -> Option<Finding> {
    Finding::write(report, |w| {
        let mut text = format!("{} {}", w.name(row), w.result(row, Metric::DeliveredShare)?);
        for (share, metric) in [("half", Metric::Delay50), ("99%", Metric::Delay99)] {
            if row.whole_value(metric).is_some() {
                text += &format!(", {share} within {}", w.amount(row, metric)?);
            }
        }
        let is_cut = row.stats.round_limit + row.stats.stalled > 0;
        Some(text + if is_cut { ". Some trials were cut short." } else { "." })
    })
}
