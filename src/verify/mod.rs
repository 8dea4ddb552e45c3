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
pub(crate) use setting::VerifiedScenario;

use crate::{
    Engine, Error,
    engine::{Control, Driver, locked},
    run::{Job, Runner, Sink},
};

/// Runs every trial, tells `progress` of each, and judges the claims.
pub(crate) fn claims(
    setting: &VerifiedScenario,
    engine: Engine,
    control: Control,
    progress: &mut dyn Sink,
) -> Result<Vec<Claim>, Error> {
    let by_trial = Mutex::new(BTreeMap::new());
    let run_trial = |_: &_, trial, driver: Driver, control: &_| {
        let (finished, measurement) = measure::trial(setting, trial, driver, control)?;
        locked(&by_trial).insert(trial, measurement);
        Ok(finished)
    };
    let memory = |_: &_, engine| measure::memory(setting, engine);
    let mut runner = Runner::new(&setting.scenario, engine, Some(control.threads));
    (runner.run_trial, runner.trial_memory) = (&run_trial, &memory);
    runner.control = control;
    runner.run(Job::all(&setting.scenario), progress)?;
    let trials = Vec::from_iter(std::mem::take(&mut *locked(&by_trial)).into_values());
    let mut claims = paper::claims(setting, &trials);
    claims.extend(finite::claims(setting, &trials));
    Ok(claims)
}
