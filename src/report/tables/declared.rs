//! The tables of what protocols declare: their properties, metrics, series and phases.

use super::{Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        label::{clipped, on_two_lines},
        number::{count, figure, in_unit, share},
        row::Row,
        selection::spaced,
        wording::own_figure,
    },
    stats::PHASE_COSTS,
};

/// How many rounds get a column in the table of series.
const ROUNDS: usize = 6;

/// How often each point's trials broke their protocol's properties.
pub(in crate::report) fn properties(report: &ReportData, limit: usize) -> Table {
    let rows = report.distinct(Row::is_tested);
    let mut table = TableBuilder::of_rows("Broken properties", report, rows, limit);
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
        Row::has_untested_trials,
        "Some trials were made without `--properties`, and are left out here.",
    );
    table.note_if(
        |row| row.stats.untested_ends > 0,
        "A trial that `max_rounds` cut off tests no `at_end` property. It is left out of that property's share.",
    );
    table.finish()
}

pub(in crate::report) fn metrics(report: &ReportData, limit: usize) -> Table {
    // Without a speed to compare, the table of results has the metrics already.
    let rows = report.distinct(|row| {
        row.subject.has_speed() && !row.point.protocol.declaration.metrics.is_empty()
    });
    let mut table = TableBuilder::of_rows("The protocols' own figures", report, rows, limit);
    table.table.main_columns = Some(table.table.columns.len() + 1);
    for metric in report.own_metrics() {
        let (label, unit) = own_figure(metric);
        table.mean_of(&on_two_lines(label), unit, |row, ()| row.starred(row.own_mean(metric)));
    }
    table.note("Means over the trials, taken from the nodes' states at the end.");
    table.finish()
}

pub(in crate::report) fn series(report: &ReportData, limit: usize) -> Table {
    let all = report.series();
    let rows = report.distinct(|row| !row.stats.series.is_empty());
    let mut table = TableBuilder::of_parts("Series", report, rows, limit, |row| {
        all.iter().filter_map(|&label| Some((label, row.series(label)?))).collect()
    });
    // All curves sample the same rounds, so the longest one supplies the columns.
    let curves = table.lines.iter().map(|(_, (_, curve))| *curve);
    let longest = curves.max_by_key(|curve| curve.samples().last().map(|sample| sample.at as u64));
    let rounds = longest.iter().flat_map(|curve| curve.samples()).map(|sample| sample.at);
    table.text("series", |_, (label, _)| Some(label.name.clone()));
    for round in spaced(rounds.collect(), ROUNDS) {
        table.number(&format!("round\n{}", count(round as u64)), |_, (label, curve)| {
            let mean = curve.samples().take_while(|sample| sample.at <= round).last()?.mean;
            Some(in_unit(own_figure(label).1, mean))
        });
    }
    table.note(
        "Means over the trials that have a value. A trial that has ended keeps its last value.",
    );
    table.finish()
}

pub(in crate::report) fn phases(report: &ReportData, limit: usize) -> Table {
    let rows = report.distinct(Row::has_phases);
    let mut table = TableBuilder::of_parts("Phases", report, rows, limit, |row| {
        row.stats.phases.iter().collect()
    });
    table.text("phase", |_, phase| Some(phase.name.clone()));
    table.number("rounds", |_, phase| {
        let [start, end] = phase.rounds?;
        Some(if start < end { format!("{}–{end}", start + 1) } else { "none".into() })
    });
    let has_rumor = report.subject.has_rumors();
    table.number("newly\ninformed", |_, phase| {
        phase.informed.value().filter(|_| has_rumor).map(figure)
    });
    for metric in
        PHASE_COSTS.into_iter().filter(|metric| has_rumor || !metric.needs_rumor_or_goal())
    {
        table.number(&report.heading(metric), |_, phase| phase.cost(metric).value().map(figure));
    }
    let messages = if has_rumor { "Rumors and pointers" } else { "Pointers" };
    table.note(format!(
        "Rounds are those of the longest schedule. {messages} count the messages that carry them."
    ));
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, the costs are totals; rounds and informed nodes are the first rumor's.",
    );
    table.finish()
}
