//! Result folders, which keep every finished trial whatever becomes of the process.
//!
//! The layout is in `docs/folders.md`. The manifest is written before any other file and tells what
//! the others should be, so that the same command can complete a folder that was left at any step.

mod existing;
mod lines;
mod log;
mod manifest;
mod merge;
mod open;
mod reserved;
mod resume;
mod study;

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

pub(crate) use existing::{scenario_to_run, unopenable};
pub(crate) use log::Log;
use manifest::Manifest;
pub(crate) use merge::Merge;
pub(crate) use reserved::check_outside;
use study::Study;

use super::atomic_file::AtomicFile;
use crate::{
    Error, Record, Scenario,
    run::{Job, Revision},
    stats::Summary,
};

const MANIFEST: &str = "rumorlab.json";
const SCENARIO: &str = "scenario.toml";
const TRIALS: &str = "trials.jsonl";
const LOCK: &str = ".rumorlab-lock";

/// A result folder that this process alone may write to.
pub(crate) struct Folder {
    path: PathBuf,
    manifest: Manifest,
    log: Log,
    _lock: File,
}

impl Folder {
    /// The versions of the program that have written to the folder, this one included.
    pub fn versions(&self) -> &BTreeSet<String> {
        &self.manifest.versions
    }

    /// The stored record of a job of `scenario`, which the folder was opened for.
    pub fn record(&self, scenario: &Scenario, job: Job) -> Result<Record, Error> {
        self.log.record(self.log.study.job(scenario, job))
    }

    /// Appends a finished trial of `scenario` to the log, without waiting for the disk.
    pub fn add(&mut self, scenario: &Scenario, job: Job, record: &Record) -> Result<(), Error> {
        if self.manifest.revision < Revision::CURRENT {
            self.manifest.revision = Revision::CURRENT;
            self.manifest.write(&self.path)?;
        }
        self.add_json(scenario, job, record.to_json_line().trim_end().as_bytes())
    }

    fn add_json(&mut self, scenario: &Scenario, job: Job, json: &[u8]) -> Result<(), Error> {
        self.log.add(self.log.study.job(scenario, job), json, &self.path)
    }

    /// Puts the trials in order, and writes the files that `report` makes of them.
    ///
    /// Any temporary file in the folder is removed, as one that a killed process has left. So the
    /// caller must have none open there.
    /// `is_kept` names the files of an earlier report that stay even if this one lacks them.
    pub fn finish(
        mut self,
        report: impl FnOnce(&Scenario, &Summary) -> Result<Vec<(PathBuf, Vec<u8>)>, Error>,
        is_kept: fn(&Scenario, &Path) -> bool,
    ) -> Result<(), Error> {
        self.remove_temporary_files()?;
        self.log.move_to(self.log.study.narrowed(self.log.jobs()));
        self.manifest.describe(&self.log.study);
        self.log.sort()?;
        let all = &self.log.study.all;
        let mut summary = Summary::new(all, self.manifest.revision);
        for job in self.log.jobs() {
            summary.add(job.point, &self.log.record(job)?);
        }
        let files = report(all, &summary)?;

        // A file is listed in the manifest for as long as it may exist, so none is ever orphaned.
        let names = BTreeSet::from_iter(files.iter().map(|(name, _)| name));
        self.manifest.reports.extend(names.iter().copied().cloned());
        self.manifest.write(&self.path)?;
        for (name, bytes) in &files {
            write(&self.path.join(name), bytes)?;
        }
        let is_obsolete = |name: &PathBuf| !names.contains(name) && !is_kept(all, name);
        for obsolete in self.manifest.reports.extract_if(.., is_obsolete) {
            remove(&self.path.join(obsolete))?;
        }
        self.manifest.write(&self.path)
    }

    fn remove_temporary_files(&self) -> Result<(), Error> {
        let files = self.manifest.files().chain([MANIFEST.into()]);
        let folders: BTreeSet<_> =
            files.filter_map(|name| Some(self.path.join(name.parent()?))).collect();
        let entries = folders.iter().flat_map(fs::read_dir).flatten().flatten();
        entries.filter(is_temporary).try_for_each(|entry| remove(&entry.path()))
    }
}

fn is_temporary(entry: &fs::DirEntry) -> bool {
    entry.file_name().to_string_lossy().starts_with(AtomicFile::TEMPORARY_PREFIX)
}

fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    write_with(path, |file| file.write_all(bytes))
}

fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    path.parent().map_or(Ok(()), fs::create_dir_all).map_err(Error::cannot("write", path))?;
    // A folder may come from elsewhere, so a link in it must not lead a report to another file.
    AtomicFile::in_place_of(path)?.fill(|file| fill(file))
}

fn remove(path: &Path) -> Result<(), Error> {
    if_present(fs::remove_file(path)).map(drop).map_err(Error::cannot("remove", path))
}

/// Turns "no such file" into `None`.
fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}
