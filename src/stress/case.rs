//! Cases: an ordinary scenario file, with one comment line that says how to disturb it.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    sync::Arc,
};

use indexmap::IndexMap;
use tempfile::TempDir;

use super::header::{self, Scheduling, Scope};
use crate::{
    Error, Scenario,
    model::{Purpose, Seeds},
    protocol::Property,
    scenario::{KeyTable, Point, Problem, inline},
    store::atomic_file::AtomicFile,
};

/// The name of a case that has no file yet.
const UNSAVED: &str = "case";

/// A case as it is drawn, shrunk and saved.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub keys: Arc<KeyTable>,
    /// Dotted keys with their values as TOML.
    pub settings: IndexMap<String, String>,
    pub scheduling: Scheduling,
    pub scope: Scope,
    /// The name and the contents of the user's graph file, if it has one.
    pub given_graph: Option<(String, Arc<[u8]>)>,
}

/// A case that has been read, and is ready to run.
#[derive(Clone, Debug)]
pub(crate) struct LoadedCase {
    pub point: Point,
    pub scheduling: Scheduling,
    pub scope: Scope,
    /// Whether it is [cut off](super::cut_off) before its `max_rounds`.
    pub is_cut_off: bool,
}

impl PartialEq for Case {
    fn eq(&self, other: &Self) -> bool {
        self.settings == other.settings && self.scheduling == other.scheduling
    }
}

impl Case {
    pub fn load(&self) -> Result<LoadedCase, Error> {
        let scenario = self.beside_graph(|folder| self.read(self.text(UNSAVED), folder))?;
        LoadedCase::new(&scenario, self.scheduling, self.scope.clone())
    }

    fn read(&self, text: String, folder: &Path) -> Result<Scenario, Error> {
        Scenario::read_point(&self.keys, UNSAVED, text, folder, &[])
    }

    /// Calls `work` with a folder that has the case's graph file, if it has one.
    fn beside_graph<T>(&self, work: impl FnOnce(&Path) -> Result<T, Error>) -> Result<T, Error> {
        let Some(graph) = self.graph_file() else { return work(Path::new(".")) };
        let unwritable = |error| Error::io("write a temporary graph file", &error);
        let folder = TempDir::new().map_err(unwritable)?;
        fs::write(folder.path().join(self.graph_name(UNSAVED)), graph).map_err(unwritable)?;
        work(folder.path())
    }

    /// Writes the case, and any graph file of its own, under a name that begins with `stem` and
    /// is not taken.
    pub fn save(&self, folder: &Path, stem: &str) -> Result<PathBuf, Error> {
        let paths = |name: &str| {
            [format!("{name}.toml"), self.graph_name(name)].map(|file| folder.join(file))
        };
        let mut name = stem.to_owned();
        for copy in 2.. {
            if !paths(&name).iter().any(|path| path.exists()) {
                break;
            }
            name = format!("{stem}-{copy}");
        }
        let write = |path: &Path, bytes: &[u8]| {
            AtomicFile::create(path)?.fill(|file| file.write_all(bytes))
        };
        let [scenario, graph] = paths(&name);
        self.graph_file().map(|contents| write(&graph, &contents)).transpose()?;
        write(&scenario, self.full_text(&name)?.as_bytes())?;
        Ok(scenario)
    }

    /// The text of the file `NAME.toml`. It has every default too, so that the case stays the same
    /// run when a later version changes one.
    pub fn full_text(&self, name: &str) -> Result<String, Error> {
        let (given, all) = self.beside_graph(|folder| {
            let scenario = self.read(self.text(UNSAVED), folder)?;
            Ok((scenario.settings_at(0), self.read(scenario.to_toml(), folder)?.settings_at(0)))
        })?;
        let mut text = self.text(name) + "\n# The defaults with which it was run.\n";
        for (key, value) in all {
            // An unset `max_rounds` is what lets stress cut the run off.
            if !given.contains_key(&key) && !["name", "trials", "max_rounds"].contains(&&*key) {
                text += &format!("{key} = {value}\n");
            }
        }
        Ok(text)
    }

    /// The `# stress` line and the keys that are set, for a file `NAME.toml`.
    pub fn text(&self, name: &str) -> String {
        let mut lines = vec![header::line(self.scheduling, &self.scope)];
        lines.extend(self.settings.iter().map(|(key, value)| format!("{key} = {value}")));
        if self.has_graph_file() {
            lines.push(format!("topology.path = {}", inline(&self.graph_name(name).into())));
        }
        lines.join("\n") + "\n"
    }

    pub(super) fn number(&self, key: &str) -> Option<u32> {
        self.settings.get(key)?.parse().ok()
    }

    fn has_graph_file(&self) -> bool {
        self.given_graph.is_some()
            || self.settings.get("topology.kind").is_some_and(|kind| kind.contains("file"))
    }

    /// The user's, or else an edge or two for each node. Those follow from `nodes` and `seed`, so they shrink with them.
    fn graph_file(&self) -> Option<Arc<[u8]>> {
        if let Some((_, contents)) = &self.given_graph {
            return Some(Arc::clone(contents));
        }
        let nodes = self.number("nodes").filter(|_| self.has_graph_file())?;
        let mut random = Seeds::new(self.number("seed")?.into(), 0, Purpose::Stress).rng();
        let mut edges = String::new();
        for node in 0..nodes {
            for _ in 0..=random.below(2) {
                edges += &format!("{node} {}\n", (node + 1 + random.below(nodes - 1)) % nodes);
            }
        }
        Some(edges.as_bytes().into())
    }

    /// A user's file keeps its ending, which may tell its format.
    fn graph_name(&self, case: &str) -> String {
        match &self.given_graph {
            Some((name, _)) => format!("{case}-{name}"),
            None => format!("{case}.edges"),
        }
    }
}

impl LoadedCase {
    /// The one trial that a case has.
    pub const TRIAL: u64 = 0;

    pub(super) fn new(
        scenario: &Scenario,
        scheduling: Scheduling,
        scope: Scope,
    ) -> Result<Self, Error> {
        let point = scenario.points()[0].clone();
        if let Scope::Protocol { property } = &scope {
            check_size(&point)?;
            let is_declared = |name: &&String| {
                point.protocol.declaration.properties.iter().any(|property| property.name == **name)
            };
            if let Some(name) = property.as_ref().filter(|name| !is_declared(name)) {
                let protocol = point.protocol.name();
                return Err(Error::input(format!(
                    "the case is of the property {name:?}, which {protocol} does not have"
                )));
            }
        }
        let is_cut_off = scope != Scope::Engine
            && point.conditions.rounds.is_none()
            && !scenario.settings_at(0).contains_key("max_rounds");
        Ok(Self { point, scheduling, scope, is_cut_off })
    }

    /// Whether the nodes are spread over several threads. Seeded time always takes one.
    pub(super) fn races(&self) -> bool {
        let is_plain = self.point.conditions.timing.plain_round_time().is_some();
        self.scheduling.threads > 1 && (is_plain || self.point.is_live())
    }
}

/// Refuses a point at which properties would take too long to test.
pub(super) fn check_size(point: &Point) -> Result<(), Error> {
    const MAX_NODES: u32 = 4096;
    let (nodes, properties) = (point.conditions.nodes, &point.protocol.declaration.properties);
    match properties.iter().find(|property| property.is_of_every_step()) {
        Some(Property { name, .. }) if nodes > MAX_NODES => Err(Problem::new(format!(
            "{name:?} is tested after every step, so stress takes up to {MAX_NODES} nodes, not {nodes}"
        ))
        .help("lower `nodes`, or leave it out to have sizes from 2 to 64 drawn")
        .into()),
        _ => Ok(()),
    }
}
