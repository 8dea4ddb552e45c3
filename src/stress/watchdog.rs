//! Runs work on a thread of its own, and gives up on it once it has stopped making progress.

use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

use tokio_util::sync::CancellationToken;

use crate::{
    Error,
    engine::{EngineError, guarded},
};

const NAP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug)]
pub(super) struct Watchdog {
    /// How many naps in a row may pass without progress. Naps are counted and no clock is read, so
    /// whatever holds up the whole process, from load to a closed lid, holds up the watchdog too.
    pub patience: u32,
}

pub(super) enum Ending<T> {
    Done(T),
    Failed(Error),
    Hung,
}

impl Watchdog {
    /// At least ten seconds.
    pub const PATIENT: Self = Self { patience: 1000 };

    /// One that is quick enough to try many hanging cases, and may be wrong.
    pub fn hasty(self) -> Self {
        Self { patience: self.patience.min(20) }
    }

    /// Waits for `work` for as long as `progress` changes, and then stops it through `cancel`.
    pub fn watch<T: Send + 'static>(
        self,
        cancel: &CancellationToken,
        progress: impl Fn() -> u64,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<Ending<T>, Error> {
        let (sender, receiver) = mpsc::channel();
        // It is not scoped, since a deadlocked thread can only be left behind.
        thread::Builder::new()
            .spawn(move || drop(sender.send(guarded(work))))
            .map_err(EngineError::Thread)?;
        Ok(match self.wait(&receiver, &progress) {
            Some(Ok(Ok(result))) => Ending::Done(result),
            Some(Ok(Err(error))) => Ending::Failed(error),
            Some(Err(panic)) => Ending::Failed(panic.into()),
            None => {
                cancel.cancel();
                self.wait(&receiver, &progress);
                Ending::Hung
            }
        })
    }

    fn wait<T>(self, receiver: &Receiver<T>, progress: &impl Fn() -> u64) -> Option<T> {
        let (mut last, mut idle_naps) = (progress(), 0);
        while idle_naps < self.patience {
            match receiver.recv_timeout(NAP) {
                Err(RecvTimeoutError::Timeout) => {}
                result => return result.ok(),
            }
            let now = progress();
            idle_naps = if now == last { idle_naps + 1 } else { 0 };
            last = now;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn work_that_makes_progress_may_outlast_the_patience() {
        let (release, released) = mpsc::channel();
        let looks = Cell::new(0);
        let progress = || {
            looks.set(looks.get() + 1);
            if looks.get() == 10 {
                release.send(()).unwrap();
            }
            looks.get()
        };
        let work = move || Ok(released.recv().is_ok());
        let ending = Watchdog { patience: 2 }.watch(&CancellationToken::new(), progress, work);
        assert!(matches!(ending, Ok(Ending::Done(true))));
    }

    #[test]
    fn work_that_ignores_its_cancellation_is_left_behind() {
        let (_held, never) = mpsc::channel::<()>();
        let cancel = CancellationToken::new();
        let ending = Watchdog { patience: 2 }.watch(&cancel, || 0, move || Ok(never.recv()));
        assert!(matches!(ending, Ok(Ending::Hung)) && cancel.is_cancelled());
    }

    #[test]
    fn a_panic_is_a_failure_with_its_message() {
        let work = || -> Result<(), Error> { panic!("out of luck") };
        let ending = Watchdog::PATIENT.watch(&CancellationToken::new(), || 0, work);
        assert!(matches!(ending, Ok(Ending::Failed(error)) if error.to_string().contains("luck")));
    }
}
