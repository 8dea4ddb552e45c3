//! The graph files that a scenario names, each loaded once for each way in which it is read.

use std::{
    collections::HashSet,
    path::{Component, Path},
    sync::Arc,
};

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::{
    GRAPH_FOLDER, Scenario, defaults::PATH, problem::Problem, settings::Setting, sweep::Sweep,
};
use crate::{
    graph_file,
    graph_file::{Options, parsed::SUFFIX},
    key::Kind,
    network::{Topology, UnknownGraph},
    text::plain,
};

/// A graph file by its short name, and the way in which it is read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GraphId {
    pub name: String,
    pub options: Options,
}

/// What each file gave: a [`Topology::File`], or else a [`Topology::Unknown`].
pub(crate) type Graphs = IndexMap<GraphId, Topology>;

#[derive(Clone, Debug)]
pub(super) struct GraphFiles {
    /// How many trailing components it takes to tell the scenario's paths apart.
    depth: usize,
    pub loaded: Graphs,
    /// The graphs that need not be read from their files, should a point ask for them.
    known: Graphs,
}

/// The last `depth` components of a path, without the suffix that a stored graph adds to the name
/// of the user's file.
pub(super) fn tail(path: &str, depth: usize) -> String {
    let path = path.strip_suffix(SUFFIX).unwrap_or(path);
    let names =
        Path::new(path).components().filter(|component| matches!(component, Component::Normal(_)));
    let names: Vec<_> = names.map(|name| name.as_os_str().to_string_lossy()).collect();
    names[names.len().saturating_sub(depth)..].join("/")
}

pub(super) fn path_of(setting: &Setting) -> Option<&str> {
    setting.value.as_str().filter(|_| matches!(setting.key.kind, Kind::Path))
}

impl GraphFiles {
    pub fn of(sweep: &Sweep, known: Graphs) -> Result<Self, Problem> {
        let paths: HashSet<_> = sweep.settings_in_use().filter_map(path_of).collect();
        let deepest =
            paths.iter().map(|path| Path::new(path).components().count()).max().unwrap_or(1);
        let tells_apart = |&depth: &usize| {
            HashSet::<_>::from_iter(paths.iter().map(|path| tail(path, depth))).len() == paths.len()
        };
        let depth = (1..=deepest).find(tells_apart).ok_or_else(|| {
            let places = sweep
                .settings()
                .filter(|setting| path_of(setting).is_some())
                .map(|setting| &setting.place);
            Problem::new("two values of `topology.path` differ only in `..`")
                .at(places)
                .help("write them without")
        })?;
        Ok(Self { depth, loaded: Graphs::new(), known })
    }

    /// The graph of the file that `setting` names. If that cannot be read, the graph is unknown.
    pub fn load(&mut self, setting: &Setting, options: Options) -> (GraphId, Topology) {
        /// An unknown graph has the fewest nodes possible, until stored records give their number.
        const NODES: u32 = 2;
        let path = path_of(setting).unwrap_or_default();
        let id = GraphId { name: tail(path, self.depth), options };
        let read = || match graph_file::load(Path::new(path), &id.options) {
            Ok(file) => Topology::File(Arc::new(file)),
            Err(cause) => Topology::Unknown(Arc::new(UnknownGraph {
                path: path.into(),
                nodes: NODES,
                cause,
                may_be_misread: false,
            })),
        };
        let graph = self.loaded.entry(id.clone());
        let graph = graph.or_insert_with(|| self.known.swap_remove(&id).unwrap_or_else(read));
        (id, graph.clone())
    }

    /// A setting's value as a record's `point` has it.
    pub fn in_record(&self, setting: &Setting) -> Value {
        path_of(setting)
            .map_or_else(|| setting.without_unit(), |path| tail(path, self.depth).into())
    }

    /// A setting's value as a stored scenario has it, so that the folder can be moved: a graph is
    /// in [`GRAPH_FOLDER`], and a latency table is written out beside the name of its file.
    pub fn portable(&self, setting: &Setting) -> Value {
        let stored = |path| format!("{GRAPH_FOLDER}/{}", self.stored_name(&tail(path, self.depth)));
        match &setting.file {
            Some(file) => json!({ "file": **file, "rows": *setting.value }),
            None => path_of(setting).map_or_else(|| setting.to_value(), |path| stored(path).into()),
        }
    }

    /// The name under which the graph of this short name is stored. An earlier version's folder
    /// keeps the user's own file, under its own name, for as long as its graph is unknown.
    fn stored_name(&self, name: &str) -> String {
        let is_users_file = |(id, graph): (&GraphId, &Topology)| {
            id.name == name
                && matches!(graph, Topology::Unknown(unknown) if !unknown.path.to_string_lossy().ends_with(SUFFIX))
        };
        if self.loaded.iter().any(is_users_file) { name.into() } else { format!("{name}{SUFFIX}") }
    }
}

impl Scenario {
    /// The graph of each file, for each way in which it is read, and the name under which that file is stored.
    pub(crate) fn graphs(&self) -> impl Iterator<Item = (&GraphId, &Topology, String)> {
        let files = &self.graph_files;
        files.loaded.iter().map(|(id, graph)| (id, graph, files.stored_name(&id.name)))
    }

    /// Whether its records name their graph files, which makes a file under another name another point.
    pub(crate) fn names_its_graphs(&self) -> bool {
        self.sweep.sweeps(PATH)
    }

    /// The notes on each way in which a graph file was read. They may follow a line on the graph.
    pub(crate) fn graph_notes(&self, with_summaries: bool) -> Vec<String> {
        let readings = self.graph_files.loaded.iter().map(|(GraphId { name, .. }, graph)| {
            let Topology::File(file) = graph else { return Vec::new() };
            let summary = with_summaries.then(|| file.summary());
            let lines = summary.into_iter().chain(file.reading.notes.iter().cloned());
            Vec::from_iter(lines.map(|line| plain(&format!("{name}: {line}"))))
        });
        IndexSet::<_>::from_iter(readings).into_iter().flatten().collect()
    }
}
