//! The rows of a latency table, without the page or the lines that are drawn around them.

use super::{
    cell::{is_number, is_placeholder},
    headings::check_unit,
};
use crate::{
    table::{Separator, Table},
    text::plain_name,
};

pub(super) struct Row {
    pub line: usize,
    /// All cells, even the empty ones at the end. One that marks a missing value is empty too.
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The number of cells up to the last that is filled.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_numbers(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    pub fn is_header(&self) -> bool {
        self.filled() > 1 && !self.has_numbers()
    }
}

pub(super) fn split(text: &str) -> Result<Vec<Row>, String> {
    // The rows leave out comments, which may name a unit.
    let mut comments = text.lines().filter(|line| line.starts_with(['#', '%']));
    comments.try_for_each(|line| check_unit(line, false))?;
    let bare;
    let table = match text.lines().filter(|line| is_markdown_rule(line)).count() {
        0 => {
            bare = String::from_iter(text.lines().flat_map(|line| [without_drawing(line), "\n"]));
            Table::of(&bare)
        }
        1 => {
            bare = markdown_table(text)?;
            Table::with(&bare, Separator::BAR)
        }
        count => return Err(format!("it is Markdown with {count} tables; keep just one")),
    };
    let mut rows = Vec::new();
    for row in table?.rows_from(0) {
        let row = row?;
        let cell = |at| if is_placeholder(row.cell(at)) { "" } else { row.cell(at) };
        let cells = (0..row.cells.len()).map(|at| plain_name(cell(at)).into()).collect();
        rows.push(Row { line: row.line, cells });
    }
    // A title or a footnote may name a unit too.
    for row in rows.iter().filter(|row| row.filled() == 1) {
        check_unit(row.cells.join(" ").trim(), false)?;
    }
    // A spreadsheet's table may stand to the right of empty columns.
    let indent = |row: &Row| row.cells.iter().position(|cell| !cell.is_empty());
    let margin = rows.iter().filter(|row| row.filled() > 1).filter_map(indent).min().unwrap_or(0);
    if rows.iter().any(|row| row.cells.iter().any(|cell| !cell.is_empty() && !is_number(cell))) {
        for row in rows.iter_mut().filter(|row| indent(row) >= Some(margin)) {
            row.cells.drain(..margin);
        }
    }
    Ok(rows)
}

/// Whether the line is drawn between rows, like Markdown's `| --- | :-: |`.
fn is_rule(line: &str) -> bool {
    let line = line.trim();
    let is_drawn = line.chars().all(|letter| "-=+:| ".contains(letter));
    // A single dash is also an empty cell, so then the line has to be exactly like `|-|-|-|`.
    let is_tight = line.starts_with("|-|-|-") && line.trim_start_matches("|-") == "|";
    is_drawn && ["--", "==", ":-", "-:"].iter().any(|stroke| line.contains(stroke)) || is_tight
}

fn is_markdown_rule(line: &str) -> bool {
    is_rule(line) && line.contains('|')
}

/// Nothing of a rule, and a row without the bars on both its sides.
fn without_drawing(line: &str) -> &str {
    let inside = line.trim().strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
    if is_rule(line) { "" } else { inside.unwrap_or(line) }
}

/// A page's one table without the marks of emphasis, and with empty lines for the prose around it.
fn markdown_table(page: &str) -> Result<String, String> {
    let (mut table, lines) = (String::new(), Vec::from_iter(page.lines()));
    for block in lines.chunk_by(|a, b| a.contains('|') && b.contains('|')) {
        let is_table = block.iter().any(|line| is_markdown_rule(line));
        for line in block {
            if is_table {
                table += &without_drawing(line).replace(['*', '`'], "").replace("__", "");
            } else {
                check_unit(line, false)?;
            }
            table.push('\n');
        }
    }
    Ok(table)
}
