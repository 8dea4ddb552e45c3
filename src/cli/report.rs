//! `rumorlab report`

use clap::Args;
use tokio_util::sync::CancellationToken;

use crate::Error;

#[derive(Args)]
pub(super) struct Report {}

impl Report {
    pub fn run(self, _cancel: &CancellationToken) -> Result<(), Error> {
        Err(Error::input("`rumorlab report` is not available yet"))
    }
}
