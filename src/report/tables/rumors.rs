//! The table of several rumors in a row: the first, each further one, and their mean.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::{figure, share},
        row::Row,
    },
    stats::{Metric, Share, Unit},
};

/// Some of a trial's rumors, with their metrics.
pub(in crate::report) struct Rumors {
    pub name: &'static str,
    pub rounds_to_all: Metric,
    rounds: Metric,
    pub bits: Metric,
    informed_all: fn(&Row) -> Share,
}

pub(in crate::report) const RUMORS: [Rumors; 3] = [
    Rumors {
        name: "first",
        rounds_to_all: Metric::RoundsToAll,
        rounds: Metric::FirstRounds,
        bits: Metric::FirstBits,
        informed_all: |row| row.stats.all_informed(),
    },
    Rumors {
        name: "each further",
        rounds_to_all: Metric::FurtherRoundsToAll,
        rounds: Metric::FurtherRounds,
        bits: Metric::FurtherBits,
        informed_all: |row| row.stats.further_rumors,
    },
    Rumors {
        name: "amortised",
        rounds_to_all: Metric::AmortisedRoundsToAll,
        rounds: Metric::AmortisedRounds,
        bits: Metric::AmortisedBits,
        informed_all: |row| {
            let (first, further) = (row.stats.all_informed(), row.stats.further_rumors);
            Share { hits: first.hits + further.hits, of: first.of + further.of }
        },
    },
];

pub(in crate::report) fn table(report: &ReportData, limit: usize) -> Table {
    let rows = report.distinct(Row::has_many_rumors);
    let mut table =
        TableBuilder::of_parts("Rumor by rumor", report, rows, limit, |_| RUMORS.iter().collect());
    table.text("rumor", |_, rumors| Some(rumors.name.into()));
    table.estimate_of("rounds\nto all", Unit::Rounds, |row, rumors| {
        row.marked(rumors.rounds_to_all)
    });
    table.number("rumors that\ninformed all", |row, rumors| share((rumors.informed_all)(row)));
    table.number("rounds\nto its end", |row, rumors| row.value(rumors.rounds).map(figure));
    table.number("bits\nper node", |row, rumors| row.value(rumors.bits).map(figure));
    table.note(
        "Amortised is the mean over all rumors, the first included. A rumor starts when the one \
         before has ended, which can be later than it informed all.",
    );
    table.finish()
}
