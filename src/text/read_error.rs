//! Why a user's file cannot be read.

use std::io;

use super::plain;

/// The place in the file, the cause and the fix. Whoever opened the file adds its name.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ReadError(String);

impl ReadError {
    /// A complaint about the row with this `text`, which it shows.
    pub fn row(line: usize, text: &str, complaint: &str) -> Self {
        Self(format!("line {line}: {} {complaint}", excerpt(text)))
    }

    /// A complaint about what starts at this byte of the `text`.
    pub fn at(text: &str, byte: usize, complaint: &str) -> Self {
        let (before, rest) = text.split_at(text.floor_char_boundary(byte));
        let line = before.matches('\n').count() + 1;
        Self::row(line, rest.lines().next().unwrap_or_default(), complaint)
    }
}

impl From<String> for ReadError {
    fn from(message: String) -> Self {
        Self(message)
    }
}

impl From<&str> for ReadError {
    fn from(message: &str) -> Self {
        Self(message.into())
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self(format!("cannot be read: {error}"))
    }
}

/// A piece of the file for a message: in backticks, short, and with nothing that steers a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let text = text.trim();
    let text = plain(&text[..text.floor_char_boundary(1000)]);
    let mut letters = text.chars();
    let start: String = letters.by_ref().take(60).collect();
    format!("`{start}{}`", if letters.next().is_some() { "…" } else { "" })
}
