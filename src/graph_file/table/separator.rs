//! Finds what separates a text's cells.

use std::collections::HashSet;

use super::{Cell, Row, Rows, Separator, header::find_header, most};
use crate::graph_file::{error::ReadError, labels::trim, options::Reader};

const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// The separator, declared or best fitting, and the first rows as it splits them.
pub(super) fn choose(text: &str, reader: Reader) -> Result<(Separator, Vec<Row<'_>>), ReadError> {
    if let Some(separator) = declared_separator(text) {
        let mut rows = sample(text, separator, reader)?;
        rows.retain(|row| row.line > 1);
        return Ok((separator, rows));
    }
    let mut best = (Separator::Blanks, sample(text, Separator::Blanks, reader)?);
    for separator in Separator::MARKS {
        let rows = sample(text, separator, reader)?;
        if fit(&rows, separator).is_some_and(|found| Some(found) >= fit(&best.1, best.0)) {
            best = (separator, rows);
        }
    }
    if reader != Reader::First {
        // Names like `sp|P04637` hold a bar, so it has to do better than the others.
        let bar = (Separator::Mark('|'), sample(text, Separator::Mark('|'), reader)?);
        let merit = |(separator, rows): &(_, Vec<_>)| {
            fit(rows, *separator).map(|fit| (fit, shared_labels(rows)))
        };
        if merit(&bar) > merit(&best) {
            return Ok(bar);
        }
    }
    if reader == Reader::Current && best.0 == Separator::Blanks {
        // `Old Mill #1,Old Mill #2` is no edge between `Old` and `Mill`. If every row has its
        // separator behind such a mark, keeping that separator leaves no edge, so that
        // the marks are then read as parts of the names.
        let (separator, rows) = choose(text, Reader::Third)?;
        if rows.iter().skip_while(|row| row.is_lone()).all(is_split) {
            return Ok((separator, sample(text, separator, reader)?));
        }
    }
    Ok(best)
}

/// The separator that splits the most rows, however few they are.
pub(super) fn choose_among_lone_rows(
    text: &str,
    reader: Reader,
) -> Result<(Separator, Vec<Row<'_>>), ReadError> {
    let split = |rows: &[Row]| rows.iter().filter(|row| is_split(row)).count();
    let mut best = (Separator::Blanks, sample(text, Separator::Blanks, reader)?);
    for separator in Separator::MARKS {
        let rows = sample(text, separator, reader)?;
        if split(&rows) >= split(&best.1).max(1) {
            best = (separator, rows);
        }
    }
    Ok(best)
}

fn is_split(row: &Row) -> bool {
    !row.is_lone() && !row.cells.iter().take(2).any(is_torn)
}

/// How many labels are in both of the first two columns.
fn shared_labels(rows: &[Row]) -> usize {
    let [first, second] =
        [0, 1].map(|column| HashSet::<_>::from_iter(rows.iter().map(|row| row.cell(column))));
    first.intersection(&second).count()
}

/// Excel's first line `sep=;`.
fn declared_separator(text: &str) -> Option<Separator> {
    let line = text.lines().next()?.trim_start_matches('"');
    let mut rest = line
        .get(..4)
        .filter(|start| start.eq_ignore_ascii_case("sep="))
        .map(|_| line[4..].chars())?;
    let mark = rest.next().filter(|mark| !mark.is_alphanumeric())?;
    let separator = if mark == ' ' { Separator::Blanks } else { Separator::Mark(mark) };
    trim(rest.as_str()).chars().all(|letter| letter == mark || letter == '"').then_some(separator)
}

fn sample(text: &str, separator: Separator, reader: Reader) -> Result<Vec<Row<'_>>, ReadError> {
    let (mut rows, mut sample, mut bytes) =
        (Rows::new(text, separator).read_by(reader), Vec::new(), 0);
    while sample.len() < SAMPLE_ROWS
        && bytes < SAMPLE_BYTES
        && let Some(row) = rows.next_row()?
    {
        bytes += row.text.len();
        sample.push(row.clone());
    }
    Ok(sample)
}

/// How well `separator` fits, or `None` if it does not split most rows. The score is whether most
/// rows then start with two numbers, and next whether a header is found.
fn fit(rows: &[Row], separator: Separator) -> Option<(bool, bool)> {
    let header = find_header(rows, separator);
    let rows = &rows[header.map_or(0, |(at, _)| at + 1)..];
    let skips_a_column = |row: &Row| !row.cell(0).is_empty() && row.cell(1).is_empty();
    let aligned_by_tabs =
        separator == Separator::Mark('\t') && header.is_none() && rows.iter().all(skips_a_column);
    let splits = most(rows, is_split) && !aligned_by_tabs;
    splits.then(|| (most(rows, Row::starts_with_two_numbers), header.is_some()))
}

/// Whether the separator seems to have cut through quotes or brackets.
fn is_torn(cell: &Cell) -> bool {
    let count = |mark: char| cell.text.matches(mark).count();
    let unbalanced = [('(', ')'), ('{', '}'), ('“', '”')]
        .iter()
        .any(|&(open, close)| count(open) != count(close));
    !cell.quoted && (unbalanced || count('"') % 2 == 1 || cell.text.starts_with(['"', '\'']))
}
