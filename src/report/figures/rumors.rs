//! The first of several rumors beside the further ones.

use super::{
    Plot, Priority,
    measure::{marks_explained, mean},
    panels::{Panel, Panels},
};
use crate::{
    report::{
        chart::{self, Picture, Scale},
        data::ReportData,
        row::Row,
        tables::rumors::RUMORS,
    },
    stats::Metric,
};

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let panels = Panels::with_lines(report, report.measured(Row::has_many_rumors), None);
    let mut plots = panels.plots("rounds-by-rumor", Priority::Main, |panel| {
        plot(panel, "Rounds to inform all", "rounds", RUMORS.map(|rumors| rumors.rounds_to_all))
    });
    plots.extend(panels.plots("bits-by-rumor", Priority::Detail, |panel| {
        plot(panel, "Bits", "bits per node for one rumor", RUMORS.map(|rumors| rumors.bits))
    }));
    plots
}

fn plot(panel: &Panel, title: &str, unit: &str, metrics: [Metric; 3]) -> Option<Picture> {
    let series = panel.series(|rows| {
        metrics.iter().enumerate().map(|(at, &metric)| mean(rows[0], metric, at as f64)).collect()
    });
    chart::data(&series).next()?;
    let mut canvas = panel.canvas(&format!("{title}, rumor by rumor"));
    let names = RUMORS.map(|rumors| rumors.name.to_owned());
    chart::dots(&mut canvas, &names, &Scale::of_data(unit, chart::data(&series)), &series);
    Some(canvas.finish(marks_explained(&series)))
}
