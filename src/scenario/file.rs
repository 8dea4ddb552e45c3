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

fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)) {
        Ok(length) if length as u64 <= MAX_BYTES => Ok(bytes),
        Ok(_) => {
            Err(unreadable(path, format!("it is larger than the limit of {} MiB", MAX_BYTES >> 20)))
        }
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(BuiltInScenario::suggest(unreadable(path, "no such file"), &path.to_string_lossy()))
        }
        Err(error) if path.join("scenario.toml").is_file() => {
            Err(unreadable(path, error).help("a result folder has its scenario in scenario.toml"))
        }
        Err(error) => Err(unreadable(path, error)),
    }
}

fn unreadable(path: &Path, cause: impl Display) -> Problem {
    Problem::new(format!("cannot read the scenario {}: {cause}", path.display()))
}
