//! Each point against the target.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::{self, counted, figure},
        target::Standings,
    },
    scenario::Cost,
    sorting,
};

pub(in crate::report) fn target(report: &ReportData, limit: usize) -> Option<Table> {
    let standings = Standings::of(report)?;
    let mut rows = standings.rows.clone();
    // The answer and its rivals must not be cut off by the many cheap points that miss.
    let is_rival = |row: &&_| standings.rivals().any(|rival| std::ptr::eq(rival, *row));
    let (rivals, mut others): (Vec<_>, Vec<_>) = rows.drain(..).partition(is_rival);
    sorting::sort_by_key(&mut others, |row| standings.attainment(row));
    rows.extend(rivals.into_iter().chain(others));
    let left_out = rows
        .len()
        .checked_sub(limit + 1)
        .map(|more| format!("summary.csv has {}.", counted(more as u64 + 1, "more point")));
    rows.truncate(limit);

    let mut table = TableBuilder::of_rows("Against the target", report, &rows);
    table.text("target", |row, ()| Some(standings.attainment(row).name().into()));
    table.number("trials\nthat passed", |row, ()| number::share(row.stats.passes.share));
    if standings.target.least != Cost::Time {
        table.number(&standings.unit().replacen(' ', "\n", 1), |row, ()| {
            standings.cost(row).value().map(figure)
        });
    }
    table.number("time\nto reach", |row, ()| {
        let time = &row.stats.passes.time;
        Some(figure(time.value()?) + if time.count() < row.stats.trials { "*" } else { "" })
    });
    table.note(format!(
        "To pass, a trial has to {}. Undecided points that are cheaper than the answer come first, \
         and then each verdict's, the cheapest first.",
        standings.demand(report)
    ));
    table.star("Covers only the trials that got that far.");
    Some(table.finish(left_out))
}
