//! In steps mode, up to which slack a protocol does its job in each order.

use std::collections::HashMap;

use super::comparisons::lines;
use crate::{
    model::Round,
    network::timing::Scheduler,
    report::{
        data::{ReportData, SLACK},
        number::{count, figure},
        row::{Row, distinct, groups},
        swept_key::SweptKey,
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

impl<'r> SafeSlack<'r> {
    pub fn all(report: &'r ReportData) -> Vec<Self> {
        let mut lines = lines(report, |key| key.name == SLACK, |row| row.is_in_steps());
        lines.iter_mut().for_each(|rows| rows.sort_by_key(|row| slack(row)));
        // Under the adversary, each `burst` repeats one line.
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
                ("", " Its properties were tested in only some trials.")
            }
            true if rows.iter().any(|row| row.stats.untested_ends > 0) => {
                ("", " `max_rounds` left its `at_end` properties untested in some trials.")
            }
            true => (" and kept its properties", ""),
            false if rows[0].has_untested_trials() => ("", " Its properties were not tested."),
            false => ("", ""),
        };
        let deed = report.deed(&rows) + kept;
        let orders = Vec::from_iter(self.orders.iter().map(|rows| extent(rows) + &order(rows[0])));
        let rest = match self.left_out {
            0 => String::new(),
            count => format!(" The table has {count} more such settings."),
        };
        format!(
            "The largest slack up to which {name} always {deed}: {}.{caveat}{rest}",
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
    match rows.iter().position(|row| !row.is_complete() || row.has_breaks()) {
        Some(0) => format!("none ({})", beyond(rows[0])),
        Some(failed) => format!("{} ({})", words(rows[failed - 1]), beyond(rows[failed])),
        None => format!("{} (the largest tried)", words(rows[rows.len() - 1])),
    }
}

fn order(row: &Row) -> String {
    match row.point.conditions.timing.scheduler {
        Scheduler::Adversary => " against the adversary".into(),
        Scheduler::Random { burst: 1.0 } => " in random order".into(),
        Scheduler::Random { burst } => format!(" in random order with bursts of {}", figure(burst)),
    }
}
