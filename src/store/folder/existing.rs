//! What an existing result folder says that it holds.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{MANIFEST, SCENARIO, if_present, manifest::Manifest, unreadable};
use crate::{
    Error, graph_file,
    scenario::{GRAPH_FOLDER, KeyTable, Problem, ScenarioIdentity, read_text},
};

/// A folder whose `scenario.toml` agrees with its manifest in everything but `trials`.
pub(super) struct ExistingFolder {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// The program's keys, and those of the folder's protocols that it lacks.
    pub keys: Arc<KeyTable>,
    pub identity: ScenarioIdentity,
    /// The `trials` of `scenario.toml`, unless that file is missing.
    pub shown_trials: Option<u64>,
}

impl ExistingFolder {
    /// Gives `None` if `path` is not a result folder.
    pub fn read(keys: &Arc<KeyTable>, path: &Path) -> Result<Option<Self>, Error> {
        if path.exists() && !path.is_dir() {
            return Err(Error::input(format!("{} is a file, not a folder", path.display())));
        }
        let Some(manifest) = Manifest::read(path)? else { return Ok(None) };
        let keys = manifest.keys(keys).map_err(|error| {
            Error::input(format!("{} is damaged: {error}", path.join(MANIFEST).display()))
        })?;
        let identity = manifest.identity(&keys).map_err(|problem| {
            problem.help(format!("this is the scenario of the result folder {}", path.display()))
        })?;
        let mut existing = Self { path: path.into(), manifest, keys, identity, shown_trials: None };
        if path.join(SCENARIO).exists() {
            let repair = "undo the change, or delete the file: the next command with this `--out` writes it again";
            existing.shown_trials =
                Some(existing.check_copy().map_err(|problem| problem.help(repair))?);
        }
        Ok(Some(existing))
    }

    /// Gives the `trials` of `scenario.toml`.
    fn check_copy(&self) -> Result<u64, Problem> {
        let path = self.path.join(SCENARIO);
        let name = path.display().to_string();
        let shown =
            ScenarioIdentity::read(&self.keys, &name, read_text(&path)?, &self.manifest.graphs)?;
        shown.difference(&self.identity).map_or(Ok(shown.trials), |difference| {
            let difference = difference.between("now", "in the folder's records");
            let problem =
                Problem::new(format!("{name} was changed to a different scenario: {difference}"));
            Err(problem
                .help("only `trials` may be edited; another scenario needs a folder of its own"))
        })
    }

    /// The most trials that were asked of the folder, by a run or by an edit.
    pub fn trials(&self) -> u64 {
        self.identity.trials.max(self.shown_trials.unwrap_or(0))
    }

    /// Refuses copies of graph files that are no longer what the records were made with.
    pub fn check_graphs(&self) -> Result<(), Error> {
        for (name, digest) in &self.manifest.graphs {
            let path = self.path.join(GRAPH_FOLDER).join(name);
            let bytes = if_present(fs::read(&path)).map_err(|error| unreadable(&path, &error))?;
            if bytes.is_some_and(|bytes| graph_file::sha256_of(&bytes) != *digest) {
                let problem = Problem::new(format!(
                    "{} is not the graph file that the folder's records were made with",
                    path.display()
                ));
                return Err(problem.help("put the original file back").into());
            }
        }
        Ok(())
    }
}
