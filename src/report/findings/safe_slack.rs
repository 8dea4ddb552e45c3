//! In steps mode, up to which slack a protocol does its job in each order.

use std::collections::HashMap;

use super::comparisons::lines;
use crate::{
    model::Round,
    network::timing::Scheduler,
    report::{
        data::{ReportData, Row, SLACK, SweptKey, distinct, groups},
        number::{count, figure},
    },
};

/// The most protocols, or settings of one, that get a sentence.
const MAX_SENTENCES: usize = 6;

/// One protocol in one setting: for each order, its rows by rising slack.
pub(in crate::report) struct SafeSlack<'r> {
    pub orders: Vec<Vec<&'r Row<'r>>>,
    /// How many further ones get no sentence.
    left_out: usize,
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

impl<'r> SafeSlack<'r> {
    pub fn all(report: &'r ReportData) -> Vec<Self> {
        let mut lines = lines(report, |key| key.name == SLACK, |row| row.is_in_steps());
        lines.iter_mut().for_each(|rows| rows.sort_by_key(|row| slack(row)));
        // Under an adversary, each `burst` repeats one line.
        let firsts = distinct(lines.iter().map(|rows| rows[0]).collect());
        let by_first = HashMap::<_, _>::from_iter(lines.iter().map(|rows| (rows[0].number, rows)));
        let alike = groups(&firsts, &report.keys_where(|key| !is_of_order(key)));
        let left_out = alike.len().saturating_sub(MAX_SENTENCES);
        let of_one = |(number, firsts): (usize, Vec<&Row>)| Self {
            orders: firsts.iter().map(|first| by_first[&first.number].clone()).collect(),
            left_out: if number == MAX_SENTENCES { left_out } else { 0 },
        };
        (1..=MAX_SENTENCES).zip(alike).map(of_one).collect()
    }

    pub fn words(&self, report: &ReportData) -> String {
        let name = report.who_and_where(self.orders[0][0], |key| !is_of_order(key)).concat();
        let rows = self.orders.concat();
        let (kept, caveat) = match rows.iter().any(|row| row.is_tested()) {
            true if rows.iter().any(|row| row.has_untested_trials()) => {
                ("", " Properties were tested in only some trials.")
            }
            true if rows.iter().any(|row| row.stats.untested_ends > 0) => {
                ("", " `max_rounds` left its `at_end` properties untested in some trials.")
            }
            true => (" and kept its properties", ""),
            false if rows[0].has_untested_trials() => ("", " Properties were not tested."),
            false => ("", ""),
        };
        let deed = report.deed(&rows) + kept;
        let mut orders = Vec::new();
        let mut previous = None;
        for rows in &self.orders {
            orders.push(extent(rows) + &order(scheduler(rows[0]), previous));
            previous = Some(scheduler(rows[0]));
        }
        let rest = match self.left_out {
            0 => String::new(),
            count => format!(" The table has {count} more such settings."),
        };
        let limit = match rows.iter().any(|row| scheduler(row).is_adversary()) {
            true => " Adversaries show a slack unsafe, never safe.",
            false => "",
        };
        format!(
            "Slack up to which {name} always {deed}: {}.{limit}{caveat}{rest}",
            orders.join("; ")
        )
    }
}

/// The slacks from the lowest up at which no trial failed or broke a property.
fn extent(rows: &[&Row]) -> String {
    let words = |row: &Row| match slack(row) {
        Round::MAX => "unbounded".into(),
        slack => count(slack),
    };
    // A trial that `max_rounds` has ended says nothing against the protocol.
    let beyond = |row: &Row| match row.stats.round_limit {
        _ if row.has_breaks() => format!("it broke a property at {}", words(row)),
        0 => format!("it failed at {}", words(row)),
        _ => format!("`max_rounds` cut trials short at {}", words(row)),
    };
    // That it plainly failed at the very next slack goes without saying.
    let is_implied = |last: &Row, next: &Row| {
        slack(next) - slack(last) == 1 && !next.has_breaks() && next.stats.round_limit == 0
    };
    match rows.iter().position(|row| !row.is_complete() || row.has_breaks()) {
        Some(0) => format!("none ({})", beyond(rows[0])),
        Some(failed) if is_implied(rows[failed - 1], rows[failed]) => words(rows[failed - 1]),
        Some(failed) => format!("{} ({})", words(rows[failed - 1]), beyond(rows[failed])),
        None => format!("{} (largest tried)", words(rows[rows.len() - 1])),
    }
}

fn order(scheduler: Scheduler, previous: Option<Scheduler>) -> String {
    match scheduler {
        Scheduler::Adversary => " against the general adversary".into(),
        Scheduler::Tailored if previous == Some(Scheduler::Adversary) => " against its own".into(),
        Scheduler::Tailored => " against its own adversary".into(),
        Scheduler::Random { burst: 1.0 } => " in random order".into(),
        Scheduler::Random { burst } => format!(" in random order with bursts of {}", figure(burst)),
    }
}
