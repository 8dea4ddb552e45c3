//! A trial that is to be run, and where it goes when it is finished.

use super::Trial;
use crate::{Error, Scenario, text::plain};

/// One trial of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Job {
    /// An index into [`Scenario::points`].
    pub point: usize,
    pub trial: u64,
}

impl Job {
    /// Every trial of the scenario, by point and then by trial.
    pub fn all(scenario: &Scenario) -> impl Iterator<Item = Self> + Clone + Send {
        let trials = scenario.points().iter().map(|point| 0..point.trials).enumerate();
        trials.flat_map(|(point, trials)| trials.map(move |trial| Self { point, trial }))
    }

    /// As in `trial 3 at nodes = 100`.
    pub fn describe(self, scenario: &Scenario) -> String {
        match scenario.points()[self.point].label.as_str() {
            "" => format!("trial {}", self.trial),
            point => format!("trial {} at {}", self.trial, plain(point)),
        }
    }
}

/// Takes finished trials. An error from either method ends the run.
pub(crate) trait Sink: Send {
    /// Called as soon as a trial is finished.
    fn at_once(&mut self, _job: Job, _trial: &Trial) -> Result<(), Error> {
        Ok(())
    }

    /// Called for each trial in the order of the jobs.
    fn in_order(&mut self, job: Job, trial: Trial) -> Result<(), Error>;
}

impl<F: FnMut(Job, Trial) -> Result<(), Error> + Send> Sink for F {
    fn in_order(&mut self, job: Job, trial: Trial) -> Result<(), Error> {
        self(job, trial)
    }
}
