//! The crate's one public error.

use std::{fmt, io, path::Path};

/// Why something could not be done. Its message names the cause and, where there is one, the fix.
#[derive(thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A scenario, a file or an option is wrong, or asks for more than the machine has.
    Input,
    /// A file could not be read or written.
    Io,
    /// Whoever was reading the output has gone.
    ClosedPipe,
    /// The work was stopped from outside.
    Interrupted,
    /// A trial or a check has failed, for instance because a protocol panicked or broke the model.
    Failed,
    /// A stress test has found nothing broken, but its runs have left something untested.
    Inconclusive,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Input, message: message.to_string() }
    }

    pub(crate) fn failed(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Failed, message: message.to_string() }
    }

    pub(crate) fn inconclusive(message: impl fmt::Display) -> Self {
        Self { kind: ErrorKind::Inconclusive, message: message.to_string() }
    }

    pub(crate) fn interrupted() -> Self {
        Self { kind: ErrorKind::Interrupted, message: "interrupted".into() }
    }

    pub(crate) fn no_thread(cause: impl fmt::Display) -> Self {
        Self::failed(format!("cannot start a thread: {cause}"))
    }

    /// An I/O error that came of trying `action`, as in "write results.csv".
    pub(crate) fn io(action: impl fmt::Display, error: &io::Error) -> Self {
        let kind = if error.kind() == io::ErrorKind::BrokenPipe {
            ErrorKind::ClosedPipe
        } else {
            ErrorKind::Io
        };
        Self { kind, message: format!("cannot {action}: {error}") }
    }

    /// For `map_err`, after trying to do something to a file or folder, such as "read" it.
    pub(crate) fn cannot(verb: &str, path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |error| Self::io(format_args!("{verb} {}", path.display()), &error)
    }
}

// An error that `main` returns is printed through `Debug`, and should still be readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
