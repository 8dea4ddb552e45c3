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

/// Runs every trial, tells `progress` of each, and judges the claims.
pub(crate) fn claims(
    setting: &VerifiedScenario,
    engine: Engine,
    control: Control,
    progress: &mut dyn Sink,
) -> Result<Vec<Claim>, Error> {
    let verifier = Verifier { setting, by_trial: Mutex::default() };
    let mut runner = Runner::new(&setting.scenario, &verifier, engine, Some(control.threads));
    runner.control = control;
    runner.run(Job::all(&setting.scenario), progress)?;
    let trials = Vec::from_iter(std::mem::take(&mut *locked(&verifier.by_trial)).into_values());
    let mut claims = paper::claims(setting, &trials);
    claims.extend(finite::claims(setting, &trials));
    Ok(claims)
}

/// Stands in for the protocols of a [`Runner`], and keeps what each trial measures.
struct Verifier<'a> {
    setting: &'a VerifiedScenario,
    by_trial: Mutex<BTreeMap<u64, Measurement>>,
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
