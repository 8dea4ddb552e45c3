//! Splits the start of a text into the cells of one row.

use std::io::{Cursor, SeekFrom};

use super::Cell;
use crate::text::{is_invisible, is_spreadsheet_error, trim};

/// A row of 1 MiB has fewer distinct labels than this, and more cells would only fill the memory.
pub(super) const MAX_CELLS: usize = 200_000;

const STRAY_QUOTE: &str = "has a quote that does not enclose its cell; close it, double any inside, and put no space before it";
const REMARK: &str = "has ` # `, which may start a comment or be part of a name; \
                      put the cell in quotes, or move the comment to a line of its own";

/// How many bytes a row took, and the complaint about its first damaged cell.
pub(super) type Split = (usize, Option<&'static str>);

/// Splits at a mark such as a comma, as a spreadsheet does.
pub(super) struct CsvSplitter<'a> {
    reader: csv::Reader<Cursor<&'a str>>,
    record: csv::StringRecord,
}

impl<'a> CsvSplitter<'a> {
    pub fn new(mark: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        // The buffer is filled anew for each row, so a large one would be copied in vain.
        builder.delimiter(mark).has_headers(false).flexible(true).buffer_capacity(128);
        Self { reader: builder.from_reader(Cursor::default()), record: csv::StringRecord::new() }
    }

    pub fn split(&mut self, text: &'a str, cells: &mut Vec<Cell<'a>>) -> Split {
        // The reader is given one row at a time, so that a quote in a comment never reaches it.
        *self.reader.get_mut() = Cursor::new(text);
        let sought = self.reader.seek_raw(SeekFrom::Start(0), csv::Position::new());
        sought.and_then(|()| self.reader.read_record(&mut self.record)).expect("text is in memory");
        let length = self.reader.position().byte() as usize;
        // The reader does not say which cells had quotes, so each is looked up in the text.
        let (mut rest, mut flaw) = (&text[..length], None);
        for field in self.record.iter().take(MAX_CELLS + 1) {
            if rest.starts_with('{') && rest.trim_end().ends_with('}') && cells.len() >= 2 {
                // networkx does not quote the dictionary that ends an edge.
                cells.push(Cell { text: trim(rest).into(), quoted: false });
                break;
            }
            let quotes = if rest.starts_with('"') { field.matches('"').count() + 2 } else { 0 };
            let Some(written) = rest.get(..field.len() + quotes) else {
                return (length, Some(STRAY_QUOTE));
            };
            rest = rest.get(written.len() + 1..).unwrap_or_default();
            let cell = quoted(trim(written)).filter(|(_, after)| after.is_empty());
            cells.push(cell.map(|(cell, _)| cell).unwrap_or_else(|| {
                flaw = flaw.or(flaw_of_unquoted(written));
                Cell { text: trim(written).into(), quoted: false }
            }));
        }
        (length, flaw)
    }
}

/// Splits at runs of spaces and tabs, as networkx does. A `#` that starts a cell ends the row.
pub(super) fn split_at_blanks<'a>(text: &'a str, cells: &mut Vec<Cell<'a>>) -> Split {
    let length = text.find('\n').map_or(text.len(), |end| end + 1);
    let (mut rest, mut flaw) = (&text[..length], None);
    loop {
        rest = rest.trim_ascii_start();
        if !starts_plainly(rest) {
            rest = rest.trim_start_matches(is_invisible);
        }
        let is_comment = rest.starts_with('#') && !is_spreadsheet_error(rest);
        if rest.is_empty() || is_comment || cells.len() > MAX_CELLS {
            return (length, flaw);
        }
        let is_blank = |byte| matches!(byte, b' ' | b'\t' | b'\n');
        let enclosed =
            if starts_plainly(rest) { None } else { quoted(rest).or_else(|| bracketed(rest)) };
        let enclosed = enclosed.filter(|(_, after)| after.bytes().next().is_none_or(is_blank));
        let (cell, after) = enclosed.unwrap_or_else(|| {
            let (word, after) =
                rest.split_at(rest.bytes().position(is_blank).unwrap_or(rest.len()));
            flaw = flaw.or(word.starts_with('"').then_some(STRAY_QUOTE));
            (Cell { text: trim(word).into(), quoted: false }, after)
        });
        cells.push(cell);
        rest = after;
    }
}

/// Whether `text` starts with a letter or a digit. Nearly all cells do, and need less work.
#[inline]
fn starts_plainly(text: &str) -> bool {
    text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric)
}

fn flaw_of_unquoted(written: &str) -> Option<&'static str> {
    if trim(written).starts_with('"') {
        return Some(STRAY_QUOTE);
    }
    (written.bytes().any(|byte| byte == b'#') && written.contains(" # ")).then_some(REMARK)
}

/// The cell in the quotes that `text` starts with, and the text after them.
fn quoted(text: &str) -> Option<(Cell<'_>, &str)> {
    let (open, close, doubled) = match text.chars().next()? {
        '"' => ('"', '"', "\"\""),
        '\'' => ('\'', '\'', "''"),
        '“' => ('“', '”', "””"),
        _ => return None,
    };
    let inside = &text[open.len_utf8()..];
    let mut end = inside.find([open, close])?;
    while inside[end..].starts_with(doubled) {
        end += doubled.len();
        end += inside[end..].find([open, close])?;
    }
    let (text, after) = (trim(&inside[..end]), inside[end..].strip_prefix(close)?);
    let single = &doubled[close.len_utf8()..];
    let text =
        if text.contains(close) { text.replace(doubled, single).into() } else { text.into() };
    Some((Cell { text, quoted: true }, after))
}

/// The Python tuple or dictionary that `text` starts with, brackets and all, and the text after it.
fn bracketed(text: &str) -> Option<(Cell<'_>, &str)> {
    // Giving up on deep nesting keeps the time linear in a row of brackets that never close.
    const MAX_DEPTH: u32 = 8;
    let pair = [['(', ')'], ['{', '}']].into_iter().find(|pair| text.starts_with(pair[0]))?;
    let mut depth = 0;
    let (end, _) = text.match_indices(pair).find(|(_, bracket)| {
        depth = if bracket.starts_with(pair[0]) { depth + 1 } else { depth - 1 };
        depth == 0 || depth > MAX_DEPTH
    })?;
    (depth == 0).then(|| (Cell { text: text[..=end].into(), quoted: false }, &text[end + 1..]))
}
