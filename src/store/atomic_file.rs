//! Output files that are replaced atomically, so that nobody sees one half written.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Component, Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::temporary::Listed;
use crate::Error;

/// The most symbolic links that are followed, as on Linux.
const MAX_LINKS: usize = 40;

/// A temporary file that replaces the file at its path once it is [filled](AtomicFile::fill), and
/// keeps the permissions of that file. It is removed if it is dropped before then.
pub(crate) struct AtomicFile {
    path: PathBuf,
    temporary: BufWriter<NamedTempFile>,
    listed: Listed,
}

impl AtomicFile {
    /// What the name of a temporary file begins with. After `kill -9` such a file is left behind.
    pub const TEMPORARY_PREFIX: &str = ".rumorlab-draft-";

    /// Fails now, before any long work, if the file will not be writable. A symbolic link is followed.
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::in_place_of(&link_target(path).map_err(Error::cannot("write", path))?)
    }

    /// As [`AtomicFile::create`], but a symbolic link is itself replaced.
    pub fn in_place_of(path: &Path) -> Result<Self, Error> {
        let create = || {
            let old = path.metadata().ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return Err(io::Error::other("it exists and is not an ordinary file"));
            }
            // Opened as any new file is, so that it gets the usual permissions.
            let temporary = tempfile::Builder::new()
                .prefix(Self::TEMPORARY_PREFIX)
                .make_in(folder_of(path), |path| File::create_new(path))?;
            if let Some(old) = old {
                // Some file systems have no permissions to keep.
                let _ = temporary.as_file().set_permissions(old.permissions());
            }
            Ok(temporary)
        };
        let (temporary, listed) = Listed::create(create).map_err(Error::cannot("write", path))?;
        Ok(Self { path: path.into(), temporary: BufWriter::new(temporary), listed })
    }

    /// Writes the rest of the file with `write`, and puts the file in place.
    pub fn fill(mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Error> {
        let written = write(&mut self);
        let Self { path, temporary, listed: _listed } = self;
        let commit = || -> io::Result<()> {
            written?;
            let temporary = temporary.into_inner()?;
            temporary.as_file().sync_all()?;
            temporary.persist(&path)?;
            // The new name survives a power cut only once its folder is synced. Windows and some
            // network file systems cannot sync a folder, and the file is whole there all the same.
            let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        commit().map_err(Error::cannot("write", &path))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.temporary.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.temporary.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where any symbolic links at `path` lead, whether or not a file is there.
pub(super) fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

/// Whether a name that was read from a file stays within the folder that it is joined to.
pub(super) fn stays_inside(name: &Path) -> bool {
    name.components().all(|component| matches!(component, Component::Normal(_)))
}
