//! Tells which columns of an edge list hold the nodes. The two ends of edges share many labels, yet
//! are seldom equal in one row. A weight or a time equals a node's number only by chance.

use std::collections::HashMap;

use crate::graph_file::{
    error::ReadError,
    labels::{figure, is_figure},
    options::Reader,
    table::Table,
};

/// The labels of three neighbouring columns.
#[derive(Default)]
pub(super) struct Columns {
    /// How often each label is in each column.
    counts: HashMap<String, [u32; 3]>,
    rows: f64,
    /// For each column, in how many rows the other two are equal.
    loops: [f64; 3],
    /// Whether the first column only rises, as row numbers do.
    pub numbers_rows: bool,
    /// Whether the first column never falls, like a column of times.
    is_sorted: bool,
    /// Whether a row has the same first two cells as the one before, which edges seldom have.
    repeats_pair: bool,
}

/// Two columns, taken for the ends of edges.
pub(super) struct Pair {
    /// The labels that are in both, and their share of those in either.
    shared: usize,
    pub overlap: f64,
    shares_names: bool,
    loops: f64,
    loops_by_chance: f64,
}

impl Columns {
    /// Counts the three columns from `left` on, in at most `limit` rows below the first `top`.
    pub fn of(table: &Table, top: usize, left: usize, limit: usize) -> Result<Self, ReadError> {
        let mut columns = Self { numbers_rows: true, is_sorted: true, ..Self::default() };
        let (mut rows, mut previous, mut second) = (table.rows_from(top), None, None);
        while (columns.rows as usize) < limit
            && let Some(row) = rows.next_row()?
        {
            let cells = [0, 1, 2].map(|column| row.cell(left + column));
            for (column, cell) in cells.into_iter().enumerate() {
                columns.counts.entry(cell.into()).or_default()[column] += 1;
                columns.loops[column] +=
                    f64::from(cells[(column + 1) % 3] == cells[(column + 2) % 3]);
            }
            columns.numbers_rows &= figure(cells[0]) > previous;
            columns.is_sorted &= figure(cells[0]) >= previous;
            let pair = (figure(cells[0]), figure(cells[1]));
            columns.repeats_pair |= pair.0.is_some() && pair == (previous, second);
            (previous, second) = pair;
            columns.rows += 1.0;
        }
        columns.counts.remove("");
        Ok(columns)
    }

    pub fn pair(&self, [a, b]: [usize; 2]) -> Pair {
        let in_both = || self.counts.iter().filter(|(_, counts)| counts[a] > 0 && counts[b] > 0);
        let in_either = self.counts.values().filter(|counts| counts[a] + counts[b] > 0).count();
        let meetings: u64 =
            in_both().map(|(_, counts)| u64::from(counts[a]) * u64::from(counts[b])).sum();
        Pair {
            shared: in_both().count(),
            overlap: in_both().count() as f64 / in_either as f64,
            shares_names: in_both().any(|(label, _)| !is_figure(label)),
            loops: self.loops[3 - a - b],
            loops_by_chance: meetings as f64 / self.rows,
        }
    }

    /// The third column and one of the others, if they are more like ends than the first two.
    pub fn better_ends(&self, reader: Reader) -> Option<[usize; 2]> {
        let usual = self.pair([0, 1]);
        let only_in_first = self.counts.values().filter(|[_, b, c]| b + c == 0).count() as f64;
        [[1, 2], [0, 2]].into_iter().find(|&columns| {
            let other = self.pair(columns);
            let has_few_loops = other.loops <= other.loops_by_chance / 10.0;
            // The smaller the lead in overlap, the more other evidence is needed to rule out
            // chance.
            let is_far_closer = other.overlap > 10.0 * usual.overlap && other.shared >= 10;
            let is_closer = other.overlap > 2.0 * usual.overlap
                && (other.loops_by_chance >= 5.0 && has_few_loops
                    || other.shares_names && other.loops <= self.rows / 10.0);
            let follows_row_numbers = self.numbers_rows
                && columns == [1, 2]
                && other.shared >= 3
                && (usual.loops > 0.0 && other.shared >= 10
                    || other.overlap > usual.overlap && 4.0 * only_in_first >= self.rows);
            let alone_avoids_loops = reader >= Reader::Third
                && self.is_sorted
                && columns == [1, 2]
                && usual.loops >= (usual.loops_by_chance / 2.0).max(2.0)
                && other.loops_by_chance >= if self.repeats_pair { 1.5 } else { 5.0 }
                && other.overlap >= 0.5;
            is_far_closer && has_few_loops
                || other.overlap >= 0.25
                    && (is_closer
                        || other.loops == 0.0 && (follows_row_numbers || alone_avoids_loops))
        })
    }
}
