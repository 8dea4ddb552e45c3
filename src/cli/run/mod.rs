//! `rumorlab run`

use std::sync::Arc;
use std::{
    collections::BTreeSet,
    path::{self, Path, PathBuf},
};

use clap::{Args, builder::TypedValueParser, value_parser};
use indicatif::HumanCount;
use tokio_util::sync::CancellationToken;

use super::{ScenarioArgs, console, outputs::Outputs, progress, results::Results};
use crate::{
    Engine, Error, ErrorKind, Scenario,
    engine::MAX_THREADS,
    report::tree::TreeFile,
    run::{Job, Registered, Runner},
    scenario::KeyTable,
    scenario::Problem,
    store::{
        folder::{Folder, LockedFolder},
        recording::Recorder,
        shard::{Selection, Shard},
    },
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
    threads: Option<u64>,
    /// Run only trial K (from 0) of each point
    #[arg(long, value_name = "K", value_parser = value_parser!(u64).range(..i64::MAX as u64))]
    trial: Option<u64>,
    /// Print a JSON record for each trial in place of the summary
    #[arg(long)]
    json: bool,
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
}

pub(super) fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    let names = clap::builder::PossibleValuesParser::new(["actors", "direct"]);
    names.try_map(|name| serde_json::from_value(name.into()))
}

impl Run {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        let scenario = &self.scenario.load(keys)?;
        let selection = Selection::new(scenario, self.trial, self.shard);
        let jobs = selection.jobs();
        let runner = self.runner(scenario, jobs.clone(), cancel)?;

        self.check_files_differ(scenario)?;
        self.check_for_folder(scenario)?;
        let tree = self.tree.as_deref().map(TreeFile::create).transpose()?;
        let recorder =
            self.record.as_deref().map(|path| Recorder::create(path, scenario)).transpose()?;
        let (folder, stored) = self.open_folder(&runner, &selection)?;

        let total = selection.count();
        self.remark_on_progress(stored.len() as u64, total);
        let mut outputs = Outputs {
            scenario,
            results: Results::new(scenario, self.json),
            bar: progress::bar(total, "trials", &runner.control.rounds)
                .with_position(stored.len() as u64),
            tree,
            recorder,
            folder,
            stored: &stored,
            due: jobs.clone().peekable(),
        };
        outputs.catch_up()?;
        let ended = runner.run(jobs.filter(|job| !stored.contains(job)), &mut outputs);
        ended.and_then(|()| outputs.finish()).inspect_err(|error| self.remark_on_resuming(error))
    }

    fn runner<'a>(
        &self,
        scenario: &'a Scenario,
        jobs: impl Iterator<Item = Job>,
        cancel: &CancellationToken,
    ) -> Result<Runner<'a>, Error> {
        let threads = self.threads.map(|threads| threads as usize);
        let mut runner = Runner::new(scenario, &Registered, self.engine, threads);
        runner.control.cancel = cancel.clone();
        runner.control.journal = self.record.is_some();
        runner.tree = self.tree.as_ref().map(|_| job_for_tree(scenario, jobs)).transpose()?;
        runner.check().map(|()| runner)
    }

    /// Refuses to write over the run's own input, or to write two things to one file.
    fn check_files_differ(&self, scenario: &Scenario) -> Result<(), Error> {
        let graphs = scenario.graph_files().map(|(_, file)| &*file.path);
        let inputs = self.scenario.scenario.as_deref().into_iter().chain(graphs);
        let mut taken: Vec<_> = inputs.filter(|file| file.is_file()).map(resolved).collect();
        for output in [&self.tree, &self.record].into_iter().flatten() {
            if taken.contains(&resolved(output)) {
                let problem = Problem::new(format!(
                    "this run already uses {}, so it cannot write there",
                    output.display()
                ));
                return Err(problem.help("choose another name").into());
            }
            taken.push(resolved(output));
        }
        Ok(())
    }

    /// Refuses options that do not go with `--out`, and creates the folder if their files lie in it.
    fn check_for_folder(&self, scenario: &Scenario) -> Result<(), Error> {
        let Some(out) = &self.out else { return Ok(()) };
        if let Some(trial) = self.trial
            && let Some(point) = scenario.points().iter().find(|point| point.trials <= trial)
        {
            let problem = Problem::new(format!(
                "a result folder holds only its scenario's trials, and trial {trial} is not among the {}",
                point.trials
            ));
            return Err(problem.help(format!("add `--set trials={}`", trial + 1)).into());
        }
        [&self.tree, &self.record].into_iter().flatten().try_for_each(|file| make_room(file, out))
    }

    /// The folder of `--out`, and those of its trials that are asked for and need not be run again.
    fn open_folder(
        &self,
        runner: &Runner,
        selection: &Selection,
    ) -> Result<(Option<Folder>, BTreeSet<Job>), Error> {
        let Some(out) = &self.out else { return Ok((None, BTreeSet::new())) };
        let locked = LockedFolder::new(out, runner.scenario)?;
        let mut stored: BTreeSet<_> =
            locked.jobs().filter(|&job| selection.contains(job)).collect();
        let is_lost = |&&job: &&Job| {
            runner.scenario.points()[job.point].is_live()
                && (runner.control.journal || runner.tree == Some(job))
        };
        if let Some(job) = stored.iter().find(is_lost) {
            let problem = Problem::new(format!(
                "{} already has {}, and a live trial cannot be run again for `--tree` or `--record`",
                out.display(),
                job.describe(runner.scenario)
            ));
            return Err(problem.help("choose a new folder, or leave the option out").into());
        }
        stored.retain(|&job| runner.tree != Some(job));

        let folder = locked.open(self.shard)?;
        console::remark_on_versions(folder.versions());
        let [kept, asked] =
            [folder.scenario(), runner.scenario].map(|scenario| scenario.points()[0].trials);
        if kept > asked {
            console::note(format_args!(
                "{} stays at `trials = {kept}`, and loses none",
                out.display()
            ));
        }
        Ok((Some(folder), stored))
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

    fn remark_on_resuming(&self, error: &Error) {
        if let (Some(out), ErrorKind::Interrupted | ErrorKind::Io) = (&self.out, error.kind()) {
            console::note(format_args!(
                "{} keeps the finished trials, and the same command goes on from there",
                out.display()
            ));
        }
    }
}

/// One spelling for all the paths to a file.
fn resolved(file: &Path) -> Option<PathBuf> {
    file.canonicalize().or_else(|_| path::absolute(file)).ok()
}

/// If `file` is to lie in the result folder `out`, checks that it may and that the folder is there.
fn make_room(file: &Path, out: &Path) -> Result<(), Error> {
    let parent = Path::new(".").join(file).parent().and_then(resolved);
    let Some(name) = file.file_name().filter(|_| parent == resolved(out)) else { return Ok(()) };
    if Folder::reserves(name) {
        let problem =
            Problem::new(format!("{} is one of the result folder's own files", file.display()));
        return Err(problem.help("choose another name").into());
    }
    std::fs::create_dir_all(out)
        .map_err(|error| Error::io(format_args!("create {}", out.display()), &error))
}

/// The trial whose tree is written: the first, of a scenario with one point.
fn job_for_tree(scenario: &Scenario, mut jobs: impl Iterator<Item = Job>) -> Result<Job, Error> {
    if let [first, _, ..] = scenario.points() {
        let problem = Problem::new(format!(
            "`--tree` is for one trial, and this sweep has {} points",
            scenario.points().len()
        ));
        let keys = Vec::from_iter(first.swept.keys().map(|key| format!("`{key}`"))).join(", ");
        return Err(problem.help(format!("pin {keys} with `--set`")).into());
    }
    let job =
        jobs.next().ok_or_else(|| Error::input("`--tree` is for one trial, and none is run"))?;
    if jobs.next().is_some() {
        console::note(format_args!(
            "`--tree` writes trial {}; `--trial` chooses another",
            job.trial
        ));
    }
    Ok(job)
}
