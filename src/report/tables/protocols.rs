//! What the protocols' phases did and cost, and their own metrics.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::figure,
        row::Row,
        selection::selection,
        wording::{number, own_figure},
    },
    stats::{Mean, PhaseSummary},
};

/// How many rows of the limit one point uses up, since it takes a line for each phase.
const ROWS_PER_POINT: usize = 8;

pub(in crate::report) fn phases(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) =
        selection(report.distinct(Row::has_phases), limit / ROWS_PER_POINT, "points with phases");
    let lines = rows.iter().flat_map(|&row| row.stats.phases.iter().map(move |phase| (row, phase)));
    let mut table = TableBuilder::of_parts("Phases", report, lines.collect());
    table.text("phase", |_, phase| Some(phase.name.clone()));
    table.number("rounds", |_, phase| {
        let [start, end] = phase.rounds?;
        Some(if start < end { format!("{}–{end}", start + 1) } else { "none".into() })
    });
    let mut mean = |heading, of: fn(&PhaseSummary) -> Mean| {
        table.number(heading, |_, phase| of(phase).value().map(figure));
    };
    let has_rumor = report.subject.has_rumors();
    if has_rumor {
        mean("newly\ninformed", |phase| phase.informed);
    }
    mean("calls\nper node", |phase| phase.calls);
    if has_rumor {
        mean("rumors\nper node", |phase| phase.rumor_messages);
    }
    mean("pointers\nper node", |phase| phase.pointer_messages);
    mean("bits\nper node", |phase| phase.bits);
    let messages = if has_rumor { "Rumors and pointers" } else { "Pointers" };
    table.note(format!("Rounds are those of the longest schedule. {messages} are messages."));
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, the costs are totals; rounds and informed nodes are the first rumor's.",
    );
    table.finish(left_out)
}

pub(in crate::report) fn metrics(report: &ReportData, limit: usize) -> Table {
    let has_metrics = |row: &Row| !row.point.protocol.declaration.metrics.is_empty();
    let (rows, left_out) = selection(report.distinct(has_metrics), limit, "points with metrics");
    let mut table = TableBuilder::of_rows("The protocols' own figures", report, &rows);
    table.table.main_columns = Some(table.table.columns.len() + 1);
    for metric in report.own_metrics() {
        let (label, unit) = own_figure(metric);
        table.number(&heading(label), |row, ()| {
            let value = row.own_value(metric)?;
            let is_partial = row.stats.own_mean(&metric.name)?.count() < row.stats.trials;
            let text = number(unit, value);
            Some(if is_partial { text + "*" } else { text })
        });
    }
    table.note("Means over the trials, taken from the nodes' states at the end.");
    table.star("Covers only the trials in which the figure is defined.");
    table.finish(left_out)
}

/// A label on at most two lines, as near in length as its words allow.
pub(super) fn heading(mut label: String) -> String {
    let spaces = label.match_indices(' ').map(|(at, _)| at);
    if let Some(at) = spaces.min_by_key(|at| at.abs_diff(label.len() / 2)) {
        label.replace_range(at..=at, "\n");
    }
    label
}
