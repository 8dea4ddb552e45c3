//! The trials of several result folders, each counted once.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Arc,
};

use tokio_util::sync::CancellationToken;

use super::{Folder, LockedFolder, Log, MANIFEST, TRIALS, existing::ExistingFolder, lines::Reader};
use crate::{
    Error, Scenario,
    run::Job,
    scenario::{KeyTable, Problem},
};

pub(crate) struct Merge {
    /// It has the most trials that were asked of any of the folders.
    pub scenario: Scenario,
    /// A copy of the records, since there may be more folders than files that can be open at once.
    pub log: Log,
    /// At least one. The scenario is read from the first.
    pub(super) folders: Vec<ExistingFolder>,
}

impl Merge {
    /// Reads the folders at `paths`, and the one at `out` if it is a result folder already.
    pub fn read(
        keys: &Arc<KeyTable>,
        paths: &[PathBuf],
        out: Option<&Path>,
        cancel: &CancellationToken,
    ) -> Result<Self, Error> {
        let mut folders =
            paths.iter().map(|path| input(keys, path)).collect::<Result<Vec<_>, _>>()?;
        folders.extend(out.map(|out| ExistingFolder::read(keys, out)).transpose()?.flatten());
        // A folder that has its `scenario.toml` has its graph files too.
        folders.sort_by(|a, b| b.shown_trials.cmp(&a.shown_trials).then(a.path.cmp(&b.path)));
        folders.dedup_by(|a, b| a.path == b.path);
        let scenario = common_scenario(&folders)?;

        let (mut log, reader) = (Log::temporary()?, Reader::new(&scenario));
        for folder in &folders {
            let path = folder.path.join(TRIALS);
            reader.read(&path, |line| {
                if cancel.is_cancelled() {
                    return Err(Error::interrupted());
                }
                log.add(&scenario, line.job, line.json, &path)
            })?;
        }
        Ok(Self { scenario, log, folders })
    }

    /// The versions of the program that have written to any of the folders.
    pub fn versions(&self) -> BTreeSet<String> {
        self.folders.iter().flat_map(|folder| folder.manifest.versions.clone()).collect()
    }

    /// Adds all trials to the result folder at `path`.
    pub fn write(&self, path: &Path) -> Result<Folder, Error> {
        let mut folder = LockedFolder::new(path, &self.scenario)?.open(None)?;
        folder.manifest.versions.extend(self.versions());
        folder.manifest.write(path)?;
        for job in self.log.jobs() {
            folder.log.add(&self.scenario, job, &self.log.json(job)?, path)?;
        }
        Ok(folder)
    }

    /// The trials of the scenario that no folder has.
    pub fn missing(&self) -> impl Iterator<Item = Job> {
        Job::all(&self.scenario, None).filter(|&job| !self.log.holds(job))
    }
}

fn input(keys: &Arc<KeyTable>, path: &Path) -> Result<ExistingFolder, Error> {
    ExistingFolder::read(keys, path)?.ok_or_else(|| {
        let cause =
            if path.exists() { format!("it has no {MANIFEST}") } else { "no such folder".into() };
        let problem = Problem::new(format!("{} is not a result folder: {cause}", path.display()));
        problem.help("name the folders that were given to `rumorlab run --out`").into()
    })
}

pub(super) fn most_trials(folders: &[ExistingFolder]) -> u64 {
    folders.iter().map(ExistingFolder::trials).max().unwrap_or(1)
}

fn common_scenario(folders: &[ExistingFolder]) -> Result<Scenario, Error> {
    let (first, others) =
        folders.split_first().ok_or_else(|| Error::input("no folder is named"))?;
    for other in others {
        if let Some(difference) = first.identity.difference(&other.identity) {
            let [here, there] =
                [first, other].map(|folder| format!("in {}", folder.path.display()));
            return Err(Error::input(format!(
                "the folders hold different scenarios: {}",
                difference.between(here, there)
            )));
        }
    }
    first.check_graphs()?;
    let name = first.path.join(MANIFEST).display().to_string();
    let scenario =
        Scenario::read(&first.keys, &name, first.manifest.scenario.clone(), &first.path, &[])?;
    Ok(scenario.with_at_least(most_trials(folders))?)
}
