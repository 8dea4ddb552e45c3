//! The tables of how one rumor spread: its curve, its milestones, and how the trials differ.

use super::{Table, TableBuilder};
use crate::{
    report::{
        curve::{curve, goes_by_time},
        data::ReportData,
        number::{count, figure},
        row::Row,
    },
    stats::{Metric, Unit},
};

const MAX_BARS: f64 = 40.0;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Each row's spreading curve as a line of bars.
pub(in crate::report) fn curves(report: &ReportData, limit: usize) -> Table {
    let mut table = TableBuilder::of_rows("Spreading", report, report.distinct(|_| true), limit);
    let rows = Vec::from_iter(table.lines.iter().map(|line| line.0));
    let by_time = goes_by_time(&rows);
    let end = |row: &Row| curve(row, by_time).last().map_or(0.0, |sample| sample.at);
    let step_for = |end: f64| match by_time && end > 0.0 {
        // The division can underflow to 0, and a step must be positive.
        true => (end / MAX_BARS).max(0f64.next_up()),
        false => (end / MAX_BARS).ceil().max(1.0),
    };
    // One scale lets the curves be compared, unless it would leave next to nothing of some.
    let shared = step_for(rows.iter().map(|row| end(row)).fold(0.0, f64::max));
    let is_shared = shared == 1.0 || rows.iter().all(|row| end(row) >= 3.0 * shared);
    let step = |row: &Row| if is_shared { shared } else { step_for(end(row)) };
    let number = |value: f64| Some(if by_time { figure(value) } else { count(value as u64) });

    table.text("share of nodes informed", |row, ()| Some(bars(row, by_time, step(row), end(row))));
    let (unit, [per_bar, last]) = match by_time {
        true => (Unit::Time, ["time\nper bar", "last\nheard"]),
        false => (Unit::Rounds, ["rounds\nper bar", "last\nround"]),
    };
    table.number(&report.with_unit(per_bar, unit), |row, ()| number(step(row)));
    table.number(&report.with_unit(last, unit), |row, ()| number(end(row)));
    table.note(
        "The mean over the trials, to the end of the longest. A full bar is every surviving node.",
    );
    table.finish()
}

/// A bar for the end of every `step`.
fn bars(row: &Row, by_time: bool, step: f64, end: f64) -> String {
    let (curve, count) =
        (curve(row, by_time), (end / step - 1e-9).ceil().clamp(1.0, MAX_BARS) as u32);
    let bar = |bar: u32| {
        let until = if bar == count { end } else { f64::from(bar) * step };
        let reached = curve.iter().take_while(|sample| sample.at <= until).last()?;
        BARS.get((reached.mean * (BARS.len() - 1) as f64) as usize)
    };
    (1..=count).filter_map(bar).collect()
}

/// How soon the rumor reached each share of the nodes, and how many messages were wasted.
pub(in crate::report) fn reach(report: &ReportData, limit: usize) -> Table {
    let mut table =
        TableBuilder::of_rows("Reach and waste", report, report.distinct(|_| true), limit);
    if table.any(|row| row.point.has_time()) {
        table.mean(Metric::TimeToHalf);
        table.mean(Metric::TimeTo90);
        table.estimate(Metric::TimeTo99);
        // Below 1,000 nodes, 99.9% is the same as all.
        if table.any(|row| row.is_timed() && row.point.conditions.nodes >= 1000) {
            table.mean(Metric::TimeTo999);
        }
        table.estimate(Metric::TimeToAll);
    }
    table.estimate(Metric::Redundancy);
    use Metric::{BarrierPolls, Duplicates, LateReplies, RefusedCalls, Restarts};
    for metric in [Restarts, Duplicates, RefusedCalls, BarrierPolls, LateReplies] {
        if table.any(|row| row.has_any(metric)) {
            table.mean(metric);
        }
    }
    table.note(
        "Redundancy is the number of needless rumor messages for each one that informed a node.",
    );
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, times and redundancy are the first rumor's.",
    );
    table.finish()
}

pub(in crate::report) fn variation(report: &ReportData, limit: usize) -> Table {
    let has_several = |row: &Row| row.stats.all_informed().hits > 1;
    let has_time = report.rows.iter().any(|row| row.is_timed());
    let mut table =
        TableBuilder::of_rows("How trials differ", report, report.distinct(has_several), limit);
    let time = has_time.then_some(("time", Metric::TimeToAll));
    for (name, metric) in [("rounds", Metric::RoundsToAll)].into_iter().chain(time) {
        for (at, statistic) in ["SD", "median", "95%", "max"].into_iter().enumerate() {
            let heading = report.with_unit(&format!("{name}\n{statistic}"), metric.figure().unit);
            table.number(&heading, |row, ()| row.stats.variation(metric)[at].map(figure));
        }
    }
    table.note(
        "The standard deviation, median, 95th percentile and maximum of what it took to inform \
         all, over the trials that did.",
    );
    table.finish()
}
