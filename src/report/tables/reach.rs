//! How soon the rumor reached each share of the nodes, and how much trials differ in that.

use super::{Table, TableBuilder};
use crate::{
    report::{data::ReportData, number::figure, row::Row, selection::selection},
    stats::{Metric, Unit},
};

pub(in crate::report) fn reach(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) = selection(report.distinct(|_| true), limit, "points");
    let mut table = TableBuilder::of_rows("Reach and waste", report, &rows);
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
    for metric in [
        Metric::Restarts,
        Metric::Duplicates,
        Metric::RefusedCalls,
        Metric::BarrierPolls,
        Metric::LateReplies,
    ] {
        if table.any(|row| row.value(metric) > Some(0.0)) {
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
    table.star("Covers only the trials that have the figure.");
    table.finish(left_out)
}

pub(in crate::report) fn variation(report: &ReportData, limit: usize) -> Table {
    let has_several = |row: &Row| row.stats.all_informed().hits > 1;
    let has_time = report.rows.iter().any(|row| row.is_timed());
    let (rows, left_out) = selection(report.distinct(has_several), limit, "points");
    let mut table = TableBuilder::of_rows("How trials differ", report, &rows);
    let figures = [("rounds", Unit::Rounds), ("time", Unit::Time)];
    for (which, (name, unit)) in figures.into_iter().enumerate().take(1 + usize::from(has_time)) {
        for (at, statistic) in ["SD", "median", "95%", "max"].into_iter().enumerate() {
            table.number(&report.with_unit(&format!("{name}\n{statistic}"), unit), |row, ()| {
                row.stats.variation()[which][at].map(figure)
            });
        }
    }
    table.note(
        "The standard deviation, median, 95th percentile and maximum of what it took to inform \
         all, over the trials that did.",
    );
    table.finish(left_out)
}
