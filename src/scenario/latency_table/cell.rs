//! What one cell of a latency table holds.

use serde_json::Value;

use super::rows::Row;
use crate::key::{LONGEST_TIME, time};

/// Whether the text stands for a value that was not measured. `NA` does not, since it may be North
/// America.
pub(super) fn is_placeholder(cell: &str) -> bool {
    ["-", "–", "—", "n/a", "#n/a", "nan"].iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

pub(super) fn is_name(cell: &str) -> bool {
    !cell.is_empty() && !is_number(cell)
}

fn number(cell: &str) -> Option<f64> {
    let cell = cell.replace(',', ".");
    cell.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .or_else(|| time::milliseconds(&cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// Stands in for a cell that is no latency.
pub(super) fn flaw(complaint: String) -> Value {
    vec![complaint].into()
}

/// Reads the cells of one table, which all have the same decimal mark.
pub(super) struct Latencies {
    /// The point or the comma, whichever is not the decimal mark.
    other_mark: char,
}

impl Latencies {
    /// The decimal mark is the comma if one of the `cells` has a comma that cannot set off thousands.
    pub fn among<'c>(mut cells: impl Iterator<Item = &'c str>) -> Self {
        let has_decimal_comma = |cell: &str| {
            cell.split_once(',').is_some_and(|(whole, rest)| {
                is_number(cell)
                    && (whole == "0" || rest.bytes().take_while(u8::is_ascii_digit).count() != 3)
            })
        };
        Self { other_mark: if cells.any(has_decimal_comma) { '.' } else { ',' } }
    }

    /// The milliseconds in a cell, `""` if they are missing, or a [`flaw`].
    pub fn at(&self, row: &Row, column: usize, is_diagonal: bool) -> Value {
        let (line, cell, mark) = (row.line, row.cell(column), self.other_mark);
        match number(cell) {
            _ if cell.is_empty() => "".into(),
            // No message between two regions takes no time, so the 0 only fills a gap.
            Some(0.0) if !is_diagonal => "".into(),
            Some(_) if cell.contains(mark) => flaw(format!(
                "line {line} has {cell:?}, whose `{mark}` may set off thousands or decimals"
            )),
            Some(time) if (0.0..=LONGEST_TIME).contains(&time) => (time + 0.0).into(),
            _ => flaw(format!("line {line} has {cell:?}, which is no latency")),
        }
    }
}
