//! Spreading curves.

use super::{
    Priority, Section,
    panels::{Panel, PanelLayout},
};
use crate::report::{
    chart::{Canvas, Datum, Lines, Picture, Region, Scale},
    curve::{curve, goes_by_time},
    data::ReportData,
    row::Row,
    selection::spaced,
};
use crate::{
    model::Round,
    stats::{PhaseSummary, Unit},
};

const MAX_PANELS: usize = 8;
const MAX_SAMPLES: usize = 500;

/// Runs whose lengths differ by this factor get a logarithmic axis.
const LOG_RATIO: f64 = 15.0;

pub(super) fn section(report: &ReportData) -> Section {
    let mut section = Section::new("Spreading");
    let layout = PanelLayout {
        report,
        rows: report.measured(|_| true),
        along: None,
        max_panels: MAX_PANELS,
    };
    let panels = layout.panels_where(|rows| goes_by_time(rows) || have_one_schedule(rows));
    section.plot_each("spreading", Priority::Main, &panels, |panel| Some(curves(report, panel)));
    section
}

fn is_scheduled(row: &Row) -> bool {
    row.stats.phases.iter().any(|phase| phase.rounds.is_some())
}

/// Each of the rows that have a schedule, with the rounds of its phases.
fn schedules<'a>(
    rows: impl Iterator<Item = &'a Row<'a>>,
) -> impl Iterator<Item = (&'a Row<'a>, Vec<Option<[Round; 2]>>)> {
    let rounds = |row: &Row| row.stats.phases.iter().map(|phase| phase.rounds).collect();
    rows.filter(|row| is_scheduled(row)).map(move |row| (row, rounds(row)))
}

/// Whether the rows can share a panel. A panel shades the phases of its first protocol that has a
/// schedule, so all rows of that protocol must have the same one.
fn have_one_schedule(rows: &[&Row]) -> bool {
    let mut schedules = schedules(rows.iter().copied());
    let Some((marked, first)) = schedules.next() else { return true };
    schedules.all(|(row, other)| {
        other == first || row.point.protocol.name() != marked.point.protocol.name()
    })
}

fn curves(report: &ReportData, panel: &Panel) -> Picture {
    let by_time = goes_by_time(&Vec::from_iter(panel.rows()));
    let ends = panel.rows().filter_map(|row| curve(row, by_time).last().map(|sample| sample.at));
    // A curve that never rises is drawn as long as the others.
    let has_any_end = ends.clone().any(|end| end > 0.0);
    let ends = ends.filter(|&end| end > 0.0 || !has_any_end);
    let ends = ends.map(|end| if by_time && end > 0.0 { end } else { end.max(1.0) });
    let (shortest, longest) = (ends.clone().fold(f64::MAX, f64::min), ends.fold(0.0, f64::max));
    let label = if panel.rows().all(|row| row.is_poisson()) {
        "time (mean ticks of a node's clock)"
    } else if by_time {
        &report.axis("time", Unit::Time)
    } else if panel.rows().any(|row| row.point.conditions.timing.may_drift()) {
        "round of the node that is furthest ahead"
    } else {
        "round"
    };
    let is_log = longest / shortest >= LOG_RATIO;
    let start = if !is_log {
        0.0
    } else if by_time {
        shortest / 10.0
    } else {
        1.0
    };
    let x = match is_log {
        true => Scale::log(label, [start, longest]),
        false => Scale::up_to(label, if by_time { longest } else { longest.max(5.0) }),
    };
    let series = panel.series(|rows| {
        let curve = spaced(curve(rows[0], by_time), MAX_SAMPLES).into_iter().map(|sample| Datum {
            x: sample.at,
            y: 100.0 * sample.mean,
            range: (rows[0].stats.trials > 1).then(|| sample.band.map(|end| 100.0 * end)),
            ..Datum::default()
        });
        let curve = Vec::from_iter(curve);
        // Of trials that were cut short, nobody knows how they would have gone on.
        let end = if rows[0].stats.round_limit > 0 { 0.0 } else { longest };
        let curve = if by_time { steps(&curve, [start, end]) } else { curve };
        curve.into_iter().filter(|datum| datum.x >= start).map(Some).collect()
    });
    let marked = panel.rows().find(|row| is_scheduled(row) && !by_time);
    let regions = marked.map_or(Vec::new(), |row| phases(row, longest));
    let shaded =
        format!("Shaded: the phases of {}.", marked.map_or("", |row| row.point.protocol.name()));

    let notes = [
        (
            panel.rows().any(|row| row.stats.trials > 1),
            "Line: the mean. Band: the lowest to the highest trial.",
        ),
        (!regions.is_empty(), &shaded),
        (
            marked.is_some_and(|row| row.point.conditions.timing.may_drift()),
            "With slack most nodes are in an earlier phase than the shaded one, and the last round \
             holds all that happens after the leading node has ended.",
        ),
        (panel.rows().any(|row| row.has_many_rumors()), "This is the first rumor."),
    ];
    let crashes = (panel.rows().any(|row| row.point.conditions.faults.has_crashes()))
        .then_some("100% means that every surviving node is informed.");
    let mut canvas = Canvas::new("How the rumor spreads", &panel.subtitle);
    let lines = Lines::new(x, Scale::percent("nodes informed (%)"), series);
    Lines { has_bands: true, regions, ..lines }.draw(&mut canvas);
    canvas.finish(
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).chain(crashes),
    )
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
