//! Splits text into rows of cells, leaving out comments and empty rows.
//!
//! A CSV parser will not do: it knows neither runs of blanks, nor comments after a row, nor the
//! Python tuples and dictionaries that networkx writes.

use super::{COMMENT_MARKS, Cell, Row, Separator};
use crate::graph_file::{
    error::ReadError,
    labels::{is_spreadsheet_error, trim},
    options::Reader,
};

const MAX_ROW_MIB: usize = 1;
const MAX_ROW_BYTES: usize = MAX_ROW_MIB << 20;

/// The rows of a text, read one by one into the same buffer.
pub(crate) struct Rows<'a> {
    rest: &'a str,
    separator: Separator,
    /// Whether a mark that follows a name and a space starts a comment with no space after it.
    tight_comments: bool,
    next_line: usize,
    row: Row<'a>,
    has_yielded: bool,
    /// A note on the first comment among the rows that could be an edge from a name like `#tag`.
    pub doubtful_comment: Option<String>,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, separator: Separator) -> Self {
        Self {
            rest: text,
            separator,
            tight_comments: false,
            next_line: 1,
            row: Row::default(),
            has_yielded: false,
            doubtful_comment: None,
        }
    }

    /// Tells comments from names as this reader of graphs does.
    pub fn read_by(self, reader: Reader) -> Self {
        Self { tight_comments: reader == Reader::Current, ..self }
    }

    /// Leaves out the lines before `line`.
    pub fn starting_at(mut self, line: usize) -> Self {
        while self.next_line < line && !self.rest.is_empty() {
            self.rest = after_line(self.rest);
            self.next_line += 1;
        }
        self
    }

    /// How many rows can be read, or `limit` if that is fewer.
    pub fn count_up_to(mut self, limit: usize) -> usize {
        (0..limit).take_while(|_| matches!(self.next_row(), Ok(Some(_)))).count()
    }

    pub fn next_row(&mut self) -> Result<Option<&Row<'a>>, ReadError> {
        while !self.rest.is_empty() {
            let start = self.rest;
            self.row.cells.clear();
            (self.row.line, self.row.cut) = (self.next_line, "");
            let content = Separator::Blanks.skip_padding(start);
            let comment =
                content.strip_prefix(COMMENT_MARKS).filter(|_| !is_spreadsheet_error(content));
            if comment.is_none() {
                while self.read_cell() && start.len() - self.rest.len() <= MAX_ROW_BYTES {}
            }
            self.rest = after_line(self.rest);
            self.row.text = &start[..start.len() - self.rest.len()];
            self.next_line += self.row.text.bytes().filter(|&byte| byte == b'\n').count();
            if self.row.text.len() > MAX_ROW_BYTES {
                return Err(self.row.problem(format!(
                    "is longer than {MAX_ROW_MIB} MiB; spread its edges over several lines"
                )));
            }
            if !self.row.is_void() {
                self.has_yielded = true;
                return Ok(Some(&self.row));
            }
            if self.has_yielded && comment.is_some_and(|text| text.starts_with(char::is_alphabetic))
            {
                let remark = "was read as a comment; if it is an edge, put its labels in quotes";
                self.doubtful_comment.get_or_insert_with(|| self.row.note(remark));
            }
        }
        Ok(None)
    }

    /// Reads one cell and its separator, and tells whether the row goes on.
    fn read_cell(&mut self) -> bool {
        let separator = self.separator;
        let text = separator.skip_padding(self.rest);
        let at_end = text.is_empty() || text.starts_with('\n');
        let at_comment = text.starts_with(COMMENT_MARKS) && !is_spreadsheet_error(text);
        if separator == Separator::Blanks && (at_end || at_comment) {
            return false;
        }
        let (cell, rest) = Cell::read(text, separator, self.tight_comments);
        if separator != Separator::Blanks && !cell.quoted && rest.starts_with(COMMENT_MARKS) {
            self.row.cut =
                trim(rest.split(|letter| separator.ends_cell(letter)).next().unwrap_or(rest));
        }
        self.row.cells.push(cell);
        let after_separator =
            rest.strip_prefix(|letter| letter != '\n' && separator.ends_cell(letter));
        self.rest = after_separator.unwrap_or(rest);
        after_separator.is_some()
    }
}

fn after_line(text: &str) -> &str {
    text.bytes().position(|byte| byte == b'\n').map_or("", |end| &text[end + 1..])
}
