//! Complaints that show a piece of a user's file. Whoever opened the file adds its name.

use super::plain;

/// A complaint about the row with this `text`, which starts on this `line`.
pub(crate) fn at_line(line: usize, text: &str, complaint: &str) -> String {
    format!("line {line}: {} {complaint}", excerpt(text))
}

/// A complaint about what starts at this byte of the `text`.
pub(crate) fn at_byte(text: &str, byte: usize, complaint: &str) -> String {
    let (before, rest) = text.split_at(text.floor_char_boundary(byte));
    let line = before.matches('\n').count() + 1;
    at_line(line, rest.lines().next().unwrap_or_default(), complaint)
}

/// A piece of the file for a message: in backticks, short, and with nothing that steers a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let text = text.trim();
    let start = plain(&String::from_iter(text.chars().take(60)));
    format!("`{start}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}
