//! The file that marks a result folder, and says what its records are of.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{MANIFEST, Study, graphs, if_present, protocols::StoredProtocol, unreadable};
use crate::{
    Error, Scenario,
    graph_file::Reader,
    scenario::{Digests, GRAPH_FOLDER, KeyTable, Problem, reader_of},
    store::{atomic_file::stays_inside, shard::Shard},
    text,
};

/// The version of the folder's layout.
const FORMAT: u32 = 2;

/// It has no earlier scenarios, its digests depend on line ends, and its graphs are the first reader's.
const FIRST_FORMAT: u32 = 1;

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
    /// The first one only if it made another graph of some file than the current one does.
    #[serde(default)]
    pub graph_reader: Reader,
    /// The files that were made from the records.
    pub reports: BTreeSet<PathBuf>,
    /// The scenarios' protocols that are not built in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    protocols: Vec<StoredProtocol>,
    /// Portable TOML. `scenario.toml` is a copy, which a user might edit.
    pub scenario: String,
    /// Scenarios with other swept values or more trials, which some of the records are of.
    #[serde(default)]
    pub earlier: Vec<String>,
}

impl Manifest {
    pub fn new(study: &Study, graphs: Digests) -> Self {
        let mut manifest = Self {
            format: FORMAT,
            versions: [env!("CARGO_PKG_VERSION").into()].into(),
            shard: None,
            graphs,
            graph_reader: Reader::Current,
            reports: BTreeSet::new(),
            protocols: Vec::new(),
            scenario: String::new(),
            earlier: Vec::new(),
        };
        manifest.describe(study);
        manifest
    }

    pub fn describe(&mut self, study: &Study) {
        let protocols = study.scenarios().iter().flat_map(Scenario::own_protocols);
        let protocols = IndexMap::<_, _>::from_iter(protocols.map(|it| (&it.name, it)));
        self.protocols = protocols.into_values().map(StoredProtocol::of).collect();
        self.graph_reader = reader_of(study.scenarios());
        self.scenario = study.asked().to_portable_toml();
        self.earlier = study.scenarios()[1..].iter().map(Scenario::to_portable_toml).collect();
    }

    /// The folder's manifest, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(MANIFEST);
        let bytes = if_present(fs::read(&path)).map_err(|error| unreadable(&path, &error))?;
        let Some(bytes) = bytes else { return Ok(None) };
        let mut manifest = Self::parse(&path, &bytes)?;
        if manifest.format == FIRST_FORMAT {
            graphs::upgrade(folder, &mut manifest.graphs)?;
            manifest.graph_reader = Reader::First;
        }
        Ok(Some(manifest))
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Problem> {
        let damaged = |cause: &dyn std::fmt::Display| {
            Problem::new(format!("{} is damaged: {cause}", path.display()))
        };
        let json = text::decode(bytes).map_err(|error| damaged(&error))?;
        let Stamp { format, versions } =
            serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        if !(FIRST_FORMAT..=FORMAT).contains(&format) {
            let problem = Problem::new(format!(
                "{} has format {format}, from rumorlab {}; this one reads up to format {FORMAT}",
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

    /// The graph files and the reports, by their paths within the folder.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let graphs = self.graphs.keys().map(|name| Path::new(GRAPH_FOLDER).join(name));
        graphs.chain(self.reports.iter().cloned())
    }
}
