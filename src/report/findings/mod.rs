//! The sentences with which a summary and a report open, computed from the records.

mod comparison;
mod misses;
mod single;

use super::data::ReportData;

pub(super) fn findings(report: &ReportData) -> Vec<String> {
    let rows = report.distinct(|_| true);
    let mut findings = match rows[..] {
        [] => return Vec::new(),
        [row] => single::describe(row),
        _ => comparison::compare(report),
    };
    findings.extend(misses::misses(report, &rows));
    findings
}
