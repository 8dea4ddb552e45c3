//! Runs work on a thread of its own, and gives up on it once it has stopped making progress.

use std::{
    sync::{
        Arc, Mutex,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use tokio_util::sync::CancellationToken;

use crate::{
    Error,
    engine::{guarded, locked},
};

const NAP: Duration = Duration::from_millis(10);

type Job = Box<dyn FnOnce() + Send>;

#[derive(Clone, Debug)]
pub(super) struct Watchdog {
    /// How many naps in a row may pass without progress. Counting naps, and not the time on a
    /// clock, avoids false alarms: if the whole process is held up, by load or by a suspended
    /// machine, the watchdog is held up too.
    patience: u32,
    /// After the deadline, work is given up at its next sign of progress, which shows that it was
    /// slow and not hung.
    deadline: Option<Instant>,
    /// How many naps in a row may pass without progress after the deadline.
    last_patience: u32,
    /// Threads that wait for a job, since starting one costs about as much as a small run.
    idle: Arc<Mutex<Vec<Sender<Job>>>>,
}

pub(super) enum Ending<T> {
    Done(T),
    Failed(Error),
    Hung,
}

impl Watchdog {
    /// A patience of at least ten seconds.
    pub const PATIENT: u32 = 1000;

    pub fn new(patience: u32) -> Self {
        Self { patience, deadline: None, last_patience: 0, idle: Arc::default() }
    }

    pub fn until(&self, deadline: Option<Instant>, last_patience: u32) -> Self {
        Self { deadline, last_patience, ..self.clone() }
    }

    /// Waits for `work` for as long as `progress` changes, and then stops it through `cancel`.
    ///
    /// Work that is given up at the deadline gives an error of the kind `Interrupted`, or
    /// `Inconclusive` if it may hang.
    pub fn watch<T: Send + 'static>(
        &self,
        cancel: &CancellationToken,
        progress: impl Fn() -> u64,
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<Ending<T>, Error> {
        let (sender, receiver) = mpsc::sync_channel(1);
        let idle = locked(&self.idle).pop();
        let thread = idle.map_or_else(start_thread, Ok)?;
        let job = Box::new(move || drop(sender.send(guarded(work))));
        thread.send(job).expect("a thread waits for jobs until its sender is dropped");
        Ok(match self.wait(&receiver, &progress).inspect_err(|_| cancel.cancel())? {
            Some(Ok(Ok(result))) => {
                locked(&self.idle).push(thread);
                Ending::Done(result)
            }
            Some(Ok(Err(error)) | Err(error)) => Ending::Failed(error),
            None => {
                cancel.cancel();
                _ = self.wait(&receiver, &progress);
                Ending::Hung
            }
        })
    }

    fn wait<T>(
        &self,
        receiver: &Receiver<T>,
        progress: &impl Fn() -> u64,
    ) -> Result<Option<T>, Error> {
        let (mut last, mut idle_naps) = (progress(), 0);
        while idle_naps < self.patience {
            match receiver.recv_timeout(NAP) {
                Err(RecvTimeoutError::Timeout) => {}
                result => return Ok(result.ok()),
            }
            let now = progress();
            idle_naps = if now == last { idle_naps + 1 } else { 0 };
            last = now;
            let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
            if is_late && idle_naps == 0 {
                return Err(Error::interrupted());
            } else if is_late && idle_naps > self.last_patience {
                return Err(Error::inconclusive("the time is up, and the run may hang"));
            }
        }
        Ok(None)
    }
}

/// The thread is not scoped, since one that is deadlocked can only be left behind.
fn start_thread() -> Result<Sender<Job>, Error> {
    let (sender, jobs) = mpsc::channel::<Job>();
    let work = move || jobs.into_iter().for_each(|job| job());
    thread::Builder::new().spawn(work).map_err(Error::no_thread)?;
    Ok(sender)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::ErrorKind;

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
        let ending = Watchdog::new(2).watch(&CancellationToken::new(), progress, work);
        assert!(matches!(ending, Ok(Ending::Done(true))));
    }

    #[test]
    fn work_that_ignores_its_cancellation_is_left_behind() {
        let (_held, never) = mpsc::channel::<()>();
        let cancel = CancellationToken::new();
        let ending = Watchdog::new(2).watch(&cancel, || 0, move || Ok(never.recv()));
        assert!(matches!(ending, Ok(Ending::Hung)) && cancel.is_cancelled());
    }

    #[test]
    fn at_the_deadline_work_is_given_up_and_said_to_be_stuck_if_it_shows_no_progress() {
        for (pace, kind) in [(1, ErrorKind::Interrupted), (0, ErrorKind::Inconclusive)] {
            let (_held, never) = mpsc::channel::<()>();
            let (cancel, steps) = (CancellationToken::new(), Cell::new(0));
            let watchdog = Watchdog::new(Watchdog::PATIENT).until(Some(Instant::now()), 1);
            let progress = || steps.replace(steps.get() + pace);
            let ending = watchdog.watch(&cancel, progress, move || Ok(never.recv()));
            assert_eq!(ending.err().map(|error| error.kind()), Some(kind));
            assert!(cancel.is_cancelled());
        }
    }

    #[test]
    fn a_panic_is_a_failure_with_its_message() {
        let work = || -> Result<(), Error> { panic!("out of luck") };
        let ending = Watchdog::new(Watchdog::PATIENT).watch(&CancellationToken::new(), || 0, work);
        assert!(matches!(ending, Ok(Ending::Failed(error)) if error.to_string().contains("luck")));
    }
}
