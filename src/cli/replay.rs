//! `rumorlab replay`

use std::path::PathBuf;

use clap::Args;
use tokio_util::sync::CancellationToken;

use super::results::Results;
use crate::{
    Engine, Error,
    engine::Control,
    experiment::{BuiltIns, Runner, recording::Recording},
};

#[derive(Args)]
pub(super) struct Replay {
    /// A file that `rumorlab run --record` wrote
    file: PathBuf,
    /// Print a JSON record for each trial in place of the summary
    #[arg(long)]
    json: bool,
}

impl Replay {
    pub fn run(self, cancel: &CancellationToken) -> Result<(), Error> {
        let mut recording = Recording::open(&self.file)?;
        let scenario = recording.scenario.clone();
        let runner = Runner::new(&scenario, &BuiltIns, Engine::Direct, None);
        runner.check_memory()?;
        let control = Control { cancel: cancel.clone(), ..runner.control };
        let mut results = Results::new(&scenario, self.json);
        while let Some((job, record)) = recording.replay_next(&control)? {
            results.add(job.point, &record)?;
        }
        results.finish()
    }
}
