//! Goes through the rows of a text, leaving out comments and empty rows.

use super::{
    COMMENT_MARKS, Cell, Row, Separator,
    cells::{CsvSplitter, MAX_CELLS, split_at_blanks},
};
use crate::text::{at_line, is_invisible, is_spreadsheet_error};

const MAX_ROW_BYTES: usize = 1 << 20;
const TOO_LONG: &str = "is longer than 1 MiB or 200,000 cells; spread it over several lines";
const COMMENT_OR_ROW: &str =
    "may be a comment or a row; put a space after its mark, or put the name in quotes";

/// The rows of a text. A damaged row is an error, and the rows below it follow all the same.
pub(crate) struct Rows<'a> {
    rest: &'a str,
    next_line: usize,
    /// `None` splits at blanks.
    csv: Option<CsvSplitter<'a>>,
    /// Whether cells may be nodes' names, so that a doubt about a quote or a comment matters.
    has_names: bool,
    /// How many cells the last row had. It is `None` for numbered nodes between blanks, among which
    /// a comment like `#two words` cannot be an edge.
    last_width: Option<usize>,
}

impl<'a> Rows<'a> {
    /// The rows of a format whose nodes are numbers.
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let csv = match separator {
            Separator::Blanks => None,
            Separator::Mark(mark) => Some(CsvSplitter::new(mark)),
        };
        Self { rest: text, next_line: 1, csv, has_names: false, last_width: None }
    }

    pub(super) fn of_table(text: &'a str, separator: Separator) -> Self {
        let mut rows = Self { has_names: true, ..Self::new(text, separator) };
        if Separator::declared(text).is_some() {
            rows.skip_line();
        }
        rows
    }

    /// At most `count` rows, and fewer if they are very wide. They are kept, so none has spare room.
    pub(super) fn sample(self, count: usize) -> impl Iterator<Item = Result<Row<'a>, String>> {
        self.take(count).scan(0, |cells, mut row| {
            let has_room = *cells < MAX_CELLS;
            if let Ok(row) = &mut row {
                row.cells.shrink_to_fit();
                *cells += row.cells.len();
            }
            has_room.then_some(row)
        })
    }

    fn skip_line(&mut self) -> &'a str {
        let line;
        (line, self.rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.next_line += 1;
        line
    }

    /// Whether a comment like `#tag,Ben` has the form of the row above it.
    fn may_be_row(&mut self, comment: &'a str) -> bool {
        let starts_name = |letter: char| letter.is_alphanumeric() || letter == '_';
        if self.last_width <= Some(1) || !comment[1..].starts_with(starts_name) {
            return false;
        }
        let (row, _) = self.split(&comment[1..]);
        Some(row.cells.len()) == self.last_width && !row.starts_with_two_numbers()
    }

    /// The next row, unless it holds nothing.
    fn read_row(&mut self) -> Result<Option<Row<'a>>, String> {
        let (row, flaw) = self.split(self.rest);
        self.rest = &self.rest[row.text.len()..];
        let may_have_breaks = flaw.is_some() || row.cells.iter().any(|cell| cell.quoted);
        self.next_line += if may_have_breaks { row.text.lines().count() } else { 1 };
        if let Some(flaw) = flaw.filter(|_| self.has_names) {
            return Err(row.problem(flaw));
        } else if row.text.len() > MAX_ROW_BYTES || row.cells.len() > MAX_CELLS {
            return Err(row.problem(TOO_LONG));
        }
        // A spreadsheet puts a comment in quotes if it has the separator in it.
        let is_comment = |cell: &Cell| cell.quoted && cell.text.starts_with(COMMENT_MARKS);
        if row.width() == 0 || is_comment(&row.cells[0]) && row.is_lone() {
            return Ok(None);
        }
        let is_numbered = row.cell(0).bytes().all(|byte| byte.is_ascii_digit());
        self.last_width = (self.csv.is_some() || !is_numbered).then_some(row.cells.len());
        Ok(Some(row))
    }

    /// The row that `text` starts with, and the complaint about its first damaged cell.
    fn split(&mut self, text: &'a str) -> (Row<'a>, Option<&'static str>) {
        let text = &text[..text.ceil_char_boundary(MAX_ROW_BYTES + 1)];
        let mut cells = Vec::with_capacity(4);
        let (length, flaw) = match &mut self.csv {
            Some(csv) => csv.split(text, &mut cells),
            None => split_at_blanks(text, &mut cells),
        };
        (Row { line: self.next_line, text: &text[..length], cells }, flaw)
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, String>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            // Files that were joined have a byte-order mark at the start of a line.
            self.rest = self.rest.trim_start_matches('\u{feff}');
            let start =
                self.rest.trim_start_matches(|letter| letter != '\n' && is_invisible(letter));
            if start.is_empty() || start.starts_with('\n') {
                self.skip_line();
            } else if start.starts_with(COMMENT_MARKS) && !is_spreadsheet_error(start) {
                let (number, line) = (self.next_line, self.skip_line());
                if self.has_names && self.may_be_row(start) {
                    return Some(Err(at_line(number, line, COMMENT_OR_ROW)));
                }
            } else if let Some(row) = self.read_row().transpose() {
                return Some(row);
            }
        }
        None
    }
}
