//! Saves a failing case as a file, with its graph file beside it.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use super::{Case, case::assignments};
use crate::{Error, scenario::inline, store::AtomicFile};

const PATH: &str = "topology.path";

impl Case {
    /// Writes the files under a name that begins with `stem` and is not taken.
    pub fn save(&self, folder: &Path, stem: &str) -> Result<PathBuf, Error> {
        let graph = self.settings.get(PATH).and_then(|path| path.parse::<toml::Value>().ok());
        let graph = graph.as_ref().and_then(toml::Value::as_str).map(Path::new);
        // The graph file keeps its whole name, since that may tell its format.
        let graph_name = graph.and_then(Path::file_name).unwrap_or_default().display();
        let [file, graph_file] = (1..)
            .map(|copy| if copy == 1 { stem.into() } else { format!("{stem}-{copy}") })
            .map(|name| [format!("{name}.toml"), format!("{name}-{graph_name}")])
            .find(|files| files.iter().all(|file| !folder.join(file).exists()))
            .expect("some name is free");
        let write = |file: &str, bytes: &[u8]| {
            AtomicFile::create(&folder.join(file))?.fill(|file| file.write_all(bytes))
        };
        let mut saved = self.clone();
        if let Some(path) = graph {
            write(&graph_file, &fs::read(path).map_err(Error::cannot("read", path))?)?;
            saved.set(PATH, inline(&graph_file.into()));
        }
        let (given, defaults) = (saved.text(), assignments(&self.defaults()?));
        let text = format!("{given}\n# The defaults with which it was run.\n{defaults}");
        write(&file, text.as_bytes())?;
        Ok(folder.join(file))
    }
}
