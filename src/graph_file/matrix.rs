//! Adjacency matrices, with or without names for their rows and columns.

use std::collections::HashSet;

use super::builder::GraphBuilder;
use crate::{
    model::NodeId,
    network::Labels,
    table::{Cell, Row, Table, simplified},
    text::{counted, figure, is_figure},
};

/// Where the square of values lies in a table.
struct Square<'t> {
    nodes: usize,
    /// How many rows stand above the values.
    top: usize,
    column_names: Option<&'t [Cell<'t>]>,
    has_row_names: bool,
}

pub(super) fn read(text: &str, header: Option<bool>) -> Result<GraphBuilder, String> {
    let (table, mut builder) = (&Table::of(text)?, GraphBuilder::default());
    let square = Square::find(table, header)?;
    builder.details.extend(square.has_row_names.then(|| "with names for rows".into()));
    builder.details.extend(square.column_names.map(|_| "with names for columns".into()));
    builder.labels = square.labels(table)?;
    let columns = square.nodes_of_columns(table, &builder.labels)?;
    let left = usize::from(square.has_row_names);
    for (row, node) in table.rows_from(square.top).zip(0..) {
        let row = row?;
        let width = left + square.nodes;
        if row.cells.len() < width || row.width() > width {
            return Err(row.problem(format!("does not have the {width} columns of the matrix")));
        }
        let is_named_total =
            ["total", "grandtotal", "sum", "all"].contains(&&*simplified(row.cell(0)));
        if is_named_total && value(row.cell(left + node as usize)).is_some_and(|sum| sum > 1.0) {
            return Err(row.problem("holds totals; delete their row and column"));
        }
        for (column, &other) in (left..).zip(&columns) {
            // People put a dash or `NA` on the diagonal.
            let weight = value(row.cell(column)).or((node == other).then_some(0.0));
            let lacking = || format!("has no number in column {}; write 0 for no edge", column + 1);
            if weight.ok_or_else(|| row.problem(lacking()))? != 0.0 {
                builder.join([node, other]);
            }
        }
    }
    Ok(builder)
}

impl<'t> Square<'t> {
    /// The table's shape tells whether only the rows or only the columns have names. If it is
    /// square, both have or neither, and the first row decides.
    fn find(table: &'t Table, header: Option<bool>) -> Result<Self, String> {
        // A title or the number of nodes may come first.
        let is_title =
            |row: &&Row| row.cells.len() == 1 || row.width() == 1 && value(row.cell(0)).is_none();
        let titles = table.top.iter().take_while(is_title).count();
        let (mut height, mut width) = (0, 0);
        for row in table.rows_from(titles) {
            (height, width) = (height + 1, row?.width().max(width));
        }
        let rows = &table.top[titles..];
        let has_header = match header {
            Some(has_header) => has_header,
            None if height == width && rows.len() > 1 => is_header(rows, width)?,
            None => height == width + 1,
        };
        let nodes = height.saturating_sub(has_header.into());
        let fits = |row: &&Row| {
            nodes >= 2 && (nodes..=nodes + 1).contains(&width) && row.cells.len() >= nodes
        };
        let Some(first) = rows.first().filter(fits) else {
            return Err(format!(
                "found {} of {}; a matrix has a row and a column for each node, and may have one more of each for names",
                counted(height as u64, "row"),
                counted(width as u64, "column")
            ));
        };
        let end = first.width().max(nodes);
        let column_names = has_header.then(|| &first.cells[end - nodes..end]);
        Ok(Self {
            nodes,
            top: titles + usize::from(has_header),
            column_names,
            has_row_names: width > nodes,
        })
    }

    /// The names of the rows, or else those of the columns, or else the numbers from 1.
    fn labels(&self, table: &Table) -> Result<Labels, String> {
        let mut labels = Labels::default();
        let mut add = |row: &Row, cell: &str| {
            let next = labels.count();
            if cell.is_empty() || labels.node(&row.label(cell)?) != next {
                return Err(row.problem("has an empty or repeated name; give each node its own"));
            }
            Ok(())
        };
        if self.has_row_names {
            table.rows_from(self.top).flatten().try_for_each(|row| add(&row, row.cell(0)))?;
        } else if let Some(names) = self.column_names {
            names.iter().try_for_each(|name| add(&table.top[self.top - 1], &name.text))?;
        } else {
            labels.fill_up_to(self.nodes as u32);
        }
        Ok(labels)
    }

    /// Columns go by their names if these are the names of the rows, and otherwise by their order.
    fn nodes_of_columns(&self, table: &Table, labels: &Labels) -> Result<Vec<NodeId>, String> {
        let by_name = Vec::from_iter(
            self.column_names.into_iter().flatten().map(|name| labels.find(&name.text)),
        );
        if HashSet::<_>::from_iter(by_name.iter().flatten()).len() == self.nodes {
            return Ok(by_name.into_iter().flatten().collect());
        } else if by_name.iter().zip(0..).any(|(node, at)| node.is_some_and(|node| node != at)) {
            let complaint =
                "has only some of the rows' names, in another order; name the columns as the rows";
            return Err(table.top[self.top - 1].problem(complaint));
        }
        Ok((0..labels.count()).collect())
    }
}

fn value(cell: &str) -> Option<f64> {
    match cell {
        "" | "FALSE" | "False" | "false" => Some(0.0),
        "TRUE" | "True" | "true" => Some(1.0),
        _ => figure(cell),
    }
}

/// Whether the first row of a square table has names. They may be numbers, as pandas writes them.
fn is_header(rows: &[Row], width: usize) -> Result<bool, String> {
    let (first, names) = (&rows[0], || (1..width).map(|column| rows[0].cell(column)));
    // R leaves out the corner, so its header is one cell shorter than the rows.
    if names().any(|name| value(name).is_none()) || first.cells.len() + 1 == width {
        return Ok(true);
    }
    let distinct = HashSet::<_>::from_iter(names().filter(|name| !name.is_empty()));
    let name_the_rows =
        distinct.len() + 1 == width && rows[1..].iter().all(|row| distinct.contains(row.cell(0)));
    // An empty first cell is a corner only if the next cell on the diagonal has a number.
    let has_corner = !is_figure(first.cell(0)) && is_figure(rows[1].cell(1));
    if name_the_rows && !has_corner && width > 2 && names().map(figure).is_sorted() {
        return Err(first.problem(
            "may hold names or values; set `topology.header` to true for names, or else to false",
        ));
    }
    Ok(has_corner && distinct.len() + 1 == width)
}
