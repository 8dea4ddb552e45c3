//! The stress test: random cases, in which a protocol's properties are tested, and the actor engine
//! is audited under a disturbed schedule.

mod audit;
mod case;
mod checker;
mod compare;
mod counterexample;
mod coverage;
mod cut_off;
mod draw;
mod header;
mod properties;
mod shrink;
#[cfg(test)]
mod tests;
mod variation;
mod violation;
mod watchdog;
mod watcher;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use case::{Case, LoadedCase};
pub(crate) use checker::CaseChecker;
pub(crate) use coverage::{Coverage, Frequency, OCCURRENCES, Occurrence};
pub(crate) use draw::Drawing;
pub(crate) use header::{Scheduling, Scope};
use shrink::Shrunk;
pub(crate) use variation::Variations;
pub(crate) use violation::{Rule, Violation};

use crate::{Error, scenario::KeyTable};

/// Where the cases come from.
pub(crate) enum Cases {
    Drawn(Drawing),
    /// Those of a user's scenario.
    Varied(Box<Variations>),
    /// One saved case, again and again.
    Saved(PathBuf, Box<LoadedCase>),
}

/// A series of runs, and what has happened in them.
pub(crate) struct Campaign {
    checker: CaseChecker,
    pub cases: Cases,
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
    /// Whether shrinking was stopped before it was through.
    pub may_shrink_further: bool,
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
        let (index, cores) = (self.runs, self.checker.cores());
        let (seed, (case, loaded)) = match &self.cases {
            Cases::Drawn(drawing) => (drawing.seed, drawing.case(index, cores)?),
            Cases::Varied(variations) => (variations.seed, variations.case(index, cores)?),
            Cases::Saved(path, loaded) => {
                let (path, loaded) = (path.clone(), loaded.clone());
                let finding =
                    |violation| Finding { violation, file: Ok(path), may_shrink_further: false };
                return Ok(self.check(&loaded)?.map(finding));
            }
        };
        let violation = self.check(&loaded)?;
        Ok(violation
            .map(|violation| self.preserve(case, violation, &format!("stress-{seed}-{index}"))))
    }

    /// Whether its cases test properties.
    pub fn tests_properties(&self) -> bool {
        match &self.cases {
            Cases::Drawn(_) => false,
            Cases::Varied(_) => true,
            Cases::Saved(_, loaded) => loaded.scope != Scope::Engine,
        }
    }

    fn check(&mut self, loaded: &LoadedCase) -> Result<Option<Violation>, Error> {
        let (events, violation) = self.checker.check(loaded)?;
        self.runs += 1;
        self.coverage.add(events);
        Ok(violation)
    }

    fn preserve(&self, case: Case, violation: Violation, name: &str) -> Finding {
        let Shrunk { mut case, violation, is_complete } =
            shrink::shrink(&self.checker, case, violation);
        if let Scope::Protocol { property } = &mut case.scope {
            *property = violation.property().map(String::from);
        }
        let file = case.save(&self.folder, name).map_err(|error| {
            Error::failed(format!("{error}; the case is:\n{}", case.text(name).trim_end()))
        });
        Finding { violation, file, may_shrink_further: !is_complete }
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
