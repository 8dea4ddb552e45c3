//! The answer to a scenario's target: the cheapest point that meets it.

use super::{
    data::ReportData,
    number::{as_given, without_noise},
    row::Row,
    subject::Subject,
    wording::nodes,
};
use crate::{
    scenario::{Cost, Target},
    stats::{Attainment, Mean, Metric, Unit},
};

/// Two costs tie if they differ by no more than this share, or than the margin of their difference.
const TIE: f64 = 0.01;

/// The distinct points of one part of a report, held to the target.
pub(super) struct Standings<'r> {
    pub target: Target,
    /// The cheapest first.
    pub rows: Vec<&'r Row<'r>>,
    /// The cheapest point that met the target, and those others that did and tie with it.
    pub cheapest: Vec<&'r Row<'r>>,
}

impl<'r> Standings<'r> {
    pub fn of(report: &'r ReportData) -> Option<Self> {
        let mut standings =
            Self { target: report.scenario.target()?, rows: Vec::new(), cheapest: Vec::new() };
        let mut rows = report.distinct(|_| true);
        rows.sort_by(|a, b| standings.price(a).total_cmp(&standings.price(b)));
        standings.rows = rows;
        let first = standings.with(Attainment::Met).next();
        let ties = |row: &&Row| first.is_some_and(|first| !standings.is_cheaper(first, row));
        standings.cheapest = standings.with(Attainment::Met).filter(ties).collect();
        (!standings.rows.is_empty()).then_some(standings)
    }

    pub fn attainment(&self, row: &Row) -> Attainment {
        row.stats.passes.attainment(&self.target)
    }

    pub fn with(&self, attainment: Attainment) -> impl Iterator<Item = &'r Row<'r>> {
        self.rows.iter().copied().filter(move |row| self.attainment(row) == attainment)
    }

    /// The quickest of the cheapest points, if they have times.
    pub fn answer(&self) -> Option<&'r Row<'r>> {
        let time = |row: &Row| row.stats.passes.time.value().map_or(f64::INFINITY, without_noise);
        self.cheapest.iter().copied().min_by(|a, b| time(a).total_cmp(&time(b)))
    }

    /// Whether the row is undecided, and would be the cheapest by more than a tie if it met the target.
    pub fn is_rival(&self, row: &Row) -> bool {
        self.attainment(row) == Attainment::Undecided
            && self.cheapest.first().is_none_or(|first| self.is_cheaper(row, first))
    }

    fn is_cheaper(&self, row: &Row, other: &Row) -> bool {
        let [ours, theirs] = [row, other].map(|row| self.cost(row).margin().unwrap_or(0.0));
        self.price(other) - self.price(row) > (TIE * self.price(row)).max(ours.hypot(theirs))
    }

    /// The figure that is to be least, unless that is the time to the target's reach.
    pub fn metric(&self) -> Option<Metric> {
        match self.target.least {
            Cost::Bits => Some(Metric::Bits),
            Cost::Calls => Some(Metric::Calls),
            Cost::Messages => Some(Metric::Messages),
            Cost::Time => None,
        }
    }

    pub fn cost<'s>(&self, row: &'s Row) -> &'s Mean {
        self.metric().map_or(&row.stats.passes.time, |metric| row.stats.mean(metric))
    }

    fn price(&self, row: &Row) -> f64 {
        self.cost(row).value().map_or(f64::INFINITY, without_noise)
    }

    /// What a time is counted in.
    pub fn time_unit(&self, report: &ReportData) -> &'static str {
        let is_timed = report.is_in_ms() || self.rows.iter().any(|row| row.is_timed());
        report.suffix(if is_timed { Unit::Time } else { Unit::Rounds }).trim_start()
    }

    /// What follows a cost in a sentence.
    pub fn unit(&self, report: &ReportData) -> &'static str {
        self.metric().map_or(self.time_unit(report), |metric| metric.figure().words)
    }

    /// What a trial has to do, as in "inform 99% of the nodes within 2,000 ms".
    pub fn demand(&self, report: &ReportData) -> String {
        let Target { reach, within, .. } = self.target;
        let share =
            if reach == 1.0 { "all".into() } else { format!("{}% of the", as_given(reach, 2)) };
        let deed = match report.subject {
            Subject::Rumor | Subject::UnsentRumor => format!("inform {share}{}", nodes(&self.rows)),
            Subject::Stream => format!("make {share} deliveries"),
            Subject::Goal => "meet the goal".into(),
            Subject::OwnFigures => "finish all rounds".into(),
        };
        let rumor = if self.rows.iter().any(|row| row.has_many_rumors()) {
            " of the first rumor"
        } else {
            ""
        };
        let within =
            within.map(|time| format!(" within {} {}", as_given(time, 0), self.time_unit(report)));
        format!("{deed}{rumor}{}", within.unwrap_or_default())
    }
}
