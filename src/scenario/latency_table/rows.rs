//! Splits a latency table into rows of cells, and finds the table among its titles.

use serde_json::Value;

use super::cell::{check_unit, has_decimal_comma, is_number, is_placeholder, latency};
use crate::graph_file::{Rows, Separator};

/// A row's line in the file, and its cells up to the last that is filled.
#[derive(Clone)]
pub(super) struct Row {
    pub line: usize,
    /// Whether runs of blanks part its cells, so that an empty one would shift the others.
    pub is_spaced: bool,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    pub fn is_header(&self) -> bool {
        self.filled() > 1 && self.numbers() == 0
    }

    pub fn latency(&self, at: usize, has_decimal_commas: bool) -> Result<Value, String> {
        latency(self.cell(at), has_decimal_commas)
            .map_err(|complaint| format!("line {} {complaint}", self.line))
    }
}

pub(super) fn have_decimal_commas(rows: &[Row]) -> bool {
    rows.iter().flat_map(|row| &row.cells).any(|cell| has_decimal_comma(cell))
}

/// Whether the line is drawn between rows, like Markdown's `| --- | :-: |`.
pub(super) fn is_rule(line: &str) -> bool {
    let line = line.trim();
    let is_drawn = line.chars().all(|letter| "-=+:| ".contains(letter));
    // A single dash is also an empty cell, so then the line has to be exactly like `|-|-|-|`.
    let is_tight = line.starts_with("|-|-|-") && line.trim_start_matches("|-") == "|";
    is_drawn && ["--", "==", ":-", "-:"].iter().any(|stroke| line.contains(stroke)) || is_tight
}

pub(super) fn split(text: &str, separator: Separator) -> Result<Vec<Row>, String> {
    let (mut reader, mut rows) = (Rows::new(text, separator), Vec::new());
    while let Some(row) = reader.next_row().map_err(|error| error.to_string())? {
        if is_rule(row.text) {
            continue;
        }
        let cell = |at| if is_placeholder(row.cell(at)) { "" } else { row.cell(at) };
        rows.push(Row {
            line: row.line,
            is_spaced: separator == Separator::Blanks,
            cells: (0..row.width()).map(|at| cell(at).into()).collect(),
        });
    }
    let indent = |row: &Row| row.cells.iter().position(|cell| !cell.is_empty());
    let margin = rows.iter().filter(|row| row.filled() > 1).filter_map(indent).min().unwrap_or(0);
    for row in rows.iter_mut().filter(|row| indent(row) >= Some(margin)) {
        row.cells.drain(..margin);
    }
    Ok(rows)
}

/// The rows below any titles, which are the rows at the top that are too short to be part of the
/// table.
pub(super) fn below_titles(rows: &[Row]) -> Result<&[Row], String> {
    let fullest = rows.iter().map(Row::filled).max().ok_or("it is empty")?;
    let titles =
        rows.iter().take_while(|row| row.filled() < fullest.saturating_sub(1).max(2)).count();
    let (titles, rows) = rows.split_at(titles.min(rows.len() - 1));
    let texts = titles.iter().flat_map(|row| &row.cells).chain(rows[0].cells.first());
    texts.into_iter().try_for_each(|text| check_unit(text, false))?;
    // The first rows of a triangle are as short as titles.
    let with_number = titles.last().filter(|row| row.numbers() > 0);
    let above_short_row =
        titles.last().filter(|_| rows[0].cells.len() < fullest && !rows[0].is_header());
    if let Some(row) = with_number.or(above_short_row) {
        return Err(format!(
            "line {} may be a title or a region; name the regions along the top too",
            row.line
        ));
    }
    Ok(rows)
}
