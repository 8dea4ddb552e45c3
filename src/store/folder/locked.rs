//! Checks and locks a folder, and then makes it ready for trials.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
};

use tokio_util::sync::CancellationToken;

use super::{
    Folder, LOCK, SCENARIO, Study, TRIALS,
    existing::ExistingFolder,
    if_present, is_temporary,
    log::{Index, Log},
    manifest::Manifest,
    unreadable, write, write_with,
};
use crate::{
    Error, Scenario,
    run::Job,
    scenario::{CASE, GRAPH_FOLDER, Problem, ScenarioIdentity},
    store::{
        atomic_file::failure,
        graphs::{self, GraphDigest, StoredFile},
        migrate::GraphCheck,
        shard::Shard,
    },
};

/// What may lie in a folder that counts as empty.
const HARMLESS: [&str; 3] = [LOCK, ".DS_Store", "lost+found"];

/// A locked folder that is empty or holds trials of the same experiment. Nothing in it has been changed.
pub(crate) struct LockedFolder {
    path: PathBuf,
    digests: Vec<GraphDigest>,
    found: Found,
    lock: File,
}

struct Found {
    existing: Option<ExistingFolder>,
    study: Study,
    index: Index,
}

impl LockedFolder {
    /// Locks a folder for trials of the `scenarios`. The first is the current one, and any others
    /// are earlier scenarios of the same study.
    pub fn new(path: &Path, scenarios: &[Scenario]) -> Result<Self, Error> {
        super::check_outside(path, None)?;
        let digests = graphs::digests(scenarios);
        // A folder that is refused must not even gain a lock file.
        if !path.join(LOCK).exists() {
            Found::inspect(path, scenarios, &digests)?;
        }
        let lock = lock(path)?;
        Ok(Self {
            path: path.into(),
            found: Found::inspect(path, scenarios, &digests)?,
            digests,
            lock,
        })
    }

    /// How many trials the folder has.
    pub fn count(&self) -> usize {
        self.found.index.jobs().count()
    }

    /// The jobs of `scenario` that the folder has. It must have been locked for that scenario.
    pub fn jobs_of(&self, scenario: &Scenario) -> impl Iterator<Item = Job> {
        let Found { study, index, .. } = &self.found;
        scenario.points().iter().enumerate().flat_map(move |(number, point)| {
            let first = study.job(scenario, Job { point: number, trial: 0 });
            let stored = index.jobs_in(first..Job { trial: point.trials, ..first });
            stored.map(move |job| Job { point: number, ..job })
        })
    }

    /// Writes whatever is missing or out of date, for a run of `shard` or of all trials.
    pub fn open(self, shard: Option<Shard>) -> Result<Folder, Error> {
        let Self { path, digests, found: Found { existing, study, mut index }, lock } = self;
        let study = study.widened(&mut index);
        let mut manifest = Manifest::new(&study, digests);
        manifest.shard = shard.map(|shard| shard.to_string());
        let mut copy_is_current = false;
        match existing {
            Some(ExistingFolder { manifest: old, keys, copy, .. }) => {
                manifest.inherit(&old, &study);
                let asked = ScenarioIdentity::of(study.asked(), &keys)?;
                copy_is_current = copy.is_some_and(|copy| copy.identity == asked)
                    && old.users_files == manifest.users_files;
                (manifest.reports, manifest.revision) = (old.reports, old.revision);
                // The graphs come first, so that the stored trials have theirs even if the process
                // ends between the two writes.
                write_graphs(&path, &study).and_then(|()| manifest.write(&path))?;
            }
            None => manifest.write(&path).and_then(|()| write_graphs(&path, &study))?,
        }
        if !copy_is_current {
            write(&path.join(SCENARIO), manifest.scenario.as_bytes())?;
        }
        let log = Log::resume(&path.join(TRIALS), index)?;
        Ok(Folder { path, manifest, study, log, _lock: lock })
    }
}

impl Found {
    fn inspect(
        path: &Path,
        scenarios: &[Scenario],
        digests: &[GraphDigest],
    ) -> Result<Self, Error> {
        let mut scenarios = scenarios.to_vec();
        let Some(existing) = ExistingFolder::read(scenarios[0].keys(), path)? else {
            check_empty(path)?;
            return Ok(Self {
                existing: None,
                study: Study::new(scenarios),
                index: Index::default(),
            });
        };
        scenarios
            .iter()
            .try_for_each(|scenario| existing.manifest.check_namesakes(path, scenario))?;
        let identities =
            scenarios.iter().map(|scenario| ScenarioIdentity::of(scenario, &existing.keys));
        let identities = identities.collect::<Result<Vec<_>, _>>()?;
        if let Some(difference) =
            identities.iter().find_map(|identity| existing.difference(identity))
        {
            let problem = Problem::new(format!(
                "{} holds the results of a different scenario: {}",
                path.display(),
                difference.between("there", "here")
            ));
            let help = match difference.key.as_str() {
                "sweep" => {
                    "the swept keys and `cases` must stay; for one value of a key, use `--set 'sweep.KEY=[VALUE]'`"
                }
                CASE => {
                    "a case keeps its keys and its name, or its number if it has no name: add new cases at the end"
                }
                _ => {
                    "only `name`, `trials`, the target and swept values may change; set that key as it is there, or choose another folder for `--out`"
                }
            };
            return Err(problem.help(help).into());
        }
        existing.check_graphs(&scenarios[0], digests)?;

        // A folder without `trials.jsonl` has no trials, and may still lack its graph files.
        let trials = path.join(TRIALS);
        for stored in existing.scenarios.iter().filter(|_| trials.exists()) {
            if !identities.iter().any(|identity| identity.covers(&stored.identity)) {
                scenarios.push(stored.open(&existing.keys)?);
            }
        }
        // An earlier scenario may have lost its graph. Users' files have been confirmed by now.
        let has_earlier = scenarios.len() > identities.len();
        if has_earlier
            && let Some(mut check) = GraphCheck::of(&scenarios, &CancellationToken::new())
        {
            existing.show_to(&mut check, false)?;
            let earlier = check.scenarios()?.split_off(identities.len());
            scenarios.splice(identities.len().., earlier);
        }
        let study = Study::new(scenarios);
        Ok(Self { existing: Some(existing), index: Index::read(&trials, &study)?, study })
    }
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
    let entries = entries.map_err(|error| unreadable(path, &error))?.unwrap_or_default();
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
