//! The answer to a scenario's target: the cheapest point that meets it.

use super::{
    data::{ReportData, Row},
    number::{figure, percent, without_noise},
};
use crate::{
    scenario::{Cost, Target},
    sorting,
    stats::{Attainment, Mean, Metric},
};

/// The distinct points of one part of a report, held to the target.
pub(super) struct Standings<'r> {
    pub target: Target,
    /// The cheapest first.
    pub rows: Vec<&'r Row<'r>>,
}

impl<'r> Standings<'r> {
    pub fn of(report: &'r ReportData) -> Option<Self> {
        let mut standings = Self { target: report.scenario.target()?, rows: Vec::new() };
        let mut rows = report.distinct(|_| true);
        sorting::sort_by(&mut rows, |a, b| standings.price(a).total_cmp(&standings.price(b)));
        standings.rows = rows;
        (!standings.rows.is_empty()).then_some(standings)
    }

    pub fn attainment(&self, row: &Row) -> Attainment {
        row.stats.passes.attainment(&self.target)
    }

    pub fn with(&self, attainment: Attainment) -> impl Iterator<Item = &'r Row<'r>> {
        self.rows.iter().copied().filter(move |row| self.attainment(row) == attainment)
    }

    pub fn answer(&self) -> Option<&'r Row<'r>> {
        self.with(Attainment::Met).next()
    }

    /// The undecided points that would be the answer if they met the target.
    pub fn rivals(&self) -> impl Iterator<Item = &'r Row<'r>> {
        let to_beat = self.answer().map_or(f64::INFINITY, |row| self.price(row));
        self.with(Attainment::Undecided).filter(move |row| self.price(row) < to_beat)
    }

    pub fn cost<'s>(&self, row: &'s Row) -> &'s Mean {
        match self.target.least {
            Cost::Bits => row.stats.mean(Metric::Bits),
            Cost::Calls => row.stats.mean(Metric::Calls),
            Cost::Messages => row.stats.mean(Metric::Messages),
            Cost::Time => &row.stats.passes.time,
        }
    }

    fn price(&self, row: &Row) -> f64 {
        self.cost(row).value().map_or(f64::INFINITY, without_noise)
    }

    /// What follows a cost in a sentence.
    pub fn unit(&self) -> &'static str {
        match self.target.least {
            Cost::Bits => "bits per node",
            Cost::Calls => "calls per node",
            Cost::Messages => "messages per node",
            Cost::Time if self.rows.iter().any(|row| row.is_timed()) => self.rows[0].time_unit(),
            Cost::Time => "rounds",
        }
    }

    /// What a trial has to do, as in "inform 99% of the nodes within 2,000 ms".
    pub fn demand(&self, report: &ReportData) -> String {
        let Target { reach, within, .. } = self.target;
        let share =
            if reach == 1.0 { "all".into() } else { format!("{} of the", percent(reach, 0)) };
        let nodes =
            if self.rows.iter().any(|row| row.has_crashes()) { "surviving nodes" } else { "nodes" };
        let deed = match report.goal() {
            Some(_) => "meet the goal".into(),
            None if report.has_stream() => format!("make {share} deliveries"),
            None if self.rows.iter().any(|row| row.has_many_rumors()) => {
                format!("inform {share} {nodes} of the first rumor")
            }
            None => format!("inform {share} {nodes}"),
        };
        within.map_or(deed.clone(), |time| {
            format!("{deed} within {} {}", figure(time), self.rows[0].time_unit())
        })
    }
}
