//! What an existing result folder says that it holds.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use tokio_util::sync::CancellationToken;

use super::{MANIFEST, Merge, SCENARIO, TRIALS, lines, manifest::Manifest};
use crate::{
    Error, Scenario,
    run::{Outdated, Revision},
    scenario::{Difference, Intent, KeyTable, Problem, ScenarioIdentity, Source, read_text},
    store::{
        graphs::{self, GraphDigest},
        migrate::{GraphCheck, check_users_files},
    },
};

/// A result folder whose `scenario.toml`, if it has one, agrees with its manifest.
pub(super) struct ExistingFolder {
    pub path: PathBuf,
    pub manifest: Manifest,
    /// The program's keys, and those of the folder's protocols that it lacks.
    pub keys: Arc<KeyTable>,
    /// The manifest's scenario, and then its earlier ones.
    pub scenarios: Vec<StoredScenario>,
    /// `scenario.toml`, which a user may have edited or deleted.
    pub copy: Option<StoredScenario>,
}

/// A scenario of a folder, with its graph files not yet loaded.
pub(super) struct StoredScenario {
    source: Source,
    pub identity: ScenarioIdentity,
}

impl StoredScenario {
    pub fn open(&self, keys: &Arc<KeyTable>) -> Result<Scenario, Error> {
        Scenario::read(keys, self.source.clone(), &[], Intent::Open)
    }
}

impl ExistingFolder {
    /// Gives `None` if `path` is not a result folder.
    pub fn read(keys: &Arc<KeyTable>, path: &Path) -> Result<Option<Self>, Error> {
        if path.exists() && !path.is_dir() {
            return Err(Error::input(format!("{} is a file, not a folder", path.display())));
        }
        let Some(mut manifest) = Manifest::read(path)? else { return Ok(None) };
        check_users_files(path, &mut manifest.users_files)?;
        let keys = manifest.keys(keys).map_err(|error| {
            Error::input(format!("{} is damaged: {error}", path.join(MANIFEST).display()))
        })?;
        let mut existing =
            Self { path: path.into(), manifest, keys, scenarios: Vec::new(), copy: None };
        let texts = [&existing.manifest.scenario].into_iter().chain(&existing.manifest.earlier);
        let scenarios = texts.map(|text| existing.stored(MANIFEST, text.clone()));
        existing.scenarios = scenarios.collect::<Result<_, _>>().map_err(|problem| {
            problem.help(format!("this is the scenario of the result folder {}", path.display()))
        })?;
        if path.join(SCENARIO).exists() {
            let repair = "undo the change, or delete the file: the next command with this `--out` writes it again";
            existing.copy = Some(existing.read_copy().map_err(|problem| problem.help(repair))?);
        }
        Ok(Some(existing))
    }

    fn stored(&self, file: &str, text: String) -> Result<StoredScenario, Problem> {
        let source = Source::new(&self.path.join(file).display().to_string(), text, &self.path);
        Ok(StoredScenario { identity: ScenarioIdentity::read(&self.keys, source.clone())?, source })
    }

    fn read_copy(&self) -> Result<StoredScenario, Problem> {
        let copy = self.stored(SCENARIO, read_text(&self.path.join(SCENARIO))?)?;
        let Some(difference) = self.difference(&copy.identity) else { return Ok(copy) };
        let problem = Problem::new(format!(
            "{} was changed to a different scenario: {}",
            copy.source.name,
            difference.between("in the folder's records", "now")
        ));
        Err(problem.help("only `name`, `trials`, the target and swept values may be edited"))
    }

    /// The difference that keeps the trials of `other` out of the folder, if there is one.
    pub fn difference(&self, other: &ScenarioIdentity) -> Option<Difference> {
        self.scenarios.iter().find_map(|ours| ours.identity.difference(other))
    }

    /// Refuses a `scenario` whose graphs, which have these `digests`, are not those of the folder's trials.
    pub fn check_graphs(&self, scenario: &Scenario, digests: &[GraphDigest]) -> Result<(), Error> {
        let needed = self.scenarios.iter().filter(|_| self.manifest.has_users_files());
        let opened = needed.map(|stored| stored.open(&self.keys)).collect::<Result<Vec<_>, _>>()?;
        let stored = [self.manifest.graphs.clone(), graphs::digests(&opened)].concat();
        let folder = self.path.display();
        graphs::compare(scenario, digests, &stored).map_err(|cause| {
            Error::input(format!("{folder} holds the results of a different scenario: {cause}"))
        })
    }

    /// The folder's current scenario: that of the latest run, or the user's edit of `scenario.toml`.
    pub fn asked(&self) -> &StoredScenario {
        self.copy.as_ref().unwrap_or(&self.scenarios[0])
    }
}

/// Gives the `scenarios` back, with a stand-in for each graph on which the folders' trials may not have run.
pub(super) fn with_checked_graphs(
    scenarios: Vec<Scenario>,
    folders: &[ExistingFolder],
    cancel: &CancellationToken,
) -> Result<Vec<Scenario>, Error> {
    let Some(mut check) = GraphCheck::of(&scenarios, cancel) else { return Ok(scenarios) };
    for ExistingFolder { path, manifest, .. } in folders {
        let origin = (manifest.revision, manifest.has_users_files());
        lines::read(&path.join(TRIALS), |line| check.add(origin, &line.record, None))?;
    }
    check.scenarios()
}

/// If the program cannot even open the scenario of the result folder at `path`, this gives the
/// reason and the file of its records. That happens when a user's protocol has changed its keys.
pub(crate) fn unopenable(keys: &Arc<KeyTable>, path: &Path) -> Option<(Error, PathBuf)> {
    let manifest = Manifest::read(path).ok()??;
    let (keys, name) = (manifest.keys(keys).ok()?, path.join(MANIFEST).display().to_string());
    let mut texts = [manifest.scenario].into_iter().chain(manifest.earlier);
    let open = |text| Scenario::read(&keys, Source::new(&name, text, path), &[], Intent::Open);
    let cause = texts.find_map(|text| open(text).err())?;
    Some((cause, path.join(TRIALS)))
}

/// Gives the `scenario` as it is run into `folder`: see [`Scenario::with_defaults_of`].
///
/// It refuses a folder with an outdated trial, or with a graph that may not be that of its trials.
/// That comes before any error in the `scenario`, since mending the scenario would be of no use.
pub(crate) fn scenario_to_run(
    keys: &Arc<KeyTable>,
    scenario: Result<Scenario, Error>,
    folder: &Path,
    cancel: &CancellationToken,
) -> Result<Scenario, Error> {
    // Whatever keeps the folder from being read is reported when it is locked.
    let Ok(Some(existing)) = ExistingFolder::read(keys, folder) else { return scenario };
    if (existing.manifest.revision < Revision::CURRENT || existing.manifest.has_users_files())
        && let Some(Outdated { cause, .. }) =
            Merge::read(keys, &[folder.into()], None, cancel)?.outdated
    {
        let message = format!("no trial can be added to {}: {cause}", folder.display());
        let help = "`rumorlab report` still opens it; choose another folder for `--out`";
        return Err(Problem::new(message).help(help).into());
    }
    Ok(scenario?.with_defaults_of(&existing.asked().identity)?)
}
