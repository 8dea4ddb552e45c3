//! `rumorlab verify`

use clap::Args;
use tokio_util::sync::CancellationToken;

use crate::Error;

#[derive(Args)]
pub(super) struct Verify {}

impl Verify {
    pub fn run(self, _cancel: &CancellationToken) -> Result<(), Error> {
        Err(Error::input("`rumorlab verify` is not available yet"))
    }
}
