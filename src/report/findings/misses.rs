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
    let (subject, worst) = worst(report, rows, |row| row.missed_share())?;
    let Share { hits, of } = worst.stats.all_informed();
    let missed = worst.value(Metric::Uninformed)?;
    let all = format!("{} {}", count(worst.survivors().round() as u64), counted_nodes(&[worst]));
    Some(match of {
        1 => format!(
            "Nodes were missed{subject} in the one trial, {} of {all}.",
            count(missed as u64)
        ),
        _ => format!(
            "Nodes were missed{subject} in {} of {}, on average {} of {all} over all trials.",
            count(of - hits),
            counted(of, "trial"),
            figure(missed)
        ),
    })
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
    let subject = match (harmed.clone().count(), rows.len()) {
        (_, 1) => String::new(),
        (1, _) => format!(" only with {name}:"),
        (count_harmed, all) => {
            let is_tied = harmed.filter(|row| harm(row) == harm(worst)).count() > 1;
            let which = if is_tied { "for example" } else { "the largest share" };
            let [harmed, all] = [count_harmed, all].map(|points| count(points as u64));
            format!(" at {harmed} of {all} points, {which} with {name}:")
        }
    };
    Some((subject, worst))
}
