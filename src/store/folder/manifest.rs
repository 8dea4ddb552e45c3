//! The file that marks a result folder, and says what its records are of.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use serde_json::Map;

use super::{MANIFEST, Study, TRIALS, graphs, if_present, unreadable};
use crate::{
    Error, Scenario,
    run::Revision,
    scenario::{Digests, GRAPH_FOLDER, KeyTable, Problem},
    store::{
        atomic_file::stays_inside, migrate::upgrade_manifest, protocols::StoredProtocol,
        shard::Shard,
    },
    text,
};

/// The version of the folder's layout.
const FORMAT: u32 = 3;

/// The first layout, which has no `earlier` scenarios, and whose digests depend on line ends.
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
    /// The revision of the latest program that made any of the folder's trials.
    pub revision: Revision,
    /// Whether the folder had any trials when the manifest was read.
    #[serde(skip)]
    pub has_trials: bool,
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
            revision: Revision::CURRENT,
            has_trials: false,
            reports: BTreeSet::new(),
            protocols: Vec::new(),
            scenario: String::new(),
            earlier: Vec::new(),
        };
        manifest.describe(study);
        manifest
    }

    pub fn describe(&mut self, study: &Study) {
        self.protocols = StoredProtocol::all_of(study.scenarios());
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
        }
        manifest.has_trials = fs::metadata(folder.join(TRIALS)).is_ok_and(|file| file.len() > 0);
        if !manifest.has_trials {
            manifest.revision = Revision::CURRENT;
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
        let mut fields: Map<_, _> = serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        upgrade_manifest(format, &mut fields);
        let manifest = Self::deserialize(fields).map_err(|error| damaged(&error))?;
        if manifest.revision > Revision::CURRENT {
            let problem = Problem::new(format!(
                "{} is from rumorlab {}, which corrects results that this one does not",
                path.display(),
                versions.join(" and ")
            ));
            return Err(problem.help("use the version that wrote the folder, or a later one"));
        }
        let stray = manifest.files().find(|name| !stays_inside(name));
        stray.map_or(Ok(manifest), |name| {
            Err(damaged(&format_args!("{} would lie outside the folder", name.display())))
        })
    }

    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let json = serde_json::to_string_pretty(self).expect("a manifest's paths are UTF-8") + "\n";
        super::write(&folder.join(MANIFEST), json.as_bytes())
    }

    /// The program's `keys`, plus those of the folder's protocols that it lacks.
    pub fn keys(&self, keys: &Arc<KeyTable>) -> Result<Arc<KeyTable>, Error> {
        StoredProtocol::add_to(keys, &self.protocols)
    }

    /// Refuses a `scenario` if a protocol's name is a built-in one there and a user's in `folder`,
    /// or the other way round.
    pub fn check_namesakes(&self, folder: &Path, scenario: &Scenario) -> Result<(), Error> {
        let differs = |name: &&String| {
            self.protocols.iter().any(|protocol| protocol.name == **name)
                != scenario.own_protocols().any(|protocol| protocol.name == **name)
        };
        let built_in = KeyTable::built_in().registry.declarations();
        let Some(name) = built_in.map(|protocol| &protocol.name).find(differs) else {
            return Ok(());
        };
        let problem = Problem::new(format!(
            "{} holds trials of another protocol named {name}: one is built in, and one is a program's own",
            folder.display()
        ));
        Err(problem.help("keep them in different folders").into())
    }

    /// The graph files and the reports, by their paths within the folder.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let graphs = self.graphs.keys().map(|name| Path::new(GRAPH_FOLDER).join(name));
        graphs.chain(self.reports.iter().cloned())
    }
}
