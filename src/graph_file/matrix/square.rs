//! Finds a matrix's values among its title and names.

use std::collections::HashSet;

use crate::{
    graph_file::{
        error::ReadError,
        labels::figure,
        table::{Cell, Row, Table},
    },
    network::topology::counted,
};

/// Where the square of values lies in a table.
pub(crate) struct Square<'t> {
    pub(super) nodes: usize,
    /// The first rows of values.
    rows: &'t [Row<'t>],
    /// How many rows stand above them.
    pub(super) top: usize,
    pub(super) column_names: Option<&'t [Cell<'t>]>,
    pub(super) has_row_names: bool,
}

impl<'t> Square<'t> {
    /// Finds the values. The table's shape tells whether only the rows or only the columns have
    /// names. If it is square, both have or neither, and the first row decides.
    pub fn find(table: &'t Table, header: Option<bool>) -> Result<Self, ReadError> {
        // A title or the number of nodes may come first.
        let titles = table
            .sample
            .iter()
            .take_while(|row| {
                row.cells.len() == 1 || row.width() == 1 && value(row.cell(0)).is_none()
            })
            .count();
        let rows = &table.sample[titles..];
        let width = rows.iter().map(Row::width).max().unwrap_or(0);
        let height = table.rows_from(titles).count_up_to(width + 2);
        let has_header = header.unwrap_or_else(|| {
            height == width + 1
                || height == width && rows.first().is_some_and(|row| is_header(row, width))
        });
        let nodes = height.saturating_sub(has_header.into());
        if nodes < 2 || !(nodes..=nodes + 1).contains(&width) || rows[0].cells.len() < nodes {
            let height = table.rows_from(titles).count_up_to(usize::MAX);
            return Err(ReadError::File(format!(
                "found {} of {}; a matrix has a row and a column for each node, and may have one more of each for names",
                counted(height as u64, "row"),
                counted(width as u64, "column")
            )));
        }
        let names = &rows[0].cells[..rows[0].width().max(nodes)];
        Ok(Self {
            nodes,
            rows: &rows[has_header.into()..],
            top: titles + usize::from(has_header),
            column_names: has_header.then(|| &names[names.len() - nodes..]),
            has_row_names: width > nodes,
        })
    }

    pub(super) fn value(&self, row: &Row, column: usize) -> Option<f64> {
        value(row.cell(column + usize::from(self.has_row_names)))
    }

    /// The values of the first rows off the diagonal.
    fn values(&self) -> impl Iterator<Item = Option<f64>> {
        self.rows.iter().enumerate().flat_map(move |(at, row)| {
            (0..self.nodes)
                .filter(move |&column| column != at)
                .map(move |column| self.value(row, column))
        })
    }

    fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().enumerate().map(|(at, row)| self.value(row, at).unwrap_or(0.0))
    }

    fn holds_only_values(&self) -> bool {
        self.values().all(|value| value.is_some())
    }

    fn is_binary(&self) -> bool {
        self.values().flatten().chain(self.diagonal()).all(|value| value == 0.0 || value == 1.0)
    }

    /// Whether an edge list would hardly be such a square by chance.
    pub fn is_likely(&self) -> bool {
        self.holds_only_values() && (self.nodes > 5 || self.nodes > 2 && self.is_binary())
    }

    /// Whether the first rows have a sign that an edge list of this size would hardly show.
    pub fn is_evident(&self) -> bool {
        let row_names = || self.rows.iter().map(|row| row.cell(0));
        let column_names = self.column_names.into_iter().flatten().map(|cell| &*cell.text);
        let has_both = self.has_row_names && self.column_names.is_some();
        let names_match = has_both && {
            let names: HashSet<_> = column_names.clone().collect();
            names.len() == self.nodes && row_names().all(|name| names.contains(name))
        };
        if self.nodes < 3 {
            return names_match
                && self.holds_only_values()
                && figure(self.rows[0].cell(0)).is_none();
        }
        let has_no_loops = self.diagonal().all(|value| value == 0.0);
        let has_names = are_names(column_names) && (!self.has_row_names || are_names(row_names()));
        // Rows and columns with different names may be two kinds of node.
        names_match
            || has_names
                && self.holds_only_values()
                && (has_no_loops || self.is_binary() && !has_both)
    }
}

fn value(cell: &str) -> Option<f64> {
    match cell {
        "" | "FALSE" | "False" | "false" => Some(0.0),
        "TRUE" | "True" | "true" => Some(1.0),
        _ => figure(cell).filter(|value| value.is_finite()),
    }
}

fn is_header(row: &Row, width: usize) -> bool {
    let names = || row.cells[..row.width()].iter().map(|cell| &*cell.text);
    let lacks_corner = row.cells.len() + 1 == width;
    let has_corner = row.cells.len() >= width && figure(row.cell(0)).is_none();
    (lacks_corner || has_corner) && are_names(names().skip(has_corner.into()))
}

/// Whether the cells are all different, and either count up or are not all values.
fn are_names<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let cells = Vec::from_iter(cells);
    let values: Option<Vec<_>> = cells.iter().map(|cell| value(cell)).collect();
    HashSet::<_>::from_iter(&cells).len() == cells.len()
        && !cells.contains(&"")
        && values.is_none_or(|values| {
            values.is_sorted() && values.iter().all(|value| value.fract() == 0.0)
        })
}
