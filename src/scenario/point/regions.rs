//! A point's regions.

use std::sync::Arc;

use serde_json::Value;

use super::PointBuilder;
use crate::{
    key::{are_spelled_alike, time},
    network::regions::{RegionMap, Regions},
    scenario::{
        latency_table::{check_unit, is_total},
        problem::Problem,
        settings::Settings,
    },
    text::{composed, plain},
};

pub(super) const KEYS: [&str; 5] = [NAMES, SHARES, LATENCY, COLUMN, ROUND_TRIP];

const NAMES: &str = "timing.regions.names";
const SHARES: &str = "timing.regions.shares";
const LATENCY: &str = "timing.regions.latency";
const COLUMN: &str = "timing.regions.column";
const ROUND_TRIP: &str = "timing.regions.round_trip";

/// Enough for thirds that are written with six digits.
const SUM_TOLERANCE: f64 = 1e-5;

impl PointBuilder<'_> {
    pub(super) fn regions(&mut self, nodes: u32) -> Result<Option<Regions>, Problem> {
        if !self.has_all_or_none(&KEYS, &[LATENCY])? {
            return Ok(None);
        }
        let settings = self.settings;
        let read = self.shared(&[LATENCY, NAMES, COLUMN, ROUND_TRIP], || {
            let mut doubts = Vec::new();
            (map(settings, &mut doubts), doubts)
        });
        let (read, doubts) = &*read;
        doubts.iter().try_for_each(|doubt| self.refuse(doubt.clone()))?;
        let (map, note) = read.clone()?;
        if let Some(note) = note {
            self.warn(self.problem(&[LATENCY], note));
        }
        if settings.given(COLUMN).is_some() && columns_of_pairs(settings).is_none() {
            let problem = self.problem(&[COLUMN], format!("`{COLUMN}` has no effect"));
            self.warn(problem.help("it needs a table of pairs with several further columns"));
        }
        let count = map.names.len();
        let mut shares = settings.get::<Option<Vec<f64>>>(SHARES).unwrap_or(vec![1.0; count]);
        let sum: f64 = shares.iter().sum();
        if shares.len() != count || sum == 0.0 {
            let message = format!(
                "`{SHARES}` must have {count} numbers, one for each region, and not only 0"
            );
            return Err(self.problem(&[SHARES, LATENCY], message));
        } else if (sum - 1.0).abs() > SUM_TOLERANCE {
            shares.iter_mut().for_each(|share| *share /= sum);
        }
        let regions = Regions::new(nodes, &shares, map);
        let starts = [0].iter().chain(&regions.ends);
        if let Some(at) = starts.zip(&regions.ends).position(|(start, end)| start == end) {
            let message =
                format!("the region {:?} gets none of the {nodes} nodes", regions.map.names[at]);
            self.warn(self.problem(&[SHARES], message));
        }
        Ok(Some(regions))
    }
}

/// The regions' names and latencies, and a note on any empty cells.
///
/// `doubts` receives what speaks against a run, but leaves the table readable. An earlier version
/// may have stored records with such a table.
fn map(
    settings: &Settings,
    doubts: &mut Vec<Problem>,
) -> Result<(Arc<RegionMap>, Option<String>), Problem> {
    let problem = |keys: &[&str], message: String| Problem::new(message).at(settings.places(keys));
    let mut rows: Vec<Vec<Value>> =
        serde_json::from_value(chosen_table(settings)?.clone()).expect("a table has rows");
    let top = take_names(&mut rows, |cell| time::number_of(cell).is_none());
    let is_table = top.is_some();
    let is_name = |cell: &Value| {
        time::number_of(cell).is_none() && cell.as_str().is_some_and(|name| !name.is_empty())
    };
    let side = take_names(&mut rows, is_name).or(top.clone());
    let [height, width] = [&side, &top].map(|names| names.as_ref().map_or(rows.len(), Vec::len));
    if rows.len() != height || rows.iter().any(|row| row.len() != width) {
        let message =
            format!("`{LATENCY}` must be square, with a row and a column for each region");
        let help = "row i has the latencies from region i to each region, itself included";
        return Err(problem(&[LATENCY], message).help(help));
    }
    let factor = match settings.get::<Option<bool>>(ROUND_TRIP) {
        Some(true) => 0.5,
        None if is_table => {
            let problem = problem(&[LATENCY], format!("a latency table needs `{ROUND_TRIP}`"));
            return Err(problem.help(
                "it is `true` for times there and back, as from ping, and `false` for one way",
            ));
        }
        _ => 1.0,
    };

    let in_table = side.zip(top).filter(|(_, top)| top.iter().any(|name| !name.is_empty()));
    let names = match (settings.get::<Option<Vec<String>>>(NAMES), &in_table) {
        (Some(names), _) => names.iter().map(|name| composed(name).into()).collect(),
        (None, Some((side, top))) if side == top => {
            if let Some(name) = top.iter().find(|name| name.is_empty() || is_total(name)) {
                let message = format!("the latency table has {name:?}, which may be no region");
                let help = format!("pick the regions with `{NAMES}`");
                doubts.push(problem(&[LATENCY], message).help(help));
            }
            top.clone()
        }
        (None, Some((side, top))) => {
            let message =
                format!("the latency table needs `{NAMES}`, since its top and side differ");
            return Err(problem(&[LATENCY], message).help(along_both(side, top)));
        }
        (None, None) if is_table => {
            let message = format!("the latency table names no regions, so it needs `{NAMES}`");
            return Err(
                problem(&[LATENCY], message).help(format!("name its {height} rows in order"))
            );
        }
        (None, None) => (1..=height).map(|number| number.to_string()).collect(),
    };
    if let Some(at) = (1..names.len()).find(|&at| names[..at].contains(&names[at]))
        && settings.given(NAMES).is_some()
    {
        doubts.push(problem(&[NAMES], format!("`{NAMES}` has {:?} twice", names[at])));
    }
    // Each region's row and column.
    let places: Vec<_> = match &in_table {
        Some((side, top)) => {
            let places = names.iter().map(|name| place(name, side, top));
            let located = |problem: Problem| problem.at(settings.places(&[NAMES, LATENCY]));
            doubts.extend(names.iter().find_map(|name| named_twice(name, side, top)).map(located));
            places.collect::<Result<_, _>>().map_err(located)?
        }
        None if names.len() == height => (0..height).map(|at| (at, at)).collect(),
        None => {
            let message =
                format!("`{NAMES}` must have {height} names, one for each row of `{LATENCY}`");
            return Err(problem(&[NAMES, LATENCY], message));
        }
    };

    let mut empty = 0;
    let mut latency = vec![Vec::new(); names.len()];
    for (from, to) in (0..names.len()).flat_map(|from| (0..names.len()).map(move |to| (from, to))) {
        let cell = |from: usize, to: usize| &rows[places[from].0][places[to].1];
        if let Some(complaint) = cell(from, to)[0].as_str() {
            let problem = problem(&[LATENCY], plain(&format!("in the latency table, {complaint}")));
            return Err(problem.help(format!("correct that, or leave its region out of `{NAMES}`")));
        }
        let cell = |from, to| time::number_of(cell(from, to));
        empty += u32::from(cell(from, to).is_none());
        let time = cell(from, to).or(cell(to, from)).or((from == to).then_some(0.0));
        let missing = || {
            format!("the latency table has no time between {:?} and {:?}", names[from], names[to])
        };
        latency[from].push(factor * time.ok_or_else(|| problem(&[LATENCY], missing()))?);
    }
    let note = format!(
        "the latency table's empty cells, {empty} in all, take their mirror images, or 0 on the diagonal"
    );
    Ok((Arc::new(RegionMap { names, latency }), (empty > 0).then_some(note)))
}

/// Each `[number, heading, table]`, if the latencies are pairs with several further columns.
fn columns_of_pairs(settings: &Settings) -> Option<&Vec<Value>> {
    settings.value(LATENCY).as_array().filter(|columns| columns[0][2].is_array())
}

/// The table of latencies, or the one of its columns that the scenario picks.
fn chosen_table(settings: &Settings) -> Result<&Value, Problem> {
    let Some(columns) = columns_of_pairs(settings) else { return Ok(settings.value(LATENCY)) };
    let problem =
        |message: String| Problem::new(plain(&message)).at(settings.places(&[COLUMN, LATENCY]));
    let wanted = settings.value(COLUMN);
    let is_wanted = |column: &&Value| match (wanted.as_str(), column[1].as_str()) {
        (Some(wanted), Some(heading)) => are_spelled_alike(&composed(wanted), heading),
        _ => column[0] == *wanted,
    };
    let [column] = Vec::from_iter(columns.iter().filter(is_wanted))[..] else {
        let choices =
            Vec::from_iter(columns.iter().map(|column| format!("{} ({})", column[0], column[1])));
        let message =
            format!("the latency table has several further columns, so `{COLUMN}` must pick one");
        return Err(problem(message).help(plain(&format!(
            "give the number or the heading of one of these: {}",
            choices.join(", ")
        ))));
    };
    let heading = column[1].as_str().unwrap_or_default();
    check_unit(heading, true)
        .map_err(|cause| problem(format!("cannot use the latency table: {cause}")))?;
    Ok(&column[2])
}

/// Takes the first row out, if it starts with a name.
fn take_names(rows: &mut Vec<Vec<Value>>, is_name: impl Fn(&Value) -> bool) -> Option<Vec<String>> {
    let names = is_name(&rows[0][0]).then(|| rows.remove(0))?;
    Some(names.iter().filter_map(Value::as_str).map(|name| composed(name).into()).collect())
}

/// The complaint about a region whose name is on two rows or two columns, in any spelling.
fn named_twice(name: &str, side: &[String], top: &[String]) -> Option<Problem> {
    let (_, edge) = [(top, "top"), (side, "side")].into_iter().find(|(names, _)| {
        names.iter().filter(|other| are_spelled_alike(other, name)).count() > 1
    })?;
    let problem = Problem::new(format!("the latency table has {name:?} along its {edge} twice"));
    Some(problem.help(format!("rename one, or pick other regions with `{NAMES}`")))
}

/// The row and the column of a region, in a table with these names along its side and its top.
fn place(name: &str, side: &[String], top: &[String]) -> Result<(usize, usize), Problem> {
    match [side, top].map(|names| names.iter().position(|other| other == name)) {
        [Some(row), Some(column)] => Ok((row, column)),
        [None, None] => Err(Problem::new(format!("the latency table has no region {name:?}"))
            .suggest(name, top.iter().map(String::as_str), None)),
        [row, _] => {
            let edge = if row.is_some() { "side" } else { "top" };
            let message = format!("the latency table has {name:?} only along its {edge}");
            Err(Problem::new(message).help(along_both(side, top)))
        }
    }
}

fn along_both(side: &[String], top: &[String]) -> String {
    let shared = Vec::from_iter(top.iter().filter(|name| side.contains(name)));
    plain(&format!("pick among the regions that both have: {shared:?}"))
}
