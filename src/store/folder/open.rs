//! Checks and locks a folder, and then makes it ready for trials.

use std::{
    fs::{self, File, TryLockError},
    path::Path,
    slice,
};

use tokio_util::sync::CancellationToken;

use super::{
    Folder, LOCK, Log, SCENARIO, Study, TRIALS,
    existing::{ExistingFolder, with_checked_graphs},
    if_present, is_temporary,
    manifest::Manifest,
    write, write_with,
};
use crate::{
    Error, Scenario,
    scenario::{CASE, Difference, GRAPH_FOLDER, Problem, ScenarioIdentity},
    store::{
        graphs::{self, GraphDigest, StoredFile},
        shard::Shard,
    },
};

/// What may lie in a folder that counts as empty.
const HARMLESS: [&str; 3] = [LOCK, ".DS_Store", "lost+found"];

impl Folder {
    /// Locks a folder for trials of the `scenarios`, and writes whatever it lacks. The first is the
    /// current scenario, and any others are earlier ones of the same study.
    ///
    /// `check` sees the stored trials and may refuse them, before anything in the folder is changed.
    /// It may be called twice.
    pub fn open(
        path: &Path,
        scenarios: &[Scenario],
        shard: Option<Shard>,
        mut check: impl FnMut(&Log) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        super::check_outside(path, None)?;
        let digests = graphs::digests(scenarios);
        let mut inspect = || {
            let existing = ExistingFolder::read(scenarios[0].keys(), path)?;
            let scenarios = match &existing {
                Some(existing) => joined(existing, scenarios, &digests)?,
                None => check_empty(path).map(|()| scenarios.to_vec())?,
            };
            let log = Log::read(Study::new(scenarios), &path.join(TRIALS))?;
            check(&log).map(|()| (existing, log))
        };
        // A folder that is refused must not even gain a lock file.
        if !path.join(LOCK).exists() {
            inspect()?;
        }
        let lock = lock(path)?;
        let (existing, mut log) = inspect()?;

        log.move_to(log.study.widened(|job| log.holds(job)));
        let study = &log.study;
        let mut manifest = Manifest::new(study, digests);
        manifest.shard = shard.map(|shard| shard.to_string());
        let mut copy_is_current = false;
        match existing {
            Some(ExistingFolder { manifest: old, keys, copy, .. }) => {
                manifest.inherit(&old, study);
                let asked = ScenarioIdentity::of(study.asked(), &keys)?;
                copy_is_current = copy.is_some_and(|copy| copy.identity == asked)
                    && old.users_files == manifest.users_files;
                (manifest.reports, manifest.revision) = (old.reports, old.revision);
                // The graphs come first, so that the stored trials have theirs even if the process
                // ends between the two writes.
                write_graphs(path, study).and_then(|()| manifest.write(path))?;
            }
            None => manifest.write(path).and_then(|()| write_graphs(path, study))?,
        }
        if !copy_is_current {
            write(&path.join(SCENARIO), manifest.scenario.as_bytes())?;
        }
        log.resume()?;
        Ok(Self { path: path.into(), manifest, log, _lock: lock })
    }
}

/// The `new` scenarios, and then those of the folder that have further trials. It refuses a folder
/// of another experiment, or of other graphs than those of the `digests`.
fn joined(
    folder: &ExistingFolder,
    new: &[Scenario],
    digests: &[GraphDigest],
) -> Result<Vec<Scenario>, Error> {
    // A folder without `trials.jsonl` has no trials, and may still lack its graph files.
    let has_trials = folder.path.join(TRIALS).exists();
    let mut earlier = Vec::from_iter(folder.scenarios.iter().filter(|_| has_trials));
    for scenario in new {
        folder.manifest.check_namesakes(&folder.path, scenario)?;
        let identity = ScenarioIdentity::of(scenario, &folder.keys)?;
        if let Some(difference) = folder.difference(&identity) {
            return Err(different_scenario(&folder.path, &difference).into());
        }
        earlier.retain(|stored| !identity.covers(&stored.identity));
    }
    folder.check_graphs(&new[0], digests)?;
    if earlier.is_empty() {
        return Ok(new.to_vec());
    }
    let earlier = earlier.into_iter().map(|stored| stored.open(&folder.keys));
    let all = new.iter().cloned().map(Ok).chain(earlier).collect::<Result<_, _>>()?;
    // An earlier scenario may have lost its graph, which a new one may have.
    let all = with_checked_graphs(all, slice::from_ref(folder), &CancellationToken::new())?;
    Ok([new, &all[new.len()..]].concat())
}

fn different_scenario(folder: &Path, difference: &Difference) -> Problem {
    let problem = Problem::new(format!(
        "{} holds the results of a different scenario: {}",
        folder.display(),
        difference.between("there", "here")
    ));
    problem.help(match difference.key.as_str() {
        "sweep" => "the swept keys and `cases` must stay; for one value of a key, use `--set 'sweep.KEY=[VALUE]'`",
        CASE => "a case keeps its keys and its name, or its number if it has no name: add new cases at the end",
        _ => "only `name`, `trials`, the target and swept values may change; set that key as it is there, or choose another folder for `--out`",
    })
}

fn write_graphs(folder: &Path, study: &Study) -> Result<(), Error> {
    for (name, file) in StoredFile::all_of(study.scenarios()) {
        let path = folder.join(GRAPH_FOLDER).join(name);
        if !file.needs_no_copy_at(&path) {
            write_with(&path, |out| file.write(out))?;
        }
    }
    Ok(())
}

fn check_empty(path: &Path) -> Result<(), Error> {
    let entries = if_present(fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>));
    let entries = entries.map_err(Error::cannot("read", path))?.unwrap_or_default();
    let names = entries.iter().filter(|entry| !is_temporary(entry)).map(fs::DirEntry::file_name);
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
        .map_err(Error::cannot("write", folder))?;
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
        Err(TryLockError::Error(error)) => Err(Error::cannot("lock", folder)(error)),
    }
}
