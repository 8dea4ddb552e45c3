//! One row of cells, and the labels in them.

use std::borrow::Cow;

use super::{Rows, Separator};
use crate::text::{
    at_line, excerpt, is_figure, is_number, is_rounded, is_spreadsheet_error, plain_id,
    whole_number,
};

pub(crate) const COMMENT_MARKS: [char; 2] = ['#', '%'];

#[derive(Clone, Debug)]
pub(crate) struct Cell<'a> {
    /// The text without its quotes, and without the spaces around it.
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row<'a> {
    /// The number of its first line, from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    /// The row that one line of text makes.
    pub fn split(line: usize, text: &'a str, separator: Separator) -> Option<Self> {
        Some(Self { line, ..Rows::new(text, separator).next()?.ok()? })
    }

    /// The text in `column`, which is empty beyond the row's end.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
    }

    /// The number of cells up to the last that is filled.
    #[inline]
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether both have the same columns. Empty cells at the end may count or not.
    pub fn is_as_wide_as(&self, other: &Row) -> bool {
        self.cells.len() == other.cells.len() || self.width() == other.width()
    }

    /// Whether just one cell is filled.
    pub fn is_lone(&self) -> bool {
        self.filled().nth(1).is_none()
    }

    pub fn starts_with_two_numbers(&self) -> bool {
        self.filled().take(2).filter(|cell| is_number(cell)).count() == 2
    }

    /// The plain spelling of the label in one of the row's cells, unless that cell is damaged.
    pub fn label<'c>(&self, cell: &'c str) -> Result<Cow<'c, str>, String> {
        if cell.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Ok(plain_id(cell));
        }
        Err(self.problem(if is_rounded(cell) && is_figure(cell) {
            "has a number that a spreadsheet has rounded; export the column as text"
        } else if is_spreadsheet_error(cell) {
            "has a spreadsheet's error in place of a label; correct the cell"
        } else if cell.contains(char::is_control) {
            "has a label with a line break, a tab or another control character; take that out"
        } else {
            return Ok(plain_id(cell));
        }))
    }

    /// The node in one of the row's cells, in a format that numbers its `nodes` from 1.
    pub fn node_number(&self, cell: &str, nodes: u32) -> Result<u32, String> {
        let number = whole_number(cell).and_then(|digits| digits.parse().ok());
        number.filter(|number| (1..=nodes).contains(number)).ok_or_else(|| {
            self.problem(format!("has {} in place of a node from 1 to {nodes}", excerpt(cell)))
        })
    }

    pub fn problem(&self, complaint: impl AsRef<str>) -> String {
        at_line(self.line, self.text, complaint.as_ref())
    }
}
