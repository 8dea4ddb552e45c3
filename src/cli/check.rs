//! `rumorlab check`

use clap::Args;

use super::{ScenarioArgs, console};
use crate::Error;

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Check {
    pub fn run(self) -> Result<(), Error> {
        console::print(&self.scenario.load()?.to_toml())
    }
}
