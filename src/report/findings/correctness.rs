//! The findings on trials that broke a property of their protocol, or ended with a wrong result.

use super::{Finding, extremes};
use crate::{
    report::{data::ReportData, label::clipped, number::as_given, row::Row, wording::own_figure},
    stats::Share,
};

/// The most properties that get a finding.
const MAX_PROPERTIES: usize = 2;

pub(super) fn findings(report: &ReportData) -> Vec<Finding> {
    let tested = report.distinct(Row::is_tested);
    let worst_of = |property| {
        let [_, row] = extremes(&tested, |row| row.breaks_of(property).value())?;
        Some((property, row, row.breaks_of(property).value()?))
    };
    let mut worst = Vec::from_iter(report.broken_properties().into_iter().filter_map(worst_of));
    worst.sort_by(|a, b| b.2.total_cmp(&a.2));
    let mut findings = Vec::new();
    for &(property, row, _) in worst.iter().take(MAX_PROPERTIES) {
        let is_alone = tested.iter().filter(|row| row.breaks_of(property).hits > 0).count() == 1;
        findings.extend(broken(report, property, row, is_alone));
    }
    if worst.is_empty() && tested.iter().any(|row| row.stats.breaks.of > row.stats.untested_ends) {
        findings.push(Finding::plain("No property was broken in any tested trial."));
    }
    if tested.iter().any(|row| row.stats.untested_ends > 0) {
        findings.push(Finding::plain(
            "`max_rounds` cut off trials before their `at_end` properties could be tested.",
        ));
    }
    findings.extend(wrong_result(report));
    findings
}

/// `row` is the point at which the property was broken most often.
fn broken(report: &ReportData, property: &str, row: &Row, is_alone: bool) -> Option<Finding> {
    let name = clipped(property, 60);
    let others = if is_alone { "" } else { ", and at other points too" };
    Finding::write(report, |w| {
        let trials = w.trials(row, "broke it", row.breaks_of(property));
        Some(format!("“{name}” was broken in {trials} of {}{others}.", w.name(row)))
    })
}

/// Names the point with the highest mean error, of those with a trial above the tolerance.
fn wrong_result(report: &ReportData) -> Option<Finding> {
    let wrong = report.distinct(Row::has_wrong_results);
    let [_, row] = extremes(&wrong, |row| row.own_value(row.error_metric()?))?;
    let (metric, share) =
        (row.error_metric()?, Share { hits: row.stats.wrong_results, of: row.stats.trials });
    Finding::write(report, |w| {
        Some(format!(
            "The result is wrong in {} of {}: “{}” was {}, and its tolerance is {}.{}",
            w.trials(row, "ended wrong", share),
            w.name(row),
            own_figure(metric).0,
            w.own_mean(row, metric)?,
            w.quote(row, "tolerance", (as_given(row.point.tolerance?, 0), None)),
            if wrong.len() > 1 && w.has_room() { " Other points are wrong too." } else { "" }
        ))
    })
}
