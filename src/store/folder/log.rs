//! A study's records, in a file that is appended to in any order. Only their places are kept in memory.

use std::{
    cmp::Reverse,
    collections::BTreeMap,
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::{Study, if_present, lines};
use crate::{
    Error, Scenario,
    run::{Job, Record},
    scenario::Problem,
    store::atomic_file::AtomicFile,
};

pub(crate) struct Log {
    /// The log's jobs refer to the points of [`Study::all`].
    pub study: Study,
    path: PathBuf,
    /// `None` while there is no file.
    file: Option<File>,
    /// The offset and the length of each record's JSON in the file.
    places: BTreeMap<Job, (u64, u64)>,
    /// Where the next record goes: one byte, for a line end, after the last whole record.
    end: u64,
}

impl Log {
    /// An empty log that vanishes with the process.
    pub(super) fn temporary(study: Study) -> Result<Self, Error> {
        let path = std::env::temp_dir();
        let file = tempfile::tempfile_in(&path).map_err(Error::cannot("write", &path))?;
        Ok(Self { study, path, file: Some(file), places: BTreeMap::new(), end: 0 })
    }

    /// Reads the file, if there is one, without changing it. Nothing can be added before [`Log::resume`].
    pub(super) fn read(study: Study, path: &Path) -> Result<Self, Error> {
        let file = if_present(File::open(path)).map_err(Error::cannot("read", path))?;
        let mut log = Self { study, path: path.into(), file, places: BTreeMap::new(), end: 0 };
        lines::read(path, |line| {
            let (job, length) = (line.job(&log.study)?, line.json.len() as u64);
            if log.prevails(job, line.json, path)? {
                log.places.insert(job, (line.offset, length));
            }
            log.end = line.offset + length + 1;
            Ok(())
        })?;
        Ok(log)
    }

    /// Opens or creates the file for writing, and ends it with a line end after its last whole record.
    pub(super) fn resume(&mut self) -> Result<(), Error> {
        let open = || {
            let mut options = File::options();
            options.read(true).write(true).create(true).truncate(false);
            let mut file = options.open(&self.path)?;
            if let Some(line_end) = self.end.checked_sub(1) {
                file.seek(SeekFrom::Start(line_end))?;
                file.write_all(b"\n")?;
            }
            file.set_len(self.end).map(|()| file)
        };
        self.file = Some(open().map_err(Error::cannot("write", &self.path))?);
        Ok(())
    }

    /// The trials that are here, by point and then by trial.
    pub fn jobs(&self) -> impl Iterator<Item = Job> {
        self.places.keys().copied()
    }

    /// The jobs of `scenario` that are here, in its own numbering. The study must have its points.
    pub fn jobs_of(&self, scenario: &Scenario) -> impl Iterator<Item = Job> {
        scenario.points().iter().enumerate().flat_map(move |(number, point)| {
            let first = self.study.job(scenario, Job { point: number, trial: 0 });
            let stored = self.places.range(first..Job { trial: point.trials, ..first });
            stored.map(move |(&job, _)| Job { point: number, ..job })
        })
    }

    pub fn holds(&self, job: Job) -> bool {
        self.places.contains_key(&job)
    }

    /// The record of a trial that is here.
    pub fn record(&self, job: Job) -> Result<Record, Error> {
        let record = lines::parse(&self.json(job)?).map_err(io::Error::other);
        record.map_err(Error::cannot("read", &self.path))
    }

    pub(super) fn json(&self, job: Job) -> Result<Vec<u8>, Error> {
        let (offset, length) = self.places[&job];
        let mut json = vec![0; length as usize];
        let read = self.file_at(offset).and_then(|mut file| file.read_exact(&mut json));
        read.map(|()| json).map_err(Error::cannot("read", &self.path))
    }

    fn file_at(&self, offset: u64) -> io::Result<&File> {
        let mut file = self.file.as_ref().ok_or(io::ErrorKind::NotFound)?;
        file.seek(SeekFrom::Start(offset)).map(|_| file)
    }

    /// Appends a record from `origin`, unless it repeats one that prevails over it.
    pub(super) fn add(&mut self, job: Job, json: &[u8], origin: &Path) -> Result<(), Error> {
        if !self.prevails(job, json, origin)? {
            return Ok(());
        }
        let append = |mut file: &File| {
            // A partial line is cut off, since another trial may yet be appended. If that fails
            // too, the write error is still the one to report.
            file.write_all(&[json, b"\n"].concat()).inspect_err(|_| _ = file.set_len(self.end))
        };
        self.file_at(self.end).and_then(append).map_err(Error::cannot("write", &self.path))?;
        self.places.insert(job, (self.end, json.len() as u64));
        self.end += json.len() as u64 + 1;
        Ok(())
    }

    /// Whether the record `new`, from `origin`, is to be kept in place of any that is here for its job.
    ///
    /// The record with more fields wins, since it is from a later version, and then the one with the
    /// lower digest. Choosing by arrival or by the measured values would bias live results.
    fn prevails(&self, job: Job, new: &[u8], origin: &Path) -> Result<bool, Error> {
        if !self.holds(job) {
            return Ok(true);
        }
        let (old, point) = (&self.json(job)?[..], &self.study.all.points()[job.point]);
        let may_differ = point.is_live() && point.conditions.timing.may_drift();
        let agree =
            || matches!([new, old].map(lines::parse), [Ok(new), Ok(old)] if new.same_result(&old));
        if may_differ || new == old || agree() {
            let rank = |json| {
                let fields = serde_json::from_slice::<Map<String, Value>>(json).unwrap_or_default();
                (Reverse(fields.len()), <[u8; 32]>::from(Sha256::digest(json)))
            };
            return Ok(rank(new) < rank(old));
        }
        let problem = Problem::new(format!(
            "{} has two different results, one of them in {}",
            job.describe(&self.study.all),
            origin.display()
        ));
        let help = "a seeded trial has only one: a record was edited, or another version of rumorlab made it";
        Err(problem.help(help).into())
    }

    /// Moves the records to another study, which must have their points.
    pub(super) fn move_to(&mut self, study: Study) {
        let renumber = |(&job, &place)| (study.job(&self.study.all, job), place);
        self.places = self.places.iter().map(renumber).collect();
        self.study = study;
    }

    /// Leaves on the disk nothing but a line for each trial, by point and then by trial.
    pub(super) fn sort(&mut self) -> Result<(), Error> {
        let (mut sorted, mut end) = (self.places.clone(), 0);
        for (offset, length) in sorted.values_mut() {
            *offset = end;
            end += *length + 1;
        }
        if (&sorted, end) == (&self.places, self.end) {
            let synced = self.file.as_ref().map_or(Ok(()), File::sync_all);
            return synced.map_err(Error::cannot("write", &self.path));
        }
        AtomicFile::create(&self.path)?.fill(|out| {
            for job in self.jobs() {
                out.write_all(&self.json(job).map_err(io::Error::other)?)?;
                out.write_all(b"\n")?;
            }
            // Windows does not replace a file that is open.
            self.file = None;
            Ok(())
        })?;
        (self.places, self.end) = (sorted, end);
        self.resume()
    }
}
