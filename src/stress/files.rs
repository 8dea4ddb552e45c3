//! The files that the command writes: a failing case, and the graph file of a drawn one.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use tempfile::TempDir;

use super::Case;
use crate::{
    Error,
    model::{Purpose, Seeds},
    scenario::inline,
    store::atomic_file::AtomicFile,
};

const PATH: &str = "topology.path";

impl Case {
    /// Writes the case, and any graph file of its own, under a name that begins with `stem` and
    /// is not taken.
    pub fn save(&self, folder: &Path, stem: &str) -> Result<PathBuf, Error> {
        let graph = self.graph_file()?;
        let ending = graph.as_ref().map_or("", |(ending, _)| ending);
        let is_taken = |name: &str| {
            let mut endings = [".toml"].into_iter().chain(graph.is_some().then_some(ending));
            endings.any(|ending| folder.join(format!("{name}{ending}")).exists())
        };
        let mut name = stem.to_owned();
        for copy in 2.. {
            if !is_taken(&name) {
                break;
            }
            name = format!("{stem}-{copy}");
        }
        let write = |file: &str, bytes: &[u8]| {
            AtomicFile::create(&folder.join(file))?.fill(|file| file.write_all(bytes))
        };
        let mut text = self.text();
        if let Some((ending, contents)) = &graph {
            let file = format!("{name}{ending}");
            write(&file, contents)?;
            text = self.with_path(&file).text();
        }
        text += "\n# The defaults with which it was run.\n";
        text.extend(self.defaults()?.iter().map(|(key, value)| format!("{key} = {value}\n")));
        let file = format!("{name}.toml");
        write(&file, text.as_bytes())?;
        Ok(folder.join(file))
    }

    /// Calls `work` with this case. If its graph is generated, that is first written to a temporary
    /// file, since a scenario reads a graph only from a path.
    pub(super) fn with_graph_file<T>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(edges) = self.drawn_edges() else { return work(self) };
        let unwritable = |error| Error::io("write a temporary graph file", &error);
        let folder = TempDir::new().map_err(unwritable)?;
        let path = folder.path().join("case.edges");
        fs::write(&path, edges).map_err(unwritable)?;
        work(&self.with_path(&path.to_string_lossy()))
    }

    fn with_path(&self, path: &str) -> Self {
        let mut case = self.clone();
        case.settings.insert(PATH.into(), inline(&path.into()));
        case
    }

    /// The suffix for the name of the case's graph file, and the file's contents. A user's file
    /// keeps its whole name in the suffix, since the name may tell its format.
    fn graph_file(&self) -> Result<Option<(String, Vec<u8>)>, Error> {
        let given = self.settings.get(PATH).and_then(|path| path.parse::<toml::Value>().ok());
        let Some(path) = given.as_ref().and_then(toml::Value::as_str).map(Path::new) else {
            return Ok(self.drawn_edges().map(|edges| (".edges".into(), edges.into())));
        };
        let contents = fs::read(path)
            .map_err(|error| Error::io(format!("read {}", path.display()), &error))?;
        Ok(Some((format!("-{}", path.file_name().unwrap_or_default().display()), contents)))
    }

    /// Generates an edge list with one or two edges per node, if the case asks for a graph file and
    /// names none. The list depends on `nodes`, so it shrinks with the case.
    fn drawn_edges(&self) -> Option<String> {
        let is_drawn = self.settings.get("topology.kind")?.contains("file")
            && !self.settings.contains_key(PATH);
        let nodes = self.number("nodes").filter(|_| is_drawn)?;
        let mut random = Seeds::new(self.scheduling.disturbance, 1, Purpose::Stress).rng();
        let mut edges = String::new();
        for node in 0..nodes {
            for _ in 0..=random.below(2) {
                edges += &format!("{node} {}\n", (node + 1 + random.below(nodes - 1)) % nodes);
            }
        }
        Some(edges)
    }
}
