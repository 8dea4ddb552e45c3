//! Results in the forms that people read.

mod cell;
pub(crate) mod claims;
pub(crate) mod tree;

use std::path::PathBuf;

use crate::{Error, Scenario, experiment::summary::Summary};

/// The summary for a terminal. It may hold ANSI styles.
pub(crate) fn terminal(_scenario: &Scenario, _summary: &Summary) -> String {
    String::new()
}

/// The files of a result folder that are made from its records, by their paths within it.
pub(crate) fn files(
    _scenario: &Scenario,
    _summary: &Summary,
) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
    Ok(Vec::new())
}
