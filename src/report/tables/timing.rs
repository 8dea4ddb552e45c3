//! What relaxing the barrier saves, and what it costs.

use std::{cmp::Reverse, collections::HashMap};

use serde_json::Value;

use super::{Table, TableBuilder};
use crate::{
    report::{data::ReportData, number::ratio, row::Row},
    stats::Metric,
};

pub(in crate::report) fn table(report: &ReportData, limit: usize) -> Table {
    let is_relaxed = report
        .rows
        .iter()
        .any(|row| (row.is_timed() || !row.point.has_time()) && !row.is_poisson());
    let rows = report.distinct(|row| is_relaxed && !row.is_poisson());
    let mut table = TableBuilder::of_rows("Timing", report, rows, limit);
    table.mean(Metric::Time);
    add_speed_up(&mut table, Metric::Time);
    table.mean(Metric::Elapsed);
    table.mean(Metric::Uninformed);
    table.mean(Metric::MaxLead);
    table.note("Lead is the most rounds by which a node was ahead of the slowest.");
    table.finish()
}

/// Adds how many times lower the metric is than under the strictest barrier, if that is swept.
pub(super) fn add_speed_up(table: &mut TableBuilder<()>, metric: Metric) {
    // Of the rows that differ only in their barrier, the map keeps the last: the strictest, and if
    // possible one with records.
    let mut rows = Vec::from_iter(&table.report.rows);
    rows.sort_by_key(|row| Reverse((looseness(row), row.stats.trials == 0, row.number)));
    let strictest: HashMap<_, _> = rows.iter().map(|&row| (apart_from_barrier(row), row)).collect();
    let columns = table.table.columns.len();
    table.number("speed-up", |row, ()| {
        let strictest = strictest[&apart_from_barrier(row)];
        let factor = strictest.value(metric)? / row.value(metric)?;
        let is_relaxed = looseness(strictest) < looseness(row);
        let is_partial = [strictest, row].iter().any(|row| row.stats.is_partial(metric));
        (is_relaxed && factor.is_finite())
            .then(|| ratio(factor) + if is_partial { "×*" } else { "×" })
    });
    if table.table.columns.len() > columns {
        table.note("The speed-up is over the same point with the strictest barrier of the sweep.");
    }
}

fn looseness(row: &Row) -> (u64, i64) {
    let timing = &row.point.conditions.timing;
    (timing.slack, timing.sample.map_or(i64::MIN, |sample| -i64::from(sample)))
}

/// The row's swept values without slack and sample, which may also be part of a swept table.
fn apart_from_barrier(row: &Row) -> Vec<Value> {
    let is_of_barrier =
        |name: &str| matches!(name.trim_start_matches("timing."), "slack" | "sample");
    let swept = row.point.swept.iter().zip(&row.choices);
    let others = swept.filter(|((name, _), choice)| !is_of_barrier(name) && choice.is_some());
    let mut values = Vec::from_iter(others.map(|((_, value), _)| value.clone()));
    for table in values.iter_mut().filter_map(Value::as_object_mut) {
        table.retain(|name, _| !is_of_barrier(name));
    }
    values
}
