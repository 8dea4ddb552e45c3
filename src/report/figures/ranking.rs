//! The variants of a protocol, by their means.

use super::{
    Priority, Section,
    measure::{marks_explained, measures},
    panels::subtitle,
};
use crate::report::{
    chart::{self, Canvas, Series},
    data::ReportData,
    selection::Picked,
};

const MAX_VARIANTS: usize = 20;

pub(super) fn with_plot(report: &ReportData, mut section: Section) -> Section {
    let mut rows = report.distinct(|_| report.focus.is_ranking);
    report.focus.rank(&mut rows);
    let left_out =
        (rows.len() > MAX_VARIANTS).then(|| format!("These are the first {MAX_VARIANTS}."));
    rows.truncate(MAX_VARIANTS);
    section.plot_each(
        "ranking",
        Priority::Answer,
        &Picked::one(measures(report).remove(0)),
        |measure| {
            let data =
                rows.iter().zip(0..).map(|(row, at)| measure.datum(row, at.into())).collect();
            let series =
                [Series { label: String::new(), style: report.style(rows.first()?, 0), data }];
            chart::data(&series).next()?;
            let title = format!("{}, the lowest mean first", measure.title);
            let mut canvas = Canvas::new(&title, &subtitle(report, &rows, &[]));
            let names = Vec::from_iter(rows.iter().map(|row| report.name_of(row)));
            chart::dots(&mut canvas, &names, &measure.scale(&series), &series);
            let mut notes = Vec::from_iter(marks_explained(report, &series));
            notes.extend(left_out.as_deref());
            notes.extend(measure.caveats(rows.iter().copied()));
            Some(canvas.finish(notes))
        },
    );
    section
}
