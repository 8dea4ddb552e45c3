//! Spreading curves.

use super::{
    Section,
    panels::{Layout, Panel},
};
use crate::experiment::summary::PhaseSummary;
use crate::report::{
    chart::{Canvas, Datum, Lines, Region, Scale},
    study::{Row, Study, spaced},
};

const MAX_PANELS: usize = 8;
const MAX_SAMPLES: usize = 500;

/// Runs whose lengths differ by this factor get a logarithmic axis.
const LOG_RATIO: f64 = 15.0;

pub(super) fn section(study: &Study) -> Section {
    let mut section = Section::new("Spreading");
    let layout =
        Layout { study, rows: study.measured(|_| true), along: None, max_panels: MAX_PANELS };
    let panels = layout.panels_where(&mut section, have_one_schedule);
    section.plot_each("spreading", &panels, |panel| Some(curves(panel)));
    section
}

/// A panel can mark the phases of one schedule only.
fn have_one_schedule(rows: &[&Row]) -> bool {
    let jpp = rows.iter().filter(|row| row.is_jpp());
    let mut schedules =
        jpp.map(|row| Vec::from_iter(row.stats.phases.iter().map(|phase| phase.end)));
    schedules.next().is_none_or(|first| schedules.all(|other| other == first))
}

fn curves(panel: &Panel) -> String {
    let ends = panel.rows().map(|row| row.stats.curve.last_round().max(1) as f64);
    let (shortest, longest) = (ends.clone().fold(f64::MAX, f64::min), ends.fold(1.0, f64::max));
    let label = if panel.rows().all(|row| row.is_poisson()) {
        "time (mean ticks of a node's clock)"
    } else if panel.rows().any(|row| row.point.conditions.timing.slack > 0) {
        "round of the node that is furthest ahead"
    } else {
        "round"
    };
    let is_log = longest / shortest >= LOG_RATIO;
    let x = if is_log {
        Scale::log(label, [1.0, longest])
    } else {
        Scale::up_to(label, longest.max(5.0))
    };
    let series = panel
        .series(|rows| spaced(curve(rows[0]).skip(is_log.into()).map(Some).collect(), MAX_SAMPLES));
    let regions =
        panel.rows().find(|row| row.is_jpp()).map_or(Vec::new(), |row| phases(row, longest));

    let notes = [
        (
            panel.rows().any(|row| row.stats.trials > 1),
            "Line: the mean. Band: the lowest to the highest trial.",
        ),
        (!regions.is_empty(), "Shaded: JPP's phases."),
        (
            panel.rows().any(|row| row.is_jpp() && row.point.conditions.timing.slack > 0),
            "With slack most nodes are in an earlier phase than the shaded one, and the last round \
             holds all that happens after the leading node has ended.",
        ),
        (panel.rows().any(|row| row.has_many_rumors()), "This is the first rumor."),
        (
            panel.rows().any(|row| row.point.conditions.faults.crash > 0.0),
            "100% includes the nodes that crash.",
        ),
    ];
    let mut canvas = Canvas::new("How the rumor spreads", &panel.subtitle);
    let lines = Lines::new(x, Scale::percent("nodes informed (%)"), series);
    Lines { has_bands: true, regions, ..lines }.draw(&mut canvas);
    canvas.finish(notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)))
}

fn curve(row: &Row) -> impl Iterator<Item = Datum> {
    let percent = 100.0 / f64::from(row.point.conditions.nodes);
    row.stats.curve.samples().map(move |sample| Datum {
        x: sample.round as f64,
        y: sample.mean * percent,
        range: (row.stats.trials > 1).then(|| sample.band.map(|end| end * percent)),
        ..Datum::default()
    })
}

/// The phases that begin before `last_round`.
fn phases(row: &Row, last_round: f64) -> Vec<Region> {
    let region = |phase: &PhaseSummary| Region {
        name: phase.name.clone(),
        ends: [phase.start as f64, phase.end as f64],
    };
    row.stats.phases.iter().map(region).filter(|region| region.ends[0] < last_round).collect()
}
