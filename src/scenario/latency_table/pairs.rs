//! A table with two regions and their latency on each row.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::{
    cell::{Latencies, flaw, is_name, is_number},
    headings::{check_unit, has_receiver_first, is_latency, is_unit_heading, named_ends},
    rows::Row,
};
use crate::{key::are_spelled_alike, network::MAX_REGIONS};

/// How many rows the titles and the header may take together.
const MAX_TOP_ROWS: usize = 10;

/// The most cells in the tables of all further columns together. A result folder stores them all.
const MAX_CELLS: usize = 4 * MAX_REGIONS * MAX_REGIONS;

pub(super) struct Pairs<'r> {
    titles: &'r [Row],
    header: Option<&'r Row>,
    body: &'r [Row],
    /// The columns of the sender and the receiver.
    ends: [usize; 2],
}

impl<'r> Pairs<'r> {
    /// `None` if the rows are no pairs, and may be a matrix.
    pub fn find(rows: &'r [Row]) -> Result<Option<Self>, String> {
        // Titles and footnotes stand alone in their rows.
        let is_in_table = |row: &Row| row.filled() > 1;
        let rows = &rows[..rows.iter().rposition(is_in_table).map_or(0, |last| last + 1)];
        let table = |at: usize, has_header: bool, ends| Self {
            titles: &rows[..at],
            header: has_header.then(|| &rows[at]),
            body: &rows[at + usize::from(has_header)..],
            ends,
        };
        let headed = rows.windows(2).take(MAX_TOP_ROWS).enumerate().find_map(|(at, two)| {
            let lines_up = two[0].width() <= two[1].cells.len() && !two[1].is_header();
            Some(table(at, true, named_ends(&two[0]).filter(|_| lines_up)?))
        });
        let Some(first) = rows.iter().position(is_in_table).filter(|_| headed.is_none()) else {
            return Ok(headed);
        };
        let recurs = |row: &Row| row.cells.iter().take(2).any(|cell| cell == rows[first].cell(0));
        let has_header = rows[first].is_header()
            && rows[first].filled() > 2
            && !rows[first + 1..].iter().any(recurs);
        let ends = if has_header && has_receiver_first(&rows[first]) { [1, 0] } else { [0, 1] };
        let pairs = table(first, has_header, ends);
        let ends = || pairs.body.iter().flat_map(|row| [row.cell(0), row.cell(1)]);
        let is_numbered = ends().all(|cell| cell.parse::<u32>().is_ok());
        let is_pairs = pairs.body.iter().any(|row| row.width() > 2 && row.has_numbers())
            && (ends().all(is_name) || is_numbered && pairs.numbers_are_regions()?);
        Ok(is_pairs.then_some(pairs))
    }

    /// Whether two columns of whole numbers are regions, and not the first latencies of a matrix.
    fn numbers_are_regions(&self) -> Result<bool, String> {
        let first_latency =
            self.header.and_then(|row| row.cells.iter().position(|cell| is_latency(cell)));
        if first_latency >= Some(2) {
            return Ok(true);
        }
        let (rows, first) = (self.body.len(), &self.body[0]);
        let regions =
            HashSet::<_>::from_iter(self.body.iter().flat_map(|row| &row.cells[..2])).len();
        let has_every_pair = rows >= regions * (regions - 1) / 2;
        let has_zero_diagonal = (0..rows).all(|at| self.body[at].cell(at) == "0");
        if !has_every_pair || has_zero_diagonal {
            return Ok(false);
        } else if self.header.is_none() && rows != first.width() {
            return Ok(true);
        }
        Err(format!(
            "line {} may be a row of a matrix, or two numbered regions and their latency; \
             name the regions along the side too, or head the pairs with `from` and `to`",
            first.line
        ))
    }

    pub fn read(&self) -> Result<Value, String> {
        self.titles.iter().try_for_each(|row| check_unit(&row.cells.join(" "), false))?;
        let mut regions = Regions::default();
        let pairs = self.body.iter().map(|row| {
            if self.header.is_some_and(|header| header.cells == row.cells) {
                return Err(format!(
                    "line {} is the header again; delete it, or keep one table",
                    row.line
                ));
            } else if row.width() > self.header.unwrap_or(&self.body[0]).cells.len() {
                return Err(format!("line {} has more cells than the first row", row.line));
            }
            Ok([regions.number(row, self.ends[0])?, regions.number(row, self.ends[1])?])
        });
        let pairs = pairs.collect::<Result<Vec<_>, _>>()?;
        let heading = |at| self.header.map_or("", |header| header.cell(at));
        // pandas writes its index first, without a heading.
        let is_index = |at| at == 0 && heading(0).is_empty();
        let width = self.body.iter().map(Row::width).max().unwrap_or(0);
        let further =
            Vec::from_iter((0..width).filter(|&at| !self.ends.contains(&at) && !is_index(at)));
        for &at in further.iter().filter(|&&at| is_unit_heading(heading(at))) {
            self.body.iter().try_for_each(|row| check_unit(row.cell(at), true))?;
        }
        let has_numbers = |at: &&usize| self.body.iter().any(|row| is_number(row.cell(**at)));
        let numeric = Vec::from_iter(further.iter().filter(has_numbers).copied());
        let table = |column| self.table(&regions.names, &pairs, column);
        match (&further[..], numeric.len()) {
            (_, 0) => Err("it has a pair on each row, and no column of latencies".into()),
            (&[column], _) => check_unit(heading(column), true).map(|()| table(column)),
            (_, count) if count * regions.names.len().pow(2) > MAX_CELLS || count > MAX_REGIONS => {
                Err(format!("it has {count} columns of numbers; keep only those with latencies"))
            }
            _ => {
                Ok(numeric.into_iter().map(|at| json!([at + 1, heading(at), table(at)])).collect())
            }
        }
    }

    /// The square of the latencies in `column`. `pairs` has the two regions of each row.
    fn table(&self, names: &[&str], pairs: &[[usize; 2]], column: usize) -> Value {
        let latencies = Latencies::among(self.body.iter().map(|row| row.cell(column)));
        let mut cells = HashMap::new();
        for (row, &[from, to]) in self.body.iter().zip(pairs) {
            let latency = latencies.at(row, column, from == to);
            let (line, earlier) = cells.entry([from, to]).or_insert((row.line, latency.clone()));
            if *earlier != latency && !earlier.is_array() {
                *earlier = flaw(format!(
                    "lines {line} and {} give one pair two latencies; keep one, such as their median",
                    row.line
                ));
            }
        }
        let cell = |pair| cells.get(&pair).map_or("".into(), |(_, latency)| latency.clone());
        let row = |from| Value::from_iter((0..names.len()).map(|to| cell([from, to])));
        [names.into()].into_iter().chain((0..names.len()).map(row)).collect()
    }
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
        } else if !is_name(name) && name.parse::<u64>().is_err() {
            return Err(format!(
                "it has a pair on each row, but line {} has {name:?} in place of a region",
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
