//! `summary.csv`: a row per point.

use indexmap::{IndexMap, IndexSet};

use super::{cell::as_text, data::ReportData, number::without_noise, row::Row, subject::Subject};
use crate::{
    Error,
    scenario::show,
    stats::{Mean, Metric, PHASE_COSTS, PhaseSummary},
    text::plain,
};

/// The version of the columns' names and meanings. Their order is free.
const FORMAT: u32 = 1;

/// The keys that have a column whether they are swept or not.
const FIXED_KEYS: [&str; 5] = ["name", "protocol", "nodes", "seed", "trials"];

type Cell<'a> = Box<dyn Fn(&Row) -> String + 'a>;

/// The columns by name. A later one takes the place of an earlier one of its name.
#[derive(Default)]
struct Columns<'a>(IndexMap<String, Cell<'a>>);

impl<'a> Columns<'a> {
    fn add<T: ToString>(&mut self, name: impl Into<String>, cell: impl Fn(&Row) -> T + 'a) {
        self.0.insert(name.into(), Box::new(move |row| cell(row).to_string()));
    }

    fn add_mean(&mut self, name: &str, mean: impl Fn(&Row) -> Mean + Copy + 'a) {
        self.add(format!("{name}_mean"), move |row| real(mean(row).value()));
        self.add_interval(name, move |row| mean(row).interval());
        self.add(format!("{name}_trials"), move |row| mean(row).count());
    }

    fn add_by_phase(
        &mut self,
        report: &'a ReportData,
        figure: &str,
        mean: impl Fn(&PhaseSummary) -> Mean + Copy + 'a,
    ) {
        let phases = report.rows.iter().flat_map(|row| &row.stats.phases);
        for name in IndexSet::<_>::from_iter(phases.map(|phase| &phase.name)) {
            self.add_mean(&format!("phase_{}_{figure}", name.replace('-', "_")), move |row| {
                row.stats.phases.iter().find(|it| it.name == *name).map(mean).unwrap_or_default()
            });
        }
    }

    fn add_interval(&mut self, name: &str, ends: impl Fn(&Row) -> Option<[f64; 2]> + Copy + 'a) {
        for (end, suffix) in ["low", "high"].into_iter().enumerate() {
            self.add(format!("{name}_{suffix}"), move |row| real(ends(row).map(|ends| ends[end])));
        }
    }
}

pub(super) fn render(report: &ReportData) -> Result<Vec<u8>, Error> {
    let Columns(columns) = columns(report);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.keys()).map_err(Error::failed)?;
    for row in &report.rows {
        writer.write_record(columns.values().map(|cell| cell(row))).map_err(Error::failed)?;
    }
    writer.into_inner().map_err(Error::failed)
}

fn columns<'a>(report: &'a ReportData) -> Columns<'a> {
    let mut columns = Columns::default();
    columns.add("name", |row| {
        let swept = row.point.swept.get("name").and_then(|name| name.as_str());
        text(swept.unwrap_or(report.scenario.name()))
    });
    columns.add("protocol", |row| row.point.protocol.name().to_owned());
    columns.add("nodes", |row| row.point.conditions.nodes);
    columns.add("seed", |row| row.point.conditions.seed);
    let keys: IndexSet<_> = report.rows.iter().flat_map(|row| row.point.swept.keys()).collect();
    for key in keys.into_iter().filter(|key| !FIXED_KEYS.contains(&key.as_str())) {
        let cell = move |row: &Row| {
            row.point.swept.get(key).map_or(String::new(), |value| text(&show(value)))
        };
        columns.add(key.replace(['.', '-'], "_"), cell);
    }
    columns.add("format", |_| FORMAT);
    columns.add("time_unit", |row| if row.point.conditions.timing.is_in_ms { "ms" } else { "" });
    columns
        .add("same_as", |row| row.same_as.map_or(String::new(), |first| (first + 1).to_string()));
    add_outcomes(&mut columns, report);
    if report.rows.iter().any(Row::is_tested) {
        add_breaks(&mut columns, report);
    }
    add_means(&mut columns, report, |metric| !metric.needs_rumor_or_goal());
    // These cells are empty for a protocol that declares `runs_for`. If all protocols declare it,
    // the columns are left out.
    let applies = |row: &Row| row.subject != Subject::OwnFigures;
    if report.rows.iter().any(applies) {
        for (name, cell) in about_rumor_or_goal(report).0 {
            columns.add(name, move |row| if applies(row) { cell(row) } else { String::new() });
        }
    }
    for metric in report.own_metrics() {
        columns.add_mean(&metric.name, move |row| row.own_mean(metric));
    }
    columns
}

/// How many trials there are, and how they ended.
fn add_outcomes(columns: &mut Columns, report: &ReportData) {
    columns.add("trials", |row| row.stats.trials);
    columns.add("trials_planned", |row| row.point.trials);
    columns.add("trials_round_limit", |row| row.stats.round_limit);
    if let Some(target) = report.scenario.target() {
        columns.add("target_share", |row| real(row.stats.passes.share.value()));
        columns.add("target", move |row| row.stats.passes.attainment(&target).name());
    }
}

/// How many trials had their properties tested, and how many of those broke any, and each.
fn add_breaks<'a>(columns: &mut Columns<'a>, report: &'a ReportData) {
    columns.add("trials_tested", |row| row.stats.breaks.of);
    columns.add("trials_broken", |row| row.stats.breaks.hits);
    columns.add("any_broken_share", |row| real(row.stats.breaks.value()));
    columns.add_interval("any_broken", |row| row.stats.breaks.interval());
    for property in report.broken_properties() {
        columns.add(format!("trials_broken: {property}"), |row| row.breaks_of(property).hits);
    }
}

fn about_rumor_or_goal<'a>(report: &'a ReportData) -> Columns<'a> {
    let mut columns = Columns::default();
    columns.add("trials_all_informed", |row| row.stats.all_informed().hits);
    columns.add("trials_goal", |row| row.stats.having(Metric::RoundsToGoal).hits);
    columns.add("trials_unreachable", |row| row.stats.unreachable);
    columns.add("trials_stalled", |row| row.stats.stalled);
    columns.add("all_informed_share", |row| real(row.stats.all_informed().value()));
    columns.add_interval("all_informed", |row| row.stats.all_informed().interval());
    columns.add("further_rumors", |row| row.stats.further_rumors.of);
    columns.add("further_rumors_all_informed", |row| row.stats.further_rumors.hits);
    for metric in [Metric::RoundsToAll, Metric::TimeToAll] {
        for (at, suffix) in ["sd", "median", "p95", "max"].into_iter().enumerate() {
            let name = format!("{}_{suffix}", metric.name());
            columns.add(name, move |row| real(row.stats.variation(metric)[at]));
        }
    }
    add_means(&mut columns, report, Metric::needs_rumor_or_goal);
    columns.add_by_phase(report, "informed", |phase| phase.informed);
    columns
}

/// The means of the `wanted` figures, for the whole run and for each phase.
fn add_means<'a>(columns: &mut Columns<'a>, report: &'a ReportData, wanted: fn(Metric) -> bool) {
    for &metric in Metric::ALL.iter().filter(|&&metric| wanted(metric)) {
        columns.add_mean(metric.name(), move |row| *row.stats.mean(metric));
    }
    for metric in PHASE_COSTS.into_iter().filter(|&metric| wanted(metric)) {
        columns.add_by_phase(report, metric.name(), move |phase| phase.cost(metric));
    }
}

fn text(text: &str) -> String {
    as_text(plain(text).into()).into_owned()
}

fn real(value: Option<f64>) -> String {
    value.map(|value| format!("{:?}", without_noise(value))).unwrap_or_default()
}
