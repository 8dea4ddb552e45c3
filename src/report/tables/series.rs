//! The protocols' series, at a few rounds.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::count,
        row::Row,
        selection::{selection, spaced},
        wording::{number, own_figure},
    },
    stats::Curve,
};

/// How many rounds get a column.
const ROUNDS: usize = 6;

pub(in crate::report) fn series(report: &ReportData, limit: usize) -> Table {
    let all = report.series();
    let has_series =
        |row: &Row| row.stats.series.values().any(|curve| curve.samples().next().is_some());
    let (rows, left_out) =
        selection(report.distinct(has_series), limit / all.len().max(1), "points");
    let of_row = |&row: &_| {
        all.iter().filter_map(move |&label| Some((row, (label, Row::series(row, label)?))))
    };
    let lines: Vec<_> = rows.iter().flat_map(of_row).collect();
    // All curves sample the same rounds, so the longest one supplies the columns.
    let last_round = |curve: &&Curve| curve.samples().last().map(|sample| sample.round);
    let longest = lines.iter().map(|(_, (_, curve))| *curve).max_by_key(last_round);
    let rounds = longest.into_iter().flat_map(Curve::samples).map(|sample| sample.round);

    let mut table = TableBuilder::of_parts("Series", report, lines);
    table.text("series", |_, (label, _)| Some(label.name.clone()));
    for round in spaced(rounds.collect(), ROUNDS) {
        table.number(&format!("round\n{}", count(round)), |_, (label, curve)| {
            let mean = curve.samples().take_while(|sample| sample.round <= round).last()?.mean;
            Some(number(own_figure(label).1, mean))
        });
    }
    table.note(
        "Means over the trials that have a value. A trial that has ended keeps its last value.",
    );
    table.finish(left_out)
}
