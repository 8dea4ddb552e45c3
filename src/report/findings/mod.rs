//! The sentences with which a summary and a report open, computed from the records.

mod best;
mod effect;
mod misses;
mod ranking;
mod single;

use super::data::{ReportData, Row};

pub(super) fn findings(report: &ReportData) -> Vec<String> {
    let rows = report.distinct(|_| true);
    let Some(first) = rows.iter().find(|row| report.focus.applies_to(row)).or(rows.first()) else {
        return Vec::new();
    };
    let (timing, others): (Vec<_>, Vec<_>) =
        effect::largest(report).into_iter().partition(|effect| effect.is_of_timing);
    let mut findings = Vec::from_iter(timing.into_iter().map(|effect| effect.sentence));
    findings.extend(best::best_protocol(report));
    findings.extend(others.into_iter().map(|effect| effect.sentence));
    if findings.is_empty() {
        findings = match rows.len() {
            1 => single::describe(first),
            _ => Vec::from_iter(single::reach(first, &quoted(report.name_of(first)))),
        };
    }
    findings.extend(misses::misses(report, &rows));
    findings
}

/// A name that has commas of its own, set off from the sentence.
fn quoted(name: String) -> String {
    if name.contains(' ') { format!("“{name}”") } else { name }
}

/// The nodes that the rows' figures count.
fn counted_nodes(rows: &[&Row]) -> &'static str {
    if rows.iter().any(|row| row.has_crashes()) { "surviving nodes" } else { "nodes" }
}
