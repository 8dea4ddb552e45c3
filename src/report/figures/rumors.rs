//! The first of several rumors beside the further ones.

use super::{
    Priority, Section,
    measure::{marks_explained, mean},
    panels::{Panel, PanelLayout},
};
use crate::{
    report::{
        chart::{self, Canvas, Picture, Scale},
        data::ReportData,
        tables::rumors::RUMORS,
    },
    stats::Metric,
};

pub(super) fn with_plots(report: &ReportData, mut section: Section) -> Section {
    let rows = report.measured(|row| row.has_many_rumors());
    let panels = PanelLayout { report, rows, along: None, max_panels: 4 }.panels();
    section.plot_each("rounds-by-rumor", Priority::Main, &panels, |panel| {
        plot(
            report,
            panel,
            "Rounds to inform all",
            "rounds",
            RUMORS.map(|rumors| rumors.rounds_to_all),
        )
    });
    section.plot_each("bits-by-rumor", Priority::Detail, &panels, |panel| {
        plot(report, panel, "Bits", "bits per node for one rumor", RUMORS.map(|rumors| rumors.bits))
    });
    section
}

fn plot(
    report: &ReportData,
    panel: &Panel,
    title: &str,
    unit: &str,
    metrics: [Metric; 3],
) -> Option<Picture> {
    let series = panel.series(|rows| {
        metrics.iter().enumerate().map(|(at, &metric)| mean(rows[0], metric, at as f64)).collect()
    });
    chart::data(&series).next()?;
    let mut canvas = Canvas::new(&format!("{title}, rumor by rumor"), &panel.subtitle);
    let names = RUMORS.map(|rumors| rumors.name.to_owned());
    chart::dots(&mut canvas, &names, &Scale::of_data(unit, chart::data(&series)), &series);
    Some(canvas.finish(marks_explained(report, &series)))
}
