//! Text as rows of cells, which edge lists, adjacency lists and matrices all are.

mod cell;
mod cut_names;
mod header;
mod row;
mod rows;
mod separator;

pub(crate) use cell::Separator;
pub(super) use cell::{COMMENT_MARKS, Cell};
pub(super) use cut_names::CutNames;
pub(super) use header::{Header, MAX_TOP_ROWS, simplified, stem};
pub(super) use row::Row;
pub(crate) use rows::Rows;

use super::{comments, error::ReadError, options::Reader};

pub(super) struct Table<'a> {
    pub text: &'a str,
    pub separator: Separator,
    pub reader: Reader,
    /// The first rows, from which all else is judged.
    pub sample: Vec<Row<'a>>,
}

impl<'a> Table<'a> {
    pub fn of(text: &'a str, reader: Reader) -> Result<Self, ReadError> {
        let (separator, sample) = separator::choose(text, reader)?;
        let sample = sample.into_iter().map(|row| row.split_another_way().unwrap_or(row));
        Ok(Self { text, separator, reader, sample: sample.collect() })
    }

    /// A table in which most rows may have just one cell, and so show no separator.
    pub fn of_lists(text: &'a str, reader: Reader) -> Result<Self, ReadError> {
        let table = Self::of(text, reader)?;
        if table.separator != Separator::Blanks {
            return Ok(table);
        }
        let (separator, sample) = separator::choose_among_lone_rows(text, reader)?;
        Ok(Self { text, separator, reader, sample })
    }

    /// All rows but the first `top`.
    pub fn rows_from(&self, top: usize) -> Rows<'a> {
        let line = self.sample.get(top).map_or(usize::MAX, |row| row.line);
        Rows::new(self.text, self.separator).read_by(self.reader).starting_at(line)
    }

    pub fn is_longer_than_sample(&self) -> bool {
        self.rows_from(0).count_up_to(self.sample.len() + 1) > self.sample.len()
    }

    /// The first row that names the two ends of an edge, and its place in the sample.
    pub fn header(&self) -> Option<(usize, Header)> {
        header::find_header(&self.sample, self.separator)
    }

    /// The last comment above the rows, if it has as many cells as they do.
    pub fn commented_header(&self) -> Option<Row<'a>> {
        let (line, comment) = comments::at_top(self.text).last()?;
        let width = self.sample.first()?.width();
        let separators = [self.separator, Separator::Blanks, Separator::Mark(',')];
        let mut rows =
            separators.into_iter().filter_map(|separator| Row::split(line, comment, separator));
        rows.find(|row| row.width() == width)
    }
}

/// Whether at least half of the rows pass `test`.
pub(super) fn most<'a>(rows: &[Row<'a>], test: impl Fn(&Row<'a>) -> bool) -> bool {
    2 * rows.iter().filter(|row| test(row)).count() >= rows.len()
}
