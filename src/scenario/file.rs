//! Gets a scenario's text from its file.

use std::{
    fmt::Display,
    fs::File,
    io::{ErrorKind, Read},
    path::Path,
};

use super::{BuiltInScenario, Problem};
use crate::text;

/// The largest scenario file, in bytes.
const MAX_BYTES: u64 = 4 << 20;

/// The text of a scenario file.
pub(crate) fn read_text(path: &Path) -> Result<String, Problem> {
    let bytes = read_bytes(path)?;
    Ok(text::decode(&bytes).map_err(|error| unreadable(path, error))?.into())
}

/// The bytes of a file that is part of a scenario, or why there are none.
pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 <= MAX_BYTES => Ok(bytes),
        Ok(_) => Err(format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20)),
        Err(error) if error.kind() == ErrorKind::NotFound => Err("no such file".into()),
        Err(error) => Err(error.to_string()),
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    read_file(path).map_err(|cause| match unreadable(path, cause) {
        problem if !path.exists() => BuiltInScenario::suggest(problem, &path.to_string_lossy()),
        problem if path.join("scenario.toml").is_file() => {
            problem.help("a result folder has its scenario in scenario.toml")
        }
        problem => problem,
    })
}

fn unreadable(path: &Path, cause: impl Display) -> Problem {
    Problem::new(format!("cannot read the scenario {}: {cause}", path.display()))
}
