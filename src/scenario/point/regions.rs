//! A point's regions.

use std::sync::Arc;

use serde_json::Value;

use super::PointBuilder;
use crate::{
    key::time,
    network::regions::{RegionMap, Regions},
    scenario::{problem::Problem, settings::Settings},
};

pub(super) const KEYS: [&str; 4] = [NAMES, SHARES, LATENCY, ROUND_TRIP];

const NAMES: &str = "timing.regions.names";
const SHARES: &str = "timing.regions.shares";
const LATENCY: &str = "timing.regions.latency";
const ROUND_TRIP: &str = "timing.regions.round_trip";

/// Enough for thirds that are written with six digits.
const SUM_TOLERANCE: f64 = 1e-5;

impl PointBuilder<'_> {
    pub(super) fn regions(&mut self, nodes: u32) -> Result<Option<Regions>, Problem> {
        if !self.has_all_or_none(&KEYS, &[LATENCY])? {
            return Ok(None);
        }
        let settings = self.settings;
        let (map, note) =
            Result::clone(&self.shared(&[LATENCY, NAMES, ROUND_TRIP], || map(settings)))?;
        if let Some(note) = note {
            self.warn(self.problem(&[LATENCY], note));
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
fn map(settings: &Settings) -> Result<(Arc<RegionMap>, Option<String>), Problem> {
    let problem = |keys: &[&str], message: String| Problem::new(message).at(settings.places(keys));
    let mut rows: Vec<Vec<Value>> = settings.get(LATENCY);
    let is_table = time::number_of(&rows[0][0]).is_none();
    let in_table: Option<Vec<String>> = is_table
        .then(|| rows.remove(0).iter().filter_map(Value::as_str).map(String::from).collect());
    let count = in_table.as_ref().map_or(rows.len(), Vec::len);
    if rows.len() != count || rows.iter().any(|row| row.len() != count) {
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

    let numbered = || (1..=count).map(|number| number.to_string()).collect();
    let names =
        settings.get::<Option<Vec<String>>>(NAMES).or(in_table.clone()).unwrap_or_else(numbered);
    if let Some(at) = (1..names.len()).find(|&at| names[..at].contains(&names[at])) {
        return Err(problem(&[NAMES], format!("`{NAMES}` has {:?} twice", names[at])));
    }
    let places: Vec<usize> = match &in_table {
        Some(known) => {
            let unknown = |name: &String| {
                let problem =
                    problem(&[NAMES, LATENCY], format!("the latency table has no region {name:?}"));
                problem.suggest(name, known.iter().map(String::as_str), None)
            };
            let place =
                |name| known.iter().position(|other| other == name).ok_or_else(|| unknown(name));
            names.iter().map(place).collect::<Result<_, _>>()?
        }
        None if names.len() == count => (0..count).collect(),
        None => {
            let message = format!("`{NAMES}` must have {count} names, one for each region");
            return Err(problem(&[NAMES, LATENCY], message));
        }
    };

    let mut empty = 0;
    let mut latency = vec![Vec::new(); names.len()];
    for (from, to) in (0..names.len()).flat_map(|from| (0..names.len()).map(move |to| (from, to))) {
        let cell = |from: usize, to: usize| time::number_of(&rows[places[from]][places[to]]);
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
