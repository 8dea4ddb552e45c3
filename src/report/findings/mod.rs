//! The sentences with which a summary and a report open.
//!
//! Each is first a [`Finding`], which is computed from the rows, and is then put in words.

mod comparisons;
mod own_figures;
#[cfg(test)]
mod own_tests;
mod own_words;
mod properties;
mod safe_slack;
mod stream_words;
mod target_words;
#[cfg(test)]
mod tests;
mod words;
mod wrong_results;

use indexmap::IndexSet;
use own_figures::OwnFinding;
use safe_slack::SafeSlack;

use super::{
    capacity::Capacity,
    data::ReportData,
    ranking::Ranking,
    row::{Row, by_protocol},
    subject::Subject,
    target::Standings,
};
use crate::{protocol::MetricLabel, stats::Metric};

/// The most [`Capacity`] findings. A sweep of rates has one for each setting of its other keys.
const MAX_CAPACITIES: usize = 3;

/// One thing that the records show.
pub(super) enum Finding<'r> {
    Target(Standings<'r>),
    SafeSlack(SafeSlack<'r>),
    /// How the protocols compare under one setting of the other keys.
    Protocols(Ranking<'r>),
    /// The winner on further rumors and its best rival, compared by their rounds over all rumors.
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
    /// How often the first rumor missed nodes.
    Misses(Vec<&'r Row<'r>>),
    /// The point that missed the most, which is the last of the ranking.
    Worst(Ranking<'r>),
    FurtherMisses(Vec<&'r Row<'r>>),
    /// How many trials informed all, or met their goal.
    Successes(Vec<&'r Row<'r>>),
    /// How soon one point met its goal, in the trials that did.
    Goal(&'r Row<'r>),
    /// The rows with the lowest and the highest mean of a goal's first metric, which may tell how well it was met.
    Metric(&'r MetricLabel, [&'r Row<'r>; 2]),
    /// With the number of further ones that are left out.
    Capacity(Capacity<'r>, u64),
    /// One point's stream.
    Delays(&'r Row<'r>),
    /// The point whose stream delivered the least.
    Delivered(&'r Row<'r>),
    Own(OwnFinding<'r>),
    /// The row's protocol has not sent the rumor at any point.
    UnsentRumor(&'r Row<'r>),
}

pub(super) fn findings(report: &ReportData) -> Vec<String> {
    let parts = report.parts();
    let of_part = |part: &ReportData| -> Vec<_> {
        let mut sentences: Vec<_> =
            find(part).iter().filter_map(|finding| finding.words(part)).collect();
        // Each sentence would otherwise seem to be of all points. Those on own figures name theirs.
        if let Some(first) =
            sentences.first_mut().filter(|_| parts.len() > 1 && part.subject.has_speed())
        {
            let names: IndexSet<_> =
                part.rows.iter().map(|row| row.point.protocol.name()).collect();
            let names = names.into_iter().collect::<Vec<_>>().join(", ");
            *first = format!("Of {names}{}: {first}", part.subject.suffix());
            sentences = vec![sentences.join(" ")];
        }
        sentences
    };
    // How soon the nodes broke a property or came to a wrong result is of no use to a reader who
    // does not know that they did.
    let wrong = parts.iter().filter_map(wrong_results::sentence);
    properties::sentences(report)
        .into_iter()
        .chain(wrong)
        .chain(parts.iter().flat_map(of_part))
        .collect()
}

fn find<'r>(report: &'r ReportData) -> Vec<Finding<'r>> {
    let mut findings = Vec::from_iter(Standings::of(report).map(Finding::Target));
    if report.subject.has_speed() {
        findings.extend(SafeSlack::all(report).into_iter().map(Finding::SafeSlack));
    }
    let mut rows = report.distinct(|_| true);
    // The first row is the example in some findings, so it should have the main figure.
    rows.sort_by_key(|row| !report.focus.applies_to(row));
    match report.subject {
        _ if rows.is_empty() => {}
        Subject::Rumor => findings.extend(of_rumor(report, rows)),
        Subject::Stream => findings.extend(of_stream(report, rows)),
        Subject::Goal => findings.extend(of_goal(report, rows)),
        Subject::OwnFigures => {
            findings.extend(own_figures::find(report, rows).into_iter().map(Finding::Own))
        }
        Subject::UnsentRumor => {
            return by_protocol(rows).iter().map(|rows| Finding::UnsentRumor(rows[0])).collect();
        }
    }
    findings
}

fn of_rumor<'r>(report: &'r ReportData, rows: Vec<&'r Row<'r>>) -> Vec<Finding<'r>> {
    let (first, first_missed) = (rows[0], rows.iter().any(|row| row.misses_nodes()));
    let (mut findings, error_rate) = comparisons::compare(report, first_missed.into());
    if rows.len() == 1 {
        findings =
            vec![Finding::Reach(first), Finding::FurtherRumors(first), Finding::Waste(first)];
    } else if findings.is_empty() {
        findings.push(Finding::Reach(first));
    }
    if first_missed {
        findings.push(Finding::Misses(rows.clone()));
        add_worst(&mut findings, Ranking::by(Metric::MissedShare, &rows, error_rate));
    }
    if rows.iter().any(|row| row.stats.further_rumors.hits < row.stats.further_rumors.of) {
        findings.push(Finding::FurtherMisses(rows));
    } else if !first_missed {
        findings.push(Finding::Successes(rows));
    }
    findings
}

fn of_stream<'r>(report: &'r ReportData, rows: Vec<&'r Row<'r>>) -> Vec<Finding<'r>> {
    let by_rate = comparisons::lines(report, |key| key.is_of_rate(), |_| true);
    let capacities = Vec::from_iter(by_rate.iter().filter_map(|rows| Capacity::of(rows)));
    let more = capacities.len().saturating_sub(MAX_CAPACITIES) as u64;
    let capacity = |(number, capacity)| {
        Finding::Capacity(capacity, if number == MAX_CAPACITIES { more } else { 0 })
    };
    let least = extremes(&rows, |row| row.value(Metric::DeliveredShare)).filter(|_| rows.len() > 1);
    let findings =
        (1..=MAX_CAPACITIES).zip(capacities).map(capacity).chain([Finding::Delays(rows[0])]);
    let findings = findings.chain(comparisons::compare(report, 0).0);
    findings.chain(least.map(|[least, _]| Finding::Delivered(least))).collect()
}

/// How well the goal was met comes before any comparison of how soon.
fn of_goal<'r>(report: &'r ReportData, rows: Vec<&'r Row<'r>>) -> Vec<Finding<'r>> {
    let has_missed = rows.iter().any(|row| !row.is_complete());
    let (comparisons, error_rate) = comparisons::compare(report, has_missed.into());
    let opening = rows
        .iter()
        .find(|row| row.is_complete())
        .or(rows.iter().find(|row| row.successes().hits > 0));
    let mut findings = Vec::from_iter(opening.map(|&row| Finding::Goal(row)));
    findings.extend(report.quality().and_then(|metric| {
        Some(Finding::Metric(metric, extremes(&rows, |row| row.own_value(metric))?))
    }));
    findings.extend(comparisons);
    findings.push(Finding::Successes(rows.clone()));
    add_worst(
        &mut findings,
        Ranking::by(Metric::MissedGoal, &rows, error_rate).filter(|_| has_missed),
    );
    findings
}

/// Names the point that missed the most, unless an effect has quoted as much already.
fn add_worst<'r>(findings: &mut Vec<Finding<'r>>, all: Option<Ranking<'r>>) {
    let is_said = |all: &Ranking| {
        findings.iter().any(|finding| {
            matches!(finding, Finding::Effect { ranking, worse, .. }
            if ranking.metric == all.metric && worse.1 >= all.last().1)
        })
    };
    let worst = all.filter(|all| !is_said(all));
    findings.extend(worst.map(Finding::Worst));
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
