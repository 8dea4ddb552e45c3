//! Text as rows of cells, which edge lists, adjacency lists, matrices and latency tables all are.

mod cells;
mod headings;
mod row;
mod rows;
mod separator;

pub(crate) use headings::{heads_an_end, pairs_of_ends, simplified};
pub(crate) use row::{COMMENT_MARKS, Cell, Row};
pub(crate) use rows::Rows;
pub(crate) use separator::Separator;

/// How many rows a title and a header may take together.
pub(crate) const MAX_TOP_ROWS: usize = 10;

pub(crate) struct Table<'a> {
    pub text: &'a str,
    pub separator: Separator,
    /// The first rows: enough for any title, a header and the row below.
    pub top: Vec<Row<'a>>,
}

impl<'a> Table<'a> {
    pub fn of(text: &'a str) -> Result<Self, String> {
        Self::with(text, Separator::of(text)?)
    }

    pub fn with(text: &'a str, separator: Separator) -> Result<Self, String> {
        let top = Rows::of_table(text, separator).sample(MAX_TOP_ROWS + 2);
        Ok(Self { text, separator, top: top.collect::<Result<_, _>>()? })
    }

    /// The rows from `self.top[first]` on. A search may pass over damaged rows, since the pass that
    /// reads the values refuses them.
    pub fn rows_from(&self, first: usize) -> impl Iterator<Item = Result<Row<'a>, String>> {
        Rows::of_table(self.text, self.separator).skip(first)
    }
}
