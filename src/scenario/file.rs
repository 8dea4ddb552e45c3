//! Gets a scenario's text from its file.

use std::{
    fs::File,
    io::{ErrorKind, Read},
    path::Path,
};

use super::{BuiltInScenario, Problem, Source};
use crate::text;

/// The largest scenario file, in bytes.
const MAX_BYTES: u64 = 4 << 20;

impl Source {
    pub fn new(name: &str, text: String, folder: &Path) -> Self {
        Self { name: name.into(), text, folder: folder.into(), is_override: false }
    }

    /// A text whose paths are relative to the current folder.
    pub fn text(name: &str, text: &str) -> Self {
        Self::new(name, text.into(), Path::new("."))
    }

    /// The file at `path`, or else the built-in scenario of that name.
    pub fn at(path: &Path) -> Result<Self, Problem> {
        BuiltInScenario::at(path).map_or_else(|| Self::file(path), |it| Ok(it.source()))
    }

    pub fn file(path: &Path) -> Result<Self, Problem> {
        Ok(Self::new(&path.display().to_string(), read_text(path)?, path.parent().unwrap_or(path)))
    }
}

/// The text of a scenario file.
pub(crate) fn read_text(path: &Path) -> Result<String, Problem> {
    let decode =
        |bytes: Vec<u8>| Ok(text::decode(&bytes).map_err(|error| error.to_string())?.into());
    read_file(path).and_then(decode).map_err(|cause| {
        let problem = Problem::new(format!("cannot read the scenario {}: {cause}", path.display()));
        if !path.exists() {
            BuiltInScenario::suggest(problem, &path.to_string_lossy())
        } else if path.join("scenario.toml").is_file() {
            problem.help("a result folder has its scenario in scenario.toml")
        } else {
            problem
        }
    })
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
