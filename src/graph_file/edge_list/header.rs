//! Finds the header of an edge list by its headings.

use serde_json::Value;

use crate::{
    graph_file::{Options, comments},
    table::{MAX_TOP_ROWS, Row, Separator, Table, pairs_of_ends},
    text::{excerpt, is_figure, plain_id, plain_name},
};

/// The place of the first row that is as wide as the next, and has the heading that
/// `topology.columns` names, or else a known pair of headings.
pub(super) fn by_headings(table: &Table, options: &Options) -> Option<usize> {
    let heading = options.columns.iter().flatten().find_map(Value::as_str);
    let mut places = (0..table.top.len().min(MAX_TOP_ROWS)).filter(|&at| lines_up(table, at));
    places.find(|&at| match (heading, pairs_of_ends(&table.top[at]).first()) {
        _ if options.header == Some(false) => false,
        (Some(heading), _) => position(&table.top[at], heading).is_some(),
        (None, Some(&pair)) => options.header == Some(true) || stands_as_header(table, at, pair),
        (None, None) => false,
    })
}

/// Whether any title above the row is narrower, and neither heading is also a node.
fn stands_as_header(table: &Table, at: usize, columns: [usize; 2]) -> bool {
    let row = &table.top[at];
    let is_title = |above: &Row| match table.separator {
        // Blanks split a title into any number of words, but an edge would have the header's.
        Separator::Blanks => above.width() != row.width(),
        Separator::Mark(_) => above.filled().count() < row.filled().count(),
    };
    table.top[..at].iter().all(is_title) && !is_edge(table, at, columns)
}

/// The last comment above the rows, if it is as wide as the first of them.
pub(super) fn in_comment<'a>(table: &Table<'a>) -> Option<Row<'a>> {
    let (line, comment) = comments::at_top(table.text).last()?;
    let separators = [table.separator, Separator::Blanks, Separator::COMMA];
    let mut rows =
        separators.into_iter().filter_map(|separator| Row::split(line, comment, separator));
    rows.find(|row| table.top.first().is_some_and(|first| first.is_as_wide_as(row)))
}

pub(super) fn lines_up(table: &Table, at: usize) -> bool {
    table.top.get(at + 1).is_none_or(|next| next.is_as_wide_as(&table.top[at]))
}

/// Whether `row` is the header again, as in files that were joined. One may have further columns.
pub(super) fn is_repeated(header: &Row, row: &Row) -> bool {
    header.cell(0).eq_ignore_ascii_case(row.cell(0))
        && !row.is_lone()
        && header.filled().zip(row.filled()).all(|(a, b)| a.eq_ignore_ascii_case(b))
        && !row.starts_with_two_numbers()
}

/// Whether one of the two nodes of the row `table.top[at]` is in a later row too. The same row
/// again does not count, since it may be the header of a second file.
pub(super) fn is_edge(table: &Table, at: usize, columns: [usize; 2]) -> bool {
    let first = &table.top[at];
    let nodes = columns.map(|column| plain_id(first.cell(column)));
    let is_known = !pairs_of_ends(first).is_empty();
    // A heading seldom occurs twice, and searching the text for it is far quicker than splitting
    // the text into rows.
    if is_known
        && nodes.iter().all(|node| node.is_ascii() && table.text.matches(&**node).nth(1).is_none())
        && !first.filled().any(is_figure)
    {
        return false;
    }
    table.rows_from(at + 1).flatten().any(|row| {
        columns.iter().any(|&column| nodes.contains(&plain_id(row.cell(column))))
            && !is_repeated(first, &row)
    })
}

/// The two columns that `topology.columns` names.
pub(super) fn given_columns(key: &[Value; 2], header: Option<&Row>) -> Result<[usize; 2], String> {
    let [a, b] = key.each_ref().map(|column| match column.as_str() {
        None => Ok(column.as_u64().expect("the key admits only headings and numbers") as usize - 1),
        Some(name) => header.and_then(|header| position(header, name)).ok_or_else(|| {
            format!(
                "no header that is as wide as the rows has {}, which `topology.columns` names; \
                 correct it, or give the columns' numbers, from 1",
                excerpt(name)
            )
        }),
    });
    let (a, b) = (a?, b?);
    let twice =
        format!("`topology.columns` names column {} twice; name the two ends of an edge", a + 1);
    if a == b { Err(twice) } else { Ok([a, b]) }
}

/// The column that has this heading, in the same case if there is one.
fn position(header: &Row, name: &str) -> Option<usize> {
    let name = plain_name(name.trim());
    let headings = || header.cells.iter().map(|cell| plain_name(&cell.text));
    let exact = headings().position(|heading| heading == name);
    exact.or_else(|| headings().position(|heading| heading.eq_ignore_ascii_case(&name)))
}
