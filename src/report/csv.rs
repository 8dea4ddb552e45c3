//! `summary.csv`: a row a point.

use super::{
    cell::as_text,
    label::plain,
    study::{Row, Study},
};
use crate::{Error, experiment::summary::Metric, scenario::show};

/// The version of the columns' layout.
const FORMAT: u32 = 1;

/// The keys that have a column whether they are swept or not.
const FIXED_KEYS: [&str; 5] = ["name", "protocol", "nodes", "seed", "trials"];

type Cell<'a> = Box<dyn Fn(&Row) -> String + 'a>;

#[derive(Default)]
struct Columns<'a>(Vec<(String, Cell<'a>)>);

impl<'a> Columns<'a> {
    fn add<T: ToString>(&mut self, name: impl Into<String>, cell: impl Fn(&Row) -> T + 'a) {
        self.0.push((name.into(), Box::new(move |row| cell(row).to_string())));
    }

    fn add_interval(&mut self, name: &str, ends: impl Fn(&Row) -> Option<[f64; 2]> + Copy + 'a) {
        for (end, suffix) in ["low", "high"].into_iter().enumerate() {
            self.add(format!("{name}_{suffix}"), move |row| real(ends(row).map(|ends| ends[end])));
        }
    }
}

pub(super) fn render(study: &Study) -> Result<Vec<u8>, Error> {
    let Columns(columns) = columns(study);
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.iter().map(|(name, _)| name)).map_err(Error::failed)?;
    for row in &study.rows {
        writer.write_record(columns.iter().map(|(_, cell)| cell(row))).map_err(Error::failed)?;
    }
    writer.into_inner().map_err(Error::failed)
}

fn columns<'a>(study: &'a Study) -> Columns<'a> {
    let mut columns = Columns::default();
    columns.add("name", |row| {
        let swept = row.point.swept.get("name").and_then(|name| name.as_str());
        text(swept.unwrap_or(study.scenario.name()))
    });
    columns.add("protocol", |row| row.point.protocol_name.clone());
    columns.add("nodes", |row| row.point.conditions.nodes);
    columns.add("seed", |row| row.point.conditions.seed);
    for key in study.keys.iter().filter(|key| !FIXED_KEYS.contains(&key.name)) {
        columns
            .add(key.name.replace(['.', '-'], "_"), |row| text(&show(&row.point.swept[key.name])));
    }
    columns.add("trials", |row| row.stats.trials);
    columns.add("trials_planned", |row| row.point.trials);
    columns.add("trials_all_informed", |row| row.stats.all_informed().hits);
    columns.add("trials_round_limit", |row| row.stats.round_limit);
    columns.add("trials_unreachable", |row| row.stats.unreachable);
    columns.add("all_informed_share", |row| real(row.stats.all_informed().value()));
    columns.add_interval("all_informed", |row| row.stats.all_informed().interval());
    for &metric in Metric::ALL {
        columns.add(format!("{}_mean", metric.name()), move |row| real(row.value(metric)));
        columns.add_interval(metric.name(), move |row| row.stats.mean(metric).interval());
    }
    for metric in [Metric::FurtherRoundsToAll, Metric::AmortisedRoundsToAll] {
        columns.add(format!("{}_trials", metric.name()), move |row| row.stats.mean(metric).count());
    }
    columns.add("further_rumors", |row| row.stats.further_rumors.of);
    columns.add("further_rumors_all_informed", |row| row.stats.further_rumors.hits);
    columns.add("format", |_| FORMAT);
    columns
}

fn text(text: &str) -> String {
    as_text(&plain(text)).into_owned()
}

/// Twelve digits, which leaves out the rounding noise of a running mean.
fn real(value: Option<f64>) -> String {
    let rounded = value.and_then(|value| format!("{value:.11e}").parse::<f64>().ok());
    rounded.map(|value| format!("{value:?}")).unwrap_or_default()
}
