//! Spreading curves.

use super::{
    Plot, Priority,
    panels::{Panel, Panels},
};
use crate::report::{
    chart::{Datum, Lines, Picture, Region, Scale},
    curve::{curve, goes_by_time},
    data::ReportData,
    row::Row,
    selection::spaced,
};
use crate::stats::{PhaseSummary, Sample, Unit};

const MAX_SAMPLES: usize = 500;

/// Runs whose lengths differ by this factor get a logarithmic axis.
const LOG_RATIO: f64 = 15.0;

pub(super) const BAND: &str = "Line: the mean. Band: the lowest to the highest trial. A trial that has ended keeps its last value.";

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let panels = Panels::with_lines(report, report.measured(|_| true), None);
    panels.plots("spreading", Priority::Main, |panel| Some(curves(report, panel)))
}

/// A row's curve as the data of a chart, with a band if there are several trials.
pub(super) fn banded(row: &Row, curve: Vec<Sample>, unit: Unit) -> impl Iterator<Item = Datum> {
    spaced(curve, MAX_SAMPLES).into_iter().map(move |Sample { at, mean, band }| {
        let range = (row.stats.trials > 1).then(|| band.map(|end| unit.scale() * end));
        Datum { x: at, y: unit.scale() * mean, range, ..Datum::default() }
    })
}

fn curves(report: &ReportData, panel: &Panel) -> Picture {
    let by_time = goes_by_time(&panel.rows);
    // A curve that never rises ends at 0, and has no say in the axis.
    let ends = panel.rows.iter().filter_map(|row| Some(curve(row, by_time).last()?.at));
    let ends = ends.filter(|&end| end > 0.0);
    let longest = ends.clone().reduce(f64::max).unwrap_or(1.0);
    let shortest = ends.fold(longest, f64::min);
    let label = if panel.rows.iter().all(|row| row.is_poisson()) {
        "time (mean ticks of a node's clock)"
    } else if by_time {
        &report.axis("time", Unit::Time)
    } else if panel.any(|row| row.point.conditions.timing.may_drift()) {
        "round of the node that is furthest ahead"
    } else {
        "round"
    };
    let (start, x) = if longest / shortest >= LOG_RATIO {
        let start = if by_time { shortest / 10.0 } else { 1.0 };
        (start, Scale::log(label, [start, longest]))
    } else {
        (0.0, Scale::up_to(label, if by_time { longest } else { longest.max(5.0) }))
    };
    let series = panel.series(|rows| {
        let curve = Vec::from_iter(banded(rows[0], curve(rows[0], by_time), Unit::Share));
        // Of trials that were cut short, nobody knows how they would have gone on.
        let end = if rows[0].stats.round_limit > 0 { 0.0 } else { longest };
        let curve = if by_time { steps(&curve, [start, end]) } else { curve };
        curve.into_iter().filter(|datum| datum.x >= start).map(Some).collect()
    });
    // Only one line's phases can be shaded: the first that has a schedule.
    let mut schedules = panel.lines.iter().map(|line| (line, phases(line.rows[0], longest)));
    let (marked, regions) = schedules.find(|(_, phases)| !by_time && !phases.is_empty()).unzip();
    let shaded = marked.map(|line| match &*line.label {
        "" => "Shaded: the phases.".into(),
        label => format!("Shaded: the phases for {label}."),
    });

    let notes = [
        panel.any(|row| row.stats.trials > 1).then_some(BAND),
        shaded.as_deref(),
        marked.is_some_and(|line| line.rows[0].point.conditions.timing.may_drift()).then_some(
            "With slack most nodes are in an earlier phase than the shaded one, and the last round \
             holds all that happens after the leading node has ended.",
        ),
        panel.any(Row::has_many_rumors).then_some("This is the first rumor."),
        panel.any(Row::has_crashes).then_some("100% means that every surviving node is informed."),
    ];
    let mut canvas = panel.canvas("How the rumor spreads");
    let lines = Lines::new(x, Scale::percent("nodes informed (%)"), series);
    Lines { has_bands: true, regions: regions.unwrap_or_default(), ..lines }.draw(&mut canvas);
    canvas.finish(notes.into_iter().flatten())
}

/// The curve as a step function: each share holds until the next node hears. A last share below
/// 100% is extended to `end`.
fn steps(curve: &[Datum], [start, end]: [f64; 2]) -> Vec<Datum> {
    let step = |(at, datum): (usize, &Datum)| {
        let last = if datum.y < 100.0 { end.max(datum.x) } else { datum.x };
        let until = curve.get(at + 1).map_or(last, |next| next.x);
        [datum.x.max(start.min(until)), until].map(|x| Datum { x, ..datum.clone() })
    };
    curve.iter().enumerate().flat_map(step).collect()
}

/// The phases that begin before `last_round`.
fn phases(row: &Row, last_round: f64) -> Vec<Region> {
    let region = |phase: &PhaseSummary| {
        let [start, end] = phase.rounds?.map(|round| round as f64);
        (start < end.min(last_round))
            .then(|| Region { name: phase.name.clone(), ends: [start, end] })
    };
    row.stats.phases.iter().filter_map(region).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_holds_until_the_next_node_hears() {
        let curve = [(0.0, 1.0), (8.0, 50.0)].map(|(x, y)| Datum { x, y, ..Datum::default() });
        let drawn =
            Vec::from_iter(steps(&curve, [0.0, 20.0]).iter().map(|datum| (datum.x, datum.y)));
        assert_eq!(drawn, [(0.0, 1.0), (8.0, 1.0), (8.0, 50.0), (20.0, 50.0)]);
    }
}
