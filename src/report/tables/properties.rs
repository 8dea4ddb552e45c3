//! How often each point's trials broke their protocol's properties.

use super::{Table, TableBuilder};
use crate::report::{data::ReportData, label::clipped, number::share, selection::selection};

/// It has no rows unless the properties were tested.
pub(in crate::report) fn properties(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) = selection(report.distinct(|row| row.is_tested()), limit, "points");
    let mut table = TableBuilder::of_rows("Broken properties", report, &rows);
    let broken = report.broken_properties();
    // With one broken property, this column would only repeat that property's.
    if broken.len() != 1 {
        table.number("any property", |row, ()| share(row.stats.breaks));
    }
    for property in broken {
        let heading = textwrap::fill(&clipped(property, 60), 24);
        table.number(&heading, |row, ()| share(row.breaks_of(property)));
    }
    table.note("Each share is of the trials in which the properties were tested.");
    table.note_if(
        |row| row.has_untested_trials(),
        "Some trials were made without `--properties`, and are left out here.",
    );
    table.note_if(
        |row| row.stats.untested_ends > 0,
        "A trial that `max_rounds` cut off tests no `at_end` property. It is left out of that property's share.",
    );
    table.finish(left_out)
}
