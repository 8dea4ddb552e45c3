//! What the bits were spent on.

use super::{
    Plot, Priority,
    panels::{Panel, Panels},
};
use crate::{
    report::{
        chart::{self, Bar, Scale},
        data::ReportData,
        number::figure,
        row::{Row, by_protocol},
    },
    stats::Metric,
};

const MAX_PLOTS: usize = 4;
const BARS_PER_PLOT: usize = 15;

/// Beside a bar this many times as long, a bar's parts could not be seen.
const MAX_RATIO: f64 = 25.0;

const KINDS: [(&str, Metric); 5] = [
    ("the rumor", Metric::RumorBits),
    ("opening channels", Metric::ChannelBits),
    ("pointers", Metric::PointerBits),
    ("tags", Metric::TagBits),
    ("data", Metric::DataBits),
];

pub(super) fn by_kind(report: &ReportData) -> Vec<Plot> {
    let rows = report.distinct(|_| true);
    let is_spent = |&(_, metric): &(_, Metric)| rows.iter().any(|row| row.has_any(metric));
    let (legend, kinds): (Vec<_>, Vec<_>) = KINDS.into_iter().filter(is_spent).unzip();
    let bits = |row: &Row| kinds.iter().filter_map(|&metric| row.value(metric)).collect();
    plots(report, &rows, "kind", &legend, bits)
}

pub(super) fn by_phase(report: &ReportData) -> Vec<Plot> {
    let protocols = by_protocol(report.distinct(Row::has_phases));
    let bits = |row: &Row| {
        row.stats.phases.iter().filter_map(|phase| phase.cost(Metric::Bits).value()).collect()
    };
    let of_protocol = |rows: &Vec<&Row>| {
        let legend = Vec::from_iter(rows[0].stats.phases.iter().map(|phase| phase.name.as_str()));
        let name = rows[0].point.protocol.name();
        let by = if protocols.len() > 1 { &format!("phase of {name}") } else { "phase" };
        plots(report, rows, by, &legend, bits)
    };
    protocols.iter().flat_map(of_protocol).collect()
}

/// A bar for each row, whose `bits` are split into the parts that the `legend` names.
fn plots(
    report: &ReportData,
    rows: &[&Row],
    by: &str,
    legend: &[&str],
    bits: impl Fn(&Row) -> Vec<f64>,
) -> Vec<Plot> {
    // All panels get one scale. If the totals are far apart, each bar is scaled to 100%.
    let mut totals = rows.iter().filter_map(|row| row.value(Metric::Bits));
    let longest = totals.clone().fold(0.0, f64::max);
    let is_in_percent = totals.any(|total| total * MAX_RATIO < longest);
    let scale = match is_in_percent {
        true => Scale::percent("share of the bits (%)"),
        false => Scale::up_to("mean bits per node", longest),
    };
    let bar = |row: &&Row| {
        let mut parts = bits(row);
        let total: f64 = parts.iter().sum();
        if is_in_percent && total > 0.0 {
            parts.iter_mut().for_each(|part| *part *= 100.0 / total);
        }
        Bar { name: report.name_of(row), parts, caption: figure(total) }
    };
    let draw = |panel: &Panel| {
        let mut canvas = panel.canvas(&format!("Bits by {by}"));
        chart::stacked_bars(
            &mut canvas,
            legend,
            &scale,
            &Vec::from_iter(panel.rows.iter().map(bar)),
        );
        let notes = [
            is_in_percent.then_some("The number beside a bar is its mean bits per node."),
            panel.any(Row::has_many_rumors).then_some("Totals over all rumors."),
        ];
        Some(canvas.finish(notes.into_iter().flatten()))
    };
    // The panels get about as many bars each.
    let each = rows.len().div_ceil(rows.len().div_ceil(BARS_PER_PLOT).max(1)).max(1);
    let sets = Vec::from_iter(rows.chunks(each).map(Vec::from));
    let priority = if sets.len() == 1 { Priority::Main } else { Priority::Detail };
    Panels::new(report, &sets, &[], MAX_PLOTS).plots(&format!("bits-by-{by}"), priority, draw)
}
