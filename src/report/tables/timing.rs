//! What relaxing the barrier saves, and what it costs.

use std::collections::HashMap;

use serde_json::Value;

use super::{Builder, Table};
use crate::{
    report::{
        data::{ReportData, Row, SLACK, selection},
        number::percent,
    },
    stats::Metric,
};

pub(in crate::report) fn trade(report: &ReportData, limit: usize) -> Table {
    let is_relaxed = report.rows.iter().any(|row| row.is_timed() && !row.is_poisson());
    let (rows, left_out) =
        selection(report.measured(|row| is_relaxed && !row.is_poisson()), limit, "points");
    let strictest = if is_relaxed { strictest(report) } else { HashMap::new() };
    let lines = rows.iter().map(|&row| {
        (row, Some(strictest[&apart_from_slack(row)]).filter(|other| slack(other) < slack(row)))
    });
    let lines = Vec::from_iter(lines);
    let compares = lines.iter().any(|(_, strictest)| strictest.is_some());
    let lost = |metric| {
        move |row: &Row, strictest: &Option<&Row>| {
            let before = (*strictest)?.value(metric).filter(|&before| before > 0.0)?;
            Some(percent(1.0 - row.value(metric)? / before, 0))
        }
    };

    let mut table = Builder::of_parts("Timing", report, lines);
    if table.any(|row| !row.point.is_live()) {
        table.estimate("time\nto all", |_| Metric::TimeToAll);
        table.number("saved", lost(Metric::TimeToAll));
        table.mean("time\nto end", Metric::Time);
        table.number("saved", lost(Metric::Time));
        table.note("Time is virtual.");
    }
    table.mean("uninformed\nnodes", Metric::Uninformed);
    table.number("overlay\nlost", lost(Metric::TwoLeaders));
    table.mean("lead", Metric::MaxLead);
    table.note("Lead is the most rounds by which a node was ahead of the slowest.");
    if compares {
        table.note(
            "Saved and lost compare with the same point at its lowest slack. The overlay is \
             JPP's nodes with two leaders.",
        );
    }
    table.star("Covers only the trials that informed all, and so does what it saved.");
    table.finish(left_out)
}

fn slack(row: &Row) -> u64 {
    row.point.conditions.timing.slack
}

/// Among the rows that differ only in their slack, the one with the lowest.
fn strictest<'s, 'a>(report: &'s ReportData<'a>) -> HashMap<Vec<Value>, &'s Row<'a>> {
    let rank = |row: &Row| (slack(row), row.stats.trials == 0);
    let mut strictest = HashMap::new();
    for row in &report.rows {
        let best = strictest.entry(apart_from_slack(row)).or_insert(row);
        if rank(row) < rank(best) {
            *best = row;
        }
    }
    strictest
}

/// The row's swept values without the slack, which may also be part of a swept table.
fn apart_from_slack(row: &Row) -> Vec<Value> {
    let swept = row.point.swept.iter().zip(&row.choices);
    let others = swept.filter(|((name, _), choice)| *name != SLACK && choice.is_some());
    let mut values = Vec::from_iter(others.map(|((_, value), _)| value.clone()));
    for table in values.iter_mut().filter_map(Value::as_object_mut) {
        table.remove("slack");
    }
    values
}
