//! Why a graph file cannot be read.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::text::DecodeError;

pub(super) const ADJACENCY_MATRIX: &str =
    "looks like a row of an adjacency matrix; export the graph as an edge list";

/// A graph file that cannot be read, with the place, the cause and the fix.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub(crate) struct LoadError {
    path: PathBuf,
    problem: ReadError,
}

impl LoadError {
    pub(super) fn new(path: &Path, problem: ReadError) -> Self {
        Self { path: path.to_owned(), problem }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum ReadError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("{0} (unpack any archive but gzip, and export a workbook as CSV)")]
    NotText(#[from] DecodeError),
    #[error("{0}")]
    File(String),
    #[error("line {line}: {text} {complaint}")]
    Row { line: usize, text: String, complaint: String },
}

/// A piece of the file for a message: in backticks, short, and with nothing that steers a terminal.
pub(super) fn excerpt(text: &str) -> String {
    let mut letters =
        text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let start: String = letters.by_ref().take(60).collect();
    format!("`{start}{}`", if letters.next().is_some() { "…" } else { "" })
}
