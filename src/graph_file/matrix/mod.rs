//! Adjacency matrices, with or without names for their rows and columns.

mod square;

use std::collections::HashSet;

use super::{
    builder::GraphBuilder,
    error::ReadError,
    labels::Labels,
    options::Format,
    table::{Cell, Row, Table, simplified},
};
use crate::model::NodeId;
pub(super) use square::Square;

pub(super) fn read(table: &Table, header: Option<bool>) -> Result<GraphBuilder, ReadError> {
    let square = Square::find(table, header)?;
    let names = match (square.has_row_names, square.column_names.is_some()) {
        (true, true) => "with names for rows and columns",
        (true, false) => "with names for rows",
        (false, true) => "with names for columns",
        (false, false) => "without names",
    };
    let mut builder = GraphBuilder::new(Format::Matrix, [names.into()]);
    builder.labels = labels(table, &square)?;
    let columns = nodes_of_columns(&square, &builder.labels);
    let (mut rows, mut node) = (table.rows_from(square.top), 0);
    while let Some(row) = rows.next_row()? {
        let width = square.nodes + usize::from(square.has_row_names);
        if row.cells.len() < width || row.width() > width {
            return Err(row.problem(format!("does not have the {width} columns of the matrix")));
        }
        let is_named_total =
            ["total", "grandtotal", "sum", "all"].contains(&&*simplified(row.cell(0)));
        if is_named_total && square.value(row, node as usize).is_some_and(|sum| sum > 1.0) {
            return Err(row.problem("holds totals; delete their row and column"));
        }
        for (column, &other) in columns.iter().enumerate() {
            match square.value(row, column) {
                Some(0.0) => {}
                Some(_) => builder.join([node, other]),
                // People put a dash or `NA` on the diagonal.
                None if node == other => {}
                None => {
                    return Err(row.problem(format!(
                        "has no number in column {}; write 0 for no edge",
                        column + usize::from(square.has_row_names) + 1
                    )));
                }
            }
        }
        node += 1;
    }
    Ok(builder)
}

/// The names of the rows, or else those of the columns, or else the numbers from 1.
fn labels(table: &Table, square: &Square) -> Result<Labels, ReadError> {
    let mut labels = Labels::default();
    let mut add = |row: &Row, cell: &Cell| {
        let (label, next) = (cell.label().map_err(|flaw| row.problem(flaw))?, labels.count());
        if label.is_empty() || labels.node(&label) != next {
            return Err(row.problem("has an empty or repeated name; give each node its own"));
        }
        Ok(())
    };
    if square.has_row_names {
        let mut rows = table.rows_from(square.top);
        while let Some(row) = rows.next_row()? {
            add(row, &row.cells[0])?;
        }
    } else if let Some(names) = square.column_names {
        names.iter().try_for_each(|name| add(&table.sample[square.top - 1], name))?;
    } else {
        labels.fill_up_to(square.nodes as u32);
    }
    Ok(labels)
}

/// Columns go by their names if these are the names of the rows, and otherwise by their order.
fn nodes_of_columns(square: &Square, labels: &Labels) -> Vec<NodeId> {
    let names = square.column_names.into_iter().flatten();
    let by_name = Vec::from_iter(names.filter_map(|name| labels.find(&name.text)));
    if HashSet::<_>::from_iter(&by_name).len() == square.nodes {
        by_name
    } else {
        (0..labels.count()).collect()
    }
}
