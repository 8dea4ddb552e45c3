//! The temporary files of this process, so that a signal can end it without leaving any.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Mutex,
};

use crate::engine::locked;

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Keeps a temporary file or folder on the list until it is dropped.
pub(super) struct Listed(PathBuf);

impl Listed {
    /// Runs `create` and lists its result under one lock, so that [`remove_all`] cannot miss it.
    pub fn create<T: AsRef<Path>>(create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut paths = locked(&PATHS);
        let created = create()?;
        let path = created.as_ref().to_owned();
        paths.push(path.clone());
        Ok((created, Self(path)))
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        locked(&PATHS).retain(|path| *path != self.0);
    }
}

/// Removes all temporary files, for a process that is about to end. The list stays locked, so no
/// other thread can make a further temporary file.
pub(crate) fn remove_all() {
    let paths = locked(&PATHS);
    for path in paths.iter() {
        // Nothing more can be done about a file that cannot be removed.
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    std::mem::forget(paths);
}
