//! Running a scenario from Rust.

use super::{Job, Record, Runner, Trial};
use crate::{Engine, Error, Scenario};

/// A scenario, and how to run it.
///
/// ```
/// use rumorlab::{Engine, Experiment, Scenario};
///
/// let scenario: Scenario = "protocol = 'push-pull'\nnodes = 500\ntrials = 3".parse()?;
/// let records = Experiment::new(&scenario).engine(Engine::Direct).run()?;
/// assert!(records.iter().all(|record| record.uninformed == 0));
/// # Ok::<(), rumorlab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Experiment<'a> {
    scenario: &'a Scenario,
    engine: Engine,
    threads: Option<usize>,
}

impl<'a> Experiment<'a> {
    /// Runs on the actor engine and all cores, unless told otherwise.
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, engine: Engine::default(), threads: None }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Chooses the number of threads, from 1 to 1024.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// An estimate of the process's peak memory while the largest trial runs alone, in bytes.
    pub fn memory_estimate(&self) -> u64 {
        self.runner().peak_memory()
    }

    /// Runs every trial, and gives the records ordered by point and then by trial.
    pub fn run(&self) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        let mut keep = |_, trial: Trial| {
            records.push(trial.record);
            Ok(())
        };
        self.runner().run(Job::all(self.scenario), &mut keep)?;
        Ok(records)
    }

    fn runner(&self) -> Runner<'a> {
        Runner::new(self.scenario, self.engine, self.threads)
    }
}
