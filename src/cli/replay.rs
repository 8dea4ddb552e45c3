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
    run::Runner,
    scenario::{KeyTable, Problem},
    store::Recording,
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
        let recording = Recording::open(keys, &self.file, cancel)?;
        let scenario = match &recording.scenario {
            Ok(scenario) => scenario,
            Err(cause) => {
                console::warn_of_bare_records(cause);
                return recording.each_trial(|trial| console::print(&trial.record.to_json_line()));
            }
        };
        console::remark_on(scenario);
        let mut runner = Runner::new(scenario, Engine::Direct, None);
        runner.points_bytes += self.form.bytes(scenario, false);
        runner.is_run.fill(scenario.refusal().is_none());
        runner.check_memory()?;
        let control = Control { cancel: cancel.clone(), ..runner.control };
        let mut results = Results::new(scenario, recording.revision, self.form);
        let warning = Once::new();
        recording.each_trial(|trial| {
            let index = trial.point;
            let point = scenario.points().get(index).ok_or_else(|| {
                Error::input(format!("a trial of {} belongs to no point", self.file.display()))
            })?;
            let outdated = recording.revision.outdated(point, &trial.record).map(|found| found.cause);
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
            results.add_if_read(index, &record)
        })?;
        results.finish()
    }
}
