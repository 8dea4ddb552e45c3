//! What a run is for: one rumor, a stream or a goal. All that a report does differently for the three
//! stands here.

use super::{
    data::{ReportData, Row},
    figures::{self, Section},
    findings::{self, Finding},
    tables::{self, Intervals, Table, TableBuilder},
};
use crate::{scenario::Point, stats::Metric};

pub(super) type MakeTable = fn(&ReportData, usize) -> Table;

/// A figure, and whether it is of interest for a row. It is plotted if it is for any.
type Plotted = (Metric, fn(&Row) -> bool);

pub(super) struct Subject {
    /// A word for its plot of the trials that succeeded.
    pub name: &'static str,
    /// What follows its protocols' names in a report that has other subjects too.
    pub suffix: &'static str,
    /// How fast a point is: in rounds, and in time.
    pub speed: [Metric; 2],
    /// The figure that a trial has exactly if it succeeded.
    pub success: Metric,
    /// How much a trial missed, by which points are compared before their speed.
    pub missed: Metric,
    /// What a trial that succeeded did. `{nodes}` stands for the nodes that count.
    pub deed: &'static str,
    /// What a target asks of a trial. `{share}` stands for its reach.
    pub demand: &'static str,
    /// Which points compete on speed.
    pub contenders: &'static str,
    /// Whether nodes are informed, and messages carry rumors.
    pub has_rumors: bool,
    pub findings: for<'r> fn(&'r ReportData, Vec<&'r Row<'r>>) -> Vec<Finding<'r>>,
    /// Adds the columns of the main table.
    pub results: fn(&mut TableBuilder<()>, Intervals),
    /// The terminal's tables after that, the most telling first.
    pub tables: &'static [MakeTable],
    /// What is plotted against each swept key, beside the main figure.
    pub plotted: &'static [Plotted],
    /// The page's sections that no other subject has.
    pub sections: fn(&ReportData) -> Vec<Section>,
}

impl Subject {
    pub fn of(point: &Point) -> &'static Self {
        match (&point.protocol.declaration.goal, point.conditions.stream) {
            (Some(_), _) => &GOAL,
            (None, Some(_)) => &STREAM,
            (None, None) => &RUMOR,
        }
    }
}

static RUMOR: Subject = Subject {
    name: "all_informed",
    suffix: "",
    speed: [Metric::RoundsToAll, Metric::TimeToAll],
    success: Metric::RoundsToAll,
    missed: Metric::MissedShare,
    deed: "informed all{nodes}",
    demand: "inform {share}{nodes}",
    contenders: "missed the fewest nodes",
    has_rumors: true,
    findings: findings::of_rumor,
    results: tables::speed_and_costs,
    tables: &[
        tables::spreading,
        tables::reach,
        tables::metrics,
        tables::series,
        tables::rumors,
        tables::phases,
        tables::variation,
        tables::timing,
    ],
    plotted: &[
        (Metric::RoundsToAll, |row| !row.is_poisson()),
        (Metric::TimeToAll, |row| row.is_timed()),
        (Metric::Elapsed, |row| row.point.is_live()),
        (Metric::TimeTo99, |row| row.is_timed() && row.point.conditions.faults.has_any()),
        (Metric::FurtherRoundsToAll, |row| row.has_many_rumors()),
        (Metric::Uninformed, |row| row.misses_nodes()),
        (Metric::Calls, |_| true),
        (Metric::Messages, |_| true),
        (Metric::Bits, |_| true),
    ],
    sections: figures::of_rumor,
};

static STREAM: Subject = Subject {
    name: "delivered",
    suffix: " with a stream",
    speed: [Metric::Delay99; 2],
    success: Metric::Delay99,
    missed: Metric::MissedDelay99,
    deed: "made 99% of the deliveries",
    demand: "make {share} deliveries",
    contenders: "always made 99% of the deliveries",
    has_rumors: true,
    findings: findings::of_stream,
    results: tables::delays,
    tables: &[tables::metrics, tables::series, tables::phases],
    plotted: &[
        (Metric::Drain, |_| true),
        (Metric::Delay50, |_| true),
        (Metric::DeliveredShare, |_| true),
        (Metric::BytesPerSecond, |_| true),
        (Metric::Bits, |_| true),
    ],
    sections: |_| Vec::new(),
};

static GOAL: Subject = Subject {
    name: "goal_met",
    suffix: "",
    speed: [Metric::RoundsToGoal, Metric::TimeToGoal],
    success: Metric::RoundsToGoal,
    missed: Metric::MissedGoal,
    deed: "met the goal",
    demand: "meet the goal",
    contenders: "always met the goal",
    has_rumors: false,
    findings: findings::of_goal,
    results: tables::speed_and_costs,
    tables: &[tables::metrics, tables::series, tables::phases],
    plotted: &[(Metric::Calls, |_| true), (Metric::Messages, |_| true), (Metric::Bits, |_| true)],
    sections: |_| Vec::new(),
};
