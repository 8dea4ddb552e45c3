//! In steps mode, up to which slack a protocol does its job in each order.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{Finding, comparisons::lines, writer::Writer};
use crate::{
    model::Round,
    network::Scheduler,
    report::{
        data::{ReportData, SLACK},
        number::{count, figure},
        row::{Row, Rows},
        swept_key::SweptKey,
    },
    text::listed,
};

pub(super) fn findings(report: &ReportData) -> Vec<Finding> {
    let mut lines = lines(report, |key| key.name == SLACK, |row| row.is_in_steps());
    lines.iter_mut().for_each(|rows| rows.sort_by_key(|row| slack(row)));
    // An adversary ignores `burst`, so the lines of its values have the same trials.
    let mut seen = HashSet::new();
    lines.retain(|rows| seen.insert(Vec::from_iter(rows.iter().map(|row| row.original()))));
    let (keys, mut settings) =
        (report.keys_where(|key| !is_of_order(key)), IndexMap::<_, Vec<_>>::new());
    for line in lines {
        settings.entry(line[0].choices_of(&keys)).or_default().push(line);
    }
    settings.values().take(super::MAX_FINDINGS).flat_map(|orders| limits(report, orders)).collect()
}

/// One finding for all these orders, or as few findings as are short enough. Each order has the rows
/// of one protocol, by rising slack.
fn limits(report: &ReportData, orders: &[Rows]) -> Vec<Finding> {
    let rows = orders.concat();
    let is_tested =
        |row: &&Row| row.is_tested() && !row.has_untested_trials() && row.stats.untested_ends == 0;
    let kept = if rows.iter().all(is_tested) { " and kept its properties" } else { "" };
    let caveat = match rows.iter().any(|row| scheduler(row).is_adversary()) {
        true => " Another adversary may do more harm.",
        false => "",
    };
    let finding = Finding::write(report, |w| {
        let limits =
            listed(orders.iter().map(|rows| limit(w, report, rows) + &order(rows[0])), "and");
        let (name, deed) = (w.name_by(&rows, |key| !is_of_order(key)), report.deed(&rows));
        // Only the first limit needs its "up to".
        let limits = limits.replace(", up to", ",").replace("and up to", "and");
        Some(format!("{name} always {deed}{kept} {limits}.{caveat}"))
    });
    match finding.filter(|it| it.is_short() && !it.numbers_points || orders.len() == 1) {
        Some(finding) => vec![finding],
        None => {
            orders.chunks(orders.len().div_ceil(2)).flat_map(|half| limits(report, half)).collect()
        }
    }
}

/// The slacks from the lowest up at which no trial failed or broke a property.
fn limit(w: &mut Writer, report: &ReportData, rows: &[&Row]) -> String {
    let (safe, beyond) =
        rows.split_at(rows.iter().take_while(|row| row.is_complete() && !row.has_breaks()).count());
    for row in safe.last().into_iter().chain(beyond.first()) {
        w.trials(row, &report.deed(&[]), row.successes());
    }
    let limit = match safe.last().map(|row| slack(row)) {
        None => "at no slack tried".into(),
        Some(Round::MAX) => return "even without a barrier".into(),
        Some(slack) => format!("up to slack {}", count(slack)),
    };
    match beyond.first() {
        None => limit + " (largest tried)",
        // A trial that `max_rounds` has ended says nothing against the protocol.
        Some(row) if row.stats.round_limit > 0 && !row.has_breaks() => {
            limit + " (then `max_rounds` cut trials short)"
        }
        Some(_) => limit,
    }
}

fn order(row: &Row) -> String {
    match scheduler(row) {
        Scheduler::Adversary => " against the general adversary".into(),
        Scheduler::Tailored => " against its own adversary".into(),
        Scheduler::Random { burst: 1.0 } => " in random order".into(),
        Scheduler::Random { burst } => format!(" in bursts of {} steps", figure(burst)),
    }
}

fn is_of_order(key: &SweptKey) -> bool {
    [SLACK, "timing.scheduler", "timing.burst"].contains(&key.name)
}

fn slack(row: &Row) -> Round {
    row.point.conditions.timing.slack
}

fn scheduler(row: &Row) -> Scheduler {
    row.point.conditions.timing.scheduler
}
