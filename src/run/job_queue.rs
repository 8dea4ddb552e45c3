//! Hands jobs to workers while threads and memory last, and their trials to a sink in order.

use std::{
    collections::HashMap,
    iter::Peekable,
    sync::{Condvar, Mutex, PoisonError},
};

use tokio_util::sync::CancellationToken;

use super::{Job, Sink, Trial};
use crate::{Error, engine::locked};

/// How many finished trials a thread may have waiting behind a slow one. This bounds memory.
const BACKLOG: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Resources {
    pub threads: usize,
    pub memory: u64,
}

pub(super) struct JobQueue<'s, J: Iterator> {
    /// The threads and memory that a trial of each point takes.
    shares: Vec<Resources>,
    max_backlog: u64,
    /// Gives up the running trials after an error.
    cancel: CancellationToken,
    state: Mutex<State<'s, J>>,
    change: Condvar,
}

struct State<'s, J: Iterator> {
    jobs: Peekable<J>,
    free: Resources,
    started: u64,
    handed_over: u64,
    waiting: HashMap<u64, (Job, Trial)>,
    sleepers: usize,
    sink: &'s mut dyn Sink,
    error: Option<Error>,
}

impl<'s, J: Iterator<Item = Job>> JobQueue<'s, J> {
    pub fn new(
        jobs: J,
        shares: Vec<Resources>,
        free: Resources,
        sink: &'s mut dyn Sink,
        cancel: CancellationToken,
    ) -> Self {
        let state = State {
            jobs: jobs.peekable(),
            free,
            started: 0,
            handed_over: 0,
            waiting: HashMap::new(),
            sleepers: 0,
            sink,
            error: None,
        };
        let max_backlog = BACKLOG * free.threads as u64;
        Self { shares, max_backlog, cancel, state: Mutex::new(state), change: Condvar::new() }
    }

    /// Runs jobs on this thread with `run`, each once there is room for it, until none is left or
    /// there has been an error.
    pub fn work(&self, mut run: impl FnMut(Job, Resources) -> Result<Trial, Error>) {
        let mut state = locked(&self.state);
        while state.error.is_none()
            && let Some(&job) = state.jobs.peek()
        {
            let (share, place) = (self.shares[job.point], state.started);
            if share.threads > state.free.threads
                || share.memory > state.free.memory
                || place - state.handed_over >= self.max_backlog
            {
                state.sleepers += 1;
                state = self.change.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                continue;
            }
            state.jobs.next();
            state.started += 1;
            state.free.threads -= share.threads;
            state.free.memory -= share.memory;
            drop(state);

            let trial = run(job, share);

            state = locked(&self.state);
            state.free.threads += share.threads;
            state.free.memory += share.memory;
            if let Err(error) = trial.and_then(|trial| state.pass_on(place, job, trial)) {
                state.error.get_or_insert(error);
                self.cancel.cancel();
            }
            // Waking nobody still costs a system call, which tiny trials would feel.
            if state.sleepers > 0 {
                self.change.notify_all();
            }
        }
    }

    pub fn fail(&self, error: Error) {
        locked(&self.state).error.get_or_insert(error);
        self.cancel.cancel();
    }

    /// The first error, if there was one.
    pub fn into_result(self) -> Result<(), Error> {
        locked(&self.state).error.take().map_or(Ok(()), Err)
    }
}

impl<J: Iterator> State<'_, J> {
    /// Hands the sink a finished trial, whose job was at this `place` in the order of the jobs.
    fn pass_on(&mut self, place: u64, job: Job, trial: Trial) -> Result<(), Error> {
        self.sink.at_once(job, &trial)?;
        self.waiting.insert(place, (job, trial));
        while self.error.is_none()
            && let Some((job, trial)) = self.waiting.remove(&self.handed_over)
        {
            self.handed_over += 1;
            self.sink.in_order(job, trial)?;
        }
        Ok(())
    }
}
