//! Hands jobs to workers while threads and memory last, and their trials to a sink in order.

use std::{
    collections::VecDeque,
    iter::Peekable,
    sync::{Condvar, Mutex, PoisonError},
    thread,
};

use super::{Job, Sink, Trial};
use crate::{
    Error,
    engine::{Control, locked},
};

/// How many finished trials a thread may have waiting behind a slow one. This bounds memory.
const BACKLOG: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Resources {
    pub threads: usize,
    pub memory: u64,
}

/// Runs one trial, with its share of the resources.
type RunTrial<'a> = &'a (dyn Fn(Job, Resources, &mut Control) -> Result<Trial, Error> + Sync);

struct JobQueue<'a, J: Iterator> {
    shares: &'a [Resources],
    /// Its token is cancelled after an error, which gives up the running trials.
    control: Control,
    state: Mutex<State<'a, J>>,
    change: Condvar,
}

struct State<'a, J: Iterator> {
    jobs: Peekable<J>,
    free: Resources,
    /// The jobs that were started and not yet handed over, in order. A finished job has its trial.
    backlog: VecDeque<(Job, Option<Trial>)>,
    sleepers: usize,
    sink: &'a mut dyn Sink,
    error: Option<Error>,
}

/// Runs the jobs on the threads of `control` and within `memory`, of which a trial of each point
/// takes its entry in `shares`. It ends with the first error.
pub(super) fn run_all<'a>(
    jobs: impl Iterator<Item = Job> + Clone + Send,
    shares: &'a [Resources],
    memory: u64,
    control: &Control,
    run: RunTrial,
    sink: &'a mut dyn Sink,
) -> Result<(), Error> {
    let (workers, jobs) = (jobs.clone().take(control.threads).count(), jobs.peekable());
    let free = Resources { threads: control.threads, memory };
    let state = State { jobs, free, backlog: VecDeque::new(), sleepers: 0, sink, error: None };
    let control = Control { cancel: control.cancel.child_token(), ..control.clone() };
    let queue = JobQueue { shares, control, state: Mutex::new(state), change: Condvar::new() };
    // Even a lone trial gets a thread: an actix system cannot start within a caller's async runtime.
    thread::scope(|scope| {
        for _ in 0..workers {
            if let Err(error) = thread::Builder::new().spawn_scoped(scope, || queue.work(run)) {
                locked(&queue.state).error.get_or_insert(Error::no_thread(error));
                queue.control.cancel.cancel();
            }
        }
    });
    locked(&queue.state).error.take().map_or(Ok(()), Err)
}

impl<J: Iterator<Item = Job>> JobQueue<'_, J> {
    /// Runs jobs on this thread, each once there is room for it, until none is left or there has
    /// been an error.
    fn work(&self, run: RunTrial) {
        // A token of its own spares each trial a lock that other workers hold.
        let cancel = self.control.cancel.child_token();
        let mut control = Control { cancel, ..self.control.clone() };
        let mut state = locked(&self.state);
        while state.error.is_none()
            && let Some(&job) = state.jobs.peek()
        {
            let share = self.shares[job.point];
            if share.threads > state.free.threads
                || share.memory > state.free.memory
                || state.backlog.len() >= BACKLOG * self.control.threads
            {
                state.sleepers += 1;
                state = self.change.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                continue;
            }
            state.jobs.next();
            state.backlog.push_back((job, None));
            state.free.threads -= share.threads;
            state.free.memory -= share.memory;
            drop(state);

            let trial = run(job, share, &mut control);

            state = locked(&self.state);
            state.free.threads += share.threads;
            state.free.memory += share.memory;
            if let Err(error) = trial.and_then(|trial| state.pass_on(job, trial)) {
                state.error.get_or_insert(error);
                self.control.cancel.cancel();
            }
            // Waking nobody still costs a system call, which tiny trials would feel.
            if state.sleepers > 0 {
                self.change.notify_all();
            }
        }
    }
}

impl<J: Iterator> State<'_, J> {
    /// Hands the sink a finished trial at once, and again when all before it have finished.
    fn pass_on(&mut self, job: Job, trial: Trial) -> Result<(), Error> {
        self.sink.at_once(job, &trial)?;
        let entry = self.backlog.iter_mut().rfind(|(started, _)| *started == job);
        entry.expect("a running job is in the backlog").1 = Some(trial);
        while self.error.is_none()
            && let Some((job, Some(trial))) =
                self.backlog.pop_front_if(|(_, trial)| trial.is_some())
        {
            self.sink.in_order(job, trial)?;
        }
        Ok(())
    }
}
