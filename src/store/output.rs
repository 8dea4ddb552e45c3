//! Where a file that the user names may be written.

use std::{
    fs::File,
    io::Read,
    path::{self, Component, Path, PathBuf},
};

use super::{
    atomic_file::{AtomicFile, link_target},
    folder,
};
use crate::{Error, scenario::Problem};

/// A kind of file that a command writes.
pub(crate) struct OutputKind {
    /// As in "a recording".
    pub name: &'static str,
    /// What every file of the kind begins with.
    pub beginning: &'static str,
}

impl OutputKind {
    /// Starts a file that may replace only an empty one or one of its kind, and is no part of a
    /// result folder.
    pub fn create(&self, path: &Path) -> Result<AtomicFile, Error> {
        folder::check_outside(path, None)?;
        if path.is_file() {
            let mut beginning = Vec::new();
            File::open(path)
                .and_then(|file| file.take(self.beginning.len() as u64).read_to_end(&mut beginning))
                .map_err(Error::cannot("read", path))?;
            if !beginning.is_empty() && beginning != self.beginning.as_bytes() {
                let problem = Problem::new(format!(
                    "{} exists and is not {}, so it is not replaced",
                    path.display(),
                    self.name
                ));
                return Err(problem.help("choose another name, or delete the file").into());
            }
        }
        AtomicFile::create(path)
    }
}

/// One spelling for all the paths to a file, which need not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let (mut resolved, path) = (PathBuf::new(), &link_target(path).unwrap_or(path.into()));
    for component in path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}

/// A path as an argument of a suggested command, in which it cannot be taken for an option.
pub(crate) fn path_argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}
