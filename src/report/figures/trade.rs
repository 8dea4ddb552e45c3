//! What a slack sweep trades: time against the nodes that are missed.

use super::{
    Section,
    measure::{marks_explained, mean},
    panels::{Layout, Panel},
    sweep::KeyAxis,
};
use crate::{
    experiment::summary::Metric,
    report::{
        chart::{self, Canvas, Datum, Lines, Scale},
        label,
        study::{Row, SLACK, Study},
    },
};

pub(super) fn with_plots(study: &Study, mut section: Section) -> Section {
    let rows = study.measured(|row| !row.is_poisson() && !row.point.is_live());
    let Some(key) = study.key(SLACK).filter(|_| !rows.is_empty()) else { return section };
    let axis = KeyAxis::new(study, key, &mut section);
    let panels = Layout { study, rows, along: Some(key), max_panels: 6 }.panels(&mut section);
    section.plot_each("time-against-missed", &panels, |panel| Some(plot(&axis, panel)));
    section
}

fn plot(axis: &KeyAxis, panel: &Panel) -> String {
    // The time to inform all does not exist where nodes are missed, so this is the whole run's.
    let datum = |row: &Row| {
        let tag = Some(label::value(&row.point.swept[SLACK]));
        Some(Datum { tag, ..mean(row, Metric::Uninformed, row.value(Metric::Time)?)? })
    };
    let series = panel.series(|rows| axis.stops(rows).map(|(_, row)| datum(row?)).collect());
    let x = Scale::of_ratios(
        "virtual time until the run ends",
        chart::data(&series).map(|datum| datum.x),
    );
    let y = Scale::of_data("live nodes without the rumor", chart::data(&series));
    let labels = "A marker is one slack, which is written beside it where there is room.";
    let notes = Vec::from_iter([labels].into_iter().chain(marks_explained(&series)));

    let mut canvas = Canvas::new("Time against nodes missed", &panel.subtitle);
    Lines::new(x, y, series).draw(&mut canvas);
    canvas.finish(notes)
}
