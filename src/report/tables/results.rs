//! The main table: a row per point.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::{MARGIN, Table, TableBuilder, timing::add_speed_up};
use crate::{
    report::{
        data::ReportData,
        label::on_two_lines,
        number::{self, count, figure, percent},
        row::{Row, distinct},
        subject::Subject,
        wording::own_figure,
    },
    stats::{Metric, Unit},
};

/// Which figures come with their interval.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Intervals {
    /// Only the first, to keep the table narrow.
    Main,
    All,
}

impl Intervals {
    /// Adds a figure other than the first.
    fn add(self, table: &mut TableBuilder<()>, metric: Metric) {
        if self == Self::All { table.estimate(metric) } else { table.mean(metric) }
    }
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
    let title = if focus.is_ranking { "Results, the lowest mean first" } else { "Results" };
    let mut table = TableBuilder::of_rows(title, report, rows, limit);
    let nodes = |row: &Row| row.point.conditions.nodes;
    if report.key("nodes").is_none() && table.any(|row| nodes(row) != nodes(&report.rows[0])) {
        table.number("nodes", |row, ()| Some(count(nodes(row).into())));
    }
    match report.subject {
        Subject::Rumor | Subject::Goal => speed_and_costs(&mut table, intervals),
        Subject::Stream => delays(&mut table),
        Subject::OwnFigures | Subject::UnsentRumor => metrics_and_costs(&mut table, intervals),
    }
    table.finish()
}

/// The columns for one rumor, or for a goal.
fn speed_and_costs(table: &mut TableBuilder<()>, intervals: Intervals) {
    let ReportData { focus, subject, .. } = *table.report;
    table.estimate(focus.metric);
    if focus.is_ranking {
        add_distance(table);
    }
    let further = |row: &Row| row.stats.further_rumors.value();
    if focus.metric == Metric::FurtherRoundsToAll && table.any(|row| further(row) < Some(1.0)) {
        table.number("those that\ninformed all", |row, ()| Some(percent(further(row)?, 0)));
    }
    use Metric::{Elapsed, LastHeardTime, TimeToAll, TimeToGoal};
    if [TimeToAll, LastHeardTime, TimeToGoal, Elapsed].contains(&focus.metric) {
        add_speed_up(table, focus.metric);
    }
    table.number(&format!("trials that\n{}", table.report.deed(&[])), |row, ()| {
        number::share(row.successes()).or(Some("no records".into()))
    });
    if intervals == Intervals::All {
        table.text("95%", |row, ()| {
            let [low, high] = row.successes().interval()?.map(|end| percent(end, 0));
            Some(format!("{}–{high}", low.trim_end_matches('%')))
        });
    }

    if subject.has_rumors() && focus.metric != Metric::Uninformed {
        intervals.add(table, Metric::Uninformed);
    }
    if table.any(Row::has_crashes) {
        intervals.add(table, Metric::Crashed);
    }
    table.text("trials\ncut short", |row, ()| stops(row));
    table.keep_columns();

    if focus.metric == Metric::FurtherRoundsToAll {
        table.estimate_of("first\nrumor", Unit::Rounds, |row, ()| row.marked(Metric::RoundsToAll));
        table.mean(Metric::Rounds);
    }
    if focus.speed == Metric::TimeToAll && table.any(|row| row.stats.all_informed().hits == 0) {
        table.mean(Metric::TimeTo99);
    }
    let has_rounds =
        table.any(|row| !row.is_poisson()) && focus.speed != Metric::FurtherRoundsToAll;
    let rounds = if subject == Subject::Goal { Metric::RoundsToGoal } else { Metric::RoundsToAll };
    // If the points are compared by the last node reached, few of them have a speed to inform all.
    if ![Metric::LastHeardRound, LastHeardTime].contains(&focus.metric) {
        let speeds =
            IndexSet::<_>::from_iter([focus.speed].into_iter().chain(has_rounds.then_some(rounds)));
        speeds.into_iter().filter(|&it| it != focus.metric).for_each(|it| table.estimate(it));
    }
    for metric in [Metric::Bits, Metric::Calls, Metric::Messages] {
        intervals.add(table, metric);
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
    let metric = report.focus.metric;
    let distance = |row: &Row| {
        report.focus.score(row).filter(|_| row.number != best.number)?;
        let lag = row.stats.by_trial.minus(&best.stats.by_trial, metric.to_last_heard());
        number::estimate(Unit::Count, &lag.mean)
    };
    table.number(&report.with_unit("behind\nthe first", metric.figure().unit), |row, ()| {
        Some(distance(row)?.0)
    });
    table.text(MARGIN, |row, ()| distance(row)?.1);
}

/// The columns for a stream.
fn delays(table: &mut TableBuilder<()>) {
    let report = table.report;
    table.number(&format!("rumors\n{}", report.rate_unit()), |row, ()| {
        Some(row.rate().map_or("at once".into(), figure))
    });
    table.mean(Metric::Drain);
    table.estimate(Metric::Delay99);
    table.mean(Metric::Delay50);
    table.mean(Metric::DeliveredShare);
    table.text("trials\ncut short", |row, ()| stops(row));
    table.mean(Metric::BytesPerSecond);
    table.keep_columns();
    use Metric::{Bits, CompleteShare, Copies, Delay90, Delay999, DelayAll};
    for metric in [Delay90, Delay999, DelayAll, Copies, CompleteShare, Bits] {
        table.mean(metric);
    }
    table.note(
        "Means over the trials. The time to drain is from the last publication until no node is busy. A delivery \
         is a rumor's way to a surviving node other than its publisher, and p99 the time within which 99% of all \
         were made.",
    );
    table.note_if(
        |_| report.is_in_ms(),
        "Bytes are of the whole run, without the framing of packets.",
    );
    table.note_if(
        |row| row.stats.lacks_drain,
        "Records of an earlier version have no time to drain, so no rate is said to keep up.",
    );
}

/// The columns for a protocol whose own metrics are the result.
fn metrics_and_costs(table: &mut TableBuilder<()>, intervals: Intervals) {
    table.text("trials\ncut short", |row, ()| stops(row));
    table.keep_columns();
    for (index, metric) in table.report.own_metrics().into_iter().enumerate() {
        let (label, unit) = own_figure(metric);
        table.estimate_of(&on_two_lines(label), unit, |row, ()| row.starred(row.own_mean(metric)));
        if index == 0 {
            table.keep_columns();
        }
    }
    let crashed = table.any(Row::has_crashes).then_some(Metric::Crashed);
    let time = table.any(Row::is_timed).then_some(Metric::Time);
    for metric in
        crashed.into_iter().chain([Metric::Bits, Metric::Calls, Metric::Messages]).chain(time)
    {
        intervals.add(table, metric);
    }
    explain(table);
}

fn stops(row: &Row) -> Option<String> {
    let stops = [
        (row.stats.round_limit, "round-limit"),
        (row.stats.unreachable, "unreachable"),
        (row.stats.stalled, "stalled"),
    ];
    let seen = stops.iter().filter(|(trials, _)| *trials > 0);
    let seen = Vec::from_iter(seen.map(|(trials, stop)| format!("{trials} {stop}")));
    (!seen.is_empty()).then(|| seen.join(", "))
}

fn explain(table: &mut TableBuilder<()>) {
    let has_rumors = table.report.subject.has_rumors();
    let contents = if has_rumors { "the rumor, addresses or both" } else { "addresses or data" };
    table.note(format!("Means over the trials. A message carries {contents}."));
    table.note_if(
        |row| row.stats.may_count_messages_twice,
        "Records of an earlier version count a message with both as two.",
    );
    let attacked = table.lines.iter().filter(|(row, ())| row.stats.attacks_in_vain > 0);
    let names = IndexSet::<_>::from_iter(attacked.map(|(row, ())| row.point.protocol.name()));
    if !names.is_empty() {
        table.note(format!(
            "The attack found no leader or hub, or came after all survivors had heard or the run had ended, in trials of {}.",
            Vec::from_iter(names).join(", ")
        ));
    }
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
        "Costs and crashes are totals over all rumors, and any rumor may hit the round limit. \
         Uninformed nodes and the trials that informed all are those of the first rumor.",
    );
}
