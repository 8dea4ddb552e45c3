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

/// The runs of letters and digits. A capital after a small letter starts one too, as in `latencyUs`.
pub(super) fn words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for letter in text.chars() {
        spaced.extend((last.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
        last = letter;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Refuses a title that names another unit than milliseconds. In the heading of the latencies, even
/// a word as short as `us` is a unit. Elsewhere it is one only in brackets, or after a word like `in`.
pub(super) fn check_unit(text: &str, is_heading: bool) -> Result<(), String> {
    const UNITS: [&str; 7] = ["seconds", "microseconds", "usec", "µs", "μs", "nanoseconds", "nsec"];
    const SHORT: [&str; 8] = ["s", "sec", "secs", "us", "micro", "micros", "ns", "nanos"];
    const LEADS: [&str; 6] = ["in", "latency", "rtt", "ping", "delay", "time"];
    let plain = text.to_lowercase().replace('[', "(").replace(']', ")");
    let words = words(text);
    let is_unit = |(at, written): (usize, &String)| {
        let (word, before) = (
            written.to_lowercase(),
            at.checked_sub(1).map_or(String::new(), |at| words[at].to_lowercase()),
        );
        let is_marked = is_heading
            || plain.contains(&format!("({word})"))
            || LEADS.contains(&&*before) && written != "US";
        // `every 10 seconds` and `milli seconds` say nothing against milliseconds.
        !is_number(&before)
            && before != "milli"
            && (UNITS.contains(&&*word) || SHORT.contains(&&*word) && is_marked)
    };
    match words.iter().enumerate().any(is_unit) {
        true => Err(format!(
            "it says {text:?}, and a cell without a unit is in milliseconds; give each its unit there instead"
        )),
        false => Ok(()),
    }
}
