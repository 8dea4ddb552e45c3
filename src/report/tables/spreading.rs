//! Spreading curves as lines of bars, for the terminal.

use super::{Table, TableBuilder};
use crate::report::{
    curve::{curve, goes_by_time},
    data::ReportData,
    number::{count, figure},
    row::Row,
    selection::selection,
};
use crate::stats::Unit;

const MAX_BARS: f64 = 40.0;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub(in crate::report) fn spreading(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) = selection(report.distinct(|_| true), limit, "points");
    let by_time = goes_by_time(&rows);
    let end = |row: &Row| curve(row, by_time).last().map_or(0.0, |datum| datum.x);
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

    let mut table = TableBuilder::of_rows("Spreading", report, &rows);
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
    table.finish(left_out)
}

/// A bar for the end of every `step`.
fn bars(row: &Row, by_time: bool, step: f64, end: f64) -> String {
    let (curve, count) =
        (curve(row, by_time), (end / step - 1e-9).ceil().clamp(1.0, MAX_BARS) as u32);
    let bar = |bar: u32| {
        let until = if bar == count { end } else { f64::from(bar) * step };
        let reached = curve.iter().take_while(|datum| datum.x <= until).last()?;
        BARS.get((reached.y / 100.0 * (BARS.len() - 1) as f64) as usize)
    };
    (1..=count).filter_map(bar).collect()
}
