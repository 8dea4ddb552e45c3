//! Experiments: running a scenario's trials, and keeping and checking what they give.

pub(crate) mod atomic_file;
mod board;
mod bookkeeping;
mod cost;
pub(crate) mod folder;
mod job;
pub(crate) mod memory;
mod record;
pub(crate) mod recording;
mod runner;
pub(crate) mod shard;
pub(crate) mod stress;
pub(crate) mod summary;
pub(crate) mod trial;
pub(crate) mod verify;

pub(crate) use job::{Job, Sink};
pub use record::{Bits, JppRecord, PhaseRecord, Record, RumorRecord, RunRecord};
pub(crate) use runner::{MAX_THREADS, Runner, cores};
pub(crate) use trial::{BuiltIns, Driver, Protocols, Tree, Trial};

use crate::{Engine, Error, Protocol, Scenario, network::timing::Mode};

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
        let trials = self.scenario.points().iter().map(|point| BuiltIns.memory(point, self.engine));
        trials
            .max()
            .unwrap_or(0)
            .saturating_add(memory::overhead(self.threads.unwrap_or_else(cores)))
    }

    /// Runs every trial, and gives the records ordered by point and then by trial.
    pub fn run(&self) -> Result<Vec<Record>, Error> {
        self.collect(&BuiltIns)
    }

    /// Like [`Experiment::run`], but with your own protocol in place of the scenario's.
    ///
    /// `make` is given the number of nodes, and records call the protocol `name`.
    pub fn run_protocol<P: Protocol>(
        &self,
        name: &str,
        make: impl Fn(u64) -> P + Sync,
    ) -> Result<Vec<Record>, Error> {
        if self.scenario.points().iter().any(|point| point.conditions.timing.mode == Mode::Poisson)
        {
            return Err(Error::input(
                "`timing.mode = \"poisson\"` is for the built-in push, pull and push-pull",
            ));
        }
        self.collect(&trial::Custom { name, make })
    }

    fn collect(&self, protocols: &dyn Protocols) -> Result<Vec<Record>, Error> {
        let mut records = Vec::new();
        let mut keep = |_, trial: Trial| {
            records.push(trial.record);
            Ok(())
        };
        Runner::new(self.scenario, protocols, self.engine, self.threads)
            .run(Job::all(self.scenario, None), &mut keep)?;
        Ok(records)
    }
}
