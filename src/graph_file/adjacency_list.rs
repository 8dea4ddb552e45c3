//! Adjacency lists: a node and then its neighbours in each row.

use std::{borrow::Cow, collections::HashSet};

use super::{builder::GraphBuilder, format::Format};
use crate::{
    table::{Row, Table},
    text::{is_figure, is_number, trim},
};

/// Reads a plain list, or SIF, which has the kind of the relation before the neighbours.
pub(super) fn read(
    text: &str,
    format: Format,
    header: Option<bool>,
) -> Result<GraphBuilder, String> {
    let (table, mut builder) = (Table::of(text)?, GraphBuilder::default());
    let has_header = match header {
        Some(has_header) => has_header,
        None => format != Format::Sif && has_header(&table)?,
    };
    builder.details.extend(has_header.then(|| "with a header".into()));
    for row in table.rows_from(has_header.into()) {
        let row = row?;
        let mut labels = labels(&row)?;
        if format == Format::Sif && labels.len() == 2 {
            return Err(row.problem("has a relation, but no second node"));
        } else if format == Format::Sif && labels.len() > 2 {
            labels.remove(1);
        }
        let Some((node, neighbours)) = labels.split_first() else { continue };
        builder.labels.node(node);
        neighbours.iter().for_each(|neighbour| builder.add([node, neighbour]));
    }
    Ok(builder)
}

/// The first row is a header if it has names above numbers, and a list if one of its nodes recurs.
fn has_header(table: &Table) -> Result<bool, String> {
    let [first, _, ..] = &table.top[..] else { return Ok(false) };
    let nodes = HashSet::<_>::from_iter(labels(first)?);
    let any_below = |test: &dyn Fn(&str) -> bool| {
        let passes = |row: Row| labels(&row).iter().flatten().any(|label| test(label));
        table.rows_from(1).flatten().any(passes)
    };
    if nodes.iter().any(|node| is_number(node)) || any_below(&|label| nodes.contains(label)) {
        return Ok(false);
    } else if !any_below(&|label| !is_number(label)) {
        return Ok(true);
    } else if nodes.len() == 1 {
        return Ok(false);
    }
    Err(first.problem(
        "may be a header or a list; set `topology.header` to true to skip it, or else to false",
    ))
}

/// The node and its neighbours. The node may be set off by a colon or a separator of its own, as in
/// `a: b, c` or `a;b,c`.
fn labels<'r>(row: &'r Row) -> Result<Vec<Cow<'r, str>>, String> {
    let mut labels = Vec::new();
    for (at, cell) in row.cells.iter().enumerate() {
        if cell.quoted || cell.text.starts_with('(') {
            labels.push(row.label(&cell.text)?);
            continue;
        }
        let text = cell.text.trim_end_matches([',', ':']);
        let is_list = at == 1
            && row.width() == 2
            && (!text.contains(", ") || text.split(", ").all(is_number));
        for word in
            text.split(if is_list { "," } else { ": " }).map(trim).filter(|word| !word.is_empty())
        {
            let is_weight = word.split(':').all(is_figure) && !is_number(word);
            if is_weight || word.starts_with(['{', '[']) || word.contains(',') {
                return Err(row.problem(
                    "has weights, brackets or a name with a comma; write only a node and its neighbours, and quote such a name",
                ));
            }
            labels.push(row.label(word)?);
        }
    }
    Ok(labels)
}
