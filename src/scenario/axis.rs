//! One swept key with its values.

use std::{collections::HashSet, slice};

use serde_json::Value;

use super::{
    cases::{CASE, CASES},
    keys::KeyTable,
    problem::{Place, Problem},
    range::{self, is_range},
    raw::{self, Field, Raw, RawValue},
    settings::{Setting, flatten},
};
use crate::key::within;

/// The most points in one sweep.
pub(super) const MAX_POINTS: usize = 100_000;

/// A swept key, a swept table of keys, or the cases.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub name: String,
    pub is_of_cases: bool,
    pub choices: Vec<Vec<Setting>>,
    pub place: Place,
}

impl Axis {
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.choices.iter().flatten()
    }

    /// One choice as a value, which is a table if the axis is one. `spell` gives each key's value.
    pub fn value(&self, choice: usize, spell: &impl Fn(&Setting) -> Value) -> Value {
        let mut value = Value::Object(serde_json::Map::new());
        for setting in self.choices[choice].iter().filter(|setting| !setting.value.is_null()) {
            let path = match setting.key.name.as_str() {
                CASE if self.is_of_cases => Some("name"),
                name if self.is_of_cases => Some(name),
                name => within(&self.name, name),
            };
            let path = path.into_iter().flat_map(|path| path.split('.'));
            *path.fold(&mut value, |table, word| &mut table[word]) = spell(setting);
        }
        value
    }

    /// One choice as a record's `point` has it.
    pub fn in_record(&self, choice: usize, spell: &impl Fn(&Setting) -> Value) -> Value {
        if self.is_of_cases { self.case(choice) } else { self.value(choice, spell) }
    }

    /// The `KEY=VALUE` with which `--set` pins this choice.
    pub fn assignment(&self, choice: usize) -> String {
        let value = self.in_record(choice, &Setting::to_value);
        let bare = format!("{}={}", self.name, super::show(&value));
        match (raw::assignment(&bare).map(|field| field.raw.value), &value) {
            (Ok(RawValue::Text(read)), Value::String(text)) if read == *text => bare,
            _ => format!("{}={}", self.name, super::inline(&value)),
        }
    }

    /// Adds the axes that `field` declares for the key or table `name`, which is empty for all of `[sweep]`.
    fn read(
        keys: &KeyTable,
        name: &str,
        field: &Field,
        axes: &mut Vec<Self>,
    ) -> Result<(), Problem> {
        let Field { name_place, raw, .. } = field;
        let (key, is_table) = (keys.find(name), name.is_empty() || keys.is_table(name));
        if name == CASES && !is_table {
            axes.push(Self::of_cases(keys, raw)?);
            return Ok(());
        } else if key.is_none() && !is_table {
            return Err(keys.unknown(name, name_place));
        }
        let items = match &raw.value {
            // A duration is both a key and a table of keys, so only its fields tell a range.
            RawValue::Table(fields) if key.is_some() && is_range(fields) => slice::from_ref(raw),
            RawValue::Table(fields) if is_table => {
                return fields.iter().try_for_each(|field| {
                    let name = format!("{name}.{}", field.name);
                    Self::read(keys, name.trim_start_matches('.'), field, axes)
                });
            }
            _ if name.is_empty() => {
                let problem = Problem::new("`sweep` must be a table of keys, each with a list");
                return Err(problem.on(name_place));
            }
            RawValue::List(items) => items,
            _ => &[],
        };
        let mut choices = Vec::new();
        for item in items {
            match (key, &item.value) {
                (Some(key), RawValue::Table(fields)) if is_range(fields) => {
                    let choice = |value| vec![Setting::new(key, value, &item.place)];
                    choices
                        .extend(range::values(key, fields, &item.place)?.into_iter().map(choice));
                }
                _ => choices.push(flatten(keys, name, name_place, item)?),
            }
            if choices.len() > MAX_POINTS {
                return Err(too_many_points().on(name_place));
            }
        }
        let axis =
            Self { name: name.into(), is_of_cases: false, choices, place: raw.place.clone() };
        axes.push(axis.checked(keys, raw)?);
        Ok(())
    }

    /// Puts each choice's settings in the order of the table of keys, and refuses an axis without
    /// values or with one twice. `raw` is what the axis was read from.
    pub fn checked(mut self, keys: &KeyTable, raw: &Raw) -> Result<Self, Problem> {
        for choice in &mut self.choices {
            choice.sort_by_key(|setting| keys.position(&setting.key.name));
        }
        let name = if self.is_of_cases { CASES } else { &self.name };
        if let Some(setting) = self.settings().find(|setting| setting.key.is_of_target()) {
            return Err(Problem::new("the target cannot be swept: all points are held to one")
                .on(&setting.place));
        } else if self.choices.is_empty() {
            let problem = Problem::new(format!(
                "under `[sweep]`, `{name}` needs a range, or a list of at least one value"
            ));
            let help = "a key with one value for all points goes above `[sweep]`, in its own table";
            return Err(problem.on(&raw.place).help(help));
        }
        let mut seen = HashSet::new();
        let value = |choice| self.value(choice, &Setting::without_unit);
        match (0..self.choices.len()).map(value).find(|value| !seen.insert(value.clone())) {
            Some(repeat) => {
                let message = format!(
                    "the sweep of `{name}` has this value twice: {}",
                    super::inline(&repeat)
                );
                Err(Problem::new(message).on(&raw.place))
            }
            None => Ok(self),
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let mut names: Vec<_> = other.settings().map(|setting| &setting.key.name).collect();
        names.sort_unstable();
        names.dedup();
        self.settings().any(|setting| names.iter().any(|name| setting.replaces(name)))
    }
}

pub(super) fn too_many_points() -> Problem {
    Problem::new(format!("the sweep has more than {MAX_POINTS} points, which is the limit"))
        .help("for many runs of one point, raise `trials`")
}

/// The axes that `field` declares, if it is `sweep` or a key within.
pub(super) fn axes_of(keys: &KeyTable, field: &Field) -> Result<Option<Vec<Axis>>, Problem> {
    let Some(name) = within("sweep", &field.name).or((field.name == "sweep").then_some("")) else {
        return Ok(None);
    };
    let mut axes = Vec::new();
    Axis::read(keys, name, field, &mut axes)?;
    Ok(Some(axes))
}
