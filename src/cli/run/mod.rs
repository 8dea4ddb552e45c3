//! `rumorlab run`

mod files;
mod memory_limit;
mod outputs;
mod trace;

use std::{
    collections::BTreeSet,
    path::PathBuf,
    sync::{Arc, Once},
};

use clap::{Args, builder::TypedValueParser, value_parser};
use indicatif::{HumanCount, ProgressBar};
use tokio_util::sync::CancellationToken;

use self::outputs::Outputs;
use super::{
    ScenarioArgs, console, progress,
    results::{Form, Results},
};
use crate::{
    Engine, Error, ErrorKind, Scenario,
    engine::MAX_THREADS,
    memory::FileBudget,
    model::Round,
    report::tree::TreeFile,
    run::{Job, Revision, Runner},
    scenario::{KeyTable, Problem},
    store::{Recorder, Selection, Shard, cost, scenario_to_run},
    stress::check_size,
    text::plain,
};

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// What runs the nodes; the records are the same on both
    #[arg(long, default_value = "actors", value_parser = engine_parser())]
    engine: Engine,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MAX_THREADS as u64))]
    // The last one counts, so that a script's user can overrule the script.
    #[arg(overrides_with = "threads")]
    threads: Option<u64>,
    /// Plan with at most this much memory, such as 4G or 25% [default: all that is free]
    #[arg(long, value_name = "SIZE", value_parser = memory_limit::parse, overrides_with = "memory")]
    memory: Option<u64>,
    /// Run only trial K (from 0) of each point
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(..i64::MAX as u64))]
    trial: Option<u64>,
    #[command(flatten)]
    form: Form,
    /// Keep the results in this folder, and go on from the trials that it has
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only the I-th (from 1) of N parts of about equal cost
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Write who told whom in one trial, as .csv or Graphviz .dot
    #[arg(long, value_name = "FILE")]
    tree: Option<PathBuf>,
    /// Save the run, with the order of a live run's steps, for `rumorlab replay`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Print the steps of these nodes in one trial, in place of the summary: 7, 3,17 or all
    #[arg(long, value_name = "NODES", conflicts_with_all = ["details", "out", "shard", "tree", "record"])]
    trace: Option<String>,
    /// Test the protocol's properties in every trial, and report how often each is broken
    #[arg(long, conflicts_with = "trace")]
    properties: bool,
    /// Let a trace go on past a broken property
    #[arg(long, requires = "trace")]
    ignore_properties: bool,
}

pub(super) fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    let names = clap::builder::PossibleValuesParser::new(["actors", "direct"]);
    names.try_map(|name| serde_json::from_value(name.into()))
}

impl Run {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        FileBudget::limit_to(self.memory.unwrap_or(u64::MAX));
        let scenario = &match &self.out {
            Some(out) => scenario_to_run(keys, self.scenario.load(keys), out, cancel)?,
            None => self.scenario.load(keys)?,
        };
        let selection = Selection::new(scenario, self.trial, self.shard);
        let jobs = selection.jobs();
        let mut runner = self.runner(scenario, jobs.clone(), cancel)?;
        if let Some(nodes) = &self.trace {
            let job = only_job("--trace", scenario, jobs)?;
            return trace::print(runner, job, nodes, &self);
        }
        // Stored trials need not fit in memory. So for an existing folder, this check waits until
        // `open_folder` knows which trials it has.
        if !self.out.as_ref().is_some_and(|out| out.exists()) {
            check_runner(&mut runner, &selection, &BTreeSet::new())?;
        }

        self.check_files_differ(scenario)?;
        self.check_for_folder(scenario)?;
        let tree = self.tree.as_deref().map(TreeFile::create).transpose()?;
        let recorder =
            self.record.as_deref().map(|path| Recorder::create(path, scenario)).transpose()?;
        let (folder, stored) = self.open_folder(&mut runner, &selection)?;

        let total = selection.counts().sum();
        self.remark_on_progress(stored.len() as u64, total);
        self.remark_on_repeats(scenario);
        self.remark_on_length(scenario, due_counts(&selection, &stored));
        let bar = progress::bar(total, "trials", &runner.control.rounds);
        runner.on_long_quiet = Some(Arc::new(remark_on_quiet(scenario.clone(), bar.clone())));
        let mut outputs = Outputs {
            scenario,
            results: Results::new(scenario, Revision::CURRENT, self.form),
            bar: bar.with_position(stored.len() as u64),
            tree,
            recorder,
            folder,
            stored: &stored,
            due: jobs.clone().peekable(),
        };
        let new = jobs.filter(|job| !stored.contains(job));
        let ended = outputs.catch_up().and_then(|()| runner.run(new, &mut outputs));
        let results = ended.and_then(|()| outputs.finish());
        results.inspect_err(|error| self.remark_on_stopping(error))?.finish()?;
        self.form.remark_on_report(self.out.as_deref());
        Ok(())
    }

    fn runner<'a>(
        &self,
        scenario: &'a Scenario,
        jobs: impl Iterator<Item = Job>,
        cancel: &CancellationToken,
    ) -> Result<Runner<'a>, Error> {
        let threads = self.threads.map(|threads| threads as usize);
        let mut runner = Runner::new(scenario, self.engine, threads);
        if self.properties {
            runner.test_properties();
            scenario.points().iter().try_for_each(check_size)?;
            if !scenario.points().iter().any(|point| point.protocol.declaration.can_break) {
                console::warning(
                    "`--properties` has no effect: no protocol here has one that can break",
                );
            }
        }
        runner.control.cancel = cancel.clone();
        runner.control.journal = self.record.is_some();
        runner.tree = self.tree.as_ref().map(|_| only_job("--tree", scenario, jobs)).transpose()?;
        runner.points_bytes += self.form.bytes(scenario, self.out.is_some());
        runner.memory = runner.memory.min(self.memory.unwrap_or(u64::MAX));
        Ok(runner)
    }

    fn remark_on_progress(&self, stored: u64, total: u64) {
        if let Some(shard) = self.shard.filter(|_| total == 0) {
            console::note(format_args!(
                "shard {shard} is empty: there are more shards than trials"
            ));
        }
        if let Some(out) = self.out.as_ref().filter(|_| stored > 0) {
            let (stored, total) = (HumanCount(stored), HumanCount(total));
            console::note(format_args!(
                "{} already has {stored} of the {total} trials",
                out.display()
            ));
        }
    }

    /// Warns of points that only repeat another's trials. A script that groups their records would
    /// count each repeat as a further trial.
    fn remark_on_repeats(&self, scenario: &Scenario) {
        let mut repeats =
            scenario.repeats().enumerate().filter_map(|(at, first)| Some([at, first?]));
        if (self.form.json || self.out.is_some())
            && let Some(pair) = repeats.next()
        {
            let [repeat, first] = pair.map(|at| plain(&scenario.points()[at].label));
            console::warning(format_args!(
                "{} of the {} points only repeat the trials of another, as ({repeat}) does those of ({first}); \
                 grouping their records makes errors too small. Sweep with `cases`, or drop the rows of \
                 summary.csv that have `same_as`",
                repeats.count() + 1,
                scenario.points().len()
            ));
        }
    }

    /// Points to the faster engine if the trials that are `due` at each point are long work.
    fn remark_on_length(&self, scenario: &Scenario, due: Vec<u64>) {
        /// About half a minute's work for actors on two cores.
        const LONG: u128 = 300_000_000;
        let points = scenario.points().iter().zip(due).filter(|(point, _)| !point.is_live());
        let costs = points.map(|(point, trials)| cost(point).saturating_mul(trials.into()));
        if self.engine == Engine::Actors && costs.fold(0, u128::saturating_add) > LONG {
            console::note(
                "this is a long run; `--engine direct` gives the same records many times sooner",
            );
        }
    }

    fn remark_on_stopping(&self, error: &Error) {
        use ErrorKind::{ClosedPipe, Interrupted, Io};
        if let (Some(record), Interrupted) = (&self.record, error.kind()) {
            let record = record.display();
            console::note(format_args!("{record} is not written: it needs the whole run"));
        }
        if let (Some(out), Interrupted | Io | ClosedPipe) = (&self.out, error.kind()) {
            console::note(format_args!(
                "{} keeps the finished trials, and the same command goes on from there",
                out.display()
            ));
        }
    }
}

/// Suggests the key `patience` once, for the first trial that informs nobody for long.
fn remark_on_quiet(scenario: Scenario, bar: ProgressBar) -> impl Fn(Job, Round) {
    let once = Once::new();
    move |job, rounds| {
        once.call_once(|| {
            let (trial, rounds) = (job.describe(&scenario), HumanCount(rounds));
            bar.suspend(|| {
                console::note(format_args!(
                    "{trial} has {} for {rounds} rounds; `--set patience=100` would \
                     end it after 100 such rounds",
                    match scenario.points()[job.point].protocol.declaration.goal {
                        Some(_) => "changed no series",
                        None => "informed nobody",
                    }
                ));
            });
        });
    }
}

/// Checks that the selected trials can be run. Those that are `stored` need not fit in memory.
fn check_runner(
    runner: &mut Runner,
    selection: &Selection,
    stored: &BTreeSet<Job>,
) -> Result<(), Error> {
    runner.is_run = due_counts(selection, stored).iter().map(|&trials| trials > 0).collect();
    runner.check()
}

/// For each point, how many trials are selected and not `stored`.
fn due_counts(selection: &Selection, stored: &BTreeSet<Job>) -> Vec<u64> {
    let mut due = Vec::from_iter(selection.counts());
    stored.iter().for_each(|job| due[job.point] -= 1);
    due
}

/// The trial that an `option` is for: the first, of a scenario with one point.
fn only_job(
    option: &str,
    scenario: &Scenario,
    mut jobs: impl Iterator<Item = Job>,
) -> Result<Job, Error> {
    if let [first, _, ..] = scenario.points() {
        let problem = Problem::new(format!(
            "`{option}` is for one trial, and this sweep has {} points",
            scenario.points().len()
        ));
        let keys: Vec<_> = first.axes().map(|(key, _)| format!("`{key}`")).collect();
        return Err(problem.help(format!("pin {} with `--set`", keys.join(", "))).into());
    }
    let none = || Error::input(format!("`{option}` is for one trial, and none is run"));
    let job = jobs.next().ok_or_else(none)?;
    if jobs.next().is_some() {
        console::note(format_args!(
            "`{option}` writes trial {}; `--trial` chooses another",
            job.trial
        ));
    }
    Ok(job)
}
