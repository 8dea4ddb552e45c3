//! Checks and locks a folder, and then makes it ready for trials.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
};

use super::{
    Folder, LOCK, SCENARIO, TRIALS,
    existing::ExistingFolder,
    if_present, is_draft,
    log::{Index, Log},
    manifest::Manifest,
    unreadable, write,
};
use crate::{
    Error, Scenario, graph_file,
    network::topology::GraphFile,
    run::Job,
    scenario::{GRAPH_FOLDER, Problem},
    store::{atomic_file::failure, shard::Shard},
};

/// What may lie in a folder that counts as empty.
const HARMLESS: [&str; 3] = [LOCK, ".DS_Store", "lost+found"];

/// A locked folder that is empty or holds the scenario's trials. Nothing in it has been changed.
pub(crate) struct LockedFolder {
    path: PathBuf,
    found: Found,
    lock: File,
}

struct Found {
    existing: Option<ExistingFolder>,
    /// It has at least the folder's number of trials.
    scenario: Scenario,
    index: Index,
}

impl LockedFolder {
    pub fn new(path: &Path, scenario: &Scenario) -> Result<Self, Error> {
        super::check_outside(path, None)?;
        // A folder that is refused must not even gain a lock file.
        if !path.join(LOCK).exists() {
            Found::inspect(path, scenario)?;
        }
        let lock = lock(path)?;
        Ok(Self { path: path.into(), found: Found::inspect(path, scenario)?, lock })
    }

    /// The trials that the folder has.
    pub fn jobs(&self) -> impl Iterator<Item = Job> {
        self.found.index.jobs()
    }

    /// Writes whatever is missing or out of date, for a run of `shard` or of all trials.
    pub fn open(self, shard: Option<Shard>) -> Result<Folder, Error> {
        let Self { path, found: Found { existing, scenario, index }, lock } = self;
        let mut manifest = Manifest::of(&scenario);
        manifest.shard = shard;
        let shown_trials = existing.as_ref().and_then(|old| old.shown_trials);
        if let Some(ExistingFolder { manifest: old, .. }) = existing {
            manifest.versions.extend(old.versions);
            manifest.graphs.extend(old.graphs);
            manifest.reports = old.reports;
        }
        manifest.write(&path)?;
        for (name, graph) in scenario.graph_files() {
            copy_if_missing(graph, &path.join(GRAPH_FOLDER).join(name))?;
        }
        if shown_trials != Some(manifest.identity(scenario.keys())?.trials) {
            write(&path.join(SCENARIO), manifest.scenario.as_bytes())?;
        }
        let log = Log::resume(&path.join(TRIALS), index)?;
        Ok(Folder { path, manifest, scenario, log, _lock: lock })
    }
}

impl Found {
    fn inspect(path: &Path, scenario: &Scenario) -> Result<Self, Error> {
        let Some(existing) = ExistingFolder::read(scenario.keys(), path)? else {
            check_empty(path)?;
            return Ok(Self {
                existing: None,
                scenario: scenario.clone(),
                index: Index::default(),
            });
        };
        existing.check_graphs()?;
        if let Some(difference) =
            existing.identity.difference(&Manifest::of(scenario).identity(scenario.keys())?)
        {
            let problem = Problem::new(format!(
                "{} holds the results of a different scenario: {}",
                path.display(),
                difference.between("there", "here")
            ));
            return Err(problem.help("choose another folder for `--out`").into());
        }
        let scenario = scenario.with_at_least(existing.trials())?;
        let index = Index::read(&path.join(TRIALS), &scenario)?;
        Ok(Self { existing: Some(existing), scenario, index })
    }
}

fn check_empty(path: &Path) -> Result<(), Error> {
    let entries = if_present(fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>));
    let entries = entries.map_err(|error| unreadable(path, &error))?.unwrap_or_default();
    let names = entries.iter().filter(|entry| !is_draft(entry)).map(fs::DirEntry::file_name);
    let foreign = names.filter(|name| !HARMLESS.iter().any(|harmless| name == harmless)).min();
    foreign.map_or(Ok(()), |name| {
        let problem = Problem::new(format!(
            "{} is not a result folder, and is not empty: it holds {}",
            path.display(),
            name.display()
        ));
        Err(problem.help("give `--out` a new or an empty folder").into())
    })
}

/// The operating system releases the lock however the process ends, so its file is never removed.
fn lock(folder: &Path) -> Result<File, Error> {
    // Windows cannot lock a file that is open only for appending.
    let file = fs::create_dir_all(folder)
        .and_then(|()| File::options().read(true).append(true).create(true).open(folder.join(LOCK)))
        .map_err(|error| failure(folder, &error))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            let problem = Problem::new(format!(
                "{} is in use: another process is writing to it",
                folder.display()
            ));
            let help =
                "give each process a folder of its own, and merge them with `rumorlab report`";
            Err(problem.help(help).into())
        }
        Err(TryLockError::Error(error)) => {
            Err(Error::io(format_args!("lock {}", folder.display()), &error))
        }
    }
}

fn copy_if_missing(graph: &GraphFile, copy: &Path) -> Result<(), Error> {
    if copy.exists() {
        return Ok(());
    }
    let bytes = fs::read(&graph.path).map_err(|error| unreadable(&graph.path, &error))?;
    if graph_file::sha256_of(&bytes) != graph.sha256 {
        return Err(Error::input(format!("{} changed while it was in use", graph.path.display())));
    }
    write(copy, &bytes)
}
