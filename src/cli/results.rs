//! A command's results on standard output: records as they come, or a summary at the end.

use std::path::Path;

use clap::Args;

use super::console;
use crate::{
    Error, ErrorKind, Record, Scenario, report, report::Detail, run::Revision, stats::Summary,
    store::Folder,
};

/// The options that choose the form of the results.
#[derive(Args, Clone, Copy)]
pub(super) struct Form {
    /// Print a JSON record for each trial in place of the summary
    #[arg(long)]
    pub json: bool,
    /// Print every table, and put every plot in a result folder's report
    #[arg(long)]
    details: bool,
}

impl Form {
    fn detail(self) -> Detail {
        if self.details { Detail::Full } else { Detail::Brief }
    }

    /// An estimate of the memory for the points' statistics and tables, and for a folder's files.
    pub fn bytes(self, scenario: &Scenario, has_folder: bool) -> u64 {
        let summary = Summary::bytes(scenario) + report::bytes(scenario);
        let folder = summary + 2 * scenario.bytes();
        u64::from(!self.json) * summary + u64::from(has_folder) * folder
    }

    /// Completes a result folder with its report.
    pub fn write_report(self, folder: Folder) -> Result<(), Error> {
        folder.finish(
            |scenario, summary| report::files(scenario, summary, self.detail()),
            report::cannot_redraw,
        )
    }

    /// Says where the plots are, or how to get them.
    pub fn remark_on_report(self, out: Option<&Path>) {
        match out {
            _ if self.json => {}
            Some(out) => {
                console::note(format_args!("the report is {}", out.join(report::PAGE).display()))
            }
            None => console::note("add `--out DIR` for a report with plots"),
        }
    }
}

pub(super) struct Results<'a> {
    scenario: &'a Scenario,
    pub form: Form,
    /// `None` if records are printed.
    summary: Option<Summary>,
    has_noted_attack: bool,
}

impl<'a> Results<'a> {
    /// Starts the results of trials that a program of this `revision` made.
    pub fn new(scenario: &'a Scenario, revision: Revision, form: Form) -> Self {
        let summary = (!form.json).then(|| Summary::new(scenario, revision));
        Self { scenario, form, summary, has_noted_attack: false }
    }

    pub fn add(&mut self, point: usize, record: &Record) -> Result<(), Error> {
        match &mut self.summary {
            Some(summary) => summary.add(point, record),
            None => {
                if record.was_attacked_in_vain(&self.scenario.points()[point].conditions)
                    && !std::mem::replace(&mut self.has_noted_attack, true)
                {
                    console::note(format_args!(
                        "the attack found no leader or hub, or came after all survivors had heard or the run had ended, in trial {} of {}",
                        record.trial, record.protocol
                    ));
                }
                console::print(&record.to_json_line())?;
            }
        }
        Ok(())
    }

    /// As [`Results::add`], but a closed pipe is no error. It is for work that has to go on even
    /// once nobody reads its output.
    pub fn add_if_read(&mut self, point: usize, record: &Record) -> Result<(), Error> {
        match self.add(point, record) {
            Err(error) if error.kind() == ErrorKind::ClosedPipe => Ok(()),
            added => added,
        }
    }

    pub fn finish(self) -> Result<(), Error> {
        self.summary.map_or(Ok(()), |summary| {
            console::print_styled(&report::terminal(self.scenario, &summary, self.form.detail()))
        })
    }
}
