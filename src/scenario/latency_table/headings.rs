//! What the words in a latency table's titles and headings say.

use super::{cell::is_number, rows::Row};

const SENDER: [&str; 6] = ["from", "source", "src", "origin", "sender", "sending"];
const RECEIVER: [&str; 7] = ["to", "target", "dst", "dest", "destination", "receiver", "receiving"];

/// The place of the first word in `text` that is one of these, as `to` is in `to_region`.
fn find(known: &[&str], text: &str) -> Option<usize> {
    words(text).iter().position(|word| known.contains(&&*word.to_lowercase().replace("region", "")))
}

/// The columns of the sender and the receiver, if they are headed like `from` and `to_region`.
pub(super) fn named_ends(header: &Row) -> Option<[usize; 2]> {
    let column = |role| header.cells.iter().position(|cell| find(role, cell).is_some());
    Some([column(&SENDER)?, column(&RECEIVER)?]).filter(|[from, to]| from != to)
}

/// Whether just one of the first two headings says its role, and puts the receiver first.
pub(super) fn has_receiver_first(header: &Row) -> bool {
    find(&RECEIVER, header.cell(0)).or(find(&SENDER, header.cell(1))).is_some()
}

pub(super) fn is_unit_heading(heading: &str) -> bool {
    find(&["unit", "units"], heading).is_some()
}

/// Whether a matrix's corner names the receiver first, as `to\from` does.
pub(super) fn rows_are_receivers(corner: &str) -> Result<bool, String> {
    match (find(&SENDER, corner), find(&RECEIVER, corner)) {
        (Some(sender), Some(receiver)) => Ok(receiver < sender),
        // `to` leads into the names along the top, but `destination` may head either those or the side.
        (None, Some(_)) if find(&["to"], corner).is_none() => Err(format!(
            "its corner {corner:?} may head the rows or the columns; write `from/to` there, or `to/from` if a row is the receiver"
        )),
        _ => Ok(false),
    }
}

pub(super) fn is_latency(heading: &str) -> bool {
    find(&["latency", "rtt", "ping", "delay", "time", "ms", "mean", "median", "avg"], heading)
        .is_some()
}

/// Whether a spreadsheet would give this name to a row or a column that sums up the others.
pub(crate) fn is_total(name: &str) -> bool {
    const TOTALS: [&str; 10] =
        ["total", "sum", "all", "overall", "average", "avg", "mean", "median", "min", "max"];
    find(&TOTALS, name).is_some()
}

/// The runs of letters and digits. A capital after a small letter starts one too, as in `latencyUs`.
fn words(text: &str) -> Vec<String> {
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
pub(crate) fn check_unit(text: &str, is_heading: bool) -> Result<(), String> {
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
