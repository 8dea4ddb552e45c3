//! `rumorlab check`

use std::sync::Arc;

use clap::Args;

use super::{ScenarioArgs, console};
use crate::Error;
use crate::scenario::KeyTable;

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    scenario: ScenarioArgs,
}

impl Check {
    pub fn run(self, keys: &Arc<KeyTable>) -> Result<(), Error> {
        console::print(&self.scenario.load(keys)?.to_toml())
    }
}
