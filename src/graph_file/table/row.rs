//! One row of cells.

use super::{COMMENT_MARKS, Cell, Rows, Separator};
use crate::graph_file::{
    error::{ReadError, excerpt},
    labels::is_number,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Row<'a> {
    /// The number of its first line, from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<Cell<'a>>,
    /// The comment that ended the last cell, if that is unquoted and could have spaces in it.
    pub cut: &'a str,
}

impl<'a> Row<'a> {
    /// The row that one line of text makes.
    pub fn split(line: usize, text: &'a str, separator: Separator) -> Option<Self> {
        Some(Self { line, ..Rows::new(text, separator).next_row().ok()??.clone() })
    }

    /// The text in `column`, which is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
    }

    /// The number of cells up to the last that is filled.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether just one cell is filled.
    pub fn is_lone(&self) -> bool {
        self.filled().nth(1).is_none()
    }

    pub fn starts_with_two_numbers(&self) -> bool {
        self.filled().take(2).filter(|cell| is_number(cell)).count() == 2
    }

    /// If the row lacks the file's separator, the numbers into which another one splits it.
    pub fn split_another_way(&self) -> Option<Row<'a>> {
        if self.cells.len() > 1 && !self.cell(0).ends_with([',', ';']) {
            return None;
        }
        Separator::MARKS.into_iter().chain([Separator::Blanks]).find_map(|separator| {
            Self::split(self.line, self.text, separator).filter(Self::starts_with_two_numbers)
        })
    }

    pub fn problem(&self, complaint: impl Into<String>) -> ReadError {
        ReadError::Row { line: self.line, text: excerpt(self.text), complaint: complaint.into() }
    }

    pub fn note(&self, remark: &str) -> String {
        format!("line {}: {} {remark}", self.line, excerpt(self.text))
    }

    /// Whether it is empty, or a comment that a spreadsheet has put in quotes.
    pub fn is_void(&self) -> bool {
        let mut filled = self.filled();
        filled
            .next()
            .is_none_or(|first| first.starts_with(COMMENT_MARKS) && filled.next().is_none())
    }
}
