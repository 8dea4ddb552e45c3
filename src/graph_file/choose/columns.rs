//! Finds signs that an edge list has its nodes in other columns than it seems to.

use std::path::Path;

use super::{ends::Columns, file_name};
use crate::graph_file::{
    edge_list::Layout,
    error::ReadError,
    labels::{is_figure, is_number},
    table::{Header, Row, Table, most, simplified, stem},
};

/// Headings of columns that hold no nodes.
const NOT_NODES: [&str; 10] =
    ["t", "time", "timestamp", "date", "datetime", "year", "index", "edge", "edgeid", "weight"];

/// This many rows are checked first, and the whole file only if they raise a doubt.
const FIRST_ROWS: usize = 10_000;

/// The layout's columns if nothing speaks against them, or others if two signs agree on them.
pub(super) fn choose(path: &Path, table: &Table, layout: &Layout) -> Result<[usize; 2], ReadError> {
    let (columns, edges) = (layout.columns, &table.sample[layout.top..]);
    let Some(first) = edges.first().filter(|row| row.width() > 2) else { return Ok(columns) };
    let doubt = |sign: &str, likely: [usize; 2]| {
        let [likely, usual] = [likely, columns].map(|[a, b]| format!("[{}, {}]", a + 1, b + 1));
        Err(first.problem(format!(
            "may not have its nodes in columns {usual}, since {sign}; set `topology.columns` to the right two, such as {likely} or {usual}"
        )))
    };
    if let Some(header) = layout.known_header {
        let first = Columns::of(table, layout.top, 0, FIRST_ROWS)?;
        let has_ends_first = !first.numbers_rows && first.pair([0, 1]).overlap >= 0.25;
        return if !header.certain && columns[0] >= 2 && has_ends_first {
            doubt("the first two columns share labels", [0, 1])
        } else {
            Ok(columns)
        };
    }
    let commented = table.commented_header().and_then(|row| Header::find(&row));
    if let Some(header) = commented {
        let is_usual = header.columns == columns;
        return if is_usual {
            Ok(columns)
        } else {
            doubt("the comment above names others", header.columns)
        };
    }

    let heading = |column| layout.header.as_ref().map_or("", |row| row.cell(column));
    let ends = |limit| {
        Columns::of(table, layout.top, columns[0], limit)
            .map(|labels| labels.better_ends(table.reader))
    };
    let ends = if ends(FIRST_ROWS)?.is_some() { ends(usize::MAX)? } else { None };
    if let Some(ends) = ends.map(|pair| pair.map(|column| columns[0] + column)) {
        let [a, b] = ends.map(|column| stem(heading(column)));
        let is_confirmed = !a.is_empty() && a == b || ends == [1, 2] && is_named_tij(path);
        return if is_confirmed {
            Ok(ends)
        } else {
            doubt("two others share their labels and are seldom equal", ends)
        };
    }
    let has_fractions =
        |column| most(edges, |row| is_figure(row.cell(column)) && !is_number(row.cell(column)));
    let holds_no_nodes = |column| {
        let is_sign = |row: &Row| {
            is_date(row.cell(column)) || ["->", "--", "-", "<->"].contains(&row.cell(column))
        };
        NOT_NODES.contains(&simplified(heading(column)).as_str())
            || edges.iter().all(is_sign)
            || has_fractions(column) && !columns.into_iter().all(has_fractions)
    };
    let [a, b] = columns;
    match columns.map(holds_no_nodes) {
        [true, _] => doubt("the first holds something else", [b, b + 1]),
        [_, true] => doubt("the second holds something else", [a, b + 1]),
        _ if is_named_tij(path) => doubt("the file is named like a list of contacts", [b, b + 1]),
        _ => Ok(columns),
    }
}

/// SocioPatterns names its lists of contacts after their columns: a time and two nodes.
fn is_named_tij(path: &Path) -> bool {
    file_name(path).split(|letter: char| !letter.is_alphabetic()).any(|word| word == "tij")
}

fn is_date(cell: &str) -> bool {
    let day = cell.split([' ', 'T']).next().unwrap_or_default();
    let digits = day.split(['-', '/']).map(|part| part.parse::<u16>().map_or(0, |_| part.len()));
    matches!(Vec::from_iter(digits)[..], [4, 2, 2] | [1..=2, 1..=2, 4])
}
