//! The variants of a protocol, by their means.

use super::{
    Plot, Priority,
    measure::{Measure, Value},
    panels::Panels,
};
use crate::report::{
    chart::{self, Series},
    data::ReportData,
};

const MAX_VARIANTS: usize = 20;

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let mut rows = report.distinct(|_| report.focus.is_ranking);
    report.focus.rank(&mut rows);
    let left_out =
        (rows.len() > MAX_VARIANTS).then(|| format!("These are the first {MAX_VARIANTS}."));
    rows.truncate(MAX_VARIANTS);
    let measure = Measure::new(report, Value::Mean(report.focus.metric));
    Panels::new(report, &[rows], &[], 1).plots("ranking", Priority::Answer, |panel| {
        let data = panel.rows.iter().zip(0..).map(|(row, at)| measure.datum(row, at.into()));
        let style = report.style(panel.rows.first()?, 0);
        let series = [Series { label: String::new(), style, data: data.collect() }];
        chart::data(&series).next()?;
        let mut canvas = panel.canvas(&format!("{}, the lowest mean first", measure.title));
        let names = Vec::from_iter(panel.rows.iter().map(|row| report.name_of(row)));
        chart::dots(&mut canvas, &names, &measure.scale(&series), &series);
        let mut notes = measure.notes(&panel.rows, &series);
        notes.extend(left_out.as_deref());
        Some(canvas.finish(notes))
    })
}
