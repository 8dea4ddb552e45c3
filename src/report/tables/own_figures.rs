//! The main table's columns for a protocol whose own metrics are the result.

use super::{
    Intervals, MARGIN, NONE, TableBuilder,
    protocols::heading,
    results::{explain, stops},
};
use crate::{
    protocol::MetricLabel,
    report::{
        row::Row,
        wording::{estimate, own_figure},
    },
    stats::Metric,
};

pub(super) fn metrics_and_costs(table: &mut TableBuilder<()>, intervals: Intervals) {
    table.text("trials\ncut short", |row, ()| stops(row));
    table.keep_columns();
    for (index, metric) in table.report.own_metrics().into_iter().enumerate() {
        add_metric(table, metric);
        if index == 0 {
            table.keep_columns();
        }
    }
    let crashed = table.any(Row::has_crashes).then_some(Metric::Crashed);
    let time = table.any(Row::is_timed).then_some(Metric::Time);
    for metric in
        crashed.into_iter().chain([Metric::Bits, Metric::Calls, Metric::Messages]).chain(time)
    {
        match intervals {
            Intervals::Main => table.mean(metric),
            Intervals::All => table.estimate(metric),
        }
    }
    explain(table);
}

/// The column stays even if no trial has a value, since that is a result.
fn add_metric(table: &mut TableBuilder<()>, metric: &MetricLabel) {
    let (label, unit) = own_figure(metric);
    let own_estimate = |row: &Row| estimate(unit, row.stats.own_mean(&metric.name)?);
    table.number(&heading(label), |row, ()| {
        Some(own_estimate(row).map_or(NONE.into(), |(mean, _)| mean))
    });
    table.text(MARGIN, |row, ()| {
        let is_partial = row.stats.own_mean(&metric.name)?.count() < row.stats.trials;
        let margin = own_estimate(row)?.1.unwrap_or_default();
        Some(margin + if is_partial { "*" } else { "" }).filter(|text| !text.is_empty())
    });
}
