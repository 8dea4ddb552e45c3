//! What a slack sweep trades: time against the nodes that are missed.

use super::{
    Plot, Priority,
    measure::{marks_explained, mean},
    panels::{Panel, Panels},
    sweep::KeyAxis,
};
use crate::{
    report::{
        chart::{self, Datum, Lines, Picture, Scale},
        data::{ReportData, SLACK},
        row::Row,
    },
    scenario::show,
    stats::{Metric, Unit},
};

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let Some(key) = report.key(SLACK) else { return Vec::new() };
    let rows = report.measured(|row| !row.is_poisson() && row.point.has_time());
    let (axis, panels) = (KeyAxis::new(report, key), Panels::with_lines(report, rows, Some(key)));
    panels.plots("time-against-missed", Priority::Main, |panel| Some(plot(report, &axis, panel)))
}

fn plot(report: &ReportData, axis: &KeyAxis, panel: &Panel) -> Picture {
    // The time to inform all does not exist where nodes are missed, so this is the whole run's.
    let datum = |row: &Row| {
        let tag = Some(show(&row.point.swept[SLACK]));
        Some(Datum { tag, ..mean(row, Metric::Uninformed, row.value(Metric::Time)?)? })
    };
    let series = panel.series(|rows| axis.data(rows, |row, _| datum(row)));
    let time = report.axis(&report.words(Metric::Time), Unit::Time);
    let x = Scale::of_ratios(&time, chart::data(&series).map(|datum| datum.x));
    let y = Scale::of_data(&report.words(Metric::Uninformed), chart::data(&series));
    let mut notes = vec!["Each marker is one value of the slack, as its label says."];
    notes.extend(marks_explained(&series).into_iter().chain(axis.left_out.as_deref()));

    let mut canvas = panel.canvas("Time against nodes missed");
    Lines::new(x, y, series).draw(&mut canvas);
    canvas.finish(notes)
}
