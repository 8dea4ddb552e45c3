//! The finding that trials ended with an error above their protocol's tolerance.

use crate::{
    report::{
        data::ReportData,
        label::quoted,
        number::{as_given, count, counted},
        row::Row,
        wording::{number, own_figure},
    },
    stats::Share,
};

/// `None` if every result is right. Otherwise it names the point with the highest mean error.
pub(super) fn sentence(report: &ReportData) -> Option<String> {
    let (all, wrong) = (report.distinct(|_| true), report.distinct(|row| row.has_wrong_results()));
    let error = |row: &Row| row.own_value(row.error_metric()?);
    let worst =
        *wrong.iter().max_by(|a, b| error(a).unwrap_or(0.0).total_cmp(&error(b).unwrap_or(0.0)))?;
    let Share { hits, of } =
        wrong.iter().map(|row| Share { hits: row.stats.wrong_results, of: row.stats.trials }).sum();
    let trials = format!("{} of {}", count(hits), counted(of, "trial"));
    let (extent, place) = match all.len() {
        1 => (format!("in {trials}"), String::new()),
        points => (
            format!(
                "at {} of {} points, in {trials} there",
                count(wrong.len() as u64),
                count(points as u64)
            ),
            format!(" for {}", quoted(report.name_of(worst))),
        ),
    };
    let (label, unit) = own_figure(worst.error_metric()?);
    Some(format!(
        "The result is wrong {extent}: “{label}” was {} on average{place}, and its tolerance is {}.",
        number(unit, error(worst)?),
        as_given(worst.point.tolerance?, 0)
    ))
}
