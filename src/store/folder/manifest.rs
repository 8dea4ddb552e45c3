//! The file that marks a result folder, and says what its records are of.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};

use super::{MANIFEST, if_present, protocols::StoredProtocol, unreadable};
use crate::{
    Error, Scenario,
    scenario::{Digests, GRAPH_FOLDER, KeyTable, Problem, ScenarioIdentity},
    store::{atomic_file::stays_inside, shard::Shard},
    text,
};

/// The version of the folder's layout.
const FORMAT: u32 = 1;

/// What the manifest of every format has.
#[derive(Deserialize)]
struct Stamp {
    format: u32,
    versions: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    /// Every version of the program that wrote to the folder, or to one that was merged into it.
    pub versions: BTreeSet<String>,
    /// What the latest run was given as `--shard`.
    pub shard: Option<Shard>,
    pub graphs: Digests,
    /// The files that were made from the records.
    pub reports: BTreeSet<PathBuf>,
    /// The scenario's protocols that are not built in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    protocols: Vec<StoredProtocol>,
    /// Portable TOML. `scenario.toml` is a copy, which a user might edit.
    pub scenario: String,
}

impl Manifest {
    pub fn of(scenario: &Scenario) -> Self {
        let digests = scenario.graph_files().map(|(name, file)| (name.into(), file.sha256.clone()));
        Self {
            format: FORMAT,
            versions: [env!("CARGO_PKG_VERSION").into()].into(),
            shard: None,
            graphs: digests.collect(),
            reports: BTreeSet::new(),
            protocols: scenario.own_protocols().map(StoredProtocol::of).collect(),
            scenario: scenario.to_portable_toml(),
        }
    }

    /// The folder's manifest, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(MANIFEST);
        let bytes = if_present(fs::read(&path)).map_err(|error| unreadable(&path, &error))?;
        Ok(bytes.map(|bytes| Self::parse(&path, &bytes)).transpose()?)
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Problem> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Problem::new(format!("{} is damaged: {cause}", path.display()))
        };
        let json = text::decode(bytes).map_err(|error| damaged(&error))?;
        let Stamp { format, versions } =
            serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        if format != FORMAT {
            let problem = Problem::new(format!(
                "{} has format {format}, from rumorlab {}; this one reads format {FORMAT}",
                path.display(),
                versions.join(" and ")
            ));
            return Err(problem.help("use the version that wrote the folder, or a later one"));
        }
        let manifest: Self = serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        let stray = manifest.files().find(|name| !stays_inside(name));
        stray.map_or(Ok(manifest), |name| {
            Err(damaged(&format_args!("{} would lie outside the folder", name.display())))
        })
    }

    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let json = serde_json::to_string_pretty(self).expect("a manifest's paths are UTF-8") + "\n";
        super::write(&folder.join(MANIFEST), json.as_bytes())
    }

    /// A program's `keys`, with those of the folder's protocols that it lacks.
    pub fn keys(&self, keys: &Arc<KeyTable>) -> Result<Arc<KeyTable>, Error> {
        let lacking = self.protocols.iter().filter(|it| keys.registry.find(&it.name).is_none());
        keys.with(lacking.map(StoredProtocol::entry).collect())
    }

    pub fn identity(&self, keys: &Arc<KeyTable>) -> Result<ScenarioIdentity, Problem> {
        ScenarioIdentity::read(keys, MANIFEST, self.scenario.clone(), &self.graphs)
    }

    /// The graph files and the reports, by their paths within the folder.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let graphs = self.graphs.keys().map(|name| Path::new(GRAPH_FOLDER).join(name));
        graphs.chain(self.reports.iter().cloned())
    }
}
