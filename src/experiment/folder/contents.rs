//! What an existing result folder says that it holds.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{SCENARIO, if_present, manifest::Manifest, unreadable};
use crate::{
    Error,
    network::topology::GraphFile,
    scenario::{GRAPH_FOLDER, Outline, Problem, read_text},
};

/// A folder whose `scenario.toml` agrees with its manifest in everything but `trials`.
pub(super) struct Contents {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub outline: Outline,
    /// The `trials` of `scenario.toml`, unless that file is missing.
    pub shown_trials: Option<u64>,
}

impl Contents {
    /// Gives `None` if `path` is not a result folder.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        if path.exists() && !path.is_dir() {
            return Err(Error::input(format!("{} is a file, not a folder", path.display())));
        }
        let Some(manifest) = Manifest::read(path)? else { return Ok(None) };
        let outline = manifest.outline().map_err(|problem| {
            problem.help(format!("this is the scenario of the result folder {}", path.display()))
        })?;
        let mut contents = Self { path: path.into(), manifest, outline, shown_trials: None };
        if path.join(SCENARIO).exists() {
            let repair = "undo the change, or delete the file: the next command with this `--out` writes it again";
            contents.shown_trials =
                Some(contents.check_copy().map_err(|problem| problem.help(repair))?);
        }
        Ok(Some(contents))
    }

    /// Gives the `trials` of `scenario.toml`.
    fn check_copy(&self) -> Result<u64, Problem> {
        let path = self.path.join(SCENARIO);
        let name = path.display().to_string();
        let shown = Outline::read(&name, read_text(&path)?, &self.manifest.graphs)?;
        shown.difference(&self.outline).map_or(Ok(shown.trials), |difference| {
            let difference = difference.between("now", "in the folder's records");
            let problem =
                Problem::new(format!("{name} was changed to a different scenario: {difference}"));
            Err(problem
                .help("only `trials` may be edited; another scenario needs a folder of its own"))
        })
    }

    /// The most trials that were asked of the folder, by a run or by an edit.
    pub fn trials(&self) -> u64 {
        self.outline.trials.max(self.shown_trials.unwrap_or(0))
    }

    /// Refuses copies of graph files that are no longer what the records were made with.
    pub fn check_graphs(&self) -> Result<(), Error> {
        for (name, digest) in &self.manifest.graphs {
            let path = self.path.join(GRAPH_FOLDER).join(name);
            let bytes = if_present(fs::read(&path)).map_err(|error| unreadable(&path, &error))?;
            if bytes.is_some_and(|bytes| GraphFile::sha256_of(&bytes) != *digest) {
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
