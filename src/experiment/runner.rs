//! Runs many trials, side by side as far as threads and memory allow, and hands them over in order.

use std::{
    collections::BTreeMap,
    iter::Peekable,
    ops::Range,
    sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError},
};

use indicatif::HumanBytes;

use super::{
    memory,
    trial::{Driver, Protocols, Trial},
};
use crate::{
    Error,
    engine::{Control, Engine, EngineError, guarded},
    network::timing::Mode,
    scenario::{Point, Problem, Scenario},
};

/// The most threads that can be asked for.
pub(crate) const MAX_THREADS: usize = 1024;

/// How many finished trials a thread may wait behind a slow one. This keeps memory bounded.
const BACKLOG: u64 = 64;

/// How many threads the machine can run at once.
pub(crate) fn cores() -> usize {
    // Finding out reads several files.
    static CORES: LazyLock<usize> = LazyLock::new(|| {
        std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS))
    });
    *CORES
}

/// One trial of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Job {
    /// An index into [`Scenario::points`].
    pub point: usize,
    pub trial: u64,
}

impl Job {
    /// Every trial of the scenario in order, or of each point only trial `only`.
    pub fn all(
        scenario: &Scenario,
        only: Option<u64>,
    ) -> impl Iterator<Item = Self> + Clone + Send {
        Self::trials(scenario, only)
            .enumerate()
            .flat_map(|(point, trials)| trials.map(move |trial| Self { point, trial }))
    }

    /// The trials that [`Job::all`] gives of each point.
    pub fn trials(
        scenario: &Scenario,
        only: Option<u64>,
    ) -> impl Iterator<Item = Range<u64>> + Clone + Send {
        scenario
            .points()
            .iter()
            .map(move |point| only.map_or(0..point.trials, |trial| trial..trial + 1))
    }

    /// As in `trial 3 at nodes = 100`.
    pub fn describe(self, scenario: &Scenario) -> String {
        match scenario.points()[self.point].label().as_str() {
            "" => format!("trial {}", self.trial),
            point => format!("trial {} at {point}", self.trial),
        }
    }
}

/// Takes finished trials. An error from either method ends the run.
pub(crate) trait Sink: Send {
    /// Called as soon as a trial is finished.
    fn at_once(&mut self, _job: Job, _trial: &Trial) -> Result<(), Error> {
        Ok(())
    }

    /// Called for each trial in the order of the jobs.
    fn in_order(&mut self, job: Job, trial: Trial) -> Result<(), Error>;
}

impl<F: FnMut(Job, Trial) -> Result<(), Error> + Send> Sink for F {
    fn in_order(&mut self, job: Job, trial: Trial) -> Result<(), Error> {
        self(job, trial)
    }
}

pub(crate) struct Runner<'a> {
    pub scenario: &'a Scenario,
    pub protocols: &'a dyn Protocols,
    pub engine: Engine,
    /// Its threads are those of the whole run.
    pub control: Control,
    /// The bytes that the process may take.
    pub memory: u64,
    /// The trial whose spreading tree is wanted.
    pub tree: Option<Job>,
}

#[derive(Clone, Copy)]
struct Resources {
    threads: usize,
    memory: u64,
}

/// What the workers share.
struct Board<'s, J: Iterator> {
    jobs: Peekable<J>,
    free: Resources,
    started: u64,
    handed_over: u64,
    waiting: BTreeMap<u64, (Job, Trial)>,
    sleepers: usize,
    sink: &'s mut dyn Sink,
    error: Option<Error>,
}

impl<'a> Runner<'a> {
    /// A runner with the machine's free memory, and all its cores unless `threads` says otherwise.
    pub fn new(
        scenario: &'a Scenario,
        protocols: &'a dyn Protocols,
        engine: Engine,
        threads: Option<usize>,
    ) -> Self {
        let memory = memory::available().unwrap_or(u64::MAX);
        Self {
            scenario,
            protocols,
            engine,
            control: Control::on(threads.unwrap_or_else(cores)),
            memory,
            tree: None,
        }
    }

    /// Refuses, before any trial runs, what cannot be run here.
    pub fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_THREADS).contains(&self.control.threads) {
            return Err(Error::input(format!(
                "the number of threads must be from 1 to {MAX_THREADS}"
            )));
        }
        if self.engine == Engine::Direct && self.scenario.points().iter().any(Point::is_live) {
            let problem = Problem::new(
                "`timing.mode = \"live\"` lets actors race, and the direct engine has none",
            );
            return Err(problem.help("use `--engine actors`").into());
        }
        self.check_memory()
    }

    pub fn check_memory(&self) -> Result<(), Error> {
        for (index, point) in self.scenario.points().iter().enumerate() {
            let overhead = memory::overhead(self.control.threads);
            let needed = self.memory_of(index, self.engine).saturating_add(overhead);
            if needed > self.memory {
                let problem = Problem::new(format!(
                    "a trial of {} with {} nodes needs about {} of memory, and only {} is available",
                    point.protocol_name,
                    point.conditions.nodes,
                    HumanBytes(needed),
                    HumanBytes(self.memory)
                ));
                let direct = self.memory_of(index, Engine::Direct).saturating_add(overhead);
                return Err(Error::from(if direct <= self.memory && !point.is_live() {
                    problem.help(format!(
                        "`--engine direct` gives the same records in about {}",
                        HumanBytes(direct)
                    ))
                } else {
                    problem.help("lower `nodes`")
                }));
            }
        }
        Ok(())
    }

    /// The bytes that all running trials may take together.
    fn budget(&self) -> u64 {
        self.memory.saturating_sub(memory::overhead(self.control.threads))
    }

    fn memory_of(&self, point: usize, engine: Engine) -> u64 {
        let is_traced = self.tree.is_some_and(|job| job.point == point);
        let point = &self.scenario.points()[point];
        let extras = Control { tree: is_traced, ..self.control.clone() }.memory(&point.conditions);
        self.protocols.memory(point, engine).saturating_add(extras)
    }

    /// What a trial of the point gets when `workers` trials could run at once.
    fn share(&self, point: usize, workers: usize) -> Resources {
        let memory = self.memory_of(point, self.engine);
        let timing = &self.scenario.points()[point].conditions.timing;
        let side_by_side = (workers as u64).min(self.budget() / memory.max(1)).max(1) as usize;
        let threads = match timing.mode {
            Mode::Live => self.control.threads,
            _ if timing.plain_round_time().is_some() => self.control.threads / side_by_side,
            _ => 1,
        };
        Resources { threads, memory }
    }

    /// Runs the jobs. After an error, the trials that were still running are given up.
    pub fn run(
        &self,
        jobs: impl Iterator<Item = Job> + Clone + Send,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        self.check()?;
        let workers = jobs.clone().take(self.control.threads).count();
        let shares: Vec<_> =
            (0..self.scenario.points().len()).map(|point| self.share(point, workers)).collect();
        let control = Control { cancel: self.control.cancel.child_token(), ..self.control.clone() };
        let board = Mutex::new(Board {
            jobs: jobs.peekable(),
            free: Resources { threads: control.threads, memory: self.budget() },
            started: 0,
            handed_over: 0,
            waiting: BTreeMap::new(),
            sleepers: 0,
            sink,
            error: None,
        });
        let change = Condvar::new();
        // Even a lone trial gets a thread: an actix system cannot start within a caller's async runtime.
        std::thread::scope(|scope| {
            for _ in 0..workers {
                let work = || self.work(&board, &change, &shares, &control);
                if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    lock(&board).fail(EngineError::Thread(error).into(), &control);
                }
            }
        });
        lock(&board).error.take().map_or(Ok(()), Err)
    }

    fn work<J: Iterator<Item = Job>>(
        &self,
        shared: &Mutex<Board<J>>,
        change: &Condvar,
        shares: &[Resources],
        all: &Control,
    ) {
        // A token of its own spares each trial a lock that other workers hold.
        let mut control = Control { cancel: all.cancel.child_token(), ..all.clone() };
        let mut board = lock(shared);
        while board.error.is_none()
            && let Some(&job) = board.jobs.peek()
        {
            let share = shares[job.point];
            let backlog_is_full = board.started - board.handed_over >= BACKLOG * all.threads as u64;
            if share.threads > board.free.threads
                || share.memory > board.free.memory
                || backlog_is_full
            {
                board.sleepers += 1;
                board = change.wait(board).unwrap_or_else(PoisonError::into_inner);
                board.sleepers -= 1;
                continue;
            }
            let place = board.start(share);
            drop(board);

            (control.threads, control.tree) = (share.threads, self.tree == Some(job));
            let point = &self.scenario.points()[job.point];
            let trial = guarded(|| {
                self.protocols.run(point, job.trial, Driver::Engine(self.engine), &control)
            });

            board = lock(shared);
            let trial = trial.map_err(Error::from).flatten();
            if let Err(error) = trial.and_then(|trial| board.finish(place, share, job, trial)) {
                board.fail(error, all);
            }
            if board.sleepers > 0 {
                change.notify_all();
            }
        }
    }
}

impl<J: Iterator<Item = Job>> Board<'_, J> {
    /// Takes the next job, and gives its place in the order.
    fn start(&mut self, share: Resources) -> u64 {
        self.jobs.next();
        self.free.threads -= share.threads;
        self.free.memory -= share.memory;
        self.started += 1;
        self.started - 1
    }

    fn finish(
        &mut self,
        place: u64,
        share: Resources,
        job: Job,
        trial: Trial,
    ) -> Result<(), Error> {
        self.free.threads += share.threads;
        self.free.memory += share.memory;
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

    fn fail(&mut self, error: Error, control: &Control) {
        self.error.get_or_insert(error);
        control.cancel.cancel();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::BuiltIns;

    /// A runner on four threads with room for so many tenths of one actor trial.
    fn with_room_for(scenario: &Scenario, tenths: u64) -> Runner<'_> {
        let runner = Runner::new(scenario, &BuiltIns, Engine::Actors, Some(4));
        Runner {
            memory: memory::overhead(4) + runner.memory_of(0, Engine::Actors) * tenths / 10,
            ..runner
        }
    }

    #[test]
    fn trials_that_do_not_fit_side_by_side_share_out_the_threads() {
        let scenario = "protocol = 'push-pull'\nnodes = 100\ntrials = 8".parse().unwrap();
        for (tenths, threads) in [(15, 4), (25, 2), (45, 1)] {
            let mut seen = Vec::new();
            let mut note = |job: Job, trial: Trial| {
                seen.push((job.trial, trial.record.run.threads));
                Ok(())
            };
            with_room_for(&scenario, tenths).run(Job::all(&scenario, None), &mut note).unwrap();
            assert_eq!(seen, Vec::from_iter((0..8).map(|trial| (trial, threads))));
        }
    }

    #[test]
    fn a_refusal_suggests_the_direct_engine_only_where_that_would_fit() {
        let scenario = "nodes = 1e6".parse().unwrap();
        let refusal = |tenths| with_room_for(&scenario, tenths).check().unwrap_err().to_string();
        assert!(refusal(9).contains("--engine direct"));
        assert!(refusal(0).contains("lower `nodes`"));
    }
}
