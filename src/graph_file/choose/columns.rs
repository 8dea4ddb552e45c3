//! Finds signs that an edge list has its nodes in other columns than it seems to.

use std::{collections::HashMap, path::Path};

use super::file_name;
use crate::graph_file::{
    edge_list::Layout,
    error::ReadError,
    labels::{figure, is_figure, is_number},
    table::{Header, Row, Table, most, simplified, stem},
};

/// Headings of columns that hold no nodes.
const NOT_NODES: [&str; 10] =
    ["t", "time", "timestamp", "date", "datetime", "year", "index", "edge", "edgeid", "weight"];

/// The whole file is looked at only if so many rows raise a doubt.
const FIRST_ROWS: usize = 10_000;

/// The layout's columns if nothing speaks against them, or others if two signs agree on them.
pub(super) fn choose(path: &Path, table: &Table, layout: &Layout) -> Result<[usize; 2], ReadError> {
    let (columns, edges) = (layout.columns, &table.sample[layout.top..]);
    let Some(first) = edges.first().filter(|row| row.width() > 2) else { return Ok(columns) };
    let doubt = |sign: &str, likely: [usize; 2]| {
        let [likely, usual] = [likely, columns].map(|[a, b]| format!("[{}, {}]", a + 1, b + 1));
        Err(first.problem(format!(
            "may not have its nodes in columns {usual}, since {sign}; set `topology.columns` to the right two, such as {likely} or {usual}"
        )))
    };
    if let Some(header) = layout.known_header {
        let is_outdone = !header.certain
            && columns[0] >= 2
            && ColumnCounts::of(table, layout.top, 0, FIRST_ROWS)?.overlap([0, 1]) >= 0.25;
        return if is_outdone {
            doubt("the first two columns share labels", [0, 1])
        } else {
            Ok(columns)
        };
    }
    let commented = table.commented_header().and_then(|row| Header::find(&row));
    if let Some(header) = commented {
        let is_usual = header.columns == columns;
        return if is_usual {
            Ok(columns)
        } else {
            doubt("the comment above names others", header.columns)
        };
    }

    let heading = |column| layout.header.as_ref().map_or("", |row| row.cell(column));
    let ends = |limit| {
        ColumnCounts::of(table, layout.top, columns[0], limit).map(|counted| counted.ends())
    };
    let ends = if ends(FIRST_ROWS)?.is_some() { ends(usize::MAX)? } else { None };
    if let Some(ends) = ends.map(|pair| pair.map(|column| columns[0] + column)) {
        let [a, b] = ends.map(|column| stem(heading(column)));
        let is_confirmed = !a.is_empty() && a == b || ends == [1, 2] && is_named_tij(path);
        return if is_confirmed {
            Ok(ends)
        } else {
            doubt("two other columns share their labels", ends)
        };
    }
    let has_fractions =
        |column| most(edges, |row| is_figure(row.cell(column)) && !is_number(row.cell(column)));
    let holds_no_nodes = |column| {
        let is_sign = |row: &Row| {
            is_date(row.cell(column)) || ["->", "--", "-", "<->"].contains(&row.cell(column))
        };
        NOT_NODES.contains(&simplified(heading(column)).as_str())
            || edges.iter().all(is_sign)
            || has_fractions(column) && !columns.into_iter().all(has_fractions)
    };
    let [a, b] = columns;
    match columns.map(holds_no_nodes) {
        [true, _] => doubt("the first holds something else", [b, b + 1]),
        [_, true] => doubt("the second holds something else", [a, b + 1]),
        _ if is_named_tij(path) => doubt("the file is named like a list of contacts", [b, b + 1]),
        _ => Ok(columns),
    }
}

/// SocioPatterns names its lists of contacts after their columns: a time and two nodes.
fn is_named_tij(path: &Path) -> bool {
    file_name(path).split(|letter: char| !letter.is_alphabetic()).any(|word| word == "tij")
}

fn is_date(cell: &str) -> bool {
    let day = cell.split([' ', 'T']).next().unwrap_or_default();
    let digits = day.split(['-', '/']).map(|part| part.parse::<u16>().map_or(0, |_| part.len()));
    matches!(Vec::from_iter(digits)[..], [4, 2, 2] | [1..=2, 1..=2, 4])
}

/// The labels of three neighbouring columns.
#[derive(Default)]
struct ColumnCounts {
    /// How often each label is in each column.
    counts: HashMap<String, [u32; 3]>,
    rows: u32,
    /// For the first two columns, in how many rows they equal the third.
    loops: [u32; 2],
    first_column_rises: bool,
    /// Whether the first two columns are equal in some row.
    has_usual_loop: bool,
}

impl ColumnCounts {
    fn of(table: &Table, top: usize, left: usize, limit: usize) -> Result<Self, ReadError> {
        let mut counted = Self { first_column_rises: true, ..Self::default() };
        let (mut rows, mut previous) = (table.rows_from(top), None);
        while (counted.rows as usize) < limit
            && let Some(row) = rows.next_row()?
        {
            let cells = [0, 1, 2].map(|column| row.cell(left + column));
            for (column, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                counted.counts.entry((*cell).into()).or_default()[column] += 1;
            }
            (0..2).for_each(|column| counted.loops[column] += u32::from(cells[column] == cells[2]));
            counted.has_usual_loop |= cells[0] == cells[1];
            counted.first_column_rises &= figure(cells[0]) > previous;
            previous = figure(cells[0]);
            counted.rows += 1;
        }
        Ok(counted)
    }

    fn labels(&self, test: impl Fn([bool; 3]) -> bool) -> f64 {
        self.counts.values().filter(|counts| test(counts.map(|count| count > 0))).count() as f64
    }

    /// The share of two columns' labels that are in both.
    fn overlap(&self, [a, b]: [usize; 2]) -> f64 {
        self.labels(|is_in| is_in[a] && is_in[b]) / self.labels(|is_in| is_in[a] || is_in[b])
    }

    /// The third column and one of the others, if they are more like the ends of edges than the first two.
    fn ends(&self) -> Option<[usize; 2]> {
        [1, 0].into_iter().find(|&column| self.pairs_with_third(column)).map(|column| [column, 2])
    }

    /// Whether the last two columns use every number of a range, and the first, as ends of edges,
    /// would add a self-loop or many nodes. So it is when both the rows and the nodes are numbered.
    fn numbers_rows_and_nodes(&self) -> bool {
        let labels = self.counts.iter().filter(|(_, [_, a, b])| a + b > 0);
        let numbers: Option<Vec<u64>> = labels.map(|(label, _)| label.parse().ok()).collect();
        let mut numbers = numbers.unwrap_or_default();
        numbers.sort_unstable();
        numbers.len() >= 15
            && numbers.windows(2).all(|pair| pair[1] - pair[0] == 1)
            && (self.has_usual_loop || 4 * numbers.len() <= 3 * self.rows as usize)
    }

    /// Whether `column` and the third are the ends of edges. Ends share many labels, and yet are
    /// seldom equal in one row, where a weight or a rating would equal a node's number by chance.
    fn pairs_with_third(&self, column: usize) -> bool {
        let (overlap, usual) = (self.overlap([column, 2]), self.overlap([0, 1]));
        let shared =
            || self.counts.iter().filter(|(_, counts)| counts[column] > 0 && counts[2] > 0);
        let (loops, rows) = (f64::from(self.loops[column]), f64::from(self.rows));
        let by_chance = shared()
            .map(|(_, counts)| f64::from(counts[column]) * f64::from(counts[2]) / rows)
            .sum::<f64>();
        let has_few_loops = loops <= by_chance / 10.0;

        // The other column has next to nothing in common with them, as a time or a relation has.
        let other_is_apart = overlap > 10.0 * usual && shared().count() >= 10 && has_few_loops;
        // With less of a gap, the loops have to be too few for chance, or the labels to be names.
        let shares_names = loops <= rows / 10.0 && shared().any(|(label, _)| !is_figure(label));
        let is_closer =
            overlap > 2.0 * usual && (shares_names || by_chance >= 5.0 && has_few_loops);
        // Row numbers overlap with the nodes' numbers, but they only rise.
        let may_follow_an_index = column == 1 && self.first_column_rises && loops == 0.0;
        let index_is_apart = shared().count() >= 3
            && 2.0 * self.labels(|[first, a, b]| first && (a || b)) < rows
            && overlap > usual;
        let follows_an_index =
            may_follow_an_index && (index_is_apart || self.numbers_rows_and_nodes());
        other_is_apart || overlap >= 0.25 && (is_closer || follows_an_index)
    }
}
