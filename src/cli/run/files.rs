//! Checks the files and the folder that `rumorlab run` is to write.

use std::{collections::BTreeSet, slice};

use indicatif::HumanCount;

use super::{Run, check_runner};
use crate::{
    Error, Scenario,
    cli::console,
    run::{Job, Runner},
    scenario::Problem,
    store::{Folder, Selection, check_outside, resolved},
};

impl Run {
    /// Refuses to write over the run's own input, or to write two things to one file.
    pub(super) fn check_files_differ(&self, scenario: &Scenario) -> Result<(), Error> {
        let graphs = scenario.graphs().filter_map(|(_, graph, _)| graph.path());
        let inputs = self.scenario.scenario.as_deref().into_iter().chain(graphs);
        let mut taken: Vec<_> =
            inputs.filter(|file| file.is_file()).chain(self.out.as_deref()).map(resolved).collect();
        for output in [&self.tree, &self.record].into_iter().flatten() {
            if taken.iter().any(|path| path.starts_with(resolved(output))) {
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
    pub(super) fn check_for_folder(&self, scenario: &Scenario) -> Result<(), Error> {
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
        let mut files = [&self.tree, &self.record].into_iter().flatten();
        files.clone().try_for_each(|file| check_outside(file, Some(out)))?;
        if files.any(|file| resolved(file).parent() == Some(&resolved(out))) {
            std::fs::create_dir_all(out).map_err(Error::cannot("create", out))?;
        }
        Ok(())
    }

    /// The folder of `--out`, and those of its trials that are asked for and need not be run again.
    pub(super) fn open_folder(
        &self,
        runner: &mut Runner,
        selection: &Selection,
    ) -> Result<(Option<Folder>, BTreeSet<Job>), Error> {
        let (scenario, mut stored) = (runner.scenario, BTreeSet::new());
        let Some(out) = &self.out else { return Ok((None, stored)) };
        let mut others = 0;
        let folder = Folder::open(out, slice::from_ref(scenario), self.shard, |log| {
            others = log.jobs().count() - log.jobs_of(scenario).count();
            stored = log.jobs_of(scenario).filter(|&job| selection.contains(job)).collect();
            let is_lost = |&&job: &&Job| {
                scenario.points()[job.point].is_live()
                    && (runner.control.journal || runner.tree == Some(job))
            };
            if let Some(job) = stored.iter().find(is_lost) {
                let problem = Problem::new(format!(
                    "{} already has {}, and a live trial cannot be run again for `--tree` or `--record`",
                    out.display(),
                    job.describe(scenario)
                ));
                return Err(problem.help("choose a new folder, or leave the option out").into());
            }
            stored.retain(|&job| runner.tree != Some(job));
            check_runner(runner, selection, &stored)
        })?;
        console::remark_on_versions(folder.versions());
        if others > 0 {
            console::note(format_args!(
                "{} keeps the trials that this scenario does not ask for, {} in all, and its report covers them",
                out.display(),
                HumanCount(others as u64)
            ));
        }
        if self.properties {
            warn_of_untested(&folder, scenario, &stored)?;
        }
        Ok((Some(folder), stored))
    }
}

/// Stored trials are not run again, so those that were made without `--properties` stay untested.
fn warn_of_untested(
    folder: &Folder,
    scenario: &Scenario,
    stored: &BTreeSet<Job>,
) -> Result<(), Error> {
    let mut untested = 0;
    for &job in stored {
        untested += u64::from(folder.record(scenario, job)?.broken.is_none());
    }
    if untested > 0 {
        console::warning(format_args!(
            "{} of the folder's trials were made without `--properties`, and count in no share of \
             broken properties; to test all, run into a new folder",
            HumanCount(untested)
        ));
    }
    Ok(())
}
