//! A table with a row for each sending region, and a column for each receiving one.

use serde_json::Value;

use super::{
    cell::is_name,
    pairs,
    rows::{Row, below_titles, have_decimal_commas},
};
use crate::{key::are_spelled_alike, network::regions::MAX_REGIONS};

pub(super) fn read(rows: &[Row]) -> Result<Value, String> {
    let has_names = rows.iter().flat_map(|row| &row.cells).any(|cell| is_name(cell));
    let rows = if has_names || rows.is_empty() { below_titles(rows)? } else { rows };
    let (header, body) = rows.split_at(rows[0].is_header().into());
    let top = Vec::from_iter(header.iter().flat_map(|row| &row.cells).map(String::as_str));
    let body = without_footnotes(body, &top);
    let (has_side, count) = (body.iter().all(|row| is_name(row.cell(0))), body.len());
    if !(2..=MAX_REGIONS).contains(&count) {
        return Err(format!("it needs 2 to {MAX_REGIONS} rows of latencies, and has {count}"));
    }
    let side = Vec::from_iter(body.iter().map(|row| row.cell(0)));
    match (!top.is_empty(), has_side) {
        (true, true) => named_on_both(&top, &side, body),
        (false, true) => square(distinct(&side, "side")?, body, 1),
        (true, false) if pairs::named_ends(&header[0]).is_some() => {
            Err("it has a pair on each row, and a row lacks a region or its latency".into())
        }
        (true, false) if top.len() == count => square(distinct(&top, "top")?, body, 0),
        (true, false) => Err(match body.iter().find(|row| !is_name(row.cell(0))) {
            Some(row) if top[0].is_empty() || side.iter().any(|cell| is_name(cell)) => {
                format!("line {} does not start with a region's name", row.line)
            }
            _ => format!("it has {} names along its top, and {count} rows", top.len()),
        }),
        (false, false) if is_numbered(body) => {
            Err("it has numbers from 0 along its top and its side; put the regions' names there"
                .into())
        }
        (false, false) => match body.iter().map(|row| row.cells.len()).max().unwrap_or(0) {
            width if width == count => square(&vec![""; count], body, 0),
            width => Err(format!(
                "it names no regions along its top or its side, and has {count} rows of up to {width} cells"
            )),
        },
    }
}

/// Whether the first row and the first column only count, as pandas writes them.
fn is_numbered(rows: &[Row]) -> bool {
    let counts = |at: usize| [rows[0].cell(at), rows[at].cell(0)] == [&(at - 1).to_string(); 2];
    rows.len() > 2 && rows[0].cell(0).is_empty() && (1..rows.len()).all(counts)
}

/// Leaves out the texts that stand alone in the last rows, unless they can be regions.
fn without_footnotes<'r>(mut body: &'r [Row], top: &[&str]) -> &'r [Row] {
    let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    while let [above @ .., last] = body
        && last.filled() == 1
        && is_name(last.cell(0))
        && !top.contains(&last.cell(0))
        && (!top.is_empty() || body.len() >= width)
    {
        body = above;
    }
    body
}

fn named_on_both(top: &[&str], side: &[&str], body: &[Row]) -> Result<Value, String> {
    // The corner may have a text, or be left out.
    let lacks_corner = position(side, top[0]).is_some() && position(&top[1..], top[0]).is_none();
    let top = if lacks_corner { top } else { &top[1..] };
    if top.len() > MAX_REGIONS {
        return Err(format!("it has more than {MAX_REGIONS} names along its top"));
    }
    let (top, side) = (distinct(top, "top")?, distinct(side, "side")?);
    let shared = Vec::from_iter(top.iter().filter_map(|name| position(side, name)));
    if shared.len() < 2 {
        return Err("fewer than 2 of the names along its top are along its side too".into());
    }
    let rows = latencies(body, 1, top.len())?;
    if shared.len() == top.len() && shared.len() == side.len() {
        let in_order = shared.into_iter().map(|at| rows[at].clone());
        return Ok([top.into()].into_iter().chain(in_order).collect());
    }
    let as_along_top = side.iter().map(|&name| position(top, name).map_or(name, |at| top[at]));
    Ok([top.into(), as_along_top.collect()].into_iter().chain(rows).collect())
}

/// The table of regions that are in the same order in the rows and in the columns from `first` on.
fn square(names: &[&str], body: &[Row], first: usize) -> Result<Value, String> {
    Ok([names.into()].into_iter().chain(latencies(body, first, names.len())?).collect())
}

/// For each row, the `count` latencies from the column `first` on.
fn latencies(body: &[Row], first: usize, count: usize) -> Result<Vec<Value>, String> {
    let has_decimal_commas = have_decimal_commas(body);
    let of_row = |row: &Row| {
        let (line, found) = (row.line, row.cells.len() - first);
        if found > count || row.is_spaced && found < count {
            return Err(format!("line {line} has {found} latencies for {count} regions"));
        }
        (first..first + count).map(|at| row.latency(at, has_decimal_commas)).collect()
    };
    body.iter().map(of_row).collect()
}

fn position(names: &[&str], name: &str) -> Option<usize> {
    names.iter().position(|other| are_spelled_alike(other, name))
}

fn distinct<'n>(names: &'n [&'n str], edge: &str) -> Result<&'n [&'n str], String> {
    for (at, name) in names.iter().enumerate() {
        if name.is_empty() {
            return Err(format!("region {} along its {edge} has no name", at + 1));
        } else if position(&names[..at], name).is_some() {
            return Err(format!("{name:?} is along its {edge} twice"));
        }
    }
    Ok(names)
}
