//! A file of records that is appended to in any order. Only their places are kept in memory.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    mem::take,
    ops::Range,
    path::{Path, PathBuf},
};

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::{Study, lines, unreadable};
use crate::{
    Error, Scenario,
    run::{Job, Record},
    scenario::Problem,
    store::atomic_file::{AtomicFile, failure},
};

/// Where a record's JSON stands in its file.
#[derive(Clone, Copy)]
struct Span {
    offset: u64,
    length: u64,
}

#[derive(Default)]
pub(super) struct Index {
    spans: BTreeMap<Job, Span>,
    /// Where the next record goes: one byte, for a line end, after the last whole record.
    end: u64,
}

pub(crate) struct Log {
    path: PathBuf,
    file: File,
    pub(super) index: Index,
}

impl Index {
    pub fn read(path: &Path, study: &Study) -> Result<Self, Error> {
        let (mut index, scenario) = (Self::default(), &study.all);
        lines::read(study, path, |line| {
            let stored = |span: &Span| {
                let json = File::open(path).and_then(|file| span.read(&file));
                json.map_err(|error| unreadable(path, &error))
            };
            let old = index.spans.get(&line.job).map(stored).transpose()?;
            let span = Span { offset: line.offset, length: line.json.len() as u64 };
            if old.map_or(Ok(true), |old| prevails(scenario, line.job, line.json, &old, path))? {
                index.spans.insert(line.job, span);
            }
            index.end = span.next();
            Ok(())
        })?;
        Ok(index)
    }

    pub fn jobs(&self) -> impl Iterator<Item = Job> {
        self.spans.keys().copied()
    }

    pub fn jobs_in(&self, jobs: Range<Job>) -> impl Iterator<Item = Job> {
        self.spans.range(jobs).map(|(&job, _)| job)
    }

    pub fn holds(&self, job: Job) -> bool {
        self.spans.contains_key(&job)
    }

    pub fn renumber(&mut self, new: impl Fn(Job) -> Job) {
        self.spans =
            take(&mut self.spans).into_iter().map(|(job, span)| (new(job), span)).collect();
    }

    fn push(&mut self, job: Job, length: u64) {
        let span = Span { offset: self.end, length };
        self.spans.insert(job, span);
        self.end = span.next();
    }
}

impl Span {
    fn read(self, mut file: &File) -> io::Result<Vec<u8>> {
        let mut json = vec![0; self.length as usize];
        file.seek(SeekFrom::Start(self.offset))?;
        file.read_exact(&mut json)?;
        Ok(json)
    }

    fn next(self) -> u64 {
        self.offset + self.length + 1
    }
}

impl Log {
    /// Opens or creates the file of `index`, and ends it with a line end after its last whole record.
    pub(super) fn resume(path: &Path, index: Index) -> Result<Self, Error> {
        let open = || {
            let mut file =
                File::options().read(true).write(true).create(true).truncate(false).open(path)?;
            if let Some(line_end) = index.end.checked_sub(1) {
                file.seek(SeekFrom::Start(line_end))?;
                file.write_all(b"\n")?;
            }
            file.set_len(index.end).map(|()| file)
        };
        let file = open().map_err(|error| failure(path, &error))?;
        Ok(Self { path: path.into(), file, index })
    }

    /// An empty log that vanishes with the process.
    pub(super) fn temporary() -> Result<Self, Error> {
        let path = std::env::temp_dir();
        let file = tempfile::tempfile_in(&path).map_err(|error| failure(&path, &error))?;
        Ok(Self { path, file, index: Index::default() })
    }

    /// The trials that are here, by point and then by trial.
    pub fn jobs(&self) -> impl Iterator<Item = Job> {
        self.index.jobs()
    }

    pub fn holds(&self, job: Job) -> bool {
        self.index.holds(job)
    }

    /// The record of a trial that is here.
    pub fn record(&self, job: Job) -> Result<Record, Error> {
        lines::parse(&self.json(job)?)
            .map_err(|cause| unreadable(&self.path, &io::Error::other(cause)))
    }

    pub(super) fn json(&self, job: Job) -> Result<Vec<u8>, Error> {
        self.index.spans[&job].read(&self.file).map_err(|error| unreadable(&self.path, &error))
    }

    /// Appends a record from `origin`, unless it repeats one that prevails over it.
    pub(super) fn add(
        &mut self,
        scenario: &Scenario,
        job: Job,
        json: &[u8],
        origin: &Path,
    ) -> Result<(), Error> {
        if self.holds(job) && !prevails(scenario, job, json, &self.json(job)?, origin)? {
            return Ok(());
        }
        let line = [json, b"\n"].concat();
        let end = self.index.end;
        if let Err(error) =
            self.file.seek(SeekFrom::Start(end)).and_then(|_| self.file.write_all(&line))
        {
            // Cuts off the partial line, since another trial may yet be appended. If that fails
            // too, the write error is still the one to report.
            let _ = self.file.set_len(end);
            return Err(failure(&self.path, &error));
        }
        self.index.push(job, json.len() as u64);
        Ok(())
    }

    /// Leaves on the disk nothing but a line for each trial, by point and then by trial.
    pub(super) fn sorted(self) -> Result<Self, Error> {
        let Self { path, file, index } = self;
        let follows = |offset, span: &Span| (span.offset == offset).then(|| span.next());
        if index.spans.values().try_fold(0, follows) == Some(index.end) {
            file.sync_all().map_err(|error| failure(&path, &error))?;
            return Ok(Self { path, file, index });
        }
        let mut sorted = Index::default();
        AtomicFile::create(&path)?.fill(|out| {
            for (&job, span) in &index.spans {
                sorted.push(job, span.length);
                out.write_all(&span.read(&file)?)?;
                out.write_all(b"\n")?;
            }
            // Windows does not replace a file that is open.
            drop(file);
            Ok(())
        })?;
        Self::resume(&path, sorted)
    }
}

/// Whether `new`, from `origin`, is to be kept in place of `old`, which is of the same trial.
///
/// The record with more fields wins, since it is from a later version, and then the one with the
/// lower digest. Choosing by arrival or by the measured values would bias live results.
fn prevails(
    scenario: &Scenario,
    job: Job,
    new: &[u8],
    old: &[u8],
    origin: &Path,
) -> Result<bool, Error> {
    let point = &scenario.points()[job.point];
    let may_differ = point.is_live() && point.conditions.timing.may_drift();
    let agree =
        || matches!([new, old].map(lines::parse), [Ok(new), Ok(old)] if new.same_result(&old));
    if may_differ || new == old || agree() {
        let rank = |json| {
            let fields =
                serde_json::from_slice(json).map_or(0, |record: Map<String, Value>| record.len());
            (Reverse(fields), <[u8; 32]>::from(Sha256::digest(json)))
        };
        return Ok(rank(new) < rank(old));
    }
    let problem = Problem::new(format!(
        "{} has two different results, one of them in {}",
        job.describe(scenario),
        origin.display()
    ));
    let help =
        "a seeded trial has only one: a record was edited, or another version of rumorlab made it";
    Err(problem.help(help).into())
}
