//! The file that marks a result folder, and says what its records are of.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use serde::{Deserialize, Serialize};
use serde_json::Map;

use super::{MANIFEST, Study, TRIALS, if_present};
use crate::{
    Error, Scenario,
    run::Revision,
    scenario::{GRAPH_FOLDER, KeyTable, Problem},
    store::{
        atomic_file::stays_inside,
        graphs::{GraphDigest, StoredFile},
        migrate::{UsersFiles, upgrade_manifest},
        protocols::StoredProtocol,
    },
    text,
};

/// The version of the folder's layout.
const FORMAT: u32 = 4;

/// The fields that say which program can read the rest.
#[derive(Deserialize)]
struct Stamp {
    format: u32,
    versions: Vec<String>,
    revision: Option<Revision>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u32,
    /// Every version of the program that wrote to the folder, or to one that was merged into it.
    pub versions: BTreeSet<String>,
    /// What the latest run was given as `--shard`.
    pub shard: Option<String>,
    pub graphs: Vec<GraphDigest>,
    /// The graph files that an earlier version copied as the user had saved them, each with the
    /// SHA-256 of its bytes. A file leaves this list once its graph is confirmed and stored.
    #[serde(default, skip_serializing_if = "UsersFiles::is_empty")]
    pub users_files: UsersFiles,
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
    pub fn new(study: &Study, graphs: Vec<GraphDigest>) -> Self {
        let mut manifest = Self {
            format: FORMAT,
            versions: [env!("CARGO_PKG_VERSION").into()].into(),
            shard: None,
            graphs,
            users_files: UsersFiles::new(),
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

    /// Takes over the versions and the graphs of a folder whose trials join those of `study`.
    pub fn inherit(&mut self, other: &Self, study: &Study) {
        self.versions.extend(other.versions.iter().cloned());
        for graph in &other.graphs {
            if !self.graphs.contains(graph) {
                self.graphs.push(graph.clone());
            }
        }
        let stored = StoredFile::all_of(study.scenarios());
        let kept = other.users_files.iter().filter(|(name, _)| stored.contains_key(*name));
        self.users_files.extend(kept.map(|(name, digest)| (name.clone(), digest.clone())));
    }

    /// Whether an earlier version has stored a graph file that is not yet confirmed.
    pub fn has_users_files(&self) -> bool {
        !self.users_files.is_empty()
    }

    /// The folder's manifest, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(MANIFEST);
        let bytes = if_present(fs::read(&path)).map_err(Error::cannot("read", &path))?;
        let Some(bytes) = bytes else { return Ok(None) };
        let mut manifest = Self::parse(&path, &bytes)?;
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
        let Stamp { format, versions, revision } =
            serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        if !(1..=FORMAT).contains(&format) || revision > Some(Revision::CURRENT) {
            let problem = Problem::new(format!(
                "{} is from rumorlab {}, which has a later format or corrects results that this one does not",
                path.display(),
                versions.join(" and ")
            ));
            return Err(problem.help("use the version that wrote the folder, or a later one"));
        }
        let mut fields: Map<_, _> = serde_json::from_str(&json).map_err(|error| damaged(&error))?;
        upgrade_manifest(format, &mut fields);
        let manifest = Self::deserialize(fields).map_err(|error| damaged(&error))?;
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
        let names = self.graphs.iter().map(|graph| &graph.name).chain(self.users_files.keys());
        let graphs = names.map(|name| Path::new(GRAPH_FOLDER).join(name));
        graphs.chain(self.reports.iter().cloned())
    }
}
