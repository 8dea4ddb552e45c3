//! In steps mode, up to which slack a protocol does its job in each order.

use super::{comparisons::lines, words::quoted};
use crate::{
    model::Round,
    network::timing::Scheduler,
    report::{
        data::{ReportData, Row, SLACK, SweptKey, distinct, groups},
        number::count,
    },
    sorting,
};

/// The most protocols, or settings of one, that get a sentence.
const MAX_SENTENCES: usize = 6;

/// One protocol in one setting: for each order, its rows by rising slack.
pub(super) struct SafeSlack<'r>(pub Vec<Vec<&'r Row<'r>>>);

fn is_of_order(key: &SweptKey) -> bool {
    [SLACK, "timing.scheduler", "timing.burst"].contains(&key.name)
}

fn slack(row: &Row) -> Round {
    row.point.conditions.timing.slack
}

impl<'r> SafeSlack<'r> {
    pub fn all(report: &'r ReportData) -> Vec<Self> {
        let mut lines = lines(report, |key| key.name == SLACK, |row| row.is_in_steps());
        lines.iter_mut().for_each(|rows| sorting::sort_by_key(rows, |row| slack(row)));
        // Under the adversary, each `burst` repeats one line.
        let firsts = distinct(lines.iter().map(|rows| rows[0]).collect());
        let line_of = |first: &Row| lines.iter().find(|rows| std::ptr::eq(rows[0], first)).cloned();
        let alike = groups(&firsts, &report.keys_where(|key| !is_of_order(key)));
        let of_one = |firsts: Vec<&Row>| Self(firsts.into_iter().filter_map(line_of).collect());
        alike.into_iter().take(MAX_SENTENCES).map(of_one).collect()
    }

    pub fn words(&self, report: &ReportData) -> String {
        let first = self.0[0][0];
        let others = report.keys_where(|key| !is_of_order(key) && key.name != "protocol");
        let name = match report.settings(&first.effective, &others).as_str() {
            "" => first.point.protocol.name().to_owned(),
            setting => format!("{} at {}", first.point.protocol.name(), quoted(setting.into())),
        };
        let has_crashes = self.0.iter().flatten().any(|row| row.has_crashes());
        let deed = match first.goal() {
            Some(_) => "met its goal",
            None if has_crashes => "informed all surviving nodes",
            None => "informed all nodes",
        };
        let orders = Vec::from_iter(self.0.iter().map(|rows| extent(rows) + &order(rows[0])));
        format!("The largest slack up to which {name} always {deed}: {}.", orders.join("; "))
    }
}

/// The slacks from the lowest up at which no trial failed.
fn extent(rows: &[&Row]) -> String {
    let words = |row: &Row| match slack(row) {
        Round::MAX => "unbounded".into(),
        slack => count(slack),
    };
    match rows.iter().position(|row| !row.is_complete()) {
        Some(0) => format!("none (it failed at {})", words(rows[0])),
        Some(failed) => {
            format!("{} (it failed at {})", words(rows[failed - 1]), words(rows[failed]))
        }
        None => format!("{} (the largest tried)", words(rows[rows.len() - 1])),
    }
}

fn order(row: &Row) -> String {
    match row.point.conditions.timing.scheduler {
        Scheduler::Adversary => " against the adversary".into(),
        Scheduler::Random { burst: 1.0 } => " in random order".into(),
        Scheduler::Random { burst } => format!(" in random order with bursts of {burst}"),
    }
}
