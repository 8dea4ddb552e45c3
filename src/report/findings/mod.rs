//! The sentences with which a summary and a report open.
//!
//! Each is first a [`Finding`], which is computed from the rows, and is then put in words.

mod comparisons;
#[cfg(test)]
mod tests;
mod words;

use indexmap::IndexSet;

use super::{
    data::{ReportData, Row},
    ranking::Ranking,
};
use crate::stats::Metric;

/// One thing that the records show.
enum Finding<'r> {
    /// How the protocols compare under one setting of the other keys.
    Protocols(Ranking<'r>),
    /// The first in a ranking by further rumors against another, over all rumors.
    AllRumors([&'r Row<'r>; 2]),
    /// A key changes a figure: `worse` is clearly behind the first of the ranking.
    Effect {
        key: usize,
        ranking: Ranking<'r>,
        worse: (&'r Row<'r>, f64),
    },
    /// No effect of a key can be shown. If `is_even`, it changed no trial's figure.
    NoEffect {
        key: usize,
        rankings: Vec<Ranking<'r>>,
        is_even: bool,
    },
    /// How soon one point's rumor spread.
    Reach(&'r Row<'r>),
    FurtherRumors(&'r Row<'r>),
    Waste(&'r Row<'r>),
    /// How often the first rumor missed nodes, with the rows by their misses unless that is said.
    Misses(Vec<&'r Row<'r>>, Option<Ranking<'r>>),
    FurtherMisses(Vec<&'r Row<'r>>),
    AllInformed(Vec<&'r Row<'r>>),
    /// How soon one point met its goal.
    Goal(&'r Row<'r>),
    /// How often the goal was met.
    GoalsMet(Vec<&'r Row<'r>>),
}

pub(super) fn findings(report: &ReportData) -> Vec<String> {
    let parts = report.parts();
    let of_part = |part: &ReportData| -> Vec<_> {
        let mut sentences: Vec<_> = find(part).iter().filter_map(|it| it.words(part)).collect();
        // Each sentence would otherwise seem to be of all points.
        if let Some(first) = sentences.first_mut().filter(|_| parts.len() > 1) {
            let names: IndexSet<_> =
                part.rows.iter().map(|row| row.point.protocol.name()).collect();
            *first = format!("Of {}: {first}", names.into_iter().collect::<Vec<_>>().join(", "));
            sentences = vec![sentences.join(" ")];
        }
        sentences
    };
    parts.iter().flat_map(of_part).collect()
}

fn find<'r>(report: &'r ReportData) -> Vec<Finding<'r>> {
    let rows = report.distinct(|_| true);
    let Some(&first) = rows.iter().find(|row| report.focus.applies_to(row)).or(rows.first()) else {
        return Vec::new();
    };
    if first.goal().is_some() {
        let (comparisons, _) = comparisons::compare(report, 0);
        let opening = rows.iter().find(|row| row.is_complete()).map(|&row| Finding::Goal(row));
        return opening.into_iter().chain(comparisons).chain([Finding::GoalsMet(rows)]).collect();
    }
    let first_missed = rows.iter().any(|row| row.value(Metric::Uninformed) > Some(0.0));
    let (mut findings, error_rate) = comparisons::compare(report, first_missed.into());
    if rows.len() == 1 {
        findings =
            vec![Finding::Reach(first), Finding::FurtherRumors(first), Finding::Waste(first)];
    } else if findings.is_empty() {
        findings.push(Finding::Reach(first));
    }
    if first_missed {
        let is_said = findings.iter().any(Finding::compares_misses);
        let ranking = Ranking::by(Metric::MissedShare, &rows, error_rate).filter(|_| !is_said);
        findings.push(Finding::Misses(rows.clone(), ranking));
    }
    if rows.iter().any(|row| row.stats.further_rumors.hits < row.stats.further_rumors.of) {
        findings.push(Finding::FurtherMisses(rows));
    } else if !first_missed {
        findings.push(Finding::AllInformed(rows));
    }
    findings
}

impl Finding<'_> {
    fn compares_misses(&self) -> bool {
        let (Self::Protocols(ranking) | Self::Effect { ranking, .. }) = self else { return false };
        ranking.metric == Metric::MissedShare
    }
}
