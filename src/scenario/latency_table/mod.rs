//! Reads a table of latencies between regions, as people publish it and spreadsheets save it.

mod cell;
mod headings;
mod matrix;
mod pairs;
mod rows;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde_json::Value;

use super::{Problem, file::read_file};
use crate::{
    memory::FileBudget,
    text::{decode, plain},
};
pub(super) use headings::{check_unit, is_total};

/// The most memory that a byte of a table takes, which is when each cell is one digit.
const MEMORY_PER_BYTE: u64 = 200;

/// Reads the file into the form that a scenario can hold, so that stored results do not need it:
///
/// - a row with the names along the top, which are all `""` if the table has none;
/// - a row with the names along the side, only if those differ;
/// - the rows of milliseconds, with `""` for a missing value. A cell that is no latency is a list
///   with the complaint about it, which is raised only if the scenario picks its regions.
///
/// Pairs with several further columns give `[number, heading, table]` for each of those columns.
pub(super) fn read(path: &Path) -> Result<Value, Problem> {
    let problem = |cause: String| {
        Problem::new(format!("cannot read the latency table {}: {}", path.display(), plain(&cause)))
    };
    let bytes = read_file(path).map_err(problem)?;
    FileBudget::default().check(MEMORY_PER_BYTE * bytes.len() as u64).map_err(problem)?;
    let text = decode(&bytes).map_err(problem)?;
    parse(&text).map_err(|cause| {
        problem(cause)
            .help("a matrix has rows like `from/to,north,south`, `north,,62` and `south,64,`")
            .help("a list of pairs has rows like `from,to,ms` and `north,south,62`")
    })
}

fn parse(text: &str) -> Result<Value, String> {
    let rows = rows::split(text)?;
    match pairs::Pairs::find(&rows)? {
        Some(pairs) => pairs.read(),
        None => matrix::read(&rows),
    }
}
