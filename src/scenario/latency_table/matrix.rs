//! A table with a row for each sending region, and a column for each receiving one.

use serde_json::Value;

use super::{
    cell::{Latencies, is_name},
    headings::{check_unit, rows_are_receivers},
    rows::Row,
};
use crate::{key::are_spelled_alike, network::MAX_REGIONS};

pub(super) fn read(rows: &[Row]) -> Result<Value, String> {
    let rows = below_titles(rows)?;
    let first = &rows[0];
    // Regions may be numbered, if the corner has a text and the side has the same numbers.
    let is_numbered =
        (1..rows.len()).all(|at| first.cell(at) == rows[at].cell(0)) && first.width() == rows.len();
    let has_top = first.is_header() || is_numbered && is_name(first.cell(0));
    let (header, body) = rows.split_at(has_top.into());
    let top =
        Vec::from_iter(header.iter().flat_map(|row| &row.cells[..row.width()]).map(String::as_str));
    let body = without_footnotes(body, &top);
    if !(2..=MAX_REGIONS).contains(&body.len()) || top.len() > MAX_REGIONS + 1 {
        let (height, width) = (body.len(), first.width());
        return Err(format!(
            "it needs 2 to {MAX_REGIONS} regions, and has {height} rows of {width} cells"
        ));
    }
    let side = Vec::from_iter(body.iter().map(|row| row.cell(0)));
    let unnamed = vec![""; body.len()];
    match body.iter().find(|row| !is_name(row.cell(0))) {
        nameless if has_top && (nameless.is_none() || is_numbered) => {
            named_on_both(&top, &side, body)
        }
        None => square(&side, body, 1),
        Some(row) if side.iter().any(|cell| is_name(cell)) || top.first() == Some(&"") => {
            Err(format!("line {} does not start with a region's name", row.line))
        }
        Some(_) if has_top && top.len() != body.len() => {
            Err(format!("it has {} names along its top, and {} rows", top.len(), body.len()))
        }
        Some(_) if has_top => square(&top, body, 0),
        Some(_) if is_numbered && rows.len() > 2 && ["0", "1"].contains(&first.cell(1)) => {
            Err(format!(
                "line {} may number the regions or hold latencies; write `from/to` in its corner, or name the regions",
                first.line
            ))
        }
        Some(_) => square(&unnamed, body, 0),
    }
}

/// The rows below any titles, which are the rows at the top that have no number, and are too short
/// to name the regions.
fn below_titles(rows: &[Row]) -> Result<&[Row], String> {
    let fullest = rows.iter().map(Row::filled).max().ok_or("it is empty")?;
    let is_title = |row: &&Row| {
        (1..fullest.saturating_sub(1).max(2)).contains(&row.filled()) && !row.has_numbers()
    };
    let (titles, rows) = rows.split_at(rows[..rows.len() - 1].iter().take_while(is_title).count());
    titles.iter().try_for_each(|row| check_unit(&row.cells.join(" "), false))?;
    check_unit(rows[0].cell(0), false)?;
    // The first row of a triangle is as short as a title.
    if let Some(row) = titles.last().filter(|_| rows[0].width() < fullest && !rows[0].is_header()) {
        let line = row.line;
        return Err(format!(
            "line {line} may be a title or a region; name the regions along the top too"
        ));
    }
    Ok(rows)
}

/// Leaves out the texts that stand alone in the last rows, unless they can be regions.
fn without_footnotes<'r>(mut body: &'r [Row], top: &[&str]) -> &'r [Row] {
    let width = body.iter().map(Row::width).max().unwrap_or(0);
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
    let (corner, top) = if lacks_corner { ("", top) } else { (top[0], &top[1..]) };
    let shared = Vec::from_iter(top.iter().filter_map(|name| position(side, name)));
    if shared.len() < 2 {
        return Err("fewer than 2 of the names along its top are along its side too".into());
    } else if top.len() > MAX_REGIONS {
        return Err(format!("it has more than {MAX_REGIONS} names along its top"));
    }
    let side =
        Vec::from_iter(side.iter().map(|&name| position(top, name).map_or(name, |at| top[at])));
    let mut rows = latencies(body, 1, top.len(), |row, column| side[row] == top[column])?;
    let (mut top, mut side) = (top.to_vec(), side);
    if rows_are_receivers(corner)? {
        rows = (0..top.len()).map(|at| rows.iter().map(|row| row[at].clone()).collect()).collect();
        (top, side) = (side, top);
    }
    let order = Vec::from_iter(top.iter().filter_map(|name| position(&side, name)));
    if order.len() == top.len()
        && order.len() == side.len()
        && (0..side.len()).all(|at| order.contains(&at))
    {
        return Ok([top.into()]
            .into_iter()
            .chain(order.into_iter().map(|at| rows[at].clone()))
            .collect());
    }
    Ok([top.into(), side.into()].into_iter().chain(rows).collect())
}

/// The table of regions that are in the same order in the rows and in the columns from `first` on.
fn square(names: &[&str], body: &[Row], first: usize) -> Result<Value, String> {
    let rows = latencies(body, first, names.len(), |row, column| row == column)?;
    Ok([names.into()].into_iter().chain(rows).collect())
}

/// For each row, the `count` latencies from the column `first` on.
fn latencies(
    body: &[Row],
    first: usize,
    count: usize,
    is_diagonal: impl Fn(usize, usize) -> bool,
) -> Result<Vec<Value>, String> {
    let latencies = Latencies::among(body.iter().flat_map(|row| &row.cells).map(String::as_str));
    // If each row ends in a separator, a row that lacks its diagonal would seem to have enough cells.
    let lacks_last_column = body.iter().all(|row| row.width() < first + count);
    let of_row = |(at, row): (usize, &Row)| {
        let is_shifted = lacks_last_column
            && at < count
            && row.cell(first + at).contains(|digit| ('1'..='9').contains(&digit));
        if row.width() > first + count || row.cells.len() < first + count || is_shifted {
            return Err(format!(
                "line {} has {} latencies for {count} regions; write `-` for each missing one",
                row.line,
                row.width().saturating_sub(first)
            ));
        }
        Ok((0..count)
            .map(|column| latencies.at(row, first + column, is_diagonal(at, column)))
            .collect())
    };
    body.iter().enumerate().map(of_row).collect()
}

fn position(names: &[&str], name: &str) -> Option<usize> {
    names.iter().position(|other| are_spelled_alike(other, name))
}
