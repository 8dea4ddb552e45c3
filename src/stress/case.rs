//! Cases: an ordinary scenario file, with one comment line that says how to disturb it.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    sync::Arc,
};

use indexmap::IndexMap;
use serde::Deserialize;
use tempfile::TempDir;

use crate::{
    Engine, Error, Scenario,
    engine::MAX_THREADS,
    model::{Purpose, Seeds},
    run::{Registered, Runner},
    scenario::{KeyTable, Point, Problem, read_text},
    store::atomic_file::AtomicFile,
};

const FORMAT: u32 = 1;

/// How the actors are run: all of a case that a scenario cannot say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scheduling {
    pub threads: usize,
    /// The seed of the yields, pauses and shuffles.
    pub disturbance: u64,
}

/// A case as it is drawn, shrunk and saved.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub keys: Arc<KeyTable>,
    /// Dotted keys with their values as TOML.
    pub settings: IndexMap<String, String>,
    pub scheduling: Scheduling,
}

/// A case that has been read, and is ready to run.
#[derive(Clone, Debug)]
pub(crate) struct LoadedCase {
    pub point: Point,
    pub scheduling: Scheduling,
}

impl PartialEq for Case {
    fn eq(&self, other: &Self) -> bool {
        self.settings == other.settings && self.scheduling == other.scheduling
    }
}

impl Case {
    /// Reads the case's text as any scenario is read.
    pub fn load(&self) -> Result<LoadedCase, Error> {
        const NAME: &str = "case";
        let read = |folder: &Path| Scenario::read(&self.keys, NAME, self.text(NAME), folder, &[]);
        let scenario = match self.graph_file() {
            None => read(Path::new("."))?,
            Some(edges) => {
                let unwritable = |error| Error::io("write a temporary graph file", &error);
                let folder = TempDir::new().map_err(unwritable)?;
                fs::write(folder.path().join(graph_name(NAME)), edges).map_err(unwritable)?;
                read(folder.path())?
            }
        };
        Ok(LoadedCase { point: scenario.points()[0].clone(), scheduling: self.scheduling })
    }

    /// Writes the case, and any graph file of its own, under a name that begins with `stem` and
    /// is not taken.
    pub fn save(&self, folder: &Path, stem: &str) -> Result<PathBuf, Error> {
        let paths = |name: &str| [format!("{name}.toml"), graph_name(name)].map(|f| folder.join(f));
        let mut name = stem.to_owned();
        for copy in 2.. {
            if !paths(&name).iter().any(|path| path.exists()) {
                break;
            }
            name = format!("{stem}-{copy}");
        }
        let write = |path: &Path, text: String| {
            AtomicFile::create(path)?.fill(|file| file.write_all(text.as_bytes()))
        };
        let [scenario, graph] = paths(&name);
        self.graph_file().map(|edges| write(&graph, edges)).transpose()?;
        write(&scenario, self.text(&name))?;
        Ok(scenario)
    }

    /// The text of the file `NAME.toml`.
    pub fn text(&self, name: &str) -> String {
        let mut lines = vec![self.scheduling.line()];
        lines.extend(self.settings.iter().map(|(key, value)| format!("{key} = {value}")));
        if self.has_graph_file() {
            lines.push(format!("topology.path = '{}'", graph_name(name)));
        }
        lines.join("\n") + "\n"
    }

    pub(super) fn number(&self, key: &str) -> Option<u32> {
        self.settings.get(key)?.parse().ok()
    }

    fn has_graph_file(&self) -> bool {
        self.settings.get("topology.kind").is_some_and(|kind| kind.contains("file"))
    }

    /// An edge or two for each node. They follow from `nodes` and `seed`, so they shrink with them.
    fn graph_file(&self) -> Option<String> {
        let nodes = self.number("nodes").filter(|_| self.has_graph_file())?;
        let mut random = Seeds::new(self.number("seed")?.into(), 0, Purpose::Stress).rng();
        let mut edges = String::new();
        for node in 0..nodes {
            for _ in 0..=random.below(2) {
                edges += &format!("{node} {}\n", (node + 1 + random.below(nodes - 1)) % nodes);
            }
        }
        Some(edges)
    }
}

fn graph_name(case: &str) -> String {
    format!("{case}.edges")
}

impl LoadedCase {
    /// The one trial that a case has.
    pub const TRIAL: u64 = 0;

    /// Reads a case that was saved, or written by hand.
    pub fn load(keys: &Arc<KeyTable>, path: &Path) -> Result<Self, Error> {
        let (name, text) = (path.display().to_string(), read_text(path)?);
        let example = Scheduling { threads: 4, disturbance: 1 }.line();
        let scheduling = Scheduling::find_in(&text).map_err(|cause| {
            Problem::new(format!("{name} is no stress case: {cause}"))
                .help(format!("a case is a scenario with a line like `{example}`"))
        })?;
        let scenario = Scenario::read(keys, &name, text, path.parent().unwrap_or(path), &[])?;
        let [point @ Point { trials: 1, .. }] = scenario.points() else {
            let problem = Problem::new(format!("{name} has several trials, and a case is one"));
            return Err(problem.help("leave out `trials` and `[sweep]`").into());
        };
        Runner::new(&scenario, &Registered, Engine::Actors, None).check_memory()?;
        Ok(Self { point: point.clone(), scheduling })
    }

    /// Whether the nodes are spread over several threads. Seeded time always takes one.
    pub(super) fn races(&self) -> bool {
        let is_plain = self.point.conditions.timing.plain_round_time().is_some();
        self.scheduling.threads > 1 && (is_plain || self.point.is_live())
    }
}

impl Scheduling {
    fn line(self) -> String {
        let Self { threads, disturbance } = self;
        format!(
            "# stress = {{ format = {FORMAT}, threads = {threads}, disturbance = {disturbance} }}"
        )
    }

    fn find_in(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Line {
            #[serde(rename = "format")]
            _format: u32,
            threads: usize,
            disturbance: u64,
        }
        let mut tables = text.lines().filter_map(|line| {
            let comment = line.trim_start().strip_prefix('#')?;
            comment.trim_start().strip_prefix("stress")?.trim_start().strip_prefix('=')
        });
        let table = tables.next().ok_or("it has no `# stress` line")?;
        if tables.next().is_some() {
            return Err("it has two `# stress` lines".into());
        }
        let faulty =
            |error: toml::de::Error| format!("in its `# stress` line, {}", error.message());
        let table: toml::Value = table.trim().parse().map_err(faulty)?;
        if let Some(format) = table.get("format").filter(|&format| *format != FORMAT.into()) {
            return Err(format!("it has format {format}, and this rumorlab reads format {FORMAT}"));
        }
        let Line { threads, disturbance, .. } = table.try_into().map_err(faulty)?;
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(format!("`threads` is {threads}, and must be from 1 to {MAX_THREADS}"));
        }
        Ok(Self { threads, disturbance })
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::subsequence};

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_schedule_is_read_as_it_was_written(threads in 1..=MAX_THREADS, seed: u32) {
            let scheduling = Scheduling { threads, disturbance: seed.into() };
            let text = format!("# A remark\n  {} \nnodes = 2\n", scheduling.line());
            prop_assert_eq!(Scheduling::find_in(&text), Ok(scheduling));
        }

        #[test]
        fn a_line_is_read_exactly_if_it_lacks_no_field(
            fields in subsequence(FIELDS.to_vec(), 0..=3).prop_shuffle(),
        ) {
            let read = Scheduling::find_in(&format!("# stress = {{ {} }}", fields.join(", ")));
            let missing = FIELDS.iter().find(|field| !fields.contains(field));
            match missing.and_then(|field| field.split(' ').next()) {
                None => prop_assert_eq!(read, Ok(Scheduling { threads: 2, disturbance: 3 })),
                Some(name) => {
                    let quoted = format!("`{name}`");
                    prop_assert!(read.unwrap_err().contains(&quoted));
                }
            }
        }
    }

    const FIELDS: [&str; 3] = ["format = 1", "threads = 2", "disturbance = 3"];
}
