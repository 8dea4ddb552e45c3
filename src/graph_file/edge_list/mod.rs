//! Edge lists: two labels a row.

mod layout;
mod notes;

use std::borrow::Cow;

use super::{
    builder::{GraphBuilder, StatedSize},
    comments,
    error::{ReadError, excerpt},
    labels::is_zero,
    options::Format,
    options::Reader,
    table::{CutNames, Row, Separator, Table},
};
pub(super) use layout::Layout;
use notes::LoadingNotes;

/// What the labels of the second column start with, if it numbers its nodes separately.
const RIGHT: &str = "right:";

/// Reads an edge list whose comments may give its size, or two ranges of ids.
pub(super) fn read_with_comments(
    table: &Table,
    layout: &Layout,
) -> Result<GraphBuilder, ReadError> {
    let two_ranges = comments::says_bipartite(table.text).then(|| read_edges(table, layout, RIGHT));
    let mut builder = match two_ranges.transpose()?.filter(has_an_id_on_both_sides) {
        Some(builder) => builder,
        None => read(table, layout)?,
    };
    builder.stated = comments::stated_size(table.text).or_else(|| {
        let header = layout.header.as_ref()?;
        let [nodes, edges] = comments::numbers(header.text)?.try_into().ok()?;
        (edges == builder.entries()).then_some(StatedSize { line: header.line, nodes, edges })
    });
    Ok(builder)
}

pub(super) fn read(table: &Table, layout: &Layout) -> Result<GraphBuilder, ReadError> {
    read_edges(table, layout, "")
}

fn has_an_id_on_both_sides(GraphBuilder { labels, .. }: &GraphBuilder) -> bool {
    (0..labels.count()).any(|node| {
        labels.get(node).strip_prefix(RIGHT).is_some_and(|id| labels.find(id).is_some())
    })
}

/// `prefix` is put before each label of the second column.
fn read_edges(table: &Table, layout: &Layout, prefix: &str) -> Result<GraphBuilder, ReadError> {
    let mut builder = GraphBuilder::new(Format::Edges, details(table, layout, prefix));
    let (mut rows, mut notes) = (table.rows_from(layout.top), LoadingNotes::default());
    let (weight_column, mut cut_names) = (layout.weight_column(), CutNames::default());
    let has_removals = table.reader >= Reader::Third && comments::says_dynamic(table.text);
    while let Some(row) = rows.next_row()? {
        // Files that were joined repeat their header.
        if layout
            .header
            .as_ref()
            .is_some_and(|header| header.cells == row.cells && !row.starts_with_two_numbers())
        {
            continue;
        }
        let split_again = row.split_another_way();
        let row = split_again.as_ref().unwrap_or(row);
        let [a, b] = layout.columns.map(|column| label(row, column, table.separator));
        let labels = [a?, b?];
        if has_removals && row.cell(2).starts_with('-') {
            return Err(row.problem(
                "removes an edge, so this is the history of a graph; give the edges of one moment",
            ));
        }
        for (label, column) in labels.iter().zip(layout.columns) {
            cut_names.see(row, label, column + 1 == row.cells.len(), &builder.labels);
        }
        let known_nodes = builder.labels.count();
        let edge = match prefix {
            "" => builder.add([&labels[0], &labels[1]])?,
            _ => builder.add([&labels[0], &format!("{prefix}{}", labels[1])])?,
        };
        builder.zero_weights +=
            u64::from(weight_column.is_some_and(|column| is_zero(row.cell(column))));
        notes.see_row(row, edge);
        for end in 0..2 {
            notes.see_label(
                row,
                row.cell(layout.columns[end]),
                &labels[end],
                edge[end] >= known_nodes,
            );
        }
    }
    let notes = notes.finish(layout).chain(rows.doubtful_comment).chain(cut_names.note());
    builder.reading.notes = layout.notes(table).into_iter().chain(notes).collect();
    Ok(builder)
}

fn details(table: &Table, layout: &Layout, prefix: &str) -> Vec<String> {
    let [a, b] = layout.columns.map(|column| column + 1);
    let mut details =
        vec![format!("columns {a} and {b}"), format!("separated by {}", table.separator.name())];
    details.extend(
        layout.header.as_ref().map(|row| format!("below the header {}", excerpt(row.text))),
    );
    if !prefix.is_empty() {
        details.push(format!("bipartite, with the ids of column {b} labelled like `{prefix}1`"));
    }
    details
}

/// The label in `column`, in its plain spelling.
fn label<'r>(row: &'r Row, column: usize, separator: Separator) -> Result<Cow<'r, str>, ReadError> {
    match row.cells.get(column).filter(|cell| !cell.text.is_empty()) {
        Some(cell) => cell.label().map_err(|flaw| row.problem(flaw)),
        None if let Some(at) = row.text.find(" #").or_else(|| row.text.find(" %")) => Err(row.problem(format!(
            "has no edge before the comment {}; if that is part of a name, put the name in quotes",
            excerpt(&row.text[at + 1..])
        ))),
        None if row.cells.len() == 1 => Err(row.problem(format!(
            "is not an edge; write two labels with {} between them, or set `topology.format` or `topology.header`",
            separator.name()
        ))),
        None => Err(row.problem(format!(
            "has no label in column {}; fill it in, or set `topology.columns` or `topology.header`",
            column + 1
        ))),
    }
}
