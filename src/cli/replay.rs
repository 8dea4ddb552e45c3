//! `rumorlab replay`

use std::{
    path::PathBuf,
    sync::{Arc, Once},
};

use clap::Args;
use tokio_util::sync::CancellationToken;

use super::{
    console,
    results::{Form, Results},
};
use crate::{
    Engine, Error,
    engine::Control,
    run::{Registered, Runner},
    scenario::{KeyTable, Problem},
    store::recording::{Recording, StoredTrials},
};

#[derive(Args)]
pub(super) struct Replay {
    /// A file that `rumorlab run --record` wrote
    file: PathBuf,
    #[command(flatten)]
    form: Form,
}

impl Replay {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        let Recording { scenario, revision, trials, .. } =
            &mut Recording::open(keys, &self.file, cancel)?;
        let scenario = match scenario {
            Ok(scenario) => &*scenario,
            Err(cause) => return print_bare_records(cause, trials),
        };
        console::remark_on(scenario);
        let mut runner = Runner::new(scenario, &Registered, Engine::Direct, None);
        runner.results_bytes = self.form.bytes(scenario, false);
        runner.is_run.fill(scenario.refusal().is_none());
        runner.check_memory()?;
        let control = Control { cancel: cancel.clone(), ..runner.control };
        let mut results = Results::new(scenario, *revision, self.form);
        let warning = Once::new();
        while let Some(trial) = trials.next()? {
            let job = trial.job;
            let point = scenario.points().get(job.point).ok_or_else(|| {
                Error::input(format!("a trial of {} belongs to no point", self.file.display()))
            })?;
            let outdated = revision.outdated(point, &trial.record).map(|outdated| outdated.cause);
            let cause = outdated.or_else(|| scenario.refusal().map(Problem::to_sentence));
            let record = match cause.or_else(|| Some(point.protocol.runnable().err()?.to_string()))
            {
                None => trial.replay(point, &control)?,
                Some(cause) => {
                    warning.call_once(|| {
                        console::warning(format_args!(
                            "some trials cannot be run again, so their stored records are given: {cause}"
                        ))
                    });
                    trial.record
                }
            };
            // A closed pipe must not hide a later trial that differs.
            results.add_if_read(job.point, &record)?;
        }
        results.finish()
    }
}

fn print_bare_records(cause: &Error, trials: &mut StoredTrials) -> Result<(), Error> {
    console::warn_of_bare_records(cause);
    while let Some(trial) = trials.next()? {
        console::print(&trial.record.to_json_line())?;
    }
    Ok(())
}
