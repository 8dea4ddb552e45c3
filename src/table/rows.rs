//! Goes through the rows of a text, leaving out comments and empty rows.

use super::{
    COMMENT_MARKS, Row, Separator,
    cells::{CsvSplitter, MAX_CELLS, Split, split_at_blanks},
};
use crate::{
    network::topology::labels::{is_invisible, is_spreadsheet_error},
    text::ReadError,
};

const MAX_ROW_BYTES: usize = 1 << 20;

/// The rows of a text, read one by one into the same buffer.
pub(crate) struct Rows<'a> {
    rest: &'a str,
    next_line: usize,
    /// `None` splits at blanks.
    csv: Option<CsvSplitter<'a>>,
    /// Whether cells may be nodes' names, so that a doubt about a quote or a comment matters.
    has_names: bool,
    /// The cells of the last row, unless it has numbers between blanks, where `#two words` is no edge.
    last_width: Option<usize>,
    row: Row<'a>,
}

impl<'a> Rows<'a> {
    /// The rows of a format whose nodes are numbers.
    pub fn new(text: &'a str, separator: Separator) -> Self {
        let csv = match separator {
            Separator::Blanks => None,
            Separator::Mark(mark) => Some(CsvSplitter::new(mark)),
        };
        let row = Row::default();
        Self { rest: text, next_line: 1, csv, has_names: false, last_width: None, row }
    }

    pub(super) fn of_table(text: &'a str, separator: Separator) -> Self {
        let mut rows = Self { has_names: true, ..Self::new(text, separator) };
        if Separator::declared(text).is_some() {
            rows.skip_line();
        }
        rows
    }

    /// Goes on after `row`, which is one of this text.
    pub(super) fn below(mut self, row: Option<&Row>) -> Self {
        while row.is_some_and(|row| self.row.line < row.line) && !self.rest.is_empty() {
            self.next_row().expect("these rows have been read before");
        }
        self
    }

    /// Copies of at most `count` rows, and of fewer if they are very wide.
    pub fn sample(mut self, count: usize) -> impl Iterator<Item = Result<Row<'a>, ReadError>> {
        let mut cells = 0;
        (0..count).map_while(move |_| {
            cells += self.row.cells.len();
            (cells < MAX_CELLS).then(|| self.next_row().map(Option::<&Row>::cloned).transpose())?
        })
    }

    pub fn next_row(&mut self) -> Result<Option<&Row<'a>>, ReadError> {
        while !self.rest.is_empty() {
            // Files that were joined have a byte-order mark at the start of a line.
            self.rest = self.rest.trim_start_matches('\u{feff}');
            let start =
                self.rest.trim_start_matches(|letter| letter != '\n' && is_invisible(letter));
            if start.is_empty() || start.starts_with('\n') {
                self.skip_line();
            } else if start.starts_with(COMMENT_MARKS) && !is_spreadsheet_error(start) {
                self.skip_comment(start)?;
            } else if self.read_row()? {
                return Ok(Some(&self.row));
            }
        }
        Ok(None)
    }

    fn skip_line(&mut self) -> &'a str {
        let line;
        (line, self.rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
        self.next_line += 1;
        line
    }

    /// Refuses a comment like `#tag,Ben`, which has the form of the row above it.
    fn skip_comment(&mut self, comment: &'a str) -> Result<(), ReadError> {
        let (number, line) = (self.next_line, self.skip_line());
        if self.has_names
            && self.last_width > Some(1)
            && comment[1..].starts_with(|letter: char| letter.is_alphanumeric() || letter == '_')
        {
            self.split(&comment[1..]);
            if Some(self.row.cells.len()) == self.last_width && !self.row.starts_with_two_numbers()
            {
                let complaint = "may be a comment or a row; put a space after its mark, or put the name in quotes";
                return Err(ReadError::row(number, line, complaint));
            }
        }
        Ok(())
    }

    /// Reads the next row, and tells whether it holds anything.
    fn read_row(&mut self) -> Result<bool, ReadError> {
        let (length, flaw) = self.split(self.rest);
        let row = &mut self.row;
        (row.text, self.rest) = self.rest.split_at(length);
        row.line = self.next_line;
        let may_have_breaks = flaw.is_some() || row.cells.iter().any(|cell| cell.quoted);
        self.next_line += if may_have_breaks { row.text.lines().count() } else { 1 };
        if let Some(flaw) = flaw.filter(|_| self.has_names) {
            return Err(row.problem(flaw));
        } else if length > MAX_ROW_BYTES || row.cells.len() > MAX_CELLS {
            return Err(
                row.problem("is longer than 1 MiB or 200,000 cells; spread it over several lines")
            );
        }
        // A spreadsheet puts a comment in quotes if it has the separator in it.
        let is_comment = row
            .cells
            .first()
            .is_some_and(|cell| cell.quoted && cell.text.starts_with(COMMENT_MARKS));
        if row.width() == 0 || is_comment && row.is_lone() {
            return Ok(false);
        }
        let is_numbered = row.cell(0).bytes().all(|byte| byte.is_ascii_digit());
        self.last_width = (self.csv.is_some() || !is_numbered).then_some(row.cells.len());
        Ok(true)
    }

    fn split(&mut self, text: &'a str) -> Split {
        let text = &text[..text.ceil_char_boundary(MAX_ROW_BYTES + 1)];
        self.row.cells.clear();
        match &mut self.csv {
            Some(csv) => csv.split(text, &mut self.row.cells),
            None => split_at_blanks(text, &mut self.row.cells),
        }
    }
}
