//! Measures the claims of the paper on real runs of JPP. `docs/verify.md` argues for every bound.

mod claim;
mod expectation;
mod finite;
mod measure;
mod paper;
mod paths;
mod setting;
mod tolerance;
mod watch;

use std::{collections::BTreeMap, sync::Mutex};

pub(crate) use claim::{Check, Claim, Judgement, Relation};
use measure::Measurement;
pub(crate) use setting::VerifiedScenario;

use crate::{
    Engine, Error,
    engine::{Control, Driver, locked},
    run::{Job, Protocols, Runner, Sink, Trial},
    scenario::Point,
};

/// Stands in for the protocols of a [`Runner`], and keeps what each trial measures.
pub(crate) struct Verifier<'a> {
    setting: &'a VerifiedScenario,
    by_trial: Mutex<BTreeMap<u64, Measurement>>,
}

impl<'a> Verifier<'a> {
    pub fn new(setting: &'a VerifiedScenario) -> Self {
        Self { setting, by_trial: Mutex::default() }
    }

    pub fn runner(&self, engine: Engine, threads: Option<usize>) -> Runner<'_> {
        Runner::new(&self.setting.scenario, self, engine, threads)
    }

    /// Runs every trial on this verifier's [`Verifier::runner`], and judges the claims.
    pub fn claims(&self, runner: &Runner, progress: &mut dyn Sink) -> Result<Vec<Claim>, Error> {
        runner.run(Job::all(runner.scenario), progress)?;
        let mut by_trial = locked(&self.by_trial);
        let trials = Vec::from_iter(std::mem::take(&mut *by_trial).into_values());
        let mut claims = paper::claims(self.setting, &trials);
        claims.extend(finite::claims(self.setting, &trials));
        Ok(claims)
    }
}

impl Protocols for Verifier<'_> {
    fn run(
        &self,
        _: &Point,
        trial: u64,
        driver: Driver,
        control: &Control,
    ) -> Result<Trial, Error> {
        let (finished, measurement) = measure::trial(self.setting, trial, driver, control)?;
        locked(&self.by_trial).insert(trial, measurement);
        Ok(finished)
    }

    fn memory(&self, _: &Point, engine: Engine) -> u64 {
        measure::memory(self.setting, engine)
    }
}
