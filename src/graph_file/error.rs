//! Why a graph file cannot be read.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::text::{DecodeError, plain};

/// A graph file that cannot be read, with the place, the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub(crate) struct LoadError {
    path: PathBuf,
    pub(super) problem: ReadError,
}

impl LoadError {
    pub(super) fn new(path: &Path, problem: ReadError) -> Self {
        Self { path: path.to_owned(), problem }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    NotText(#[from] DecodeError),
    #[error("{0}")]
    File(String),
    #[error("line {line}: {text} {complaint}")]
    Row { line: usize, text: String, complaint: String },
    #[error("{problem} (the file was taken for {format}; if it is not, set `topology.format`)")]
    TakenFor { format: &'static str, problem: Box<Self> },
    #[error("{problem} (the file was read as {format})")]
    As { format: &'static str, problem: Box<Self> },
}

impl ReadError {
    /// A complaint about what starts at this byte of the `text`.
    pub(super) fn at(text: &str, byte: usize, complaint: String) -> Self {
        let (before, rest) = text.split_at(text.floor_char_boundary(byte));
        let line = before.matches('\n').count() + 1;
        Self::Row { line, text: excerpt(rest.lines().next().unwrap_or_default()), complaint }
    }

    pub(super) fn cut_short(inside: &str) -> Self {
        Self::File(format!("this ends inside {inside}, so it is cut short; fetch or save it again"))
    }
}

/// A piece of the file for a message: in backticks, short, and with nothing that steers a terminal.
pub(super) fn excerpt(text: &str) -> String {
    let text = text.trim();
    let text = plain(&text[..text.floor_char_boundary(1000)]);
    let mut letters = text.chars();
    let start: String = letters.by_ref().take(60).collect();
    format!("`{start}{}`", if letters.next().is_some() { "…" } else { "" })
}
