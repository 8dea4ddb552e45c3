//! Runs many trials, side by side as far as threads and memory allow.

use std::sync::{Arc, Mutex};

use super::{
    Job, Sink, Trial,
    growth::{self, GrowthGuard},
    job_queue::{Resources, run_all},
};
use crate::{
    Error,
    engine::{
        Checkpoint, Control, Driver, Engine, MAX_THREADS, check_threads, cores, guarded, locked,
    },
    memory::{Room, resident},
    model::Round,
    network::TimingMode,
    protocol::Instance,
    scenario::{Point, Problem, Scenario},
    text::bytes,
};

/// After so many rounds that inform nobody, a trial is worth a remark.
const LONG_QUIET: Round = 200;

/// What the program takes before any trial, as measured on Linux, where each thread's heap
/// begins with a few huge pages.
fn overhead(threads: usize) -> u64 {
    (12 + 7 * threads.min(cores()) as u64) << 20
}

type RunTrial<'a> = dyn Fn(&Point, u64, Driver, &Control) -> Result<Trial, Error> + Sync + 'a;

pub(crate) struct Runner<'a> {
    pub scenario: &'a Scenario,
    /// [`Point::run`] and [`Point::memory`], unless a trial is to measure more than its record has.
    pub run_trial: &'a RunTrial<'a>,
    pub trial_memory: &'a (dyn Fn(&Point, Engine) -> u64 + Sync),
    pub engine: Engine,
    /// Applies to the whole run, so the trials that run side by side share its threads.
    pub control: Control,
    /// The bytes that the process may take.
    pub memory: u64,
    /// The bytes that the points take. The caller adds what it needs for their statistics and reports.
    pub points_bytes: u64,
    /// Called now and then for a trial without `patience` that has long informed nobody, with the
    /// number of those quiet rounds.
    pub on_long_quiet: Option<Arc<dyn Fn(Job, Round) + Send + Sync>>,
    /// The trial whose spreading tree is wanted.
    pub tree: Option<Job>,
    /// For each point, whether any of its trials is run. The others need not fit in memory.
    pub is_run: Vec<bool>,
}

impl<'a> Runner<'a> {
    /// A runner with the machine's free memory, and all its cores unless `threads` says otherwise.
    pub fn new(scenario: &'a Scenario, engine: Engine, threads: Option<usize>) -> Self {
        let threads = threads.unwrap_or_else(cores);
        Self {
            scenario,
            run_trial: &Point::run,
            trial_memory: &Point::memory,
            engine,
            control: Control::on(threads),
            memory: Room::now(threads.min(MAX_THREADS)).free,
            points_bytes: scenario.bytes(),
            on_long_quiet: None,
            tree: None,
            is_run: vec![true; scenario.points().len()],
        }
    }

    /// Refuses, before any trial runs, what cannot be run here.
    pub fn check(&self) -> Result<(), Error> {
        check_threads(self.control.threads)?;
        if self.engine == Engine::Direct && self.scenario.points().iter().any(Point::is_live) {
            let problem = Problem::new(
                "`timing.mode = \"live\"` lets actors race, and the direct engine has none",
            );
            return Err(problem.help("use `--engine actors`").into());
        }
        self.check_memory()
    }

    pub fn check_memory(&self) -> Result<(), Error> {
        let overhead = self.overhead();
        if overhead > self.memory && overhead > 2 * self::overhead(self.control.threads) {
            let points = self.scenario.points().len();
            return Err(Problem::too_large_for_memory(points, overhead, self.memory).into());
        }
        let needed = |point, engine| self.memory_of(point, engine).saturating_add(overhead);
        let mut points = (0..self.is_run.len()).filter(|&point| self.is_run[point]);
        let Some(index) = points.find(|&point| needed(point, self.engine) > self.memory) else {
            return Ok(());
        };
        let point = &self.scenario.points()[index];
        let problem = Problem::new(format!(
            "a trial of {} with {} nodes needs about {} of memory, and only {} is available",
            point.protocol.name(),
            point.conditions.nodes,
            bytes(needed(index, self.engine)),
            bytes(self.memory)
        ));
        let direct = needed(index, Engine::Direct);
        let help = if direct <= self.memory && !point.is_live() {
            format!("`--engine direct` gives the same records in about {}", bytes(direct))
        } else if growth::certain_bytes(point, &self.control) > direct / 2 {
            growth::HELP.into()
        } else if point.conditions.total_rumors() > 1 {
            "lower `nodes` or `rumor.count`".into()
        } else {
            "lower `nodes`".into()
        };
        Err(problem.help(help).into())
    }

    /// How many trials of the largest point fit in memory side by side, and at least one.
    pub fn fit_in_memory(&self) -> usize {
        (self.budget() / self.largest_trial().max(1)).clamp(1, MAX_THREADS as u64) as usize
    }

    /// The bytes that the process takes while the largest trial runs alone.
    pub(super) fn peak_memory(&self) -> u64 {
        self.largest_trial().saturating_add(self.overhead())
    }

    fn largest_trial(&self) -> u64 {
        (0..self.is_run.len()).map(|point| self.memory_of(point, self.engine)).max().unwrap_or(0)
    }

    /// The bytes that the process takes beside its trials.
    fn overhead(&self) -> u64 {
        overhead(self.control.threads) + self.points_bytes
    }

    /// The bytes that all running trials may take together.
    fn budget(&self) -> u64 {
        self.memory.saturating_sub(self.overhead())
    }

    fn memory_of(&self, point: usize, engine: Engine) -> u64 {
        let is_traced = self.tree.is_some_and(|job| job.point == point);
        let point = &self.scenario.points()[point];
        let control = point.protocol.control(&point.conditions, &self.control);
        let extras = Control { tree: is_traced, ..control }.memory(&point.conditions);
        let rounds = growth::certain_bytes(point, &self.control);
        (self.trial_memory)(point, engine).saturating_add(extras).saturating_add(rounds)
    }

    /// The threads and memory that a trial of the point gets when `workers` trials could run at once.
    fn share(&self, point: usize, workers: usize) -> Resources {
        let memory = self.memory_of(point, self.engine);
        let timing = &self.scenario.points()[point].conditions.timing;
        let side_by_side = (workers as u64).min(self.budget() / memory.max(1)).max(1) as usize;
        let threads = match timing.mode {
            TimingMode::Live => self.control.threads,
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
        let points = self.scenario.points();
        let shares = Vec::from_iter((0..points.len()).map(|point| self.share(point, workers)));
        // A program that uses the library may hold much memory of its own.
        let own = points.iter().any(growth::can_pile_up).then(resident).flatten();
        let process_limit = self.memory.saturating_add(own.unwrap_or(0));
        let run = |job, share, control: &mut _| self.run_job(job, share, control, process_limit);
        run_all(jobs, &shares, self.budget(), &self.control, &run, sink)
    }

    fn run_job(
        &self,
        job: Job,
        share: Resources,
        control: &mut Control,
        process_limit: u64,
    ) -> Result<Trial, Error> {
        (control.threads, control.tree) = (share.threads, self.tree == Some(job));
        let point = &self.scenario.points()[job.point];
        let for_nodes = share.memory.saturating_sub(growth::certain_bytes(point, control));
        let guard = GrowthGuard::new(point, control, self.budget() - for_nodes, process_limit);
        let guard = Arc::new(Mutex::new(guard));
        let asked = Arc::clone(&guard);
        // A protocol with an end of its own may have long phases that are not meant to inform.
        let Instance { declaration, expected_rounds, .. } = &point.protocol;
        let long = LONG_QUIET.max(if declaration.is_endless { 0 } else { *expected_rounds });
        let may_never_end =
            point.conditions.patience == Round::MAX && point.conditions.rounds.is_none();
        let remark = self.on_long_quiet.clone().filter(|_| may_never_end);
        control.guard = Some(Arc::new(move |checkpoint @ Checkpoint { quiet_rounds, .. }| {
            if let Some(remark) = remark.as_ref().filter(|_| quiet_rounds >= long) {
                remark(job, quiet_rounds);
            }
            locked(&asked).allows(checkpoint)
        }));
        let driver = Driver::Engine(self.engine);
        let trial = guarded(|| (self.run_trial)(point, job.trial, driver, control))?;
        trial.map_err(|error| locked(&guard).error(job, self.scenario).unwrap_or(error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A runner on four threads with room for so many tenths of one actor trial.
    fn with_room_for(scenario: &Scenario, tenths: u64) -> Runner<'_> {
        let runner = Runner::new(scenario, Engine::Actors, Some(4));
        Runner {
            memory: runner.overhead() + runner.memory_of(0, Engine::Actors) * tenths / 10,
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
            with_room_for(&scenario, tenths).run(Job::all(&scenario), &mut note).unwrap();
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
