//! The graphs that result folders and recordings store, and the digests by which they are known.

use std::{
    fs::File,
    io::{self, Write},
    path::Path,
};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::output::resolved;
use crate::{
    Scenario,
    graph_file::parsed,
    network::{GraphFile, Topology},
    scenario::GraphId,
};

/// A graph's checksum, with the file and the keys from which the graph was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct GraphDigest {
    /// The short name of the user's file.
    pub name: String,
    /// The keys with which that file was read.
    pub keys: String,
    pub sha256: String,
}

/// The digests of the scenarios' graphs. A graph that could not be read has none.
pub(super) fn digests(scenarios: &[Scenario]) -> Vec<GraphDigest> {
    let mut files = IndexMap::new();
    for (id, graph, _) in scenarios.iter().flat_map(Scenario::graphs) {
        if let Topology::File(file) = graph {
            files.entry((id, &file.path)).or_insert(file);
        }
    }
    let digests = files.into_iter().map(|((GraphId { name, options }, _), file)| GraphDigest {
        name: name.clone(),
        keys: options.keys.clone(),
        sha256: parsed::digest(file),
    });
    digests.collect()
}

/// Checks that the digests `ours` and `theirs` are of the same graph files, and otherwise says why
/// not. The `scenario` decides whether a file is known by its name.
///
/// Only the graphs are stored, and not the user's file. So two files are known to be the same only
/// if both were read with the same keys at least once, and gave the same graph.
pub(super) fn compare(
    scenario: &Scenario,
    ours: &[GraphDigest],
    theirs: &[GraphDigest],
) -> Result<(), String> {
    for our @ GraphDigest { name, .. } in ours {
        let is_of_file = |graph: &&GraphDigest| graph.name == *name || !scenario.names_its_graphs();
        let mut stored = theirs.iter().filter(is_of_file);
        let is_shared =
            |their: &GraphDigest| ours.iter().filter(is_of_file).any(|our| our.keys == their.keys);
        if stored.clone().any(|their| their.keys == our.keys && their.sha256 != our.sha256) {
            return Err(format!("{name} is not the graph that the stored trials ran on"));
        } else if !stored.clone().any(is_shared)
            && let Some(GraphDigest { keys, .. }) = stored.next()
        {
            let keys = if keys.is_empty() { "no key" } else { keys };
            return Err(format!(
                "nothing shows that {name} is the file of the stored trials; sweep their way of reading it too, with {keys}"
            ));
        }
    }
    Ok(())
}

/// The contents of one graph file in a folder or a recording.
pub(super) enum StoredFile<'a> {
    /// The graph of each way in which the user's file is read.
    Parsed(Vec<&'a GraphFile>),
    /// A file whose graph is unknown, which is kept as it is.
    Copy(&'a Path),
}

impl<'a> StoredFile<'a> {
    /// The files of the scenarios, by their names within [`GRAPH_FOLDER`](crate::scenario::GRAPH_FOLDER).
    pub fn all_of(scenarios: &'a [Scenario]) -> IndexMap<String, Self> {
        let mut files = IndexMap::new();
        for (_, graph, name) in scenarios.iter().flat_map(Scenario::graphs) {
            match (files.entry(name).or_insert(Self::Parsed(Vec::new())), graph) {
                (stored, Topology::Unknown(unknown)) => *stored = Self::Copy(&unknown.path),
                (Self::Parsed(graphs), Topology::File(file))
                    if graphs.iter().all(|other| other.reading.keys != file.reading.keys) =>
                {
                    graphs.push(file);
                }
                _ => {}
            }
        }
        files
    }

    /// Whether there is nothing to write to `path`, since the file was read from there or is lost.
    pub fn needs_no_copy_at(&self, path: &Path) -> bool {
        match self {
            Self::Parsed(graphs) => {
                graphs.iter().all(|file| resolved(&file.path) == resolved(path))
            }
            Self::Copy(original) => !original.exists() || resolved(original) == resolved(path),
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Parsed(graphs) => parsed::write(out, graphs),
            Self::Copy(original) => io::copy(&mut File::open(original)?, out).map(drop),
        }
    }
}
