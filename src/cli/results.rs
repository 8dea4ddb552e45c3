//! A command's results on standard output: records as they come, or a summary at the end.

use super::console;
use crate::{Error, ErrorKind, Record, Scenario, report, stats::Summary};

pub(super) struct Results<'a> {
    scenario: &'a Scenario,
    /// `None` if records are printed.
    summary: Option<Summary>,
    has_reader: bool,
}

impl<'a> Results<'a> {
    pub fn new(scenario: &'a Scenario, json: bool) -> Self {
        Self { scenario, summary: (!json).then(|| Summary::new(scenario)), has_reader: true }
    }

    pub fn prints_records(&self) -> bool {
        self.summary.is_none()
    }

    pub fn add(&mut self, point: usize, record: &Record) -> Result<(), Error> {
        match &mut self.summary {
            Some(summary) => summary.add(point, record),
            None => console::print(&record.to_json_line())?,
        }
        Ok(())
    }

    /// As [`Results::add`], for work that has a purpose even once nobody reads its output.
    pub fn add_if_read(&mut self, point: usize, record: &Record) -> Result<(), Error> {
        match self.has_reader.then(|| self.add(point, record)) {
            Some(Err(error)) if error.kind() == ErrorKind::ClosedPipe => self.has_reader = false,
            Some(added) => added?,
            None => {}
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), Error> {
        self.summary.map_or(Ok(()), |summary| {
            console::print_styled(&report::terminal(self.scenario, &summary))
        })
    }
}
