//! Reads a table of latencies between regions, as people publish it and spreadsheets save it.

mod cell;
mod matrix;
mod pairs;
mod rows;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde_json::Value;

use super::{Problem, file::read_file};
use crate::{
    graph_file::Separator,
    text::{decode, plain},
};
use rows::Row;

const BAR: Separator = Separator::Mark('|');

/// Reads the file into the form that a scenario can hold, so that stored results do not need it:
///
/// - a row with the names along the top, which are all `""` if the table has none;
/// - a row with the names along the side, only if those differ;
/// - the rows of milliseconds, with `""` for an empty cell.
pub(super) fn read(path: &Path) -> Result<Value, Problem> {
    let table = read_file(path)
        .and_then(|bytes| parse(&decode(&bytes).map_err(|error| error.to_string())?));
    table.map_err(|cause| {
        Problem::new(format!("cannot read the latency table {}: {}", path.display(), plain(&cause)))
    })
}

fn parse(text: &str) -> Result<Value, String> {
    // The rows leave out comments.
    text.lines()
        .filter(|line| line.starts_with('#'))
        .try_for_each(|line| cell::check_unit(line, false))?;
    let splits = match text.lines().filter(|line| is_markdown_rule(line)).count() {
        0 => {
            let separators = [Separator::Blanks, BAR].into_iter().chain(Separator::MARKS);
            separators.map(|separator| rows::split(text, separator)).collect()
        }
        1 => markdown_rows(text).map(|rows| vec![rows]),
        count => return Err(format!("it is Markdown with {count} tables; keep just one")),
    };
    splits.and_then(|splits| table(&splits)).map_err(|cause| match other_format(text) {
        Some(name) => format!("it is {name}, which is not read; save the table as CSV"),
        None => cause,
    })
}

/// Finds the table, given the rows as each separator splits them. Later ones are preferred.
fn table(splits: &[Vec<Row>]) -> Result<Value, String> {
    // A wrong separator leaves numbers stuck to each other, or tears them at a decimal comma.
    // Spaces around bars would also set off the number in a name like `Zone 1`.
    let is_clean = |row: &&Row| row.cells.iter().all(|cell| cell != "|");
    let numbers = |rows: &&Vec<Row>| rows.iter().filter(is_clean).map(Row::numbers).sum::<usize>();
    let best = splits.iter().max_by_key(numbers).expect("there are separators");
    matrix::read(best).or_else(|cause| {
        splits.iter().rev().find_map(|rows| pairs::read(rows)).unwrap_or(Err(cause))
    })
}

fn is_markdown_rule(line: &str) -> bool {
    rows::is_rule(line) && line.contains('|')
}

/// The rows of a page's one table, without the prose around it and the marks of emphasis.
fn markdown_rows(page: &str) -> Result<Vec<Row>, String> {
    let (mut table, lines) = (String::new(), Vec::from_iter(page.lines()));
    for block in lines.chunk_by(|a, b| a.contains('|') && b.contains('|')) {
        let is_table = block.iter().any(|line| is_markdown_rule(line));
        for line in block {
            if is_table {
                table += &line.replace(['*', '`'], "").replace("__", "");
            } else {
                cell::check_unit(line, false)?;
            }
            table.push('\n');
        }
    }
    rows::split(&table, BAR)
}

/// The name of a format that is not read, if the text is in one.
fn other_format(text: &str) -> Option<&'static str> {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    let nests = |(outer, inner): (&str, &str)| {
        outer.trim_end().ends_with(':') && inner.starts_with([' ', '-']) && inner.contains(':')
    };
    match (letters.next()?, letters.next()?) {
        ('{', '"') | ('[', '[' | '{') => Some("JSON"),
        ('<', _) => Some("HTML or XML"),
        _ if text.contains("<table") => Some("HTML"),
        _ if text.contains("\\begin{tab") => Some("LaTeX"),
        _ if text.lines().zip(text.lines().skip(1)).any(nests) => Some("YAML"),
        _ => None,
    }
}
