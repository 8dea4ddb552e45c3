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
mod old_formats;
mod properties;
mod saved;
mod shrink;
#[cfg(test)]
mod tests;
mod variation;
mod verdict;
mod violation;
mod watchdog;
mod watcher;

use std::path::{Path, PathBuf};

pub(crate) use case::{Case, LoadedCase};
pub(crate) use checker::CaseChecker;
pub(crate) use coverage::{Coverage, Frequency, OCCURRENCES, Occurrence};
pub(crate) use draw::Drawing;
pub(crate) use header::{Scheduling, Scope};
pub(crate) use saved::SavedCase;
use shrink::Shrunk;
pub(crate) use variation::Variations;
pub(crate) use verdict::Verdict;
pub(crate) use violation::{Rule, Violation};

use crate::Error;

/// Where the cases come from.
pub(crate) enum Cases {
    Drawn(Drawing),
    /// Those of a user's scenario.
    Varied(Box<Variations>),
    /// One saved case, again and again.
    Saved(Box<SavedCase>),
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
    /// The changes to that file with which it fails, each a `KEY=VALUE` as for `--set`.
    overrides: Vec<String>,
    /// Whether shrinking was stopped before it was through.
    pub may_shrink_further: bool,
}

impl Cases {
    /// The runs that it takes to try each point of a scenario once.
    pub fn runs_to_try_all(&self) -> u64 {
        match self {
            Self::Varied(variations) => variations.points().len() as u64,
            Self::Drawn(_) | Self::Saved(_) => 1,
        }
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
            Cases::Saved(saved) => {
                let SavedCase { path, overrides, loaded, .. } = SavedCase::clone(saved);
                let finding = |violation| Finding {
                    violation,
                    file: Ok(path),
                    overrides,
                    may_shrink_further: false,
                };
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
            Cases::Saved(saved) => saved.loaded.scope != Scope::Engine,
        }
    }

    fn check(&mut self, loaded: &LoadedCase) -> Result<Option<Violation>, Error> {
        let (events, violation) = self.checker.check(loaded)?;
        self.runs += 1;
        self.coverage.add(loaded.point.protocol.name(), events);
        Ok(violation)
    }

    fn preserve(&self, case: Case, violation: Violation, name: &str) -> Finding {
        let Shrunk { mut case, violation, is_complete } =
            shrink::shrink(&self.checker, case, violation);
        if let Scope::Protocol { property } = &mut case.scope {
            *property = violation.property().map(String::from);
        }
        let file = case.save(&self.folder, name).map_err(|error| {
            let text = case.full_text(name).unwrap_or_else(|_| case.text(name));
            Error::failed(format!("{error}; the case is:\n{}", text.trim_end()))
        });
        Finding { violation, file, overrides: Vec::new(), may_shrink_further: !is_complete }
    }
}

impl Finding {
    /// The shell command that runs the case again.
    pub fn command(&self, program: &str) -> Option<String> {
        let file = self.file.as_ref().ok()?.to_string_lossy();
        // Clap would take a name that begins with a dash for an option.
        let file = if file.starts_with('-') { format!("./{file}").into() } else { file };
        let overrides = self.overrides.iter().flat_map(|assignment| ["--set", assignment]);
        shlex::try_join([program, "stress", "--case", &file].into_iter().chain(overrides)).ok()
    }
}
