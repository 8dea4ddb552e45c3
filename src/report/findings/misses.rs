//! The findings on how often points failed: they missed nodes, deliveries or their goal.

use indexmap::IndexSet;

use super::{Finding, extremes};
use crate::{
    report::{
        data::ReportData,
        row::{Row, by_protocol},
        subject::Subject,
    },
    stats::Metric,
    text::listed,
};

/// The point that failed the most, unless an `earlier` finding has quoted as much, and the
/// protocols that never failed.
pub(super) fn findings(report: &ReportData, rows: &[&Row], earlier: &[Finding]) -> Vec<Finding> {
    let metrics: &[Metric] = match report.subject {
        Subject::Goal => &[Metric::MissedGoal],
        Subject::Stream => &[Metric::DeliveredShare],
        _ => &[Metric::MissedShare, Metric::FurtherMissedShare],
    };
    let failed = |row: &Row, metric| {
        let share = row.value(metric)?;
        Some(if metric == Metric::DeliveredShare { 1.0 - share } else { share })
            .filter(|&it| it > 0.0)
    };
    let worst = |&metric: &Metric| {
        let [_, row] = extremes(rows, |row| failed(row, metric))?;
        let (point, figure) = (row.number, report.heading(metric).replace('\n', " "));
        let mut quotes = earlier.iter().flat_map(|finding| &finding.quotes);
        let is_said = quotes.any(|quote| quote.point == point && quote.figure == figure);
        Finding::write(report, |w| {
            let mut text = format!("{} {}", w.name(row), w.result(row, metric)?);
            if metric == Metric::MissedShare {
                let trials = w.trials(row, "informed all", row.successes());
                text += &format!(", and informed all in {trials}");
            }
            let is_least = metric == Metric::DeliveredShare && rows.len() > 1;
            Some(text + if is_least { ", and no point made fewer." } else { "." })
        })
        .filter(|_| !is_said)
    };
    let never_fails = |row: &&Row| metrics.iter().all(|&metric| failed(row, metric).is_none());
    let sound = by_protocol(rows.to_vec()).into_iter().filter(|rows| rows.iter().all(never_fails));
    let successes = successes(report, &Vec::from_iter(sound.flatten()));
    metrics.iter().filter_map(worst).chain(successes).collect()
}

/// Says that the protocols of these rows never failed. The rows must be all that those protocols have.
fn successes(report: &ReportData, rows: &[&Row]) -> Option<Finding> {
    let names = IndexSet::<_>::from_iter(rows.iter().map(|row| row.point.protocol.name()));
    let mut all = report.scenario.points().iter();
    let whose = match all.all(|point| names.contains(point.protocol.name())) {
        true => String::new(),
        false => format!(" of {}", listed(names.into_iter().map(String::from), "and")),
    };
    let text = match report.subject {
        _ if rows.is_empty() => return None,
        Subject::Stream => format!("Every trial{whose} made all deliveries."),
        _ if rows.iter().any(|row| row.has_wrong_results()) => {
            format!("The nodes{whose} {} even where their result is wrong.", report.deed(rows))
        }
        _ => format!("Every trial{whose} {}.", report.deed(rows)),
    };
    Some(Finding::plain(text))
}
