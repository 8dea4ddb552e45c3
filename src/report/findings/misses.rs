//! What missed nodes.

use super::{counted_nodes, quoted};
use crate::{
    report::{
        data::{ReportData, Row},
        number::{count, counted, figure},
    },
    stats::{Metric, Share},
};

pub(super) fn misses(report: &ReportData, rows: &[&Row]) -> Vec<String> {
    let sentences = [first_rumor(report, rows), further_rumors(report, rows)];
    let mut sentences = Vec::from_iter(sentences.into_iter().flatten());
    if sentences.is_empty() {
        sentences.push(format!("Every trial informed all {}.", counted_nodes(rows)));
    }
    sentences
}

fn first_rumor(report: &ReportData, rows: &[&Row]) -> Option<String> {
    let missed = |row: &Row| row.value(Metric::Uninformed).unwrap_or(0.0);
    let share = |row: &Row| missed(row) / row.survivors();
    let (subject, worst) = worst(report, rows, share)?;
    let Share { hits, of } = worst.stats.all_informed();
    Some(format!(
        "Nodes were missed{subject} in {} of {}, on average {} of {} {} over all trials.",
        count(of - hits),
        counted(of, "trial"),
        figure(missed(worst)),
        count(worst.survivors().round() as u64),
        counted_nodes(&[worst])
    ))
}

fn further_rumors(report: &ReportData, rows: &[&Row]) -> Option<String> {
    let failed = |row: &Row| 1.0 - row.stats.further_rumors.value().unwrap_or(1.0);
    let (subject, worst) = worst(report, rows, failed)?;
    let Share { hits, of } = worst.stats.further_rumors;
    Some(format!(
        "Further rumors missed nodes{subject} {} of {} times.",
        count(of - hits),
        count(of)
    ))
}

/// The row with the most `harm`, if any has some, and the words that single it out.
fn worst<'r, 'a>(
    report: &ReportData,
    rows: &[&'r Row<'a>],
    harm: impl Fn(&Row) -> f64,
) -> Option<(String, &'r Row<'a>)> {
    let harmed = rows.iter().copied().filter(|row| harm(row) > 0.0);
    let worst = harmed.clone().max_by(|a, b| harm(a).total_cmp(&harm(b)))?;
    let name = quoted(report.name_of(worst));
    let subject = match (harmed.count(), rows.len()) {
        (_, 1) => String::new(),
        (1, _) => format!(" only with {name}:"),
        (harmed, all) => {
            format!(
                " at {} of {} points, most with {name}:",
                count(harmed as u64),
                count(all as u64)
            )
        }
    };
    Some((subject, worst))
}
