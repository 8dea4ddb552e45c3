//! Each point against the target.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::{self, counted, figure},
        target::Standings,
    },
    stats::Unit,
};

pub(in crate::report) fn target(report: &ReportData, limit: usize) -> Option<Table> {
    let standings = Standings::of(report)?;
    let mut rows = standings.rows.clone();
    // The answer and its rivals must not be cut off by the many cheap points that miss.
    let answer = standings.answer().map(|row| row.number);
    rows.sort_by_key(|row| {
        (answer != Some(row.number), !standings.is_rival(row), standings.attainment(row))
    });
    let left_out = rows
        .len()
        .checked_sub(limit + 1)
        .map(|more| format!("summary.csv has {}.", counted(more as u64 + 1, "more point")));
    rows.truncate(limit);

    let mut table = TableBuilder::of_rows("Against the target", report, &rows);
    table.text("target", |row, ()| Some(standings.attainment(row).name().into()));
    table.number("trials\nthat passed", |row, ()| number::share(row.stats.passes.share));
    standings.metric().into_iter().for_each(|metric| table.mean(metric));
    table.number(&report.with_unit("time\nto reach", Unit::Time), |row, ()| {
        let time = &row.stats.passes.time;
        Some(figure(time.value()?) + if time.count() < row.stats.trials { "*" } else { "" })
    });
    table.note(format!(
        "To pass, a trial has to {}. The answer comes first, then the undecided points that are cheaper, \
         and then each verdict's, the cheapest first.",
        standings.demand(report)
    ));
    table.star("Covers only the trials that got that far.");
    Some(table.finish(left_out))
}
