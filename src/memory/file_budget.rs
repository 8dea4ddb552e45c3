//! The memory that reading one of the user's files may take.

use std::{
    cell::OnceCell,
    sync::atomic::{AtomicU64, Ordering},
};

use super::{HARMLESS_BYTES, Room};
use crate::text::bytes;

/// The value of `--memory`. Like `ulimit`, it holds for the whole process.
static LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);

/// What was free before the file was read. The system is asked only once a need is large.
#[derive(Default)]
pub(crate) struct FileBudget(OnceCell<u64>);

impl FileBudget {
    /// Lets no later file take more than `bytes`.
    #[cfg(feature = "cli")]
    pub fn limit_to(bytes: u64) {
        LIMIT.store(bytes, Ordering::Relaxed);
    }

    /// Gives the complaint if the file may need more memory than it can have.
    pub fn check(&self, needed: u64) -> Result<(), String> {
        let free = || *self.0.get_or_init(|| Room::now(0).free.min(LIMIT.load(Ordering::Relaxed)));
        if needed <= HARMLESS_BYTES || needed <= free() {
            return Ok(());
        }
        Err(format!(
            "reading a file of this size may take {} of memory or more, and {} are available; allow more, or use a part of the file",
            bytes(needed),
            bytes(free())
        ))
    }
}
