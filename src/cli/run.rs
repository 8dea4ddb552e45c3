//! `rumorlab run`

use std::{io::IsTerminal, path::PathBuf};

use clap::{Args, builder::TypedValueParser, value_parser};
use indicatif::ProgressBar;
use tokio_util::sync::CancellationToken;

use super::{ScenarioArgs, console, progress, results::Results};
use crate::{
    Engine, Error, Scenario,
    experiment::{BuiltIns, Job, MAX_THREADS, Runner, Sink, Trial, recording::Recorder},
    report::tree::TreeFile,
    scenario::Problem,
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
    /// Write who told whom in one trial, as .csv or Graphviz .dot
    #[arg(long, value_name = "FILE")]
    tree: Option<PathBuf>,
    /// Save the run, with the order of a live run's steps, for `rumorlab replay`
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    let names = clap::builder::PossibleValuesParser::new(["actors", "direct"]);
    names.try_map(|name| serde_json::from_value(name.into()))
}

/// Where finished trials go.
struct Outputs<'a> {
    scenario: &'a Scenario,
    results: Results<'a>,
    bar: ProgressBar,
    tree: Option<TreeFile>,
    recorder: Option<Recorder>,
}

impl Run {
    pub fn run(self, cancel: &CancellationToken) -> Result<(), Error> {
        let scenario = &self.scenario.load()?;
        let jobs = Job::all(scenario, self.trial);
        let mut runner = Runner::new(
            scenario,
            &BuiltIns,
            self.engine,
            self.threads.map(|threads| threads as usize),
        );
        runner.control.cancel = cancel.clone();
        runner.control.journal = self.record.is_some();
        runner.tree =
            self.tree.as_ref().map(|_| job_for_tree(scenario, jobs.clone())).transpose()?;
        runner.check()?;

        let total =
            scenario.points().iter().map(|point| self.trial.map_or(point.trials, |_| 1)).sum();
        let mut outputs = Outputs {
            scenario,
            results: Results::new(scenario, self.json),
            tree: self.tree.as_deref().map(TreeFile::create).transpose()?,
            recorder: self
                .record
                .as_deref()
                .map(|path| Recorder::create(path, scenario))
                .transpose()?,
            bar: progress::bar(total, "trials", &runner.control.rounds),
        };
        runner.run(jobs, &mut outputs)?;
        outputs.bar.finish_and_clear();
        outputs.recorder.map(Recorder::finish).transpose()?;
        outputs.results.finish()
    }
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

impl Sink for Outputs<'_> {
    fn at_once(&mut self, job: Job, trial: &Trial) -> Result<(), Error> {
        self.bar.inc(1);
        match &trial.tree {
            Some(tree) => self
                .tree
                .take()
                .map_or(Ok(()), |file| file.write(&self.scenario.points()[job.point], tree)),
            None => Ok(()),
        }
    }

    fn in_order(&mut self, job: Job, trial: Trial) -> Result<(), Error> {
        if let Some(recorder) = &mut self.recorder {
            recorder.add(job, &trial)?;
        }
        if self.results.prints_records() && !self.bar.is_hidden() && std::io::stdout().is_terminal()
        {
            self.bar.suspend(|| self.results.add(job.point, &trial.record))
        } else {
            self.results.add(job.point, &trial.record)
        }
    }
}
