//! The number of threads, and the thread pool of one trial on the direct engine.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use crate::error::Error;

/// The most threads that can be asked for.
pub(crate) const MAX_THREADS: usize = 1024;

/// Refuses a number of threads that cannot be asked for.
pub(crate) fn check_threads(threads: usize) -> Result<(), Error> {
    match threads {
        1..=MAX_THREADS => Ok(()),
        _ => Err(Error::input(format!("the number of threads must be from 1 to {MAX_THREADS}"))),
    }
}

/// How many threads the machine can run at once.
pub(crate) fn cores() -> usize {
    // Asking the system reads several files, so the answer is kept.
    static CORES: LazyLock<usize> = LazyLock::new(|| {
        std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS))
    });
    *CORES
}

/// Ignores poisoning, since a panic on another thread is reported from there.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Without a pool, the caller's thread does all the work.
pub(super) struct Threads(Option<ThreadPool>);

impl Threads {
    /// Starts a thread for each part, but no more than there are cores, since further threads would
    /// only wait.
    pub fn start(parts: usize) -> Result<Self, Error> {
        if parts == 1 {
            return Ok(Self(None));
        }
        let pool = ThreadPoolBuilder::new().num_threads(parts.min(cores())).build();
        Ok(Self(Some(pool.map_err(Error::no_thread)?)))
    }

    /// Does `work` on each item, and returns once all are done.
    pub fn for_each<T>(&self, items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        let items = Mutex::new(items);
        let next = || locked(&items).next();
        self.on_each_thread(&|| std::iter::from_fn(next).for_each(&work));
    }

    fn on_each_thread(&self, work: &(dyn Fn() + Sync)) {
        match &self.0 {
            Some(pool) => _ = pool.broadcast(|_| work()),
            None => work(),
        }
    }
}
