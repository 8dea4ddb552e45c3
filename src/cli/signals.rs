//! Ctrl-C and the other signals that ask the program to stop.

use std::{sync::OnceLock, time::Duration};

pub(super) use platform::watch;
use tokio_util::sync::CancellationToken;

use crate::store::temporary;

/// How long work gets to wind up before the process ends anyway.
const GRACE: Duration = Duration::from_secs(2);

/// What a shell reports after Ctrl-C.
pub(super) const INTERRUPTED: u8 = 130;

static RECEIVED: OnceLock<platform::Signal> = OnceLock::new();

fn stop(signal: platform::Signal, cancel: &CancellationToken) {
    RECEIVED.get_or_init(|| signal);
    cancel.cancel();
    std::thread::sleep(GRACE);
    temporary::remove_all();
    platform::end_by(signal);
}

/// Ends the process if a signal has come. The command's temporary files must be gone by then.
pub(super) fn end_if_received() {
    platform::unblock();
    if let Some(&signal) = RECEIVED.get() {
        platform::end_by(signal);
    }
}

/// The signals are blocked and waited for, so each keeps the action that the process inherited.
#[cfg(unix)]
mod platform {
    pub use nix::sys::signal::Signal;
    use nix::sys::signal::{SigSet, Signal::*, raise};
    use tokio_util::sync::CancellationToken;

    /// What terminals, schedulers and `ulimit` send, and what would otherwise end the process.
    const STOPPING: [Signal; 8] =
        [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];

    /// Gives a token that a signal cancels. Only threads that start later are covered.
    pub fn watch() -> CancellationToken {
        let cancel = CancellationToken::new();
        let ignored = ignored();
        // While this is blocked, a write beyond `ulimit -f` fails like one to a full disk.
        let _ = SigSet::from(SIGXFSZ).thread_block();
        let is_wanted = |&signal: &Signal| ignored >> (signal as u32 - 1) & 1 == 0;
        let signals = SigSet::from_iter(STOPPING.into_iter().filter(is_wanted));
        let token = cancel.clone();
        let wait = move || signals.wait().map(|signal| super::stop(signal, &token));
        // If this fails, a signal still ends the program, only less tidily.
        if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(wait).is_err() {
            unblock();
        }
        cancel
    }

    /// A bit for each signal that is ignored, as SIGHUP is under `nohup` and SIGINT in a script's
    /// background job. Linux hands such a signal to a thread that waits for it, and macOS drops it.
    fn ignored() -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
    }

    pub fn unblock() {
        let _ = SigSet::from_iter(STOPPING).thread_unblock();
    }

    /// Dies of the signal, since a shell loop around the program stops only then. Merely exiting with
    /// the same status would let the loop go on.
    pub fn end_by(signal: Signal) -> ! {
        unblock();
        let _ = raise(signal);
        // The first process of a container outlives its own signals.
        std::process::exit(128 + signal as i32)
    }
}

#[cfg(not(unix))]
mod platform {
    use tokio_util::sync::CancellationToken;

    #[derive(Clone, Copy)]
    pub struct Signal;

    pub fn watch() -> CancellationToken {
        let cancel = CancellationToken::new();
        let token = cancel.clone();
        // If this fails, Ctrl-C still ends the program, only less tidily.
        let _ = ctrlc::set_handler(move || super::stop(Signal, &token));
        cancel
    }

    pub fn unblock() {}

    pub fn end_by(_: Signal) -> ! {
        std::process::exit(super::INTERRUPTED.into())
    }
}
