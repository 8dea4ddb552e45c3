//! `rumorlab stress`

use clap::Args;
use tokio_util::sync::CancellationToken;

use crate::Error;

#[derive(Args)]
pub(super) struct Stress {}

impl Stress {
    pub fn run(self, _cancel: &CancellationToken) -> Result<(), Error> {
        Err(Error::input("`rumorlab stress` is not available yet"))
    }
}
