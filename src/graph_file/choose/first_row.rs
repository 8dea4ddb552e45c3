//! Finds signs that the first row of an edge list is no edge, though it has the form of one.

use std::collections::HashMap;

use crate::graph_file::{
    edge_list::Layout,
    error::ReadError,
    labels::is_figure,
    table::{Row, Table, stem},
};

/// With fewer edges than this below it, a first row whose names never recur raises no doubt.
const MANY_EDGES: usize = 8;

pub(super) fn is_header(table: &Table, layout: &Layout) -> Result<bool, ReadError> {
    let [first, below @ ..] = &table.sample[..] else { return Ok(false) };
    let names = layout.columns.map(|column| first.cell(column));
    let doubt = |sign: &str| {
        Err(first.problem(format!(
            "may be no edge, since {sign}; set `topology.header` to true to skip it, or else to false"
        )))
    };
    if let [Ok(nodes @ 3..), Ok(edges)] = names.map(str::parse::<usize>)
        && table.rows_from(1).count_up_to(edges.saturating_add(1)) == edges
        && (nodes.div_ceil(2)..=nodes).contains(&degrees(table, layout)?.len())
    {
        return doubt("it gives the numbers of nodes and edges");
    }

    let labels = || below.iter().flat_map(|row| layout.columns.map(|column| row.cell(column)));
    // pandas numbers the columns that have no names.
    if names == ["0", "1"] && below.len() >= 2 && !labels().any(is_figure) {
        return Ok(true);
    }
    let is_of_a_series = |label: &str| {
        names.iter().any(|&name| name == label || style(name).1 && stem(name) == stem(label))
    };
    if below.len() < 2 || first.filled().any(is_figure) || labels().any(is_of_a_series) {
        return Ok(false);
    }
    let is_spelled_otherwise = labels().all(|label| !names.map(style).contains(&style(label)));
    if !is_spelled_otherwise && below.len() < MANY_EDGES {
        return Ok(false);
    }
    let degrees = degrees(table, layout)?;
    if names.iter().any(|&name| degrees.contains_key(name)) {
        return Ok(false);
    }
    let is_lone_pair =
        |row: &Row| layout.columns.iter().all(|&column| degrees.get(row.cell(column)) == Some(&1));
    if is_spelled_otherwise || below.iter().any(is_lone_pair) {
        return Ok(is_spelled_otherwise);
    }
    doubt("its names are in no other row")
}

/// Whether a label starts with a small letter, and whether it has a digit.
fn style(label: &str) -> (bool, bool) {
    (label.starts_with(char::is_lowercase), label.contains(|letter: char| letter.is_ascii_digit()))
}

/// How often each label stands below the first row.
fn degrees(table: &Table, layout: &Layout) -> Result<HashMap<String, u32>, ReadError> {
    let (mut rows, mut degrees) = (table.rows_from(1), HashMap::new());
    while let Some(row) = rows.next_row()? {
        for column in layout.columns {
            *degrees.entry(row.cell(column).into()).or_default() += 1;
        }
    }
    Ok(degrees)
}
