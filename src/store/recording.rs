//! Recordings: a scenario, its graph files, and the order of each live trial's steps, in one file.
//!
//! The layout is in `docs/folders.md`.

use std::{
    fs::{self, File},
    io::{self, BufRead, BufReader, Read, Seek, Write},
    path::{Path, PathBuf},
    slice,
    sync::Arc,
};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use tokio_util::sync::CancellationToken;

use super::{
    atomic_file::{AtomicFile, stays_inside},
    graphs::StoredFile,
    migrate::{self, GraphCheck},
    output::OutputKind,
    protocols::StoredProtocol,
    temporary::Listed,
};
use crate::{
    Error,
    engine::{Control, Driver, Engine, Journal},
    run::{Job, Record, Revision, Trial},
    scenario::{GRAPH_FOLDER, Intent, KeyTable, Point, Scenario, Source},
};

const KIND: OutputKind = OutputKind { name: "a recording", beginning: "rumorlab recording\n" };
const MAGIC: &[u8] = KIND.beginning.as_bytes();
const FORMAT: u32 = 4;
const CHECKSUM_BYTES: u64 = 32;

#[derive(Serialize, Deserialize)]
struct Version {
    format: u32,
    version: String,
}

#[derive(Serialize, Deserialize)]
struct Header {
    /// Formats 1 and 2 lack this field. They came with revisions 1 and 2.
    revision: Option<Revision>,
    /// The scenario's protocols that are not built in. Formats up to 3 have `built_in` instead.
    #[serde(default)]
    protocols: Vec<StoredProtocol>,
    #[serde(default, skip_serializing)]
    built_in: Vec<String>,
    scenario: String,
    /// Each graph file's name and length. Their bytes follow the header.
    graphs: Vec<(PathBuf, u64)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTrial {
    /// An index into [`Scenario::points`].
    pub point: usize,
    /// The length of the journal, whose bytes follow the trial's line. A seeded trial has none.
    #[serde(rename = "journal")]
    journal_length: Option<u64>,
    pub record: Record,
    #[serde(skip)]
    journal: Option<Journal>,
}

/// A recording that is being written. It appears under its name only once it is whole.
pub(crate) struct Recorder {
    path: PathBuf,
    file: AtomicFile,
    checksum: Sha256,
}

impl Recorder {
    pub fn create(path: &Path, scenario: &Scenario) -> Result<Self, Error> {
        let mut recorder =
            Self { path: path.into(), file: KIND.create(path)?, checksum: Sha256::new() };
        let (mut lengths, mut graphs) = (Vec::new(), Vec::new());
        for (name, graph) in StoredFile::all_of(slice::from_ref(scenario)) {
            let start = graphs.len();
            graph.write(&mut graphs).map_err(Error::cannot("write", path))?;
            lengths.push((name.into(), (graphs.len() - start) as u64));
        }
        recorder.write(MAGIC)?;
        recorder
            .write_line(&Version { format: FORMAT, version: env!("CARGO_PKG_VERSION").into() })?;
        recorder.write_line(&Header {
            revision: Some(Revision::CURRENT),
            protocols: StoredProtocol::all_of(slice::from_ref(scenario)),
            built_in: Vec::new(),
            scenario: scenario.to_portable_toml(),
            graphs: lengths,
        })?;
        recorder.write(&graphs)?;
        Ok(recorder)
    }

    pub fn add(&mut self, job: Job, trial: &Trial) -> Result<(), Error> {
        let journal = trial.journal.as_ref().map(|journal| &journal.0[..]);
        self.write_line(&StoredTrial {
            point: job.point,
            journal_length: journal.map(|bytes| bytes.len() as u64),
            record: trial.record.clone(),
            journal: None,
        })?;
        self.write(journal.unwrap_or_default())
    }

    pub fn finish(self) -> Result<(), Error> {
        self.file.fill(|file| file.write_all(&self.checksum.finalize()))
    }

    fn write_line(&mut self, value: &impl Serialize) -> Result<(), Error> {
        let line = serde_json::to_string(value).expect("all keys and names are strings") + "\n";
        self.write(line.as_bytes())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.checksum.update(bytes);
        self.file.write_all(bytes).map_err(Error::cannot("write", &self.path))
    }
}

/// A recording whose checksum is right.
pub(crate) struct Recording {
    /// The error says why this program cannot even open the scenario.
    pub scenario: Result<Scenario, Error>,
    pub revision: Revision,
    path: PathBuf,
    file: File,
    /// Where in the file the first trial begins.
    start: u64,
    /// Holds the unpacked graph files.
    _folder: Option<(TempDir, Listed)>,
}

impl Recording {
    pub fn open(
        keys: &Arc<KeyTable>,
        path: &Path,
        cancel: &CancellationToken,
    ) -> Result<Self, Error> {
        let unreadable = |error| unreadable(path, &error);
        let file = File::open(path).map_err(unreadable)?;
        let (format, mut body) = checked_body(&file).map_err(unreadable)?;
        let header: Header = read_line(&mut body).map_err(unreadable)?;
        let unpack_error = Error::cannot("unpack the graph files of", path);
        let folder = (!header.graphs.is_empty()).then(|| Listed::create(TempDir::new));
        let folder = folder.transpose().map_err(unpack_error)?;
        let root = folder.as_ref().map_or(Path::new("."), |(folder, _)| folder.path());
        for (name, length) in &header.graphs {
            unpack(&mut (&mut body).take(*length), &root.join(GRAPH_FOLDER), name)
                .map_err(unpack_error)?;
        }
        let revision = header.revision.unwrap_or(Revision(format));
        let keys = keys.replacing(&migrate::users_names(format, &header.built_in), Vec::new())?;
        let keys = &StoredProtocol::add_to(&keys, &header.protocols)?;
        let source = Source::new(&path.display().to_string(), header.scenario, root);
        let scenario = Scenario::read(keys, source, &[], Intent::Open);
        let start = body.get_mut().stream_position().map_err(unreadable)?;
        let mut recording =
            Self { scenario, revision, path: path.into(), file, start, _folder: folder };
        if let Ok(scenario) = &recording.scenario
            && let Some(mut check) = GraphCheck::of(slice::from_ref(scenario), cancel)
        {
            let origin = (revision, format < migrate::FORMAT_WITH_GRAPHS);
            recording
                .each_trial(|trial| check.add(origin, &trial.record, trial.journal.as_ref()))?;
            recording.scenario = Ok(check.scenarios()?.remove(0));
        }
        Ok(recording)
    }

    /// Reads the trials one at a time, from the first, and hands each to `take`.
    pub fn each_trial(
        &self,
        mut take: impl FnMut(StoredTrial) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let unreadable = |error| unreadable(&self.path, &error);
        let mut body = up_to_checksum(&self.file, self.start).map_err(unreadable)?;
        while body.limit() > 0 {
            let mut trial: StoredTrial = read_line(&mut body).map_err(unreadable)?;
            if let Some(length) = trial.journal_length {
                let Journal(steps) = trial.journal.insert(Journal::default());
                (&mut body).take(length).read_to_end(steps).map_err(unreadable)?;
            }
            take(trial)?;
        }
        Ok(())
    }
}

impl StoredTrial {
    /// Runs the trial again at its `point`, and checks that it comes to the recorded result.
    pub fn replay(self, point: &Point, control: &Control) -> Result<Record, Error> {
        let driver = self.journal.as_ref().map_or(Driver::Engine(Engine::Direct), Driver::Replay);
        let trial = self.record.trial;
        let record = point.run(trial, driver, control)?.record;
        if !record.same_result(&self.record) {
            return Err(Error::failed(format!(
                "the replay of trial {trial} differs from the record"
            )));
        }
        // A replay tests no property, but the same steps would break the same properties.
        let record = Record { broken: self.record.broken, ..record };
        // A live trial's real time is that of the race, not of its replay.
        Ok(if point.is_live() { Record { run: self.record.run, ..record } } else { record })
    }
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::input(format!("cannot read the recording {}: {cause}", path.display()))
}

type Body<'a> = io::Take<BufReader<&'a File>>;

fn up_to_checksum(mut file: &File, start: u64) -> io::Result<Body<'_>> {
    let length = file.metadata()?.len().saturating_sub(start + CHECKSUM_BYTES);
    file.seek(io::SeekFrom::Start(start))?;
    Ok(BufReader::new(file).take(length))
}

fn has_right_checksum(file: &File) -> io::Result<bool> {
    let (mut covered, mut computed) = (up_to_checksum(file, 0)?, Sha256::new());
    while let bytes @ [_, ..] = covered.fill_buf()? {
        computed.update(bytes);
        let length = bytes.len();
        covered.consume(length);
    }
    let mut stored = Vec::new();
    covered.into_inner().read_to_end(&mut stored)?;
    Ok(computed.finalize()[..] == stored)
}

/// Checks the file's version and its checksum. Gives its format, and a reader of the bytes between
/// the version and the checksum.
fn checked_body(file: &File) -> io::Result<(u32, Body<'_>)> {
    let mut head = BufReader::new(file).take(1024);
    if !head.fill_buf()?.starts_with(MAGIC) {
        let cause = "it does not begin like a file that `rumorlab run --record` wrote";
        return Err(io::Error::other(cause));
    }
    head.consume(MAGIC.len());
    let (version, start) = (read_line(&mut head), head.get_mut().stream_position()?);
    let cause = match version {
        Ok(Version { format, version }) if !(1..=FORMAT).contains(&format) => format!(
            "it has format {format}, from rumorlab {version}; this one reads up to format {FORMAT}"
        ),
        Ok(Version { format, .. }) if has_right_checksum(file)? => {
            return Ok((format, up_to_checksum(file, start)?));
        }
        _ => "it has been cut short or altered, since its checksum does not match".into(),
    };
    Err(io::Error::other(cause))
}

fn read_line<T: DeserializeOwned>(reader: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}

fn unpack(bytes: &mut impl Read, folder: &Path, name: &Path) -> io::Result<()> {
    if !stays_inside(name) {
        return Err(io::Error::other(format!("{} would lie outside their folder", name.display())));
    }
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    io::copy(bytes, &mut File::create(path)?).map(drop)
}
