//! `sweep.cases`: an axis whose values are tables, each of which sets what it names.

use std::sync::Arc;

use serde_json::Value;

use super::{
    axis::Axis,
    keys::KeyTable,
    problem::Problem,
    raw::{Raw, RawValue},
    settings::{Setting, flatten},
    value,
};
use crate::key::{Key, Kind};

/// The key under `[sweep]`. A record's `point` calls the axis [`CASE`].
pub(super) const CASES: &str = "cases";
pub(crate) const CASE: &str = "case";

impl Axis {
    /// Reads `sweep.cases`. A case's `name` is stored among its settings, under the key [`CASE`].
    pub(super) fn of_cases(keys: &KeyTable, list: &Raw) -> Result<Self, Problem> {
        let misshapen = |raw: &Raw| {
            let example = "for instance `cases = [{ protocol = \"push\", fanout = 3 }, { protocol = \"jpp\" }]`";
            Problem::new("`sweep.cases` must be a list of tables").on(&raw.place).help(example)
        };
        let RawValue::List(items) = &list.value else { return Err(misshapen(list)) };
        let label = Arc::new(Key::general(CASE, Kind::Text));
        let case = |item: &Raw| {
            let RawValue::Table(fields) = &item.value else { return Err(misshapen(item)) };
            let mut settings = Vec::new();
            for field in fields {
                if field.name == "name" {
                    let name = value::read(&Kind::Text, "a case's `name`", &field.raw)?;
                    settings.push(Setting::new(&label, name, &field.raw.place));
                } else {
                    settings.extend(flatten(keys, &field.name, &field.name_place, &field.raw)?);
                }
            }
            Ok(settings)
        };
        let choices = items.iter().map(case).collect::<Result<_, _>>()?;
        let axis =
            Self { name: CASE.into(), is_of_cases: true, choices, place: list.place.clone() };
        let mut names = std::collections::HashSet::new();
        match (0..items.len()).find(|&at| !names.insert(super::show(&axis.case(at)))) {
            Some(at) => Err(Problem::new("two cases have this name").on(&items[at].place)),
            None => axis.checked(keys, list),
        }
    }

    /// A case's name, or else its number from 1.
    pub(super) fn case(&self, choice: usize) -> Value {
        let name = self.choices[choice].iter().find(|setting| setting.key.name == CASE);
        name.map_or((choice + 1).into(), Setting::to_value)
    }

    /// Each case's name or number, with a table of what it sets. Empty for any other axis.
    pub(super) fn cases(&self, spell: &impl Fn(&Setting) -> Value) -> Vec<(Value, Value)> {
        let table = |at| {
            self.settings_of_case(at).map(|setting| (&setting.key.name, spell(setting))).collect()
        };
        let choices = (0..self.choices.len()).filter(|_| self.is_of_cases);
        choices.map(|at| (self.case(at), table(at))).collect()
    }

    /// What a case sets. Empty for any other axis.
    pub(super) fn settings_of_case(&self, choice: usize) -> impl Iterator<Item = &Setting> {
        self.choices[choice].iter().filter(|setting| self.is_of_cases && setting.key.name != CASE)
    }

    /// The case that `--set case=…` names.
    pub(super) fn find_case(&self, wanted: &Raw) -> Result<usize, Problem> {
        let text =
            if let RawValue::Text(text) = &wanted.value { text } else { wanted.place.text() };
        let names: Vec<_> = (0..self.choices.len()).map(|at| super::show(&self.case(at))).collect();
        let by_number =
            || text.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
        names.iter().position(|name| name == text).or_else(by_number).ok_or_else(|| {
            let problem = Problem::new(format!("there is no case {text:?}")).on(&wanted.place);
            problem.help("a case goes by its name, or its number from 1")
        })
    }
}
