//! The main table: a row per point.

use std::collections::HashSet;

use super::{
    MARGIN, Table, TableBuilder, own_figures::metrics_and_costs, stream::delays,
    timing::add_speed_up,
};
use crate::{
    report::{
        data::ReportData,
        number::{self, count, percent},
        row::{Row, distinct},
        selection::selection,
        subject::Subject,
    },
    stats::Metric,
};

/// Which figures come with their interval.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Intervals {
    /// Only the first, to keep the table narrow.
    Main,
    All,
}

pub(in crate::report) fn results(report: &ReportData, limit: usize, intervals: Intervals) -> Table {
    let (focus, mut rows) = (report.focus, report.rows.iter().collect::<Vec<_>>());
    // Points with the same trials get one row, if possible one with records.
    let measured =
        HashSet::<_>::from_iter(report.measured(|_| true).into_iter().map(Row::original));
    rows.retain(|row| row.stats.trials > 0 || !measured.contains(&row.original()));
    let mut rows = distinct(rows);
    if focus.is_ranking {
        focus.rank(&mut rows);
    }
    let (rows, left_out) = selection(rows, limit, "points");
    let title = if focus.is_ranking { "Results, the lowest mean first" } else { "Results" };
    let mut table = TableBuilder::of_rows(title, report, &rows);
    if report.key("nodes").is_none() && report.common(|row| row.point.conditions.nodes).is_none() {
        table.number("nodes", |row, ()| Some(count(row.point.conditions.nodes.into())));
    }
    match report.subject {
        Subject::Rumor | Subject::Goal => speed_and_costs(&mut table, intervals),
        Subject::Stream => delays(&mut table, intervals),
        Subject::OwnFigures | Subject::UnsentRumor => metrics_and_costs(&mut table, intervals),
    }
    table.finish(left_out)
}

/// The columns for one rumor, or for a goal.
fn speed_and_costs(table: &mut TableBuilder<()>, intervals: Intervals) {
    let ReportData { focus, subject, .. } = *table.report;
    table.estimate(focus.metric);
    if focus.is_ranking {
        add_distance(table);
    }
    add_context(table);
    table.number(&format!("trials that\n{}", table.report.deed(&[])), |row, ()| {
        number::share(row.successes()).or(Some("no records".into()))
    });
    if intervals == Intervals::All {
        table.text("95%", |row, ()| {
            let [low, high] = row.successes().interval()?.map(|end| percent(end, 0));
            Some(format!("{}–{high}", low.trim_end_matches('%')))
        });
    }

    let mean = |table: &mut TableBuilder<()>, metric| match intervals {
        _ if metric == focus.metric => {}
        Intervals::Main => table.mean(metric),
        Intervals::All => table.estimate(metric),
    };
    if subject.has_rumors() {
        mean(table, Metric::Uninformed);
    }
    if table.any(Row::has_crashes) {
        mean(table, Metric::Crashed);
    }
    table.text("trials\ncut short", |row, ()| stops(row));
    table.keep_columns();

    if focus.metric == Metric::FurtherRoundsToAll {
        table.estimate_of("first\nrumor", |()| Metric::RoundsToAll);
        table.mean(Metric::Rounds);
    }
    if focus.speed == Metric::TimeToAll && table.any(|row| row.stats.all_informed().hits == 0) {
        table.mean(Metric::TimeTo99);
    }
    let has_rounds =
        table.any(|row| !row.is_poisson()) && focus.speed != Metric::FurtherRoundsToAll;
    let rounds = if subject == Subject::Goal { Metric::RoundsToGoal } else { Metric::RoundsToAll };
    let speeds = [Some(focus.speed), (has_rounds && rounds != focus.speed).then_some(rounds)];
    let is_new = |&metric: &Metric| metric != focus.metric && !focus.is_to_last_heard();
    for metric in speeds.into_iter().flatten().filter(is_new) {
        table.estimate(metric);
    }
    for metric in [Metric::Bits, Metric::Calls, Metric::Messages] {
        mean(table, metric);
    }
    if table.any(|row| !focus.applies_to(row)) {
        table.note(match focus.speed {
            Metric::TimeToAll | Metric::TimeToGoal => {
                "A point in live mode or steps mode has no virtual time."
            }
            _ => "A point with one rumor has no further rumor.",
        });
    }
    explain(table);
}

/// Adds the paired difference to the first row.
fn add_distance(table: &mut TableBuilder<()>) {
    let (report, (best, ())) = (table.report, table.lines[0]);
    let distance = |row: &Row| {
        report.focus.score(row).filter(|_| !std::ptr::eq(row.stats, best.stats))?;
        number::mean_and_margin(&report.focus.behind(row, best), number::ALL_DIGITS)
    };
    table.number(
        &report.with_unit("behind\nthe first", report.focus.metric.figure().unit),
        |row, ()| Some(distance(row)?.0),
    );
    table.text(MARGIN, |row, ()| distance(row)?.1);
}

/// Adds a column that puts the main figure in context: the share of further rumors that informed
/// all, or the speed-up.
fn add_context(table: &mut TableBuilder<()>) {
    let further = |row: &Row| row.stats.further_rumors.value();
    match table.report.focus.metric {
        Metric::FurtherRoundsToAll if table.any(|row| further(row) < Some(1.0)) => {
            table.number("those that\ninformed all", |row, ()| Some(percent(further(row)?, 0)));
        }
        metric @ (Metric::TimeToAll
        | Metric::LastHeardTime
        | Metric::TimeToGoal
        | Metric::Elapsed) => add_speed_up(table, metric),
        _ => {}
    }
}

pub(super) fn stops(row: &Row) -> Option<String> {
    let stops = [
        (row.stats.round_limit, "round-limit"),
        (row.stats.unreachable, "unreachable"),
        (row.stats.stalled, "stalled"),
    ];
    let seen = stops.iter().filter(|(trials, _)| *trials > 0);
    let seen = Vec::from_iter(seen.map(|(trials, stop)| format!("{trials} {stop}")));
    (!seen.is_empty()).then(|| seen.join(", "))
}

pub(super) fn explain(table: &mut TableBuilder<()>) {
    let has_rumors = table.report.subject.has_rumors();
    let contents = if has_rumors { "the rumor, addresses or both" } else { "addresses or data" };
    table.note(format!("Means over the trials. A message carries {contents}."));
    table.note_if(
        |row| row.stats.may_count_messages_twice,
        "Records of an earlier version count a message with both as two.",
    );
    table.note_if(
        |row| row.stats.attacks_in_vain > 0,
        &format!(
            "The attack found no leader or hub, or came when all was over, in trials of {}.",
            table.protocols_where(|row| row.stats.attacks_in_vain > 0)
        ),
    );
    let units = if has_rumors { "trials or rumors" } else { "trials" };
    table.star(&format!("Covers only the {units} that have the figure. Other means cover all."));
    table.note_if(Row::is_poisson, "A Poisson clock ticks once per unit of time, on average.");
    table.note_if(
        |row| row.is_poisson() && !row.point.conditions.faults.partitions.is_empty(),
        "On Poisson clocks, a partition's rounds are the ticks of the caller's clock, not times.",
    );
    table.note_if(
        |row| row.has_crashes() && has_rumors,
        "Only surviving nodes count: if the others crash, \"all\" can mean the source alone.",
    );
    table.note_if(
        |row| row.point.conditions.timing.may_drift() && !row.is_poisson(),
        "Where nodes drift apart, rounds are the leading node's, and idle nodes use up `max_rounds` too.",
    );
    table.note_if(
        |row| row.is_in_steps() && row.point.conditions.timing.scheduler.is_adversary(),
        "An adversary is one strategy, and another order may do more harm.",
    );
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, costs and crashes are totals, a round limit is any rumor's, and trials \
         and uninformed nodes go by the first rumor.",
    );
}
