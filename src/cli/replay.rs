//! `rumorlab replay`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use tokio_util::sync::CancellationToken;

use super::{
    console,
    results::{Form, Results},
};
use crate::{
    Engine, Error,
    engine::Control,
    run::{Outdated, Registered, Runner},
    scenario::KeyTable,
    store::recording::Recording,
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
        let mut recording = Recording::open(keys, &self.file)?;
        let scenario = recording.scenario.clone();
        let mut runner = Runner::new(&scenario, &Registered, Engine::Direct, None);
        runner.results_bytes = self.form.bytes(&scenario, false);
        runner.check_memory()?;
        let control = Control { cancel: cancel.clone(), ..runner.control };
        let mut results = Results::new(&scenario, recording.revision, self.form);
        let mut has_warned = false;
        while let Some((job, record)) = recording.replay_next(&control)? {
            let outdated = recording.revision.outdated(&scenario.points()[job.point], &record);
            if let Some(Outdated { cause, .. }) = outdated.filter(|_| !has_warned) {
                has_warned = true;
                console::warning(format_args!(
                    "outdated trials cannot be run again, so their stored records are given: {cause}"
                ));
            }
            // A closed pipe must not hide a later trial that differs.
            results.add_if_read(job.point, &record)?;
        }
        results.finish()
    }
}
