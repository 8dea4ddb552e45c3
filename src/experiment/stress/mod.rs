//! The stress test: random cases on the actor engine, under a disturbed schedule and an audit.

mod audit;
mod case;
mod compare;
mod coverage;
mod draw;
mod examiner;
mod meddler;
mod shrink;
#[cfg(test)]
mod tests;
mod violation;
mod watchdog;

use std::path::{Path, PathBuf};

pub(crate) use case::{Case, Schedule, Subject};
pub(crate) use coverage::{Coverage, EVENTS, Event};
pub(crate) use draw::draw;
pub(crate) use examiner::Examiner;
pub(crate) use violation::{Rule, Violation};

use crate::Error;

/// Where the cases come from.
pub(crate) enum Cases {
    Drawn {
        seed: u64,
    },
    /// One saved case, again and again.
    Saved(PathBuf, Box<Subject>),
}

/// A series of runs, and what has happened in them.
pub(crate) struct Campaign {
    examiner: Examiner,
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
    pub fn load(path: &Path) -> Result<Self, Error> {
        Ok(Self::Saved(path.into(), Box::new(Subject::load(path)?)))
    }
}

impl Campaign {
    pub fn new(examiner: Examiner, cases: Cases, folder: &Path) -> Self {
        Self { examiner, cases, folder: folder.into(), runs: 0, coverage: Coverage::default() }
    }

    /// Runs the next case. One that was drawn and breaks a rule is shrunk and saved.
    pub fn run_next(&mut self) -> Result<Option<Finding>, Error> {
        let index = self.runs;
        let (events, finding) = match &self.cases {
            Cases::Saved(path, subject) => {
                let (events, violation) = self.examiner.examine(subject)?;
                (events, violation.map(|violation| Finding { violation, file: Ok(path.clone()) }))
            }
            Cases::Drawn { seed } => {
                let (case, subject) = draw(*seed, index, self.examiner.cores())?;
                let (events, violation) = self.examiner.examine(&subject)?;
                let name = format!("stress-{seed}-{index}");
                (events, violation.map(|violation| self.preserve(case, violation, &name)))
            }
        };
        self.runs += 1;
        self.coverage.add(events);
        Ok(finding)
    }

    fn preserve(&self, case: Case, violation: Violation, name: &str) -> Finding {
        let (case, violation) = shrink::shrink(&self.examiner, case, violation);
        let file = case.save(&self.folder, name).map_err(|error| {
            Error::failed(format!("{error}; the case is:\n{}", case.text(name).trim_end()))
        });
        Finding { violation, file }
    }
}

impl Finding {
    /// The shell command that runs the case again.
    pub fn command(&self) -> Option<String> {
        let file = self.file.as_ref().ok()?.to_string_lossy();
        // Clap would take a name that begins with a dash for an option.
        let file = if file.starts_with('-') { format!("./{file}").into() } else { file };
        shlex::try_join(["rumorlab", "stress", "--case", &file]).ok()
    }
}
