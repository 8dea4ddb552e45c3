//! The few sentences with which a summary and a report open.
//!
//! Each gives its answer first. The intervals behind it are left to the table in `tables/quotes.rs`.

mod comparisons;
mod correctness;
mod misses;
mod own_figures;
mod safe_slack;
mod stream;
mod target;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use writer::{Finding, Quote};

use super::{
    data::ReportData,
    row::{Row, by_protocol},
    subject::Subject,
    target::Standings,
    wording::nodes,
};
use crate::stats::Metric;

const MAX_FINDINGS: usize = 5;

pub(super) fn findings(report: &ReportData) -> Vec<Finding> {
    // How soon the nodes broke a property or came to a wrong result is of no use to a reader who
    // does not know that they did.
    let mut findings = correctness::findings(report);
    let parts = Vec::from_iter(report.parts().iter().map(of_part));
    // The parts take turns, so that one cannot crowd out the others.
    let mut turns = Vec::from_iter(parts.into_iter().flat_map(|part| (0..).zip(part)).enumerate());
    turns.sort_by_key(|(_, (turn, _))| *turn);
    turns.truncate(MAX_FINDINGS.saturating_sub(findings.len()));
    turns.sort_by_key(|(place, _)| *place);
    findings.extend(turns.into_iter().map(|(_, (_, finding))| finding));
    findings
}

/// The findings on points of one subject, the most important first.
fn of_part(report: &ReportData) -> Vec<Finding> {
    let mut rows = report.distinct(|_| true);
    // The first row is the example in some findings, so it should have the main figure.
    rows.sort_by_key(|row| !report.focus.applies_to(row));
    match (report.subject, Standings::of(report)) {
        _ if rows.is_empty() => Vec::new(),
        (Subject::UnsentRumor, _) => {
            by_protocol(rows).iter().map(|it| unsent_rumor(it[0])).collect()
        }
        (Subject::OwnFigures, standings) => {
            let answer = standings.iter().flat_map(|standings| target::findings(report, standings));
            answer.chain(own_figures::findings(report, &rows)).collect()
        }
        // A target says what matters. Most other points of its sweep are there to fail.
        (_, Some(standings)) => target::findings(report, &standings),
        (_, None) => of_speed(report, &rows),
    }
}

/// Limits come first, and then how soon the points did their job. If any point failed, the second
/// finding says so.
fn of_speed(report: &ReportData, rows: &[&Row]) -> Vec<Finding> {
    let mut findings = safe_slack::findings(report);
    findings.extend(stream::capacities(report));
    findings.extend(comparisons::findings(report));
    if !findings.iter().any(Finding::has_figures) {
        findings.splice(..0, of_one_point(report, rows));
    }
    let failures = misses::findings(report, rows, &findings);
    let is_failure = failures.iter().any(Finding::has_figures);
    let at = if is_failure { findings.len().min(1) } else { findings.len() };
    findings.splice(at..at, failures);
    // The first plotted metric of a protocol with a goal may tell how well the goal was met. If a
    // result is wrong, the first finding has said that already.
    let quality = report.own_metrics().into_iter().find(|metric| metric.is_plotted);
    let is_said = rows.iter().any(|row| row.has_wrong_results());
    let quality = quality.filter(|_| report.subject == Subject::Goal && !is_said);
    findings.extend(quality.and_then(|metric| own_figures::level(report, metric, rows, false)));
    findings
}

/// What the first point did, where nothing is shown to set the points apart.
fn of_one_point(report: &ReportData, rows: &[&Row]) -> Vec<Finding> {
    let row = *rows.iter().find(|row| row.is_complete()).unwrap_or(&rows[0]);
    let mut findings = Vec::from_iter(match report.subject {
        Subject::Stream => stream::delays(report, row),
        Subject::Goal => goal(report, row),
        _ => reach(report, row),
    });
    if rows.len() == 1 && report.subject == Subject::Rumor {
        let mut add = |metric, before, after| {
            findings.extend(Finding::write(report, |w| {
                row.whole_value(metric)?;
                Some(format!("{before}{}{after}.", w.amount(row, metric)?))
            }))
        };
        add(Metric::FurtherRoundsToAll, "Each further rumor informed all in ", "");
        add(Metric::WasteShare, "", " of the rumor messages informed nobody");
    }
    findings
}

fn reach(report: &ReportData, row: &Row) -> Option<Finding> {
    let to_all = if row.is_timed() { Metric::TimeToAll } else { Metric::RoundsToAll };
    let (whom, metric) = match row.stats.is_partial(to_all) {
        true => ("the last node that it reached".into(), to_all.to_last_heard()),
        false => (format!("all{}", nodes(&[row])), to_all),
    };
    Finding::write(report, |w| {
        let mut text = format!("{} informed {whom} in {}", w.name(row), w.amount(row, metric)?);
        for (share, metric) in [("half", Metric::TimeToHalf), ("99%", Metric::TimeTo99)] {
            if row.whole_value(metric).is_some() {
                let unit = report.suffix(to_all.figure().unit);
                text += &format!(", {share} in {}{unit}", w.mean(row, metric)?);
            }
        }
        Some(text + if row.has_many_rumors() { ", with its first rumor." } else { "." })
    })
}

fn goal(report: &ReportData, row: &Row) -> Option<Finding> {
    let over = if row.is_complete() { "" } else { ", in the trials that met the goal" };
    Finding::write(report, |w| {
        Some(format!("{} {}{over}.", w.name(row), w.result(row, report.focus.speed)?))
    })
}

fn unsent_rumor(row: &Row) -> Finding {
    Finding::plain(format!(
        "The protocol {} never sent the rumor. If it is about something else, declare \
         `runs_for` or a `goal` in its definition, so that its runs end by that.",
        row.point.protocol.name()
    ))
}

/// Of the rows that have the figure, those with the lowest and the highest.
fn extremes<'r>(
    rows: &[&'r Row<'r>],
    figure: impl Fn(&Row) -> Option<f64>,
) -> Option<[&'r Row<'r>; 2]> {
    let mut rows: Vec<_> = rows.iter().filter_map(|&row| Some((row, figure(row)?))).collect();
    rows.sort_by(|a, b| a.1.total_cmp(&b.1));
    Some([rows.first()?.0, rows.last()?.0])
}
