//! A point's regions.

use std::{ptr, sync::Arc};

use serde::Deserialize;
use serde_json::Value;

use super::PointBuilder;
use crate::{
    key::{are_spelled_alike, time},
    network::{MAX_REGIONS, RegionMap, Regions},
    scenario::{
        latency_table::{check_unit, is_total},
        problem::Problem,
    },
    text::{composed, plain},
};

const NAMES: &str = "timing.regions.names";
const SHARES: &str = "timing.regions.shares";
const LATENCY: &str = "timing.regions.latency";
const COLUMN: &str = "timing.regions.column";
const ROUND_TRIP: &str = "timing.regions.round_trip";

/// Enough for thirds that are written with six digits.
const SUM_TOLERANCE: f64 = 1e-5;

/// A table of latencies with all its regions, before `names` picks among them.
struct Table {
    /// Whether it has the form of a file's table, and is no plain matrix of times.
    is_of_file: bool,
    /// The names along its side and along its top, unless it has none.
    names: Option<[Vec<String>; 2]>,
    rows: Vec<Vec<Value>>,
}

impl<'a> PointBuilder<'a> {
    pub(super) fn regions(&mut self, nodes: u32) -> Result<Option<Regions>, Problem> {
        if !self.has_table("timing.regions", &["latency"])? {
            return Ok(None);
        }
        let settings = self.settings;
        let lists = [LATENCY, NAMES].map(|key| ptr::from_ref(settings.value(key)));
        let id = (lists, [COLUMN, ROUND_TRIP].map(|key| settings.value(key).clone()));
        let map = match self.shared.region_maps.get(&id) {
            Some(map) => Arc::clone(map),
            None => Arc::new(self.region_map()?),
        };
        self.shared.region_maps.insert(id, Arc::clone(&map));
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

    fn region_map(&mut self) -> Result<RegionMap, Problem> {
        let table = Table::of(self.chosen_table()?).ok_or_else(|| {
            let message = format!("`{LATENCY}` must be square, with up to {MAX_REGIONS} rows");
            let help = "row i has the latencies from region i to each region, itself included";
            self.problem(&[LATENCY], message).help(help)
        })?;
        let factor = match self.settings.get::<Option<bool>>(ROUND_TRIP) {
            Some(true) => 0.5,
            None if table.is_of_file => {
                let problem =
                    self.problem(&[LATENCY], format!("a latency table needs `{ROUND_TRIP}`"));
                return Err(problem.help(
                    "it is `true` for times there and back, as from ping, and `false` for one way",
                ));
            }
            _ => 1.0,
        };
        let names = self.region_names(&table)?;
        let places = self.places(&table, &names)?;

        let cell = |from: usize, to: usize| {
            let cell = &table.rows[places[from][0]][places[to][1]];
            let time = time::number_of(cell);
            if time.is_some() || table.is_of_file && cell == "" {
                return Ok(time);
            }
            let complaint = cell[0].as_str().map_or_else(|| format!("{cell} is no latency"), plain);
            let problem = self.problem(&[LATENCY], format!("in the latency table, {complaint}"));
            Err(problem.help(format!("correct that, or leave its region out of `{NAMES}`")))
        };
        let mut empty = 0;
        let mut latency = vec![Vec::new(); names.len()];
        for (from, sender) in names.iter().enumerate() {
            for (to, receiver) in names.iter().enumerate() {
                let given = cell(from, to)?;
                empty += u32::from(given.is_none());
                let Some(time) = given.or(cell(to, from)?).or((from == to).then_some(0.0)) else {
                    let message = format!(
                        "the latency table has no time between {sender:?} and {receiver:?}"
                    );
                    return Err(self.problem(&[LATENCY], message));
                };
                latency[from].push(factor * time);
            }
        }
        if empty > 0 {
            let message = format!(
                "the latency table's empty cells, {empty} in all, take their mirror images, or 0 on the diagonal"
            );
            self.warn(self.problem(&[LATENCY], message));
        }
        Ok(RegionMap { names, latency })
    }

    /// The table of latencies. A file of pairs with several further columns is a list with one
    /// `[number, heading, table]` for each column, of which the scenario has to pick one.
    fn chosen_table(&mut self) -> Result<&'a Value, Problem> {
        let (latency, wanted) = (self.settings.value(LATENCY), self.settings.value(COLUMN));
        let Some(columns) = latency.as_array().filter(|_| latency[0][2].is_array()) else {
            if !wanted.is_null() {
                let problem = self.problem(&[COLUMN], format!("`{COLUMN}` has no effect"));
                self.warn(problem.help("it needs a table of pairs with several further columns"));
            }
            return Ok(latency);
        };
        let problem = |message: String| self.problem(&[COLUMN, LATENCY], plain(&message));
        let is_wanted = |column: &&Value| match (wanted.as_str(), column[1].as_str()) {
            (Some(wanted), Some(heading)) => are_spelled_alike(&composed(wanted), heading),
            _ => column[0] == *wanted,
        };
        let [column] = Vec::from_iter(columns.iter().filter(is_wanted))[..] else {
            let choices = columns.iter().map(|column| format!("{} ({})", column[0], column[1]));
            return Err(problem(format!(
                "`{COLUMN}` must pick one of the latency table's columns, by number or heading: {}",
                Vec::from_iter(choices).join(", ")
            )));
        };
        check_unit(column[1].as_str().unwrap_or_default(), true)
            .map_err(|cause| problem(format!("cannot use the latency table: {cause}")))?;
        Ok(&column[2])
    }

    /// The names that the scenario gives, or else those of the table.
    fn region_names(&mut self, table: &Table) -> Result<Vec<String>, Problem> {
        if let Some(names) = self.settings.get::<Option<Vec<String>>>(NAMES) {
            let names: Vec<String> = names.iter().map(|name| composed(name).into()).collect();
            if let Some(at) = (1..names.len()).find(|&at| names[..at].contains(&names[at])) {
                self.refuse(self.problem(&[NAMES], format!("`{NAMES}` has {:?} twice", names[at])));
            }
            return Ok(names);
        }
        let needs_names = |cause: &str| {
            self.problem(&[LATENCY], format!("the latency table needs `{NAMES}`, since {cause}"))
        };
        match &table.names {
            Some([side, top]) if side != top => Err(needs_names("its top and side differ")),
            Some([_, top]) => {
                if let Some(name) = top.iter().find(|name| name.is_empty() || is_total(name)) {
                    self.refuse(needs_names(&format!("{name:?} may be no region")));
                }
                Ok(top.clone())
            }
            None if table.is_of_file => Err(needs_names("it names no regions")),
            None => Ok((1..=table.rows.len()).map(|number| number.to_string()).collect()),
        }
    }

    /// Each region's row and column in the table.
    fn places(&mut self, table: &Table, names: &[String]) -> Result<Vec<[usize; 2]>, Problem> {
        let Some([side, top]) = &table.names else {
            let count = table.rows.len();
            if names.len() != count {
                let message =
                    format!("`{NAMES}` must have {count} names, one for each row of `{LATENCY}`");
                return Err(self.problem(&[NAMES, LATENCY], message));
            }
            return Ok((0..count).map(|at| [at, at]).collect());
        };
        let mut find = |name: &String, edge: &str, along: &[String]| {
            if along.iter().filter(|other| are_spelled_alike(other, name)).count() > 1 {
                let message = format!("the latency table has {name:?} along its {edge} twice");
                let help = format!("rename one, or pick other regions with `{NAMES}`");
                self.refuse(self.problem(&[NAMES, LATENCY], message).help(help));
            }
            along.iter().position(|other| other == name).ok_or_else(|| {
                let message = format!("the latency table has no region {name:?} along its {edge}");
                let problem = self.problem(&[NAMES, LATENCY], message);
                problem.suggest(name, along.iter().map(String::as_str))
            })
        };
        let place = |name| {
            let column = find(name, "top", top)?;
            Ok([find(name, "side", side)?, column])
        };
        names.iter().map(place).collect()
    }
}

impl Table {
    /// Takes apart a plain matrix, or a file's table in the form that `latency_table::read` gives.
    /// It is `None` unless each row has a cell for each column.
    fn of(value: &Value) -> Option<Self> {
        let mut rows = Vec::<Vec<Value>>::deserialize(value).ok()?;
        // A name along the top may be empty. In any later row, `""` is a missing latency.
        let mut take_names = |may_be_empty: bool| {
            let name = |cell: &Value| {
                let text = cell.as_str().filter(|_| time::number_of(cell).is_none())?;
                (may_be_empty || !text.is_empty()).then(|| composed(text).into())
            };
            let names: Vec<String> = rows.first()?.iter().map(name).collect::<Option<_>>()?;
            rows.remove(0);
            Some(names)
        };
        let top = take_names(true);
        let side = take_names(false).or(top.clone());
        let [height, width] =
            [&side, &top].map(|names| names.as_ref().map_or(rows.len(), Vec::len));
        let is_whole = rows.len() == height && rows.iter().all(|row| row.len() == width);
        let is_within_limits =
            [height, width].iter().all(|count| (1..=MAX_REGIONS).contains(count));
        let is_of_file = top.is_some();
        let names = side.zip(top).filter(|(_, top)| top.iter().any(|name| !name.is_empty()));
        (is_whole && is_within_limits).then(|| Self {
            is_of_file,
            names: names.map(Into::into),
            rows,
        })
    }
}
