//! Results in the forms that people read.

mod capacity;
mod cell;
mod chart;
pub(crate) mod claims;
mod csv;
mod curve;
mod data;
mod figures;
mod findings;
mod focus;
mod html;
mod label;
mod number;
pub(crate) mod protocols;
mod ranking;
mod row;
mod selection;
mod subject;
mod swept_key;
mod tables;
mod target;
mod terminal;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod wording;

use std::path::{Path, PathBuf};

use data::ReportData;
pub(crate) use wording::metric_in_words;

use crate::{Error, Scenario, stats::Summary};

/// The page of a result folder.
pub(crate) const PAGE: &str = "report.html";

/// How much a summary and a report show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// A screenful of text, and the main plots.
    Brief,
    Full,
}

/// An estimate of the memory that it takes to make the summary, or the files.
pub(crate) fn bytes(scenario: &Scenario) -> u64 {
    const PER_POINT: u64 = 2000;
    PER_POINT * scenario.points().len() as u64
}

/// The summary for a terminal. It may hold ANSI styles.
pub(crate) fn terminal(scenario: &Scenario, summary: &Summary, detail: Detail) -> String {
    terminal::render(&ReportData::new(scenario, summary), detail)
}

/// The files of a result folder that are made from its records, by their paths within it.
pub(crate) fn files(
    scenario: &Scenario,
    summary: &Summary,
    detail: Detail,
) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
    let report = ReportData::new(scenario, summary);
    let findings = findings::findings(&report);
    let (sections, has_more_plots) = figures::sections(&report, &findings, detail)?;
    let mut files = vec![
        ("summary.csv".into(), csv::render(&report)?),
        (PAGE.into(), html::render(&report, &findings, &sections, has_more_plots).into_bytes()),
    ];
    for plot in sections.into_iter().flat_map(|section| section.plots) {
        let paths = plot.paths().map(PathBuf::from);
        files.extend(
            paths.into_iter().zip([plot.picture.svg, plot.picture.bare].map(String::into_bytes)),
        );
    }
    Ok(files)
}

/// Whether this file of an earlier report may be one that [`files`] cannot make again: a picture of
/// the overlay takes a trial, and some of the scenario's cannot be run.
pub(crate) fn cannot_redraw(scenario: &Scenario, file: &Path) -> bool {
    file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(figures::OVERLAY))
        && scenario.points().iter().any(|point| !point.protocol.has_rules())
}
