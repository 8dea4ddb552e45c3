//! What one cell of a latency table holds.

use serde_json::Value;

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

/// Whether the cell has a comma that cannot set off thousands.
pub(super) fn has_decimal_comma(cell: &str) -> bool {
    cell.split_once(',').is_some_and(|(whole, rest)| {
        is_number(cell)
            && (whole == "0" || rest.bytes().take_while(u8::is_ascii_digit).count() != 3)
    })
}

/// The milliseconds in the cell, or `""` if it is empty.
pub(super) fn latency(cell: &str, has_decimal_commas: bool) -> Result<Value, String> {
    let other_mark = if has_decimal_commas { '.' } else { ',' };
    match number(cell) {
        _ if cell.is_empty() => Ok("".into()),
        Some(_) if cell.contains(other_mark) => {
            Err(format!("has {cell:?}, whose `{other_mark}` may set off thousands or decimals"))
        }
        Some(time) if (0.0..=LONGEST_TIME).contains(&time) => Ok((time + 0.0).into()),
        _ => Err(format!("has {cell:?}, which is no latency")),
    }
}

/// Refuses a title or a heading that names another unit than milliseconds.
pub(super) fn check_unit(text: &str) -> Result<(), String> {
    let words = text.to_lowercase().replace("milliseconds", "").replace('[', "(").replace(']', ")");
    let units = ["seconds", "(s)", "(sec)", "(us)", "(µs)", "(μs)", "(ns)"];
    if units.iter().any(|unit| words.contains(unit)) { Err(other_unit(text)) } else { Ok(()) }
}

pub(super) fn other_unit(text: &str) -> String {
    format!(
        "it says {text:?}, and a cell without a unit is in milliseconds; give each its unit there instead"
    )
}
