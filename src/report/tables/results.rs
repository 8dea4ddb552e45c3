//! The main table: a row per point.

use super::{Builder, Table};
use crate::{
    report::{
        data::{ReportData, Row, selection},
        number::{self, count, percent},
    },
    stats::Metric,
};

/// Which figures come with their interval.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Intervals {
    /// Only the rounds or the time to inform all, to keep the table narrow.
    Main,
    All,
}

pub(in crate::report) fn results(report: &ReportData, limit: usize, intervals: Intervals) -> Table {
    let (rows, left_out) = selection(report.rows.iter().collect(), limit, "points");
    let mut table = Builder::of_rows("Results", report, &rows);
    if report.key("nodes").is_none() && report.common(|row| row.point.conditions.nodes).is_none() {
        table.number("nodes", |row, ()| Some(count(row.point.conditions.nodes.into())));
    }
    if table.any(|row| !row.is_poisson()) {
        table.estimate("rounds\nto all", |()| Metric::RoundsToAll);
    }
    if table.any(Row::is_poisson) {
        table.estimate("time\nto all", |()| Metric::TimeToAll);
    }
    table.number("trials that\ninformed all", |row, ()| {
        number::share(row.stats.all_informed()).or(Some("no records".into()))
    });
    if intervals == Intervals::All {
        table.text("95%", |row, ()| {
            let [low, high] = row.stats.all_informed().interval()?.map(|end| percent(end, 0));
            Some(format!("{}–{high}", low.trim_end_matches('%')))
        });
    }

    let has_crashes = table.any(|row| row.value(Metric::Crashed) > Some(0.0));
    let crashed = has_crashes.then_some(("crashed\nnodes", Metric::Crashed));
    let costs = [
        ("calls\nper node", Metric::Calls),
        ("messages\nper node", Metric::Messages),
        ("bits\nper node", Metric::Bits),
    ];
    for (heading, metric) in
        [("uninformed\nnodes", Metric::Uninformed)].into_iter().chain(crashed).chain(costs)
    {
        match intervals {
            Intervals::Main => table.mean(heading, metric),
            Intervals::All => table.estimate(heading, |()| metric),
        }
    }
    table.text("trials\ncut short", |row, ()| stops(row));
    explain(&mut table);
    table.finish(left_out)
}

fn stops(row: &Row) -> Option<String> {
    let stops = [(row.stats.round_limit, "round-limit"), (row.stats.unreachable, "unreachable")];
    let seen = stops.iter().filter(|(trials, _)| *trials > 0);
    let seen = Vec::from_iter(seen.map(|(trials, stop)| format!("{trials} {stop}")));
    (!seen.is_empty()).then(|| seen.join(", "))
}

fn explain(table: &mut Builder<()>) {
    table.note("Means over the trials. A message carries the rumor or an address.");
    table.star("Covers only the trials that informed all. Every other mean covers all trials.");
    table.note_if(
        |row| row.choices.contains(&None),
        "A value in brackets is another protocol's setting, and has no effect.",
    );
    table.note_if(Row::is_poisson, "A Poisson clock ticks once in a unit of time, on average.");
    table.note_if(
        |row| row.value(Metric::Crashed) > Some(0.0),
        "\"All\" and \"uninformed\" count only the nodes that survive.",
    );
    table.note_if(
        |row| row.point.conditions.timing.may_drift() && !row.is_poisson(),
        "With slack, rounds are those of the node that is furthest ahead.",
    );
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, costs and crashes are totals, a round limit is any rumor's, and the \
         rest is the first rumor's.",
    );
}
