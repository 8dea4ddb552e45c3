//! Where an edge list has its edges: below which rows, and in which columns.

use crate::graph_file::{
    error::{ReadError, excerpt},
    labels::{is_figure, is_number, is_spreadsheet_error},
    options::{Column, Options},
    table::{Header, MAX_TOP_ROWS, Row, Table, most, simplified},
};

pub(crate) struct Layout<'a> {
    pub columns: [usize; 2],
    /// How many rows stand above the first edge.
    pub top: usize,
    /// The last of those rows.
    pub header: Option<Row<'a>>,
    pub known_header: Option<Header>,
    /// Whether it is beyond doubt where the edges begin.
    pub is_top_settled: bool,
}

impl<'a> Layout<'a> {
    pub fn of(table: &Table<'a>, options: &Options) -> Result<Self, ReadError> {
        let sample = &table.sample;
        let mut names = options.columns.iter().flatten().filter_map(Column::name);
        let named = names.next().filter(|_| options.header != Some(false)).and_then(|name| {
            sample.iter().take(MAX_TOP_ROWS).position(|row| position(row, name).is_some())
        });
        let known = match options.header {
            Some(false) => None,
            Some(true) => table.header().or_else(|| Some((0, Header::find(sample.first()?)?))),
            None => table.header(),
        };
        let top = match (named.or(known.map(|(at, _)| at)), options.header) {
            (Some(at), _) => at + 1,
            (None, Some(false)) => 0,
            (None, Some(true)) => unnamed_top_rows(sample).max(1).min(sample.len()),
            (None, None) => unnamed_top_rows(sample),
        };
        let (header, edges) = (sample[..top].last(), &sample[top..]);
        let shift = usize::from(header.is_some_and(|header| has_row_names(header, edges)));
        let columns = match (&options.columns, known) {
            (Some(columns), _) => {
                given_columns(columns, header.cloned().or_else(|| table.commented_header()), shift)?
            }
            (None, Some((_, known))) => known.columns.map(|column| column + shift),
            (None, None) => {
                let first_filled =
                    |row: &Row| row.cells.iter().position(|cell| !cell.text.is_empty());
                let margin = edges.iter().filter_map(first_filled).min().unwrap_or(0);
                [margin, margin + 1]
            }
        };
        let known_header = known.map(|(_, header)| header);
        let is_top_settled = options.header.is_some()
            || named.is_some()
            || known_header.is_some_and(|header| header.certain);
        Ok(Self { columns, top, header: header.cloned(), known_header, is_top_settled })
    }

    pub fn take_first_row_for_header(&mut self, table: &Table<'a>) {
        (self.top, self.header) = (1, table.sample.first().cloned());
    }

    /// The column that is headed like a weight, or the third if there is no header.
    pub fn weight_column(&self) -> Option<usize> {
        match &self.header {
            Some(header) => header.cells.iter().position(|cell| {
                ["weight", "weights", "w", "value", "count"]
                    .contains(&simplified(&cell.text).as_str())
            }),
            None => (self.columns == [0, 1]).then_some(2),
        }
    }

    /// Says how each row above the edges was read, if it could have been an edge.
    pub fn notes(&self, table: &Table) -> Vec<String> {
        let remark =
            "was read as a title or header; if it is an edge, set `topology.header` to false";
        let above = &table.sample[..self.top.saturating_sub(self.is_top_settled.into())];
        let doubtful = above.iter().filter(|row| self.known_header.is_none() || !row.is_lone());
        doubtful.map(|row| row.note(remark)).collect()
    }
}

/// The column that has this heading, in the same case if there is one.
fn position(header: &Row, name: &str) -> Option<usize> {
    let find = |test: &dyn Fn(&str) -> bool| header.cells.iter().position(|cell| test(&cell.text));
    find(&|cell| cell == name).or_else(|| find(&|cell| cell.eq_ignore_ascii_case(name.trim())))
}

fn given_columns(
    columns: &[Column; 2],
    header: Option<Row>,
    shift: usize,
) -> Result<[usize; 2], ReadError> {
    let [a, b] = columns.each_ref().map(|column| match (column, &header) {
        (Column::At(column), _) => Ok(*column),
        (Column::Named(name), Some(header)) => position(header, name).map(|column| column + shift).ok_or_else(|| {
            header.problem(format!("has no heading {}, which `topology.columns` names", excerpt(name)))
        }),
        (Column::Named(name), None) => Err(ReadError::File(format!(
            "there is no header with {}, which `topology.columns` names; give the columns' numbers, from 1",
            excerpt(name)
        ))),
    });
    match [a?, b?] {
        [a, b] if a == b => Err(ReadError::File(format!(
            "`topology.columns` names column {} twice; name the two ends of an edge",
            a + 1
        ))),
        columns => Ok(columns),
    }
}

/// How many rows at the top differ from the edges, in a file with no header that we know.
fn unnamed_top_rows(sample: &[Row]) -> usize {
    let is_top = |at: usize| {
        let (row, below) = (&sample[at], &sample[at + 1..]);
        let names = || row.filled().take(2);
        let recurs = below
            .iter()
            .any(|edge| edge.filled().take(2).any(|label| names().any(|name| name == label)));
        let titles_figures = |column: usize| {
            !row.cell(column).is_empty()
                && !is_figure(row.cell(column))
                && below.iter().all(|edge| is_figure(edge.cell(column)))
        };
        let over_numbers = most(&below[below.len() / 2..], Row::starts_with_two_numbers);
        let differs = row.is_lone() || over_numbers || (0..row.cells.len()).any(titles_figures);
        // An empty first cell marks a matrix or a column of row numbers. Such a row is skipped only
        // if its headings are recognised.
        let has_corner = row.cell(0).is_empty() && !below[0].cell(0).is_empty();
        differs
            && !recurs
            && !has_corner
            && !names().any(|name| is_number(name) || is_spreadsheet_error(name))
    };
    (0..sample.len().saturating_sub(1).min(MAX_TOP_ROWS)).take_while(|&at| is_top(at)).count()
}

/// Whether each row starts with its quoted number, for which R's `write.table` writes no heading.
fn has_row_names(header: &Row, edges: &[Row]) -> bool {
    edges.iter().zip(1..).all(|(edge, number): (_, usize)| {
        edge.cells.len() == header.cells.len() + 1
            && edge.cells[0].quoted
            && edge.cell(0).parse() == Ok(number)
    })
}
