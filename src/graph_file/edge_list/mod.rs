//! Edge lists: two labels a row.

mod header;
mod layout;
mod survey;

use std::{borrow::Cow, path::Path};

use layout::Layout;

use super::{builder::GraphBuilder, comments, format::extension, options::Options};
use crate::{
    network::Labels,
    table::{Row, Separator, Table},
    text::{counted, excerpt, plain_id},
};

/// What the labels of the second column start with, if it numbers its nodes separately.
const RIGHT: &str = "right:";

/// Among numbered nodes, these words stand for a missing value or start a row of totals.
const NO_NODES: [&str; 7] = ["na", "n/a", "nan", "null", "none", "total", "sum"];

pub(super) fn read(text: &str, path: &Path, options: &Options) -> Result<GraphBuilder, String> {
    let (table, mut builder) = (&Table::of(text)?, GraphBuilder::default());
    let layout = Layout::of(table, &extension(path), options)?;
    let Some(first) = table.top.get(layout.top) else { return Ok(builder) };
    let header = table.top[..layout.top].last().filter(|_| layout.has_header);
    let konect_line = comments::konect_line(text);
    let is_bipartite = matches!(konect_line, Some(("bip", _))) && sides_share_an_id(table, &layout);
    builder.details = details(table, &layout, is_bipartite);
    builder.labels = Labels::for_text(text);
    builder.stated = comments::stated_size(text);
    if first.cell(0).ends_with(':') && options.format.is_none() {
        return Err(first.problem("may list a node's neighbours; set `topology.format` to \"adjacency-list\" or \"edges\""));
    }
    let headings = header.filter(|header| header.is_as_wide_as(first));
    let is_numbered = layout.columns.iter().all(|&at| first.cell(at).parse::<u64>().is_ok());
    let has_removals = matches!(konect_line, Some((_, Some("dynamic"))));
    for row in table.rows_from(layout.top) {
        let row = &row?;
        if header.is_some_and(|header| header::is_repeated(header, row)) {
            return Err(row.problem("is the header again, so this may be several lists; delete the row, or keep one list"));
        } else if has_removals && row.cell(2).starts_with('-') {
            return Err(row.problem(
                "removes an edge, so this is the history of a graph; give the edges of one moment",
            ));
        } else if options.columns.is_none()
            && headings.is_some_and(|header| row.width() > header.cells.len())
        {
            return Err(row.problem("has more cells than the header; put any name with a separator in quotes, or set `topology.columns`"));
        }
        check_width(table, row, first, options)?;
        let [a, b] = layout.columns.map(|column| label(row, column, is_numbered, options));
        let (a, b) = (a?, b?);
        let b = if is_bipartite { format!("{RIGHT}{b}").into() } else { b };
        builder.add([&a, &b]);
    }
    Ok(builder)
}

fn sides_share_an_id(table: &Table, layout: &Layout) -> bool {
    let (mut ids, mut first_columns) = (Labels::for_text(table.text), Vec::new());
    table.rows_from(layout.top).flatten().any(|row| {
        layout.columns.into_iter().any(|column| {
            let node = ids.node(&plain_id(row.cell(column))) as usize;
            first_columns.resize(ids.count() as usize, column);
            first_columns[node] != column
        })
    })
}

/// Between blanks, a longer row may have a name with a space, which shifts its columns. Numbers have
/// no spaces, so their rows may differ if the scenario names the columns.
fn check_width(table: &Table, row: &Row, first: &Row, options: &Options) -> Result<(), String> {
    let (cells, expected) = (row.cells.len(), first.cells.len());
    if cells == expected
        || table.separator != Separator::Blanks
        || options.columns.is_some() && row.starts_with_two_numbers()
    {
        return Ok(());
    }
    Err(row.problem(format!(
        "has {}, and line {} has {expected}; put any name with a space in quotes, and `#` before a title. \
         For numbered nodes set `topology.columns`, and for another kind of list `topology.format`",
        counted(cells as u64, "cell"),
        first.line
    )))
}

fn details(table: &Table, layout: &Layout, is_bipartite: bool) -> Vec<String> {
    let [a, b] = layout.columns.map(|column| column + 1);
    let mut details =
        vec![format!("columns {a} and {b}"), format!("separated by {}", table.separator.name())];
    let above = if layout.has_header { "header" } else { "title" };
    let last_above = table.top[..layout.top].last();
    details.extend(last_above.map(|row| format!("below the {above} {}", excerpt(row.text))));
    if is_bipartite {
        details.push(format!("bipartite, with the ids of column {b} labelled like `{RIGHT}1`"));
    }
    details
}

/// The label in `column`, in its plain spelling.
fn label<'r>(
    row: &'r Row,
    column: usize,
    is_numbered: bool,
    options: &Options,
) -> Result<Cow<'r, str>, String> {
    let cell = row.cell(column);
    let is_digit = |byte: u8| byte.is_ascii_digit();
    // Among numbered nodes, a word may be a footnote or a missing value. `2,3` may list neighbours.
    let is_doubtful = || {
        is_numbered && !cell.bytes().any(is_digit)
            || cell.contains(',')
                && cell.bytes().all(|byte| is_digit(byte) || b", ".contains(&byte))
    };
    if cell.is_empty() {
        return Err(row.problem(format!(
            "has no label in column {}; fill it in, or set `topology.columns`, `topology.header` or `topology.format`",
            column + 1
        )));
    } else if cell.bytes().all(is_digit) {
        return Ok(plain_id(cell));
    }
    let label = row.label(cell)?;
    if cell == "-" || is_numbered && NO_NODES.iter().any(|word| cell.eq_ignore_ascii_case(word)) {
        return Err(
            row.problem(format!("has `{cell}` in place of a node; correct or delete the row"))
        );
    } else if options.columns.is_none() && is_doubtful() {
        return Err(row.problem(format!(
            "has {}, which may be no node; if it is one, set `topology.columns`, or else correct the row or set `topology.format`",
            excerpt(cell)
        )));
    }
    Ok(label)
}
