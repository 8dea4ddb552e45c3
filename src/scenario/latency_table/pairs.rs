//! A table with two regions and their latency on each row.

use std::collections::HashMap;

use serde_json::Value;

use super::{
    cell::{check_unit, is_name, words},
    rows::{Row, have_decimal_commas},
};
use crate::{key::are_spelled_alike, network::regions::MAX_REGIONS};

const SENDER: [&str; 6] = ["from", "source", "src", "origin", "sender", "sending"];
const RECEIVER: [&str; 7] = ["to", "target", "dst", "dest", "destination", "receiver", "receiving"];

/// How many rows the titles and the header may take together.
const MAX_TOP_ROWS: usize = 10;

/// The table, or `None` if the rows are no pairs.
pub(super) fn read(rows: &[Row]) -> Option<Result<Value, String>> {
    // Titles and footnotes stand alone in their rows, but spaces split a title too.
    let top_rows = &rows[..rows.len().min(MAX_TOP_ROWS)];
    let known_header = top_rows.iter().rfind(|row| named_ends(row).is_some());
    // Files that were joined repeat their header.
    let known_header =
        known_header.and_then(|header| rows.iter().position(|row| row.cells == header.cells));
    let first = known_header.or_else(|| rows.iter().position(|row| row.filled() > 1))?;
    let last = rows.iter().rposition(|row| row.filled() > 1)?;
    let (top, below) = (&rows[first], &rows[first + 1..=last]);
    let recurs = |row: &Row| row.cells.iter().take(2).any(|cell| cell == top.cell(0));
    let has_header = top.is_header()
        && top.filled() > 2
        && (known_header.is_some() || !below.iter().any(recurs));
    let (header, body) = rows[first..=last].split_at(has_header.into());
    let body =
        &Vec::from_iter(body.iter().filter(|row| !has_header || row.cells != top.cells).cloned());
    let lines_up = body.iter().any(|row| row.cells.len() == top.cells.len());
    let named = header.first().and_then(named_ends).filter(|_| lines_up);
    let is_region = |cell: &str| is_name(cell) && cell.contains(char::is_alphanumeric);
    let is_pair = |row: &Row| is_region(row.cell(0)) && is_region(row.cell(1));
    let has_latencies = body.iter().any(|row| row.numbers() > 0);
    (has_latencies && (named.is_some() || body.iter().all(is_pair))).then(|| {
        rows[..first]
            .iter()
            .flat_map(|row| &row.cells)
            .try_for_each(|title| check_unit(title, false))?;
        let ends = named.unwrap_or([0, 1]);
        table(body, ends, latency_column(header.first(), body, ends)?)
    })
}

/// The columns of the sender and the receiver, if they are headed like `from` and `to_region`.
pub(super) fn named_ends(header: &Row) -> Option<[usize; 2]> {
    let column = |roles: &[&str]| {
        let has_role = |word: &String| roles.contains(&&*word.to_lowercase().replace("region", ""));
        header.cells.iter().position(|cell| words(cell).iter().any(has_role))
    };
    Some([column(&SENDER)?, column(&RECEIVER)?]).filter(|[from, to]| from != to)
}

/// The one column beside the ends. A column without a heading, such as pandas' index, is skipped.
fn latency_column(header: Option<&Row>, body: &[Row], ends: [usize; 2]) -> Result<usize, String> {
    let width = body.iter().chain(header).map(|row| row.cells.len()).max().unwrap_or(0);
    let is_index = |at| at == 0 && header.is_some_and(|header| header.cell(0).is_empty());
    let others = Vec::from_iter((0..width).filter(|&at| !ends.contains(&at) && !is_index(at)));
    let [column] = others[..] else {
        return Err(format!(
            "it has a pair on each row, and {} further columns; keep just the one with the latency",
            others.len()
        ));
    };
    check_unit(header.map_or("", |header| header.cell(column)), true).map(|()| column)
}

fn table(body: &[Row], ends: [usize; 2], column: usize) -> Result<Value, String> {
    let has_decimal_commas = have_decimal_commas(body);
    let (mut regions, mut latencies) = (Regions::default(), HashMap::new());
    for row in body {
        let pair = [regions.number(row, ends[0])?, regions.number(row, ends[1])?];
        let latency = row.latency(column, has_decimal_commas)?;
        let (line, earlier) = latencies.entry(pair).or_insert((row.line, latency.clone()));
        if *earlier != latency {
            return Err(format!(
                "lines {line} and {} give one pair two latencies; keep one, such as their median",
                row.line
            ));
        }
    }
    let count = regions.names.len();
    let cell = |pair| latencies.get(&pair).map_or("".into(), |(_, latency)| latency.clone());
    let rows = (0..count).map(|from| Value::from_iter((0..count).map(|to| cell([from, to]))));
    Ok([regions.names.into()].into_iter().chain(rows).collect())
}

/// The regions in the order in which they first appear.
#[derive(Default)]
struct Regions<'a> {
    names: Vec<&'a str>,
    by_spelling: HashMap<&'a str, usize>,
}

impl<'a> Regions<'a> {
    fn number(&mut self, row: &'a Row, column: usize) -> Result<usize, String> {
        let name = row.cell(column);
        if let Some(&number) = self.by_spelling.get(name) {
            return Ok(number);
        } else if !is_name(name) {
            return Err(format!(
                "it has a pair on each row, but line {} has {name:?} in place of a region's name",
                row.line
            ));
        }
        let known = self.names.iter().position(|other| are_spelled_alike(other, name));
        let number = known.unwrap_or(self.names.len());
        if number == MAX_REGIONS {
            return Err(format!("it has a pair on each row, and more than {MAX_REGIONS} regions"));
        }
        self.names.extend(known.is_none().then_some(name));
        self.by_spelling.insert(name, number);
        Ok(number)
    }
}
