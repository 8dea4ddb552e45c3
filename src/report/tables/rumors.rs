//! The first of several rumors, each further one, and all of them amortised.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        number::{self, figure},
        row::Row,
        selection::selection,
    },
    stats::{Metric, Share},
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

pub(in crate::report) fn rumors(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) =
        selection(report.distinct(Row::has_many_rumors), limit / RUMORS.len(), "points");
    let lines = rows.iter().flat_map(|&row| RUMORS.iter().map(move |rumors| (row, rumors)));
    let mut table = TableBuilder::of_parts("Rumor by rumor", report, lines.collect());
    table.text("rumor", |_, rumors| Some(rumors.name.into()));
    table.estimate_of("rounds\nto all", |rumors| rumors.rounds_to_all);
    if table.any(|row| row.stats.mean(Metric::AmortisedRoundsToAll).count() < row.stats.trials) {
        table.number("over\ntrials", |row, rumors| {
            Some(format!("{}/{}", row.stats.mean(rumors.rounds_to_all).count(), row.stats.trials))
        });
    }
    table.number("rumors that\ninformed all", |row, rumors| {
        number::share((rumors.informed_all)(row))
    });
    table.number("rounds\nto its end", |row, rumors| row.value(rumors.rounds).map(figure));
    table.number("bits\nper node", |row, rumors| row.value(rumors.bits).map(figure));
    table.note(
        "Amortised is the mean over all rumors, the first included. A rumor starts when the one \
         before has ended, which can be later than it informed all.",
    );
    table.star("Covers only the rumors that informed all.");
    table.finish(left_out)
}
