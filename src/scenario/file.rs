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

pub(super) struct ScenarioFile {
    pub text: String,
    /// Present if the encoding is a guess.
    pub warning: Option<Problem>,
}

impl ScenarioFile {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let bytes = read_bytes(path)?;
        let warning = text::is_code_page(&bytes).then(|| {
            let problem = Problem::new(format!(
                "{} is not UTF-8, and was read as Windows-1252",
                path.display()
            ));
            problem.help("if a name or a path comes out garbled, save the file as UTF-8")
        });
        Ok(Self { text: text::decode(&bytes).map_err(|error| unreadable(path, error))?, warning })
    }
}

/// The text of a scenario file that this program wrote.
pub(crate) fn read_text(path: &Path) -> Result<String, Problem> {
    Ok(ScenarioFile::read(path)?.text)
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
