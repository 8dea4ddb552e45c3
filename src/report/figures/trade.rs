//! What a slack sweep trades: time against the nodes that are missed.

use super::{
    Priority, Section,
    measure::{marks_explained, mean},
    panels::{Panel, PanelLayout},
    sweep::KeyAxis,
};
use crate::{
    report::{
        chart::{self, Canvas, Datum, Lines, Picture, Scale},
        data::{ReportData, SLACK},
        row::Row,
    },
    scenario::show,
    stats::{Metric, Unit},
};

pub(super) fn with_plots(report: &ReportData, mut section: Section) -> Section {
    let rows = report.measured(|row| !row.is_poisson() && row.point.has_time());
    let Some(key) = report.key(SLACK).filter(|_| !rows.is_empty()) else { return section };
    let axis = KeyAxis::new(report, key);
    let panels = PanelLayout { report, rows, along: Some(key), max_panels: 6 }.panels();
    section.plot_each("time-against-missed", Priority::Main, &panels, |panel| {
        Some(plot(report, &axis, panel))
    });
    section
}

fn plot(report: &ReportData, axis: &KeyAxis, panel: &Panel) -> Picture {
    // The time to inform all does not exist where nodes are missed, so this is the whole run's.
    let datum = |row: &Row| {
        let tag = Some(show(&row.point.swept[SLACK]));
        Some(Datum { tag, ..mean(row, Metric::Uninformed, row.value(Metric::Time)?)? })
    };
    let series = panel.series(|rows| axis.stops(rows).map(|(_, row)| datum(row?)).collect());
    let x = Scale::of_ratios(
        &report.axis(&report.words(Metric::Time), Unit::Time),
        chart::data(&series).map(|datum| datum.x),
    );
    let y = Scale::of_data(&report.words(Metric::Uninformed), chart::data(&series));
    let labels = "Each marker is one value of the slack, as its label says.";
    let notes = Vec::from_iter([labels].into_iter().chain(marks_explained(report, &series)));
    let notes = notes.into_iter().chain(axis.left_out.as_deref());

    let mut canvas = Canvas::new("Time against nodes missed", &panel.subtitle);
    Lines::new(x, y, series).draw(&mut canvas);
    canvas.finish(notes)
}
