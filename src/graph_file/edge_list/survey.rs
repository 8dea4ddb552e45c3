//! What kind of value each column of an edge list holds, over the whole file.

use crate::{network::topology::labels::is_figure, table::Row};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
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
    /// `None` if no cell is filled.
    pub kind: Option<Kind>,
    first: String,
    /// How many cells are equal to the first.
    repeats: usize,
}

#[derive(Default)]
pub(super) struct Survey {
    pub columns: Vec<Column>,
    pub rows: usize,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        match cell {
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

    /// The kind of a column that has both.
    fn and(self, other: Self) -> Self {
        match self {
            _ if self == other => self,
            _ if self.is_number() && other.is_number() => Self::Number,
            _ => Self::Name,
        }
    }
}

impl Survey {
    pub fn add(&mut self, row: &Row) {
        self.rows += 1;
        self.columns.resize(self.columns.len().max(row.width()), Column::default());
        let cells = self.columns.iter_mut().zip(&row.cells);
        for (column, cell) in cells.filter(|(_, cell)| !cell.text.is_empty()) {
            column.kind = Some(match column.kind {
                Some(Kind::Name) => Kind::Name,
                Some(kind) => kind.and(Kind::of(&cell.text)),
                None => {
                    column.first = cell.text.to_string();
                    Kind::of(&cell.text)
                }
            });
            column.repeats += usize::from(column.first == cell.text);
        }
    }

    pub fn kind(&self, column: usize) -> Option<Kind> {
        self.columns.get(column)?.kind
    }

    pub fn is_constant(&self, column: usize) -> bool {
        self.rows > 1 && self.columns[column].repeats == self.rows
    }

    /// Whether `row` has a name in a column that has none otherwise.
    pub fn is_headed_by(&self, row: &Row) -> bool {
        let has_no_names = |column| self.kind(column).is_some_and(|kind| kind != Kind::Name);
        (0..row.width()).any(|at| Kind::of(row.cell(at)) == Kind::Name && has_no_names(at))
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
