//! The paths within a result folder that only the folder itself writes to.

use std::path::{self, Path};

use super::{LOCK, MANIFEST, SCENARIO, TRIALS};
use crate::{
    Error,
    scenario::{GRAPH_FOLDER, Problem},
    store::{atomic_file::AtomicFile, output::resolved},
};

const NAMES: [&str; 8] =
    [MANIFEST, SCENARIO, TRIALS, LOCK, GRAPH_FOLDER, "summary.csv", "report.html", "plots"];

/// Refuses a path that is part of a result folder, or of the one that `planned` is to become.
pub(crate) fn check_outside(path: &Path, planned: Option<&Path>) -> Result<(), Error> {
    let planned = planned.map(resolved);
    let is_folder =
        |folder: &Path| folder.join(MANIFEST).is_file() || planned == Some(resolved(folder));
    // A symbolic link may lead into a result folder, or be one of its files and lead out. So the
    // path is checked both as written and resolved.
    let as_written = path::absolute(path).ok().filter(|path| !path.iter().any(|name| name == ".."));
    let spellings = Vec::from_iter(as_written.into_iter().chain([resolved(path)]));
    let parts = spellings.iter().flat_map(|path| path.ancestors()).filter(|part| is_reserved(part));
    parts.filter_map(Path::parent).find(|folder| is_folder(folder)).map_or(Ok(()), |folder| {
        let problem = Problem::new(format!(
            "{} would be among the own files of the result folder {}",
            path.display(),
            folder.display()
        ));
        Err(problem.help("choose another name").into())
    })
}

fn is_reserved(path: &Path) -> bool {
    // Some file systems ignore case.
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    NAMES.contains(&&*name) || name.starts_with(AtomicFile::TEMPORARY_PREFIX)
}
