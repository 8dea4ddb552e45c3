//! Results in the forms that people read.

mod cell;
mod chart;
pub(crate) mod claims;
mod csv;
mod data;
mod figures;
mod html;
mod label;
mod number;
pub(crate) mod protocols;
mod tables;
mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

use std::path::PathBuf;

use data::ReportData;

use crate::{Error, Scenario, stats::Summary};

/// The summary for a terminal. It may hold ANSI styles.
pub(crate) fn terminal(scenario: &Scenario, summary: &Summary) -> String {
    terminal::render(&ReportData::new(scenario, summary))
}

/// The files of a result folder that are made from its records, by their paths within it.
pub(crate) fn files(
    scenario: &Scenario,
    summary: &Summary,
) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
    let report = ReportData::new(scenario, summary);
    let sections = figures::sections(&report)?;
    let mut files = vec![
        ("summary.csv".into(), csv::render(&report)?),
        ("report.html".into(), html::render(&report, &sections).into_bytes()),
    ];
    let plots = sections.into_iter().flat_map(|section| section.plots);
    files.extend(plots.map(|plot| (plot.path().into(), plot.svg.into_bytes())));
    Ok(files)
}
