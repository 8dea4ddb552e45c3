//! The tables that the terminal and the HTML report share.

mod own_figures;
mod properties;
mod protocols;
mod quotes;
mod reach;
mod results;
mod rumors;
mod series;
mod spreading;
mod stream;
mod target;
mod timing;

use indexmap::IndexSet;
pub(super) use properties::properties;
pub(super) use protocols::{metrics, phases};
pub(super) use quotes::quotes;
pub(super) use reach::{reach, variation};
pub(super) use results::{Intervals, results};
pub(super) use rumors::{RUMORS, rumors};
pub(super) use series::series;
use spreading::spreading;
pub(super) use target::target;
pub(super) use timing::timing;

use super::{data::ReportData, number, row::Row, subject::Subject, wording};
use crate::stats::Metric;

/// Stands for a figure that is undefined.
const NONE: &str = "–";
const MARGIN: &str = "± 95%";

/// Stands for all values of a key that has no effect.
const ANY: &str = "any";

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

/// Makes a table of up to so many rows.
pub(super) type MakeTable = fn(&ReportData, usize) -> Table;

/// The terminal's tables after the results, the most telling first.
pub(super) fn further(report: &ReportData, limit: usize) -> Vec<Table> {
    let tables: &[MakeTable] = match report.subject {
        Subject::Rumor => &[spreading, reach, metrics, series, rumors, phases, variation, timing],
        Subject::Stream | Subject::Goal => &[metrics, series, phases],
        Subject::OwnFigures | Subject::UnsentRumor => &[series, phases],
    };
    tables.iter().map(|table| table(report, limit)).collect()
}

/// Makes a table column by column. Each line is about a row and, in some tables, a part of it.
pub(super) struct TableBuilder<'a, Part> {
    lines: Vec<(&'a Row<'a>, Part)>,
    table: Table,
    report: &'a ReportData<'a>,
}

impl<'a> TableBuilder<'a, ()> {
    pub fn of_rows(title: &'static str, report: &'a ReportData, rows: &[&'a Row<'a>]) -> Self {
        Self::of_parts(title, report, rows.iter().map(|&row| (row, ())).collect())
    }
}

impl<'a, Part> TableBuilder<'a, Part> {
    /// Starts with the columns that tell the rows apart.
    fn of_parts(
        title: &'static str,
        report: &'a ReportData,
        lines: Vec<(&'a Row<'a>, Part)>,
    ) -> Self {
        let mut builder = Self {
            lines,
            report,
            table: Table {
                title,
                columns: Vec::new(),
                key_columns: 0,
                main_columns: None,
                notes: Vec::new(),
            },
        };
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

    pub fn text(&mut self, heading: &str, cell: impl Fn(&Row, &Part) -> Option<String>) {
        self.column(heading, false, cell);
    }

    pub fn number(&mut self, heading: &str, cell: impl Fn(&Row, &Part) -> Option<String>) {
        self.column(heading, true, cell);
    }

    /// A mean, with a star if it leaves anything out.
    fn mean(&mut self, metric: Metric) {
        self.number(&self.report.heading(metric), |row, _| {
            let star = if row.stats.is_partial(metric) { "*" } else { "" };
            Some(wording::number(metric.figure().unit, row.value(metric)?) + star)
        });
    }

    /// The same with its margin. The column stays even if no trial has a value, since that is a result.
    fn estimate(&mut self, metric: Metric) {
        self.estimate_of(&self.report.heading(metric), |_| metric);
    }

    fn estimate_of(&mut self, heading: &str, metric: impl Fn(&Part) -> Metric) {
        let texts = |row: &Row, part: &Part| {
            let (mean, mark) = match (metric(part), row.nearly_all()) {
                (Metric::RoundsToAll, Some(mean)) => (mean, "†"),
                (metric, _) => {
                    (row.stats.mean(metric), if row.stats.is_partial(metric) { "*" } else { "" })
                }
            };
            let (mean, margin) = number::mean_and_margin(mean, number::ALL_DIGITS)?;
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

    fn protocols_where(&self, holds: impl Fn(&Row<'a>) -> bool) -> String {
        let rows = self.lines.iter().filter(|(row, _)| holds(row));
        let names: IndexSet<_> = rows.map(|(row, _)| row.point.protocol.name()).collect();
        names.into_iter().collect::<Vec<_>>().join(", ")
    }

    /// Explains the star and the dagger, if a column has one.
    fn star(&mut self, note: &str) {
        let dagger = "No trial informed all, but each 99%: the round in which the last node heard.";
        for (mark, note) in [('*', note), ('†', dagger)] {
            let figures =
                self.table.columns.iter().filter(|column| column.is_number || column.is_margin());
            if figures.flat_map(|column| &column.cells).any(|cell| cell.ends_with(mark)) {
                self.note(format!("{mark} {note}"));
            }
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.table.notes.push(note.into());
    }

    fn note_if(&mut self, holds: impl Fn(&Row<'a>) -> bool, note: &str) {
        if self.any(holds) {
            self.note(note);
        }
    }

    /// `left_out` says which rows are not shown.
    pub fn finish(mut self, left_out: Option<String>) -> Table {
        self.table.notes.extend(left_out);
        self.table
    }
}
