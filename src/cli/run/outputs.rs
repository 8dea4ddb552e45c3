//! Where the trials of `rumorlab run` go.

use std::{collections::BTreeSet, io::IsTerminal, iter::Peekable};

use indicatif::ProgressBar;

use crate::{
    Error, Scenario,
    cli::results::Results,
    report::tree::TreeFile,
    run::{Job, Sink, Trial},
    store::{Folder, Recorder},
};

pub(super) struct Outputs<'a, J: Iterator> {
    pub scenario: &'a Scenario,
    pub results: Results<'a>,
    pub bar: ProgressBar,
    pub tree: Option<TreeFile>,
    pub recorder: Option<Recorder>,
    pub folder: Option<Folder>,
    /// The trials that are taken from the folder instead of being run.
    pub stored: &'a BTreeSet<Job>,
    /// The trials, stored or not, that are yet to be passed on.
    pub due: Peekable<J>,
}

impl<'a, J: Iterator<Item = Job>> Outputs<'a, J> {
    /// Passes on the stored trials that are next in order.
    pub fn catch_up(&mut self) -> Result<(), Error> {
        while let Some(folder) = &self.folder
            && let Some(job) = self.due.next_if(|job| self.stored.contains(job))
        {
            let record = folder.record(self.scenario, job)?;
            self.pass_on(job, &Trial { record, tree: None, journal: None })?;
        }
        Ok(())
    }

    fn pass_on(&mut self, job: Job, trial: &Trial) -> Result<(), Error> {
        if let Some(recorder) = &mut self.recorder {
            recorder.add(job, trial)?;
        }
        // Unlike a folder, a recording or a tree is of no use unless the run gets that far.
        let owes_a_file = self.recorder.is_some() || self.tree.is_some();
        let add = if owes_a_file { Results::add_if_read } else { Results::add };
        if self.results.form.json && !self.bar.is_hidden() && std::io::stdout().is_terminal() {
            self.bar.suspend(|| add(&mut self.results, job.point, &trial.record))
        } else {
            add(&mut self.results, job.point, &trial.record)
        }
    }

    /// Completes the files before the summary is printed, which nobody may be reading.
    pub fn finish(self) -> Result<Results<'a>, Error> {
        self.bar.finish_and_clear();
        self.recorder.map(Recorder::finish).transpose()?;
        self.folder.map(|folder| self.results.form.write_report(folder)).transpose()?;
        Ok(self.results)
    }
}

impl<J: Iterator<Item = Job> + Send> Sink for Outputs<'_, J> {
    fn at_once(&mut self, job: Job, trial: &Trial) -> Result<(), Error> {
        if let Some(folder) = &mut self.folder {
            folder.add(self.scenario, job, &trial.record)?;
        }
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
        self.due.next();
        self.pass_on(job, &trial)?;
        self.catch_up()
    }
}
