//! What kind of value each column of an edge list holds, over the whole file.

use super::{Options, check_width, header};
use crate::{
    table::{Row, Table},
    text::is_figure,
};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Empty,
    /// Whole numbers from 0, in plain digits.
    Whole,
    Number,
    /// Dates and times of day.
    Time,
    Dictionary,
    Name,
}

#[derive(Clone, Default)]
pub(super) struct Column {
    kind: Kind,
    first: Option<String>,
    /// How many cells are equal to the first.
    repeats: usize,
}

#[derive(Default)]
pub(super) struct Survey {
    pub columns: Vec<Column>,
    /// Whether the first row is taken for a header. Otherwise it counts among the `rows`.
    pub is_headed: bool,
    pub rows: usize,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        match cell {
            "" => Self::Empty,
            _ if cell.bytes().all(|byte| byte.is_ascii_digit()) => Self::Whole,
            _ if cell.starts_with('{') => Self::Dictionary,
            _ if is_figure(cell) => Self::Number,
            _ if is_time(cell) => Self::Time,
            _ => Self::Name,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Whole | Self::Number)
    }

    /// The kind of a column of this kind, once it has `cell` too.
    fn with(self, cell: &str) -> Self {
        // Nothing changes a column of names, so its cells need not be looked at.
        let other = if self == Self::Name { self } else { Self::of(cell) };
        match other {
            Self::Empty => self,
            _ if self == other || self == Self::Empty => other,
            _ if self.is_number() && other.is_number() => Self::Number,
            _ => Self::Name,
        }
    }
}

impl Survey {
    /// Surveys the rows from `table.top[at]` on.
    pub fn of(table: &Table, at: usize, options: &Options) -> Result<Self, String> {
        let (first, mut survey) = (&table.top[at], Self::default());
        // The first row may be a header of another width. A very wide one is alone in `table.top`.
        let typical = table.top.get(at + 1).unwrap_or(first);
        for row in table.rows_from(at + 1) {
            let row = row?;
            check_width(table, &row, typical, options)?;
            // A repeated header would make every column one of names. A later pass refuses it.
            if !header::is_repeated(first, &row) {
                survey.add(&row);
            }
        }
        // A header has a name in a column that has none otherwise.
        let has_no_names = |at| !matches!(survey.kind(at), Kind::Name | Kind::Empty);
        let is_heading = |at| Kind::of(first.cell(at)) == Kind::Name && has_no_names(at);
        survey.is_headed = options.header.unwrap_or((0..first.width()).any(is_heading));
        if !survey.is_headed {
            survey.add(first);
        }
        Ok(survey)
    }

    fn add(&mut self, row: &Row) {
        self.rows += 1;
        self.columns.resize(self.columns.len().max(row.width()), Column::default());
        for (column, cell) in self.columns.iter_mut().zip(&row.cells) {
            column.kind = column.kind.with(&cell.text);
            let first = column.first.get_or_insert_with(|| cell.text.to_string());
            column.repeats += usize::from(*first == cell.text);
        }
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.columns.get(column).map_or(Kind::Empty, |column| column.kind)
    }

    pub fn is_constant(&self, column: usize) -> bool {
        self.rows > 1 && self.columns[column].repeats == self.rows
    }
}

/// Whether `cell` starts like `2020-01-31`, `31.1.20` or `09:00`.
fn is_time(cell: &str) -> bool {
    if !cell.starts_with(|letter: char| letter.is_ascii_digit()) {
        return false;
    }
    let start = cell.split([' ', 'T']).next().unwrap_or_default();
    let digits = |part: &str| part.parse::<u32>().map_or(0, |_| part.len());
    match Vec::from_iter(start.split(['-', '/', '.', ':']).take(5).map(digits))[..] {
        [4, 1..=2, 1..=2] | [1..=2, 1..=2, 2 | 4] => true,
        [1..=2, 2] | [1..=2, 2, 2, _] => start[..3].contains(':'),
        _ => false,
    }
}
