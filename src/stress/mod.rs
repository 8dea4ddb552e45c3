//! The stress test: random cases on the actor engine, under a disturbed schedule and an audit.

mod audit;
mod case;
mod checker;
mod compare;
mod coverage;
mod draw;
mod shrink;
#[cfg(test)]
mod tests;
mod violation;
mod watchdog;
mod watcher;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use case::{Case, LoadedCase, Scheduling};
pub(crate) use checker::CaseChecker;
pub(crate) use coverage::{Coverage, OCCURRENCES, Occurrence};
pub(crate) use draw::Drawing;
pub(crate) use violation::{Rule, Violation};

use crate::{Error, scenario::KeyTable};

/// Where the cases come from.
pub(crate) enum Cases {
    Drawn(Drawing),
    /// One saved case, again and again.
    Saved(PathBuf, Box<LoadedCase>),
}

/// A series of runs, and what has happened in them.
pub(crate) struct Campaign {
    checker: CaseChecker,
    cases: Cases,
    /// Where a failing case is saved.
    folder: PathBuf,
    pub runs: u64,
    pub coverage: Coverage,
}

/// A violation, with the case that shows it.
#[derive(Debug)]
pub(crate) struct Finding {
    pub violation: Violation,
    /// The case's file. If it could not be written, the error holds the case's text.
    pub file: Result<PathBuf, Error>,
}

impl Cases {
    pub fn load(keys: &Arc<KeyTable>, path: &Path) -> Result<Self, Error> {
        Ok(Self::Saved(path.into(), Box::new(LoadedCase::load(keys, path)?)))
    }
}

impl Campaign {
    pub fn new(checker: CaseChecker, cases: Cases, folder: &Path) -> Self {
        Self { checker, cases, folder: folder.into(), runs: 0, coverage: Coverage::default() }
    }

    /// Runs the next case. One that was drawn and breaks a rule is shrunk and saved.
    pub fn run_next(&mut self) -> Result<Option<Finding>, Error> {
        let index = self.runs;
        let (events, finding) = match &self.cases {
            Cases::Saved(path, loaded) => {
                let (events, violation) = self.checker.check(loaded)?;
                (events, violation.map(|violation| Finding { violation, file: Ok(path.clone()) }))
            }
            Cases::Drawn(drawing) => {
                let (case, loaded) = drawing.case(index, self.checker.cores())?;
                let (events, violation) = self.checker.check(&loaded)?;
                let name = format!("stress-{}-{index}", drawing.seed);
                (events, violation.map(|violation| self.preserve(case, violation, &name)))
            }
        };
        self.runs += 1;
        self.coverage.add(events);
        Ok(finding)
    }

    fn preserve(&self, case: Case, violation: Violation, name: &str) -> Finding {
        let (case, violation) = shrink::shrink(&self.checker, case, violation);
        let file = case.save(&self.folder, name).map_err(|error| {
            Error::failed(format!("{error}; the case is:\n{}", case.text(name).trim_end()))
        });
        Finding { violation, file }
    }
}

impl Finding {
    /// The shell command that runs the case again.
    pub fn command(&self, program: &str) -> Option<String> {
        let file = self.file.as_ref().ok()?.to_string_lossy();
        // Clap would take a name that begins with a dash for an option.
        let file = if file.starts_with('-') { format!("./{file}").into() } else { file };
        shlex::try_join([program, "stress", "--case", &file]).ok()
    }
}
