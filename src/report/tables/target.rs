//! Each point against the target.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::{self, count, counted},
        target::Standings,
    },
    stats::{Attainment, Unit},
};

pub(in crate::report) fn target(report: &ReportData, limit: usize) -> Option<Table> {
    let standings = Standings::of(report)?;
    let mut rows = standings.rows.clone();
    // The answer and its rivals must not be cut off by the many cheap points that miss.
    let answer = standings.answer().map(|row| row.number);
    rows.sort_by_key(|row| {
        (answer != Some(row.number), !standings.is_rival(row), standings.attainment(row))
    });
    let left_out = rows.len().saturating_sub(limit) as u64;
    rows.truncate(limit);

    let mut table = TableBuilder::of_rows("Against the target", report, rows, limit);
    table.text("target", |row, ()| Some(standings.attainment(row).name().into()));
    table.number("trials\nthat passed", |row, ()| number::share(row.stats.passes.share));
    standings.metric().into_iter().for_each(|metric| table.mean(metric));
    let heading = report.with_unit("time\nto reach", Unit::Time);
    table.mean_of(&heading, Unit::Time, |row, ()| row.starred(row.stats.passes.time));
    table.note(format!(
        "To pass, a trial has to {}. The answer comes first, and then any cheaper points that are undecided. \
         The rest are sorted by verdict and by cost.",
        standings.demand(report)
    ));
    let [met, undecided, missed] =
        Attainment::ALL.map(|attainment| count(standings.with(attainment).count() as u64));
    let tie = match standings.cheapest.len() {
        ..=1 => String::new(),
        tied => format!(
            " {tied} tie for the cheapest, to within 1% or their margins, and the answer is the quickest of them."
        ),
    };
    table.note(format!(
        "Of {}, {met} met the target, {missed} missed it, and {undecided} are undecided.{tie}",
        counted(standings.rows.len() as u64, "point")
    ));
    table.note_if(
        |_| left_out > 0,
        &format!("summary.csv has {}.", counted(left_out, "more point")),
    );
    Some(table.finish())
}
