//! The protocols' series, by round or by time.

use super::{
    Plot, Priority,
    panels::{Panel, Panels},
    spreading::{BAND, banded},
};
use crate::{
    protocol::MetricLabel,
    report::{
        chart::{self, Datum, Lines, Picture, Scale},
        data::ReportData,
        label::capitalised,
        row::Row,
        wording::own_figure,
    },
    stats::{Sample, Unit},
};

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let plots = |series: &MetricLabel| {
        let rows = report.measured(|row| row.series(series).is_some());
        let by_time =
            rows.iter().any(|row| row.is_timed()) && rows.iter().all(|row| row.point.has_time());
        let (file, panels) =
            (format!("series-{}", series.name), Panels::with_lines(report, rows, None));
        panels.plots(&file, Priority::Main, |panel| plot(report, series, panel, by_time))
    };
    report.series().into_iter().flat_map(plots).collect()
}

fn data(row: &Row, series: &MetricLabel, by_time: bool) -> Vec<Option<Datum>> {
    let mut times = row.stats.series_times.samples();
    let placed = |sample: Sample| match by_time {
        true => Some(Sample { at: times.find(|time| time.at == sample.at)?.mean, ..sample }),
        false => Some(sample),
    };
    let samples = row.series(series).into_iter().flat_map(|curve| curve.samples());
    banded(row, samples.filter_map(placed).collect(), own_figure(series).1).map(Some).collect()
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
    let mut canvas = panel.canvas(&format!("{}, by {along}", capitalised(&label)));
    Lines { has_bands: true, ..Lines::new(Scale::up_to(&x, last), y, lines) }.draw(&mut canvas);
    let notes = panel.any(|row| row.stats.trials > 1).then_some(BAND).into_iter();
    Some(canvas.finish(notes.chain(by_time.then_some("Each round's end lies at its mean time."))))
}
