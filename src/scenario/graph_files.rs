//! The graph files that a scenario names, each loaded once for each way in which it is read.

use std::{
    collections::HashSet,
    path::{Component, Path},
    sync::Arc,
};

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{Scenario, problem::Problem, settings::Setting, sweep::Sweep};
use crate::{
    graph_file::{self, Options, Reader},
    key::Kind,
    network::topology::GraphFile,
    text::plain,
};

#[derive(Clone, Debug)]
pub(super) struct GraphFiles {
    /// How many trailing components it takes to tell the scenario's paths apart.
    depth: usize,
    pub reader: Reader,
    loaded: IndexMap<(String, Options), Arc<GraphFile>>,
}

fn tail(path: &str, depth: usize) -> String {
    let names =
        Path::new(path).components().filter(|component| matches!(component, Component::Normal(_)));
    let names: Vec<_> = names.map(|name| name.as_os_str().to_string_lossy()).collect();
    names[names.len().saturating_sub(depth)..].join("/")
}

pub(super) fn path_of(setting: &Setting) -> Option<&str> {
    setting.value.as_str().filter(|_| matches!(setting.key.kind, Kind::Path))
}

impl GraphFiles {
    pub fn of(sweep: &Sweep, reader: Reader) -> Result<Self, Problem> {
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
        Ok(Self { depth, reader, loaded: IndexMap::new() })
    }

    pub fn load(&mut self, setting: &Setting, options: Options) -> Result<Arc<GraphFile>, Problem> {
        let path = path_of(setting).unwrap_or_default();
        let key = (tail(path, self.depth), options);
        if let Some(file) = self.loaded.get(&key) {
            return Ok(Arc::clone(file));
        }
        let file = graph_file::load(Path::new(path), &key.1, self.reader)
            .map_err(|error| Problem::new(error.to_string()).on(&setting.place))?;
        Ok(Arc::clone(self.loaded.entry(key).or_insert(Arc::new(file))))
    }

    /// Each file once, by its short name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &GraphFile)> {
        let mut seen = HashSet::new();
        self.readings().filter(move |(name, _)| seen.insert(*name))
    }

    fn readings(&self) -> impl Iterator<Item = (&str, &GraphFile)> {
        self.loaded.iter().map(|((name, _), file)| (name.as_str(), &**file))
    }

    /// A setting's value as a record's `point` has it.
    pub fn in_record(&self, setting: &Setting) -> Value {
        path_of(setting).map_or_else(|| setting.without_unit(), |_| self.portable(setting, ""))
    }

    /// A setting's value, with a path cut down to its short name, which stays the same wherever
    /// the files are moved, and put behind `prefix`.
    pub fn portable(&self, setting: &Setting, prefix: &str) -> Value {
        path_of(setting).map_or_else(
            || setting.to_value(),
            |path| format!("{prefix}{}", tail(path, self.depth)).into(),
        )
    }
}

impl Scenario {
    /// For each way in which a graph file was read, a line on the graph and then the notes.
    pub(crate) fn graph_notes(&self) -> Vec<String> {
        let readings = self.graph_files.readings().map(|(name, file)| {
            let lines = [file.summary()].into_iter().chain(file.reading.notes.iter().cloned());
            Vec::from_iter(lines.map(|line| plain(&format!("{name}: {line}"))))
        });
        IndexSet::<_>::from_iter(readings).into_iter().flatten().collect()
    }

    /// Where a graph file states another size than it has.
    pub(crate) fn graph_warnings(&self) -> Vec<String> {
        let warnings = self.graph_files.readings().filter_map(|(name, file)| {
            Some(plain(&format!("{name}: {}", file.reading.wrong_size.as_ref()?)))
        });
        warnings.collect::<IndexSet<_>>().into_iter().collect()
    }
}
