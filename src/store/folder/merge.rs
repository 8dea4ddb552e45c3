//! The trials of several result folders, each counted once.

use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::Arc,
};

use tokio_util::sync::CancellationToken;

use super::{
    Folder, Log, MANIFEST, Study, TRIALS,
    existing::{ExistingFolder, StoredScenario, with_checked_graphs},
    lines,
};
use crate::{
    Error, Scenario,
    run::{Job, Outdated, Revision},
    scenario::{KeyTable, Problem},
    store::{graphs, migrate::unconfirmed_graph},
};

pub(crate) struct Merge {
    /// A copy of the records, since there may be more folders than files that can be open at once.
    /// Its study has all the folders' swept values, and their highest `trials`.
    pub log: Log,
    /// The latest revision that made any of the trials.
    pub revision: Revision,
    /// Why no new trial may join these, if one of them is outdated or its graph is in doubt.
    pub outdated: Option<Outdated>,
    /// The folders that are merged, of which there is at least one.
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
        // Older revisions come first, so that an outdated trial is reported as such, and not as a
        // clash with its corrected version. Next come folders with a `scenario.toml`, which have
        // their graph files too.
        folders.sort_by_cached_key(|folder| {
            (folder.manifest.revision, folder.copy.is_none(), folder.path.clone())
        });
        folders.dedup_by(|a, b| a.path == b.path);
        let study = common_study(keys, &folders, paths, cancel)?;

        let latest =
            folders.iter().rfind(|folder| folder.manifest.has_trials).unwrap_or(&folders[0]);
        let (mut log, mut outdated) = (Log::temporary(study)?, None);
        for folder in &folders {
            let path = folder.path.join(TRIALS);
            lines::read(&path, |line| {
                if cancel.is_cancelled() {
                    return Err(Error::interrupted());
                }
                let job = line.job(&log.study)?;
                let point = &log.study.all.points()[job.point];
                let unconfirmed =
                    unconfirmed_graph(point).filter(|_| folder.manifest.has_users_files());
                if let Some(found) =
                    folder.manifest.revision.outdated(point, &line.record).or(unconfirmed)
                {
                    check_uncorrected(latest, &found)?;
                    outdated.get_or_insert(found);
                }
                log.add(job, line.json, &path)
            })?;
        }
        log.move_to(log.study.narrowed(log.jobs()));
        Ok(Self { log, revision: latest.manifest.revision, outdated, folders })
    }

    /// The versions of the program that have written to any of the folders.
    pub fn versions(&self) -> BTreeSet<String> {
        self.folders.iter().flat_map(|folder| folder.manifest.versions.clone()).collect()
    }

    /// Adds all trials to the result folder at `path`.
    pub fn write(&self, path: &Path) -> Result<Folder, Error> {
        let mut folder = Folder::open(path, self.log.study.scenarios(), None, |_| Ok(()))?;
        for source in &self.folders {
            folder.manifest.inherit(&source.manifest, &folder.log.study);
        }
        folder.manifest.revision = self.revision;
        folder.manifest.write(path)?;
        for job in self.log.jobs() {
            folder.add_json(&self.log.study.all, job, &self.log.json(job)?)?;
        }
        Ok(folder)
    }

    /// The jobs of the scenario that is asked for which no folder has.
    pub fn missing(&self) -> impl Iterator<Item = Job> {
        let asked = self.log.study.asked();
        Job::all(asked).filter(|&job| !self.log.holds(self.log.study.job(asked, job)))
    }
}

/// Refuses a folder whose trials have the correction that an outdated trial lacks.
fn check_uncorrected(folder: &ExistingFolder, outdated: &Outdated) -> Result<(), Error> {
    if folder.manifest.revision < outdated.corrected_in {
        return Ok(());
    }
    let problem = Problem::new(format!(
        "{} cannot be merged with outdated results: {}",
        folder.path.display(),
        outdated.cause
    ));
    Err(problem.help("report them apart").into())
}

fn input(keys: &Arc<KeyTable>, path: &Path) -> Result<ExistingFolder, Error> {
    ExistingFolder::read(keys, path)?.ok_or_else(|| {
        let cause =
            if path.exists() { format!("it has no {MANIFEST}") } else { "no such folder".into() };
        let problem = Problem::new(format!("{} is not a result folder: {cause}", path.display()));
        problem.help("name the folders that were given to `rumorlab run --out`").into()
    })
}

/// Joins the folders' scenarios into one study.
///
/// The study takes its name and target from one of the `inputs`. It never takes them from the
/// folder of `--out` alone, where an earlier merge may have left others.
fn common_study(
    keys: &Arc<KeyTable>,
    folders: &[ExistingFolder],
    inputs: &[PathBuf],
    cancel: &CancellationToken,
) -> Result<Study, Error> {
    let keys =
        folders.iter().try_fold(Arc::clone(keys), |keys, folder| folder.manifest.keys(&keys))?;
    let mut distinct = Vec::new();
    let mut named = Vec::new();
    for folder in folders {
        let place = admit(&mut distinct, folder, folder.asked())?;
        named.extend(inputs.contains(&folder.path).then_some(place));
    }
    let asked = distinct.len();
    for folder in folders {
        for stored in &folder.scenarios {
            admit(&mut distinct, folder, stored)?;
        }
    }
    let scenarios = distinct.iter().map(|(_, stored)| stored.open(&keys));
    let scenarios = scenarios.collect::<Result<Vec<_>, _>>()?;
    check_same_graphs(&distinct, &scenarios)?;
    let mut scenarios = with_checked_graphs(scenarios, folders, cancel)?;
    for folder in folders {
        for scenario in &scenarios {
            folder.manifest.check_namesakes(&folder.path, scenario)?;
        }
    }
    let widen = |all: Scenario, next| all.widened_by(next).unwrap_or(all);
    let all = scenarios[1..asked].iter().fold(scenarios[0].clone(), widen);
    let first = named.into_iter().min_by_key(|&place| scenarios[place].target().is_none());
    scenarios.insert(0, all.with_question_of(&scenarios[first.unwrap_or(0)])?);
    Ok(Study::new(scenarios))
}

/// A scenario, and the first folder that has it.
type Sourced<'a> = (&'a ExistingFolder, &'a StoredScenario);

/// Refuses a stored graph that is not the one in its folder's manifest, and folders with different graphs.
fn check_same_graphs(distinct: &[Sourced], scenarios: &[Scenario]) -> Result<(), Error> {
    let (mut known, mut users_files) = (Vec::new(), HashMap::new());
    for ((ExistingFolder { path, manifest, .. }, _), scenario) in distinct.iter().zip(scenarios) {
        let found = graphs::digests(std::slice::from_ref(scenario));
        let all = [&manifest.graphs[..], &found].concat();
        let refuse = |cause| Error::input(format!("{} has another graph: {cause}", path.display()));
        for (name, digest) in &manifest.users_files {
            if users_files.insert(name, digest).is_some_and(|other| other != digest) {
                return Err(refuse(format!("{name} is another file in each")));
            }
        }
        graphs::compare(scenario, &found, &manifest.graphs).map_err(refuse)?;
        graphs::compare(scenario, &all, &known).map_err(refuse)?;
        known.extend(all);
    }
    Ok(())
}

/// Adds a folder's scenario unless it is there, and gives its index. It refuses one of another experiment.
fn admit<'a>(
    distinct: &mut Vec<Sourced<'a>>,
    folder: &'a ExistingFolder,
    new: &'a StoredScenario,
) -> Result<usize, Error> {
    for (source, known) in distinct.iter() {
        if let Some(difference) = known.identity.difference(&new.identity) {
            let [here, there] =
                [source, folder].map(|folder| format!("in {}", folder.path.display()));
            return Err(Error::input(format!(
                "the folders hold different scenarios: {}",
                difference.between(here, there)
            )));
        }
    }
    let is_alike = |(source, known): &Sourced| {
        let [ours, theirs] =
            [source, &folder].map(|folder| (&folder.manifest.graphs, &folder.manifest.users_files));
        known.identity == new.identity && ours == theirs
    };
    Ok(distinct.iter().position(is_alike).unwrap_or_else(|| {
        distinct.push((folder, new));
        distinct.len() - 1
    }))
}
