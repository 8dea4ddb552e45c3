//! The tables beside the results. Each shows up to `limit` rows, and has none where it does not apply.

use super::{Table, TableBuilder, marked, results::add_speed_up, starred};
use crate::{
    report::{
        curve::{curve, goes_by_time},
        data::ReportData,
        label::{clipped, on_two_lines},
        number::{count, figure, in_unit, share},
        row::Row,
        selection::{selection, spaced},
        subject::Subject,
        wording::own_figure,
    },
    stats::{Curve, Metric, PHASE_COSTS, Share, Unit},
};

pub(in crate::report) type MakeTable = fn(&ReportData, usize) -> Table;

/// The terminal's tables after the results, the most telling first.
pub(in crate::report) fn of_subject(subject: Subject) -> &'static [MakeTable] {
    match subject {
        Subject::Rumor => &[spreading, reach, metrics, series, rumors, phases, variation, timing],
        Subject::Stream | Subject::Goal => &[metrics, series, phases],
        Subject::OwnFigures | Subject::UnsentRumor => &[series, phases],
    }
}

/// How often each point's trials broke their protocol's properties.
pub(in crate::report) fn properties(report: &ReportData, limit: usize) -> Table {
    let mut table = TableBuilder::of_rows(
        "Broken properties",
        report,
        report.distinct(|row| row.is_tested()),
        limit,
    );
    let broken = report.broken_properties();
    // With one broken property, this column would only repeat that property's.
    if broken.len() != 1 {
        table.number("any property", |row, ()| share(row.stats.breaks));
    }
    for property in broken {
        let heading = textwrap::fill(&clipped(property, 60), 24);
        table.number(&heading, |row, ()| share(row.breaks_of(property)));
    }
    table.note("Each share is of the trials in which the properties were tested.");
    table.note_if(
        |row| row.has_untested_trials(),
        "Some trials were made without `--properties`, and are left out here.",
    );
    table.note_if(
        |row| row.stats.untested_ends > 0,
        "A trial that `max_rounds` cut off tests no `at_end` property. It is left out of that property's share.",
    );
    table.finish()
}

const MAX_BARS: f64 = 40.0;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Each row's spreading curve as a line of bars.
fn spreading(report: &ReportData, limit: usize) -> Table {
    let mut table = TableBuilder::of_rows("Spreading", report, report.distinct(|_| true), limit);
    let rows = Vec::from_iter(table.lines.iter().map(|line| line.0));
    let by_time = goes_by_time(&rows);
    let end = |row: &Row| curve(row, by_time).last().map_or(0.0, |sample| sample.at);
    let step_for = |end: f64| match by_time && end > 0.0 {
        // The division can underflow to 0, and a step must be positive.
        true => (end / MAX_BARS).max(0f64.next_up()),
        false => (end / MAX_BARS).ceil().max(1.0),
    };
    // One scale lets the curves be compared, unless it would leave next to nothing of some.
    let shared = step_for(rows.iter().map(|row| end(row)).fold(0.0, f64::max));
    let is_shared = shared == 1.0 || rows.iter().all(|row| end(row) >= 3.0 * shared);
    let step = |row: &Row| if is_shared { shared } else { step_for(end(row)) };
    let number = |value: f64| Some(if by_time { figure(value) } else { count(value as u64) });

    table.text("share of nodes informed", |row, ()| Some(bars(row, by_time, step(row), end(row))));
    let (unit, [per_bar, last]) = match by_time {
        true => (Unit::Time, ["time\nper bar", "last\nheard"]),
        false => (Unit::Rounds, ["rounds\nper bar", "last\nround"]),
    };
    table.number(&report.with_unit(per_bar, unit), |row, ()| number(step(row)));
    table.number(&report.with_unit(last, unit), |row, ()| number(end(row)));
    table.note(
        "The mean over the trials, to the end of the longest. A full bar is every surviving node.",
    );
    table.finish()
}

/// A bar for the end of every `step`.
fn bars(row: &Row, by_time: bool, step: f64, end: f64) -> String {
    let (curve, count) =
        (curve(row, by_time), (end / step - 1e-9).ceil().clamp(1.0, MAX_BARS) as u32);
    let bar = |bar: u32| {
        let until = if bar == count { end } else { f64::from(bar) * step };
        let reached = curve.iter().take_while(|sample| sample.at <= until).last()?;
        BARS.get((reached.mean * (BARS.len() - 1) as f64) as usize)
    };
    (1..=count).filter_map(bar).collect()
}

/// How soon the rumor reached each share of the nodes, and how many messages were wasted.
pub(in crate::report) fn reach(report: &ReportData, limit: usize) -> Table {
    let mut table =
        TableBuilder::of_rows("Reach and waste", report, report.distinct(|_| true), limit);
    if table.any(|row| row.point.has_time()) {
        table.mean(Metric::TimeToHalf);
        table.mean(Metric::TimeTo90);
        table.estimate(Metric::TimeTo99);
        // Below 1,000 nodes, 99.9% is the same as all.
        if table.any(|row| row.is_timed() && row.point.conditions.nodes >= 1000) {
            table.mean(Metric::TimeTo999);
        }
        table.estimate(Metric::TimeToAll);
    }
    table.estimate(Metric::Redundancy);
    for metric in [
        Metric::Restarts,
        Metric::Duplicates,
        Metric::RefusedCalls,
        Metric::BarrierPolls,
        Metric::LateReplies,
    ] {
        if table.any(|row| row.value(metric) > Some(0.0)) {
            table.mean(metric);
        }
    }
    table.note(
        "Redundancy is the number of needless rumor messages for each one that informed a node.",
    );
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, times and redundancy are the first rumor's.",
    );
    table.finish()
}

pub(in crate::report) fn variation(report: &ReportData, limit: usize) -> Table {
    let has_several = |row: &Row| row.stats.all_informed().hits > 1;
    let has_time = report.rows.iter().any(|row| row.is_timed());
    let mut table =
        TableBuilder::of_rows("How trials differ", report, report.distinct(has_several), limit);
    let time = has_time.then_some(("time", Metric::TimeToAll));
    for (name, metric) in [("rounds", Metric::RoundsToAll)].into_iter().chain(time) {
        for (at, statistic) in ["SD", "median", "95%", "max"].into_iter().enumerate() {
            let heading = report.with_unit(&format!("{name}\n{statistic}"), metric.figure().unit);
            table.number(&heading, |row, ()| row.stats.variation(metric)[at].map(figure));
        }
    }
    table.note(
        "The standard deviation, median, 95th percentile and maximum of what it took to inform \
         all, over the trials that did.",
    );
    table.finish()
}

/// How many rows of the limit one point uses up, since it takes a line for each phase.
const ROWS_PER_POINT: usize = 8;

pub(in crate::report) fn phases(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) =
        selection(report.distinct(Row::has_phases), limit / ROWS_PER_POINT, "points with phases");
    let lines = rows.iter().flat_map(|&row| row.stats.phases.iter().map(move |phase| (row, phase)));
    let mut table = TableBuilder::new("Phases", report, lines.collect(), left_out);
    table.text("phase", |_, phase| Some(phase.name.clone()));
    table.number("rounds", |_, phase| {
        let [start, end] = phase.rounds?;
        Some(if start < end { format!("{}–{end}", start + 1) } else { "none".into() })
    });
    let has_rumor = report.subject.has_rumors();
    table.number("newly\ninformed", |_, phase| {
        phase.informed.value().filter(|_| has_rumor).map(figure)
    });
    for metric in
        PHASE_COSTS.into_iter().filter(|metric| has_rumor || !metric.needs_rumor_or_goal())
    {
        table.number(&report.heading(metric), |_, phase| phase.cost(metric).value().map(figure));
    }
    let messages = if has_rumor { "Rumors and pointers" } else { "Pointers" };
    table.note(format!("Rounds are those of the longest schedule. {messages} are messages."));
    table.note_if(
        Row::has_many_rumors,
        "With several rumors, the costs are totals; rounds and informed nodes are the first rumor's.",
    );
    table.finish()
}

pub(in crate::report) fn metrics(report: &ReportData, limit: usize) -> Table {
    let has_metrics = |row: &Row| !row.point.protocol.declaration.metrics.is_empty();
    let mut table = TableBuilder::of_rows(
        "The protocols' own figures",
        report,
        report.distinct(has_metrics),
        limit,
    );
    table.table.main_columns = Some(table.table.columns.len() + 1);
    for metric in report.own_metrics() {
        let (label, unit) = own_figure(metric);
        table.mean_of(&on_two_lines(label), unit, |row, ()| starred(row, row.own_mean(metric)));
    }
    table.note("Means over the trials, taken from the nodes' states at the end.");
    table.finish()
}

/// How many rounds get a column.
const ROUNDS: usize = 6;

pub(in crate::report) fn series(report: &ReportData, limit: usize) -> Table {
    let all = report.series();
    let has_series =
        |row: &Row| row.stats.series.values().any(|curve| curve.samples().next().is_some());
    let (rows, left_out) =
        selection(report.distinct(has_series), limit / all.len().max(1), "points");
    let of_row = |&row: &_| {
        all.iter().filter_map(move |&label| Some((row, (label, Row::series(row, label)?))))
    };
    let lines: Vec<_> = rows.iter().flat_map(of_row).collect();
    // All curves sample the same rounds, so the longest one supplies the columns.
    let last_round = |curve: &&Curve| curve.samples().last().map(|sample| sample.at as u64);
    let longest = lines.iter().map(|(_, (_, curve))| *curve).max_by_key(last_round);
    let rounds = longest.into_iter().flat_map(Curve::samples).map(|sample| sample.at);

    let mut table = TableBuilder::new("Series", report, lines, left_out);
    table.text("series", |_, (label, _)| Some(label.name.clone()));
    for round in spaced(rounds.collect(), ROUNDS) {
        table.number(&format!("round\n{}", count(round as u64)), |_, (label, curve)| {
            let mean = curve.samples().take_while(|sample| sample.at <= round).last()?.mean;
            Some(in_unit(own_figure(label).1, mean))
        });
    }
    table.note(
        "Means over the trials that have a value. A trial that has ended keeps its last value.",
    );
    table.finish()
}

/// Some of a trial's rumors, with their metrics.
pub(in crate::report) struct Rumors {
    pub name: &'static str,
    pub rounds_to_all: Metric,
    rounds: Metric,
    pub bits: Metric,
    informed_all: fn(&Row) -> Share,
}

pub(in crate::report) const RUMORS: [Rumors; 3] = [
    Rumors {
        name: "first",
        rounds_to_all: Metric::RoundsToAll,
        rounds: Metric::FirstRounds,
        bits: Metric::FirstBits,
        informed_all: |row| row.stats.all_informed(),
    },
    Rumors {
        name: "each further",
        rounds_to_all: Metric::FurtherRoundsToAll,
        rounds: Metric::FurtherRounds,
        bits: Metric::FurtherBits,
        informed_all: |row| row.stats.further_rumors,
    },
    Rumors {
        name: "amortised",
        rounds_to_all: Metric::AmortisedRoundsToAll,
        rounds: Metric::AmortisedRounds,
        bits: Metric::AmortisedBits,
        informed_all: |row| {
            let (first, further) = (row.stats.all_informed(), row.stats.further_rumors);
            Share { hits: first.hits + further.hits, of: first.of + further.of }
        },
    },
];

pub(in crate::report) fn rumors(report: &ReportData, limit: usize) -> Table {
    let (rows, left_out) =
        selection(report.distinct(Row::has_many_rumors), limit / RUMORS.len(), "points");
    let lines = rows.iter().flat_map(|&row| RUMORS.iter().map(move |rumors| (row, rumors)));
    let mut table = TableBuilder::new("Rumor by rumor", report, lines.collect(), left_out);
    table.text("rumor", |_, rumors| Some(rumors.name.into()));
    table.estimate_of("rounds\nto all", Unit::Rounds, |row, rumors| {
        marked(row, rumors.rounds_to_all)
    });
    if table.any(|row| row.stats.mean(Metric::AmortisedRoundsToAll).count() < row.stats.trials) {
        table.number("over\ntrials", |row, rumors| {
            Some(format!("{}/{}", row.stats.mean(rumors.rounds_to_all).count(), row.stats.trials))
        });
    }
    table.number("rumors that\ninformed all", |row, rumors| share((rumors.informed_all)(row)));
    table.number("rounds\nto its end", |row, rumors| row.value(rumors.rounds).map(figure));
    table.number("bits\nper node", |row, rumors| row.value(rumors.bits).map(figure));
    table.note(
        "Amortised is the mean over all rumors, the first included. A rumor starts when the one \
         before has ended, which can be later than it informed all.",
    );
    table.finish()
}

/// What relaxing the barrier saves, and what it costs.
pub(in crate::report) fn timing(report: &ReportData, limit: usize) -> Table {
    let is_relaxed = report
        .rows
        .iter()
        .any(|row| (row.is_timed() || !row.point.has_time()) && !row.is_poisson());
    let rows = report.distinct(|row| is_relaxed && !row.is_poisson());
    let mut table = TableBuilder::of_rows("Timing", report, rows, limit);
    table.mean(Metric::Time);
    add_speed_up(&mut table, Metric::Time);
    table.mean(Metric::Elapsed);
    table.mean(Metric::Uninformed);
    table.mean(Metric::MaxLead);
    table.note("Lead is the most rounds by which a node was ahead of the slowest.");
    table.finish()
}
