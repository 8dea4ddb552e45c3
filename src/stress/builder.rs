//! The stress test as a `#[test]` calls it.

use std::time::Duration;

use super::{Campaign, CaseChecker, Cases, Limits, SavedCase, Variations};
use crate::{
    Error, Scenario,
    engine::{Control, cores},
};

/// Looks for a run of a scenario in which its protocol breaks a property, or panics.
///
/// It writes no file, installs no hook or signal handler, and prints nothing but Rust's own message
/// of a panic. The manual's page on stress goes from a faulty protocol to its fix.
///
/// ```
/// use rumorlab::{Scenario, Stress};
///
/// let scenario: Scenario = "protocol = 'push-sum'\ntiming.mode = 'steps'".parse()?;
/// Stress::new(&scenario).runs(10).check()?;
/// # Ok::<(), rumorlab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Stress {
    subject: Subject,
    seed: Option<u64>,
    runs: Option<u64>,
    seconds: Option<f64>,
    threads: Option<usize>,
}

#[derive(Clone, Debug)]
enum Subject {
    Scenario(Box<Scenario>),
    Case(Box<SavedCase>),
}

impl Stress {
    /// By default the test uses all cores. It runs for 5 seconds, or longer if it has not yet tried
    /// every point of the scenario.
    pub fn new(scenario: &Scenario) -> Self {
        Self::of(Subject::Scenario(Box::new(scenario.clone())))
    }

    pub(crate) fn of_case(case: SavedCase) -> Self {
        Self::of(Subject::Case(Box::new(case)))
    }

    fn of(subject: Subject) -> Self {
        Self { subject, seed: None, runs: None, seconds: None, threads: None }
    }

    /// Stops after so many runs. The test then has the same result on every machine, unless threads race in it.
    ///
    /// The points of a sweep take turns, so fewer runs than points leave some points untried.
    pub fn runs(self, runs: u64) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// Draws the runs from this seed, and not from the scenario's. A case keeps its own.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Stops the test after this many seconds, and at most one second later. Any run or shrinking
    /// that is under way is given up.
    pub fn seconds(self, seconds: impl Into<f64>) -> Self {
        Self { seconds: Some(seconds.into()), ..self }
    }

    /// Chooses how many runs are made side by side, from 1 to 1024. That changes no result.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Makes the runs, and gives an error unless they pass.
    ///
    /// If something is broken, the error is of the kind [`Failed`](crate::ErrorKind::Failed). It
    /// has the counterexample, and the smallest case that was found, for [`Stress::case`]. If the
    /// runs have left something untested, it is [`Inconclusive`](crate::ErrorKind::Inconclusive).
    pub fn check(&self) -> Result<(), Error> {
        let time = self.seconds.map(Duration::try_from_secs_f64).transpose();
        let time = time.map_err(|error| Error::input(format!("`seconds` is wrong: {error}")))?;
        let cases = match self.subject.clone() {
            Subject::Scenario(scenario) => {
                Cases::Varied(Box::new(Variations::new(*scenario, self.seed)?))
            }
            Subject::Case(case) => Cases::Saved(case),
        };
        let mut campaign = Campaign::new(CaseChecker::new(Control::on(cores())), cases);
        let limits = Limits { runs: self.runs, time, threads: self.threads };
        let Some(finding) = campaign.run(limits, &|_| ())? else {
            return campaign.verdict(None).unless_inconclusive();
        };
        let mut message = finding.to_string();
        if let Some(case) = &finding.case {
            message += "\n  to repeat it, pass this text to `Stress::case`:\n\n";
            message += &case.compact_text()?;
        }
        Err(Error::failed(message))
    }
}
