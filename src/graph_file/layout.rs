//! Works out from an edge list's first rows how it is laid out.

use super::{
    error::{ADJACENCY_MATRIX, ReadError},
    header::Header,
    labels::{is_figure, is_number, is_spreadsheet_error, trim},
    rows::{Cell, Row, Rows, Separator},
};

const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;
/// How many rows a title and a header may take together.
const MAX_TOP_ROWS: usize = 10;

/// The separator, the columns of the labels, and what stands above the first edge.
pub(super) struct Layout<'a> {
    pub separator: Separator,
    pub columns: [usize; 2],
    /// The line of the first edge.
    pub first_line: usize,
    /// The last row above the edges.
    pub header: Option<Row<'a>>,
    pub has_known_header: bool,
    pub notes: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn of(text: &'a str) -> Result<Self, ReadError> {
        let (separator, sample) = split_sample(text)?;
        let sample: Vec<_> =
            sample.into_iter().map(|row| row.split_another_way().unwrap_or(row)).collect();
        if is_named_matrix(&sample) {
            return Err(sample[0].problem(ADJACENCY_MATRIX));
        }
        let header = find_header(&sample, separator);
        let top = header.map_or_else(|| unnamed_top_rows(&sample), |(at, _)| at + 1);
        let (above, edges) = sample.split_at(top);
        let first_filled = |row: &Row| row.cells.iter().position(|cell| !cell.text.is_empty());
        let margin = edges.iter().filter_map(first_filled).min().unwrap_or(0);
        let columns = match header {
            Some((at, header)) => {
                header.columns.map(|column| column + usize::from(has_row_names(&sample[at], edges)))
            }
            None => [margin, margin + 1],
        };
        let mut notes = top_notes(above, header.map(|(_, header)| header));
        if let Some(row) = above.last().filter(|_| columns != [margin, margin + 1]) {
            notes.push(row.note(&format!(
                "puts the labels in columns {} and {}",
                columns[0] + 1,
                columns[1] + 1
            )));
        }
        let first_line = edges.first().map_or(usize::MAX, |row| row.line);
        Ok(Self {
            separator,
            columns,
            first_line,
            header: above.last().cloned(),
            has_known_header: header.is_some(),
            notes,
        })
    }
}

/// Says how each row above the edges was read, if it could have been an edge.
fn top_notes(above: &[Row], header: Option<Header>) -> Vec<String> {
    let remark = "was read as a title or header; if it is an edge, put a header with `source` and `target` above it";
    let certain = usize::from(header.is_some_and(|header| header.certain));
    let doubtful =
        above[..above.len() - certain].iter().filter(|row| header.is_none() || !is_lone(row));
    doubtful.map(|row| row.note(remark)).collect()
}

/// The separator, declared or best fitting, and the first rows as it splits them.
fn split_sample(text: &str) -> Result<(Separator, Vec<Row<'_>>), ReadError> {
    if let Some(separator) = declared_separator(text) {
        let mut rows = sample(text, separator)?;
        rows.retain(|row| row.line > 1);
        return Ok((separator, rows));
    }
    let mut best = (Separator::Blanks, sample(text, Separator::Blanks)?);
    for separator in Separator::MARKS {
        let rows = sample(text, separator)?;
        if fit(&rows, separator).is_some_and(|found| Some(found) >= fit(&best.1, best.0)) {
            best = (separator, rows);
        }
    }
    Ok(best)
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

fn sample(text: &str, separator: Separator) -> Result<Vec<Row<'_>>, ReadError> {
    let (mut rows, mut sample, mut bytes) = (Rows::new(text, separator), Vec::new(), 0);
    while sample.len() < SAMPLE_ROWS
        && bytes < SAMPLE_BYTES
        && let Some(row) = rows.next_row()?
    {
        bytes += row.text.len();
        sample.push(row.clone());
    }
    Ok(sample)
}

/// Nothing unless `separator` splits the rows; then whether it finds numbers, and whether a header.
fn fit(rows: &[Row], separator: Separator) -> Option<(bool, bool)> {
    let header = find_header(rows, separator);
    let rows = &rows[header.map_or(0, |(at, _)| at + 1)..];
    let skips_a_column = |row: &Row| !row.cell(0).is_empty() && row.cell(1).is_empty();
    let aligned_by_tabs =
        separator == Separator::Mark('\t') && header.is_none() && rows.iter().all(skips_a_column);
    let splits = most(rows, |row| !is_lone(row) && !row.cells.iter().take(2).any(is_torn))
        && !aligned_by_tabs;
    splits.then(|| (most(rows, Row::starts_with_two_numbers), header.is_some()))
}

/// Whether at least half of the rows pass `test`.
fn most<'a>(rows: &[Row<'a>], test: impl Fn(&Row<'a>) -> bool) -> bool {
    2 * rows.iter().filter(|row| test(row)).count() >= rows.len()
}

/// Whether the separator seems to have cut through quotes or brackets.
fn is_torn(cell: &Cell) -> bool {
    let count = |mark: char| cell.text.matches(mark).count();
    let unbalanced = [('(', ')'), ('{', '}'), ('“', '”')]
        .iter()
        .any(|&(open, close)| count(open) != count(close));
    !cell.quoted && (unbalanced || count('"') % 2 == 1 || cell.text.starts_with(['"', '\'']))
}

fn is_lone(row: &Row) -> bool {
    row.filled().nth(1).is_none()
}

/// The first row that names the two ends of an edge, unless it looks like one of the edges.
fn find_header(sample: &[Row], separator: Separator) -> Option<(usize, Header)> {
    let top = sample.iter().take(MAX_TOP_ROWS).take_while(|row| !row.starts_with_two_numbers());
    top.enumerate().find_map(|(at, row)| {
        let header = Header::find(row)?;
        let (above, below) = (&sample[..at], &sample[at + 1..]);
        let names = header.columns.map(|column| row.cell(column));
        let labels = || {
            let edges = below.iter().filter(|other| other.cells != row.cells);
            edges.flat_map(|edge| header.columns.map(|column| edge.cell(column)))
        };
        let stands_out = if header.certain {
            !labels().any(|label| names.contains(&label))
        } else {
            let is_title = |title: &Row| title.filled().count() != row.filled().count();
            let resembles = |label: &str| {
                !is_number(label) && names.iter().any(|name| stem(name) == stem(label))
            };
            !below.is_empty() && above.iter().all(is_title) && !labels().any(resembles)
        };
        // Blanks also split a title or a name of two words, whose places then say nothing of the columns.
        let lines_up = separator != Separator::Blanks
            || header.columns == [0, 1]
            || below.first().is_some_and(|edge| edge.cells.len() == row.cells.len());
        (stands_out && lines_up).then_some((at, header))
    })
}

/// What the labels of one series share: `node` of `node12` and of `nodeA`.
fn stem(label: &str) -> &str {
    let without_digits = label.trim_end_matches(|letter: char| letter.is_ascii_digit());
    if without_digits.len() < label.len() {
        without_digits
    } else {
        label.strip_suffix(|_| true).unwrap_or(label)
    }
}

/// How many rows at the top differ from the edges, in a file with no header that we know.
fn unnamed_top_rows(sample: &[Row]) -> usize {
    let is_top = |at: usize| {
        let (row, below) = (&sample[at], &sample[at + 1..]);
        let names = || row.filled().take(2);
        let recurs = below
            .iter()
            .any(|edge| edge.filled().take(2).any(|label| names().any(|name| name == label)));
        let titles_figures = |column: usize| {
            !row.cell(column).is_empty()
                && !is_figure(row.cell(column))
                && below.iter().all(|edge| is_figure(edge.cell(column)))
        };
        let over_numbers = most(&below[below.len() / 2..], Row::starts_with_two_numbers);
        let differs = is_lone(row) || over_numbers || (0..row.cells.len()).any(titles_figures);
        // An empty corner marks a matrix or a column of row numbers, which only a known header can explain.
        let has_corner = row.cell(0).is_empty() && !below[0].cell(0).is_empty();
        differs
            && !recurs
            && !has_corner
            && !names().any(|name| is_number(name) || is_spreadsheet_error(name))
    };
    (0..sample.len().saturating_sub(1).min(MAX_TOP_ROWS)).take_while(|&at| is_top(at)).count()
}

/// Whether the names along the first row also run down the first column, beside figures.
fn is_named_matrix(sample: &[Row]) -> bool {
    let heads_row = |at: usize| {
        let name = sample[0].cell(at);
        !is_figure(name) && name == sample[at].cell(0) && is_figure(sample[at].cell(at))
    };
    sample.len() > 2 && heads_row(1) && heads_row(2)
}

/// Whether each row starts with its quoted number, for which R's `write.table` writes no heading.
fn has_row_names(header: &Row, edges: &[Row]) -> bool {
    edges.iter().zip(1..).all(|(edge, number): (_, usize)| {
        edge.cells.len() == header.cells.len() + 1
            && edge.cells[0].quoted
            && edge.cell(0).parse() == Ok(number)
    })
}
