//! The file that marks a result folder, and says what its records are of.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use super::{MANIFEST, if_present, unreadable};
use crate::{
    Error, Scenario,
    experiment::{atomic_file::stays_inside, shard::Shard},
    scenario::{Digests, GRAPH_FOLDER, Outline, Problem},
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
    /// Portable TOML. `scenario.toml` is a copy, which a user might edit.
    pub scenario: String,
}

impl Manifest {
    pub fn of(scenario: &Scenario) -> Self {
        let digests =
            scenario.graph_files().map(|(name, file)| (name.into(), file.sha256().into()));
        Self {
            format: FORMAT,
            versions: [env!("CARGO_PKG_VERSION").into()].into(),
            shard: None,
            graphs: digests.collect(),
            reports: BTreeSet::new(),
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

    pub fn outline(&self) -> Result<Outline, Problem> {
        Outline::read(MANIFEST, self.scenario.clone(), &self.graphs)
    }

    /// The graph files and the reports, by their paths within the folder.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let graphs = self.graphs.keys().map(|name| Path::new(GRAPH_FOLDER).join(name));
        graphs.chain(self.reports.iter().cloned())
    }
}
