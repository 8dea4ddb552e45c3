//! The tables that the terminal and the HTML report share.

pub(super) mod declared;
mod quotes;
mod results;
pub(super) mod rumors;
pub(super) mod spreading;
mod target;
pub(super) mod timing;

pub(super) use quotes::quotes;
pub(super) use results::{Intervals, results};
pub(super) use target::target;

use super::{
    data::ReportData,
    number,
    row::{Marked, Row, Rows},
    selection::selection,
    subject::Subject,
};
use crate::stats::{Metric, Unit};

/// Makes a table of up to so many lines. The table has no lines if it does not apply to the report.
pub(super) type MakeTable = fn(&ReportData, usize) -> Table;

/// The terminal's tables after the results, the most useful first.
pub(super) fn details(subject: Subject) -> &'static [MakeTable] {
    use declared::{metrics, phases, series};
    use spreading::{curves, reach, variation};
    match subject {
        Subject::Rumor => {
            &[curves, reach, metrics, series, rumors::table, phases, variation, timing::table]
        }
        _ => &[metrics, series, phases],
    }
}

/// Stands for a figure that is undefined.
const NONE: &str = "–";
const MARGIN: &str = "± 95%";

/// Stands for all values of a key that has no effect.
const ANY: &str = "any";

#[derive(Default)]
pub(super) struct Table {
    pub title: &'static str,
    pub columns: Vec<Column>,
    /// How many of the first columns name the rows.
    pub key_columns: usize,
    /// How many of the first columns are kept even on a narrow screen.
    pub main_columns: Option<usize>,
    pub notes: Vec<String>,
}

pub(super) struct Column {
    /// It may have a line break.
    pub heading: String,
    pub is_number: bool,
    pub cells: Vec<String>,
}

impl Column {
    /// Whether it holds the margins of the column before it.
    pub fn is_margin(&self) -> bool {
        self.heading == MARGIN
    }
}

impl Table {
    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }
}

/// Makes a table column by column. Each line is about a row, or about a `Part` of a row such as a phase.
struct TableBuilder<'a, Part> {
    lines: Vec<(&'a Row<'a>, Part)>,
    table: Table,
    report: &'a ReportData<'a>,
}

impl<'a> TableBuilder<'a, ()> {
    /// A table with a line for each of the rows, up to `limit`.
    fn of_rows(title: &'static str, report: &'a ReportData, rows: Rows<'a>, limit: usize) -> Self {
        Self::of_parts(title, report, rows, limit, |_| vec![()])
    }
}

impl<'a, Part> TableBuilder<'a, Part> {
    /// A table with a line for each of the rows' `parts`. It shows as many rows as fit in `limit` lines.
    fn of_parts(
        title: &'static str,
        report: &'a ReportData,
        rows: Rows<'a>,
        limit: usize,
        parts: impl Fn(&'a Row) -> Vec<Part>,
    ) -> Self {
        let most_parts = rows.iter().map(|row| parts(row).len()).fold(1, usize::max);
        let (rows, left_out) = selection(rows, (limit / most_parts).max(1), "points");
        let lines = |row| parts(row).into_iter().map(move |part| (row, part));
        let mut builder = Self::new(title, report, rows.into_iter().flat_map(lines).collect());
        builder.table.notes.extend(left_out);
        builder
    }

    /// Starts with the columns that tell the rows apart.
    fn new(title: &'static str, report: &'a ReportData, lines: Vec<(&'a Row<'a>, Part)>) -> Self {
        let mut builder = Self { lines, report, table: Table { title, ..Table::default() } };
        if report.keys.is_empty() {
            builder.key("protocol", |row| row.point.protocol.name().to_owned());
        }
        for (at, key) in report.keys.iter().enumerate() {
            let words = Vec::from_iter(key.name.split('.'));
            let heading = words[words.len().saturating_sub(2)..].join("\n");
            builder.key(&heading, |row| {
                row.effective[at].map_or(ANY.into(), |choice| key.labels[choice].clone())
            });
        }
        builder
    }

    /// Adds a column that names the rows. It is filled only on each row's first line.
    fn key(&mut self, heading: &str, cell: impl Fn(&Row) -> String) {
        let cell = |at: usize| match (self.lines[at].0, at.checked_sub(1)) {
            (row, Some(above)) if std::ptr::eq(row, self.lines[above].0) => String::new(),
            (row, _) => cell(row),
        };
        let cells = (0..self.lines.len()).map(cell).collect();
        self.table.key_columns += 1;
        self.table.columns.push(Column { heading: heading.into(), is_number: false, cells });
    }

    /// Adds a column, unless all its cells are `None`.
    fn column(
        &mut self,
        heading: &str,
        is_number: bool,
        cell: impl Fn(&Row, &Part) -> Option<String>,
    ) {
        let cells = Vec::from_iter(self.lines.iter().map(|(row, part)| cell(row, part)));
        if cells.iter().any(Option::is_some) {
            let blank = if is_number { NONE } else { "" };
            let cells = cells.into_iter().map(|cell| cell.unwrap_or(blank.into())).collect();
            self.table.columns.push(Column { heading: heading.into(), is_number, cells });
        }
    }

    fn text(&mut self, heading: &str, cell: impl Fn(&Row, &Part) -> Option<String>) {
        self.column(heading, false, cell);
    }

    fn number(&mut self, heading: &str, cell: impl Fn(&Row, &Part) -> Option<String>) {
        self.column(heading, true, cell);
    }

    fn mean(&mut self, metric: Metric) {
        self.mean_of(&self.report.heading(metric), metric.figure().unit, |row, _| {
            row.marked(metric)
        });
    }

    /// Adds a column of means, each with its mark.
    fn mean_of(&mut self, heading: &str, unit: Unit, mean: impl Fn(&Row, &Part) -> Marked) {
        self.number(heading, |row, part| {
            let (mean, mark) = mean(row, part);
            Some(number::in_unit(unit, mean.value()?) + mark)
        });
    }

    fn estimate(&mut self, metric: Metric) {
        self.estimate_of(&self.report.heading(metric), metric.figure().unit, |row, _| {
            row.marked(metric)
        });
    }

    /// Adds a column of means and one of their margins. The first stays even if no trial has a
    /// value, since that is a result.
    fn estimate_of(&mut self, heading: &str, unit: Unit, mean: impl Fn(&Row, &Part) -> Marked) {
        let texts = |row: &Row, part: &Part| {
            let (mean, mark) = mean(row, part);
            let (mean, margin) = number::estimate(unit, &mean)?;
            Some((mean, margin.unwrap_or_default() + mark))
        };
        self.number(heading, |row, part| {
            Some(texts(row, part).map_or(NONE.into(), |(mean, _)| mean))
        });
        self.text(MARGIN, |row, part| {
            Some(texts(row, part)?.1).filter(|margin| !margin.is_empty())
        });
    }

    /// Keeps the columns so far even on a narrow screen.
    fn keep_columns(&mut self) {
        self.table.main_columns = Some(self.table.columns.len());
    }

    fn any(&self, holds: impl Fn(&Row<'a>) -> bool) -> bool {
        self.lines.iter().any(|(row, _)| holds(row))
    }

    fn note(&mut self, note: impl Into<String>) {
        self.table.notes.push(note.into());
    }

    fn note_if(&mut self, holds: impl Fn(&Row<'a>) -> bool, note: &str) {
        if self.any(holds) {
            self.note(note);
        }
    }

    /// Adds the notes on the marks that the table's cells have.
    fn finish(mut self) -> Table {
        let units = if self.any(Row::has_many_rumors) { "trials or rumors" } else { "trials" };
        let star = format!("Covers only the {units} that have the figure.");
        let dagger = "No trial informed all, but each informed 99%. This is the round of the last node reached.";
        for (mark, note) in [('*', &*star), ('†', dagger)] {
            let figures =
                self.table.columns.iter().filter(|column| column.is_number || column.is_margin());
            if figures.flat_map(|column| &column.cells).any(|cell| cell.ends_with(mark)) {
                self.note(format!("{mark} {note}"));
            }
        }
        self.table
    }
}
