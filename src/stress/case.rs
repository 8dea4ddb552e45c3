//! A case is a scenario of one trial, with a comment line that says how stress runs it.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Header;
use crate::{
    Error, ErrorKind, Scenario,
    model::Round,
    protocol::Property,
    scenario::{Intent, KeyTable, Point, Problem, Source},
    trace::MAX_TESTED_NODES,
};

/// A case as it is drawn, shrunk and saved.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub keys: Arc<KeyTable>,
    pub header: Header,
    /// Dotted keys with their values as TOML.
    pub settings: IndexMap<String, String>,
}

/// A case that has been read, and is ready to run.
#[derive(Clone, Debug)]
pub(crate) struct LoadedCase {
    pub case: Case,
    pub point: Point,
    /// The factor on the usual number of rounds after which stress [cuts the run
    /// off](super::cut_off), or `None` if it does not.
    pub cut_off: Option<Round>,
}

impl Case {
    pub fn load(self) -> Result<LoadedCase, Error> {
        let scenario = self.read(self.text())?;
        LoadedCase::new(self, &scenario)
    }

    fn read(&self, text: String) -> Result<Scenario, Error> {
        Scenario::read(&self.keys, Source::text("case", &text), &[], Intent::RunPart)
    }

    pub(super) fn set(&mut self, key: &str, value: impl ToString) {
        self.settings.insert(key.into(), value.to_string());
    }

    /// The `# stress` line and the keys that are set.
    pub fn text(&self) -> String {
        format!("{}\n{}", self.header, assignments(&self.settings))
    }

    /// The defaults of the keys that the case does not set. They are saved with the case, so that
    /// it stays the same run when a later version changes a default.
    pub(super) fn defaults(&self) -> Result<IndexMap<String, String>, Error> {
        let scenario = self.read(self.text())?;
        let (given, protocol) = (scenario.settings_at(0), &scenario.points()[0].protocol);
        let is_read = |key: &str| {
            !key.split_once('.').is_some_and(|(table, _)| self.keys.is_of_a_protocol(table))
                || protocol.declaration.keys_read().any(|read| read == key)
        };
        let mut defaults = self.read(scenario.to_toml())?.settings_at(0);
        // An unset `max_rounds` is what lets stress cut the run off.
        defaults.retain(|key, _| !["name", "trials", "max_rounds"].contains(&key.as_str()));
        defaults.retain(|key, _| !given.contains_key(key) && is_read(key));
        Ok(defaults)
    }

    /// The case with its defaults in few lines, one for each table, to be pasted into a test.
    pub fn compact_text(&self) -> Result<String, Error> {
        let mut lines = vec![self.header.to_string()];
        let (defaults, mut tables) = (self.defaults()?, IndexMap::<_, Vec<_>>::new());
        for (key, value) in self.settings.iter().chain(&defaults) {
            match key.split_once('.') {
                Some((table, key)) => {
                    tables.entry(table).or_default().push(format!("{key} = {value}"))
                }
                None => lines.push(format!("{key} = {value}")),
            }
        }
        lines.extend(tables.iter().map(|(name, fields)| inline_table(name, fields)));
        Ok(lines.join("\n"))
    }

    pub(super) fn number(&self, key: &str) -> Option<u32> {
        self.settings.get(key)?.parse().ok()
    }
}

/// The settings as TOML, with a line for each.
pub(super) fn assignments(settings: &IndexMap<String, String>) -> String {
    settings.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
}

/// Writes an inline table of TOML, and wraps it if it is too long for one line.
fn inline_table(name: &str, fields: &[String]) -> String {
    const WIDTH: usize = 116;
    let mut text = format!("{name} = {{");
    for field in fields {
        let last_line = text.rsplit('\n').next().unwrap_or_default();
        text += if last_line.len() + field.len() < WIDTH { " " } else { "\n  " };
        text += &format!("{field},");
    }
    format!("{} }}", text.trim_end_matches(','))
}

impl LoadedCase {
    /// The one trial that a case has.
    pub const TRIAL: u64 = 0;

    pub(super) fn new(case: Case, scenario: &Scenario) -> Result<Self, Error> {
        let point = scenario.points()[0].clone();
        if !case.header.tests_properties() {
            return Ok(Self { case, point, cut_off: None });
        }
        check_size(&point)?;
        if let Some(name) = &case.header.property
            && point.protocol.declaration.properties.iter().all(|property| property.name != *name)
        {
            let protocol = point.protocol.name();
            return Err(Error::input(format!(
                "the case is of the property {name:?}, which {protocol} does not have"
            )));
        }
        let is_cut_off = point.conditions.rounds.is_none() && !scenario.sets(0, "max_rounds");
        Ok(Self { case, point: point.for_properties(), cut_off: is_cut_off.then_some(1) })
    }

    /// Draws a case, and draws again up to `redraws` times while its settings do not go together.
    /// `draw` is told how many draws came before.
    pub(super) fn first_accepted(
        redraws: u64,
        mut draw: impl FnMut(u64) -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        let is_refusal = |error: &Error| error.kind() == ErrorKind::Input;
        let accepted = (0..redraws).map(&mut draw).find(|it| !it.as_ref().is_err_and(is_refusal));
        accepted.unwrap_or_else(|| draw(redraws))
    }

    /// Changes the seed, which is far quicker than to load the case again.
    pub(super) fn set_seed(&mut self, seed: u64) {
        self.case.set("seed", seed);
        self.point.conditions.seed = seed;
    }

    /// Whether the case takes the same steps every time that it is run.
    pub(super) fn is_repeatable(&self) -> bool {
        !self.races() && !self.point.is_live()
    }

    /// Whether the nodes are spread over several threads. Only the plain barrier and live mode do
    /// that, and every other timing runs on one thread.
    pub(super) fn races(&self) -> bool {
        let is_plain = self.point.conditions.timing.plain_round_time().is_some();
        self.case.header.threads > 1 && (is_plain || self.point.is_live())
    }
}

/// Refuses a point at which properties would take too long to test.
pub(crate) fn check_size(point: &Point) -> Result<(), Error> {
    let (nodes, properties) = (point.conditions.nodes, &point.protocol.declaration.properties);
    match properties.iter().find(|property| property.is_of_every_step()) {
        Some(Property { name, .. }) if nodes > MAX_TESTED_NODES => Err(Problem::new(format!(
            "{name:?} is tested after every step, so it takes up to {MAX_TESTED_NODES} nodes, not {nodes}"
        ))
        .help("lower `nodes`; if it is left out, stress draws sizes from 2 to 64")
        .into()),
        _ => Ok(()),
    }
}
