//! Splits text into rows of cells, leaving out comments and empty rows.
//!
//! A CSV parser will not do: it knows neither runs of blanks, nor comments after a row, nor the
//! Python tuples and dictionaries that networkx writes.

use std::borrow::Cow;

use super::{
    error::{ReadError, excerpt},
    labels::{is_invisible, is_number, is_spreadsheet_error, trim},
};

const MAX_ROW_MIB: usize = 1;
const MAX_ROW_BYTES: usize = MAX_ROW_MIB << 20;

pub(super) const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// Exactly one of this character, so that a cell can be empty.
    Mark(char),
}

impl Separator {
    /// The usual marks. A later one is rarer inside a label, and so wins a tie.
    pub const MARKS: [Self; 3] = [Self::Mark(','), Self::Mark(';'), Self::Mark('\t')];

    pub fn name(self) -> String {
        match self {
            Self::Blanks => "spaces".into(),
            Self::Mark('\t') => "a tab".into(),
            Self::Mark(mark) => format!("`{mark}`"),
        }
    }

    fn ends_cell(self, letter: char) -> bool {
        match self {
            Self::Blanks => matches!(letter, '\n' | ' ' | '\t'),
            Self::Mark(mark) => letter == '\n' || letter == mark,
        }
    }

    /// `text` without the padding at its start.
    fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|letter| {
            letter != '\n' && self != Self::Mark(letter) && is_invisible(letter)
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row<'a> {
    /// The number of its first line, from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    /// The text in `column`, which is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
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
            let mut rows = Rows::new(self.text, separator);
            let other = rows.next_row().ok()??;
            other.starts_with_two_numbers().then(|| Row { line: self.line, ..other.clone() })
        })
    }

    pub fn problem(&self, complaint: impl Into<String>) -> ReadError {
        ReadError::Row { line: self.line, text: excerpt(self.text), complaint: complaint.into() }
    }

    pub fn note(&self, remark: &str) -> String {
        format!("line {}: {} {remark}", self.line, excerpt(self.text))
    }

    /// Whether it is empty, or a comment that a spreadsheet has put in quotes.
    fn is_void(&self) -> bool {
        let mut filled = self.filled();
        filled
            .next()
            .is_none_or(|first| first.starts_with(COMMENT_MARKS) && filled.next().is_none())
    }
}

/// The rows of a text, read one by one into the same buffer.
pub(super) struct Rows<'a> {
    rest: &'a str,
    separator: Separator,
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
            next_line: 1,
            row: Row::default(),
            has_yielded: false,
            doubtful_comment: None,
        }
    }

    pub fn next_row(&mut self) -> Result<Option<&Row<'a>>, ReadError> {
        while !self.rest.is_empty() {
            let start = self.rest;
            self.row.cells.clear();
            self.row.line = self.next_line;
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
                    "is longer than {MAX_ROW_MIB} MiB; put each edge on its own line"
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
        let (cell, rest) =
            enclosed_cell(text, separator).unwrap_or_else(|| plain_cell(text, separator));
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

/// A cell up to the next separator or comment, and the text from there on.
fn plain_cell(text: &str, separator: Separator) -> (Cell<'_>, &str) {
    let mut end = text.len();
    for (at, letter) in text.char_indices() {
        if separator.ends_cell(letter)
            || (COMMENT_MARKS.contains(&letter) && starts_comment(text, at))
        {
            end = at;
            break;
        }
    }
    (Cell { text: trim(&text[..end]).into(), quoted: false }, &text[end..])
}

/// `b # why` and `7 #why` end in a comment, but `C#` and `Room #7` are names.
fn starts_comment(cell: &str, mark: usize) -> bool {
    let (before, after) = (&cell[..mark], &cell[mark + 1..]);
    // Only a cell's first mark can follow a number, and asking just there keeps the time linear.
    let follows_number = || before.rfind(COMMENT_MARKS).is_none() && is_number(trim(before));
    before.ends_with([' ', '\t'])
        && (after.chars().next().is_none_or(char::is_whitespace) || follows_number())
}

/// A cell that is wholly in quotes or brackets, inside which nothing separates, and the text after it.
fn enclosed_cell(text: &str, separator: Separator) -> Option<(Cell<'_>, &str)> {
    let (cell, rest) = match text.chars().next()? {
        quote @ ('"' | '\'') => quoted_cell(text, quote, quote, separator)?,
        '“' => quoted_cell(text, '“', '”', separator)?,
        '(' => bracketed_cell(text, '(', ')')?,
        '{' => bracketed_cell(text, '{', '}')?,
        _ => return None,
    };
    let after_padding = separator.skip_padding(rest);
    let ends_cell =
        |text: &str| text.chars().next().is_none_or(|letter| separator.ends_cell(letter));
    if ends_cell(rest) {
        return Some((cell, rest));
    }
    (ends_cell(after_padding) || after_padding.starts_with(COMMENT_MARKS))
        .then_some((cell, after_padding))
}

fn quoted_cell(
    text: &str,
    open: char,
    close: char,
    separator: Separator,
) -> Option<(Cell<'_>, &str)> {
    let inside = &text[open.len_utf8()..];
    // Only a spreadsheet's cell runs over several lines.
    let multiline = open == '"' && separator != Separator::Blanks;
    let mut stops = inside.match_indices([open, close, if multiline { close } else { '\n' }]);
    let mut doubled = false;
    let (end, rest) = loop {
        let (end, _) = stops.next()?;
        let rest = inside[end..].strip_prefix(close)?;
        if !rest.starts_with(close) {
            break (end, rest);
        }
        doubled = true;
        stops.next();
    };
    let text = trim(&inside[..end]);
    let text = if doubled {
        text.replace(&format!("{close}{close}"), &close.to_string()).into()
    } else {
        text.into()
    };
    Some((Cell { text, quoted: true }, rest))
}

/// A Python tuple or dictionary, brackets and all.
fn bracketed_cell(text: &str, open: char, close: char) -> Option<(Cell<'_>, &str)> {
    // Giving up on deep nesting keeps the time linear in a row of brackets that never close.
    const MAX_DEPTH: u32 = 8;
    let mut depth = 0;
    for (at, stop) in text.match_indices([open, close, '\n']) {
        depth = if stop.starts_with(open) { depth + 1 } else { depth - 1 };
        if stop == "\n" || depth > MAX_DEPTH {
            break;
        }
        if depth == 0 {
            return Some((Cell { text: text[..=at].into(), quoted: false }, &text[at + 1..]));
        }
    }
    None
}
