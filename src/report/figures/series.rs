//! The protocols' series, by round or by time.

use super::{
    Priority, Section,
    panels::{Panel, PanelLayout},
};
use crate::{
    protocol::MetricLabel,
    report::{
        chart::{self, Canvas, Datum, Lines, Picture, Scale},
        data::ReportData,
        label::capitalised,
        row::Row,
        selection::spaced,
        wording::own_figure,
    },
    stats::{Sample, Unit},
};

const MAX_PANELS: usize = 4;
const MAX_SAMPLES: usize = 500;

pub(super) fn with_plots(report: &ReportData, mut section: Section) -> Section {
    for series in report.series() {
        let rows = report.measured(|row| row.series(series).is_some());
        let by_time =
            rows.iter().any(|row| row.is_timed()) && rows.iter().all(|row| row.point.has_time());
        let layout = PanelLayout { report, rows, along: None, max_panels: MAX_PANELS };
        let panels = layout.panels();
        let file = format!("series-{}", series.name);
        section.plot_each(&file, Priority::Main, &panels, |panel| {
            plot(report, series, panel, by_time)
        });
    }
    section
}

fn data(row: &Row, series: &MetricLabel, by_time: bool) -> Vec<Option<Datum>> {
    let scale = if series.is_share() { 100.0 } else { 1.0 };
    let mut times = row.stats.series_times.samples();
    let datum = |sample: Sample| {
        Some(Datum {
            x: if by_time { times.find(|time| time.at == sample.at)?.mean } else { sample.at },
            y: scale * sample.mean,
            range: (row.stats.trials > 1).then(|| sample.band.map(|end| scale * end)),
            ..Datum::default()
        })
    };
    spaced(
        row.series(series).into_iter().flat_map(|curve| curve.samples()).map(datum).collect(),
        MAX_SAMPLES,
    )
}

fn plot(
    report: &ReportData,
    series: &MetricLabel,
    panel: &Panel,
    by_time: bool,
) -> Option<Picture> {
    let lines = panel.series(|rows| data(rows[0], series, by_time));
    let last = chart::data(&lines).map(|datum| datum.x).reduce(f64::max)?;
    let ((label, unit), along) = (own_figure(series), if by_time { "time" } else { "round" });
    let x = report.axis(along, if by_time { Unit::Time } else { Unit::Rounds });
    let y = Scale::of_data(&report.axis(&series.name.replace('_', " "), unit), chart::data(&lines));
    let notes = [
        panel.rows().any(|row| row.stats.trials > 1).then_some(
            "Line: the mean. Band: the lowest to the highest trial. A trial that has ended keeps its last value.",
        ),
        by_time.then_some("Each round's end lies at its mean time."),
    ];
    let mut canvas = Canvas::new(&format!("{}, by {along}", capitalised(&label)), &panel.subtitle);
    Lines { has_bands: true, ..Lines::new(Scale::up_to(&x, last), y, lines) }.draw(&mut canvas);
    Some(canvas.finish(notes.into_iter().flatten()))
}
