//! A scenario's keys, some of them swept over lists of values.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::{
    axis::{Axis, MAX_POINTS, axes_of, too_many_points},
    cases::CASE,
    defaults::{KIND, PATH},
    general_keys::DURATIONS,
    keys::KeyTable,
    problem::{Problem, Source},
    raw::{self, Field},
    settings::{Setting, Settings, flatten},
};
use crate::{key::within, protocol::Declaration};

/// What a scenario's text and overrides say, before any point is checked as a whole.
#[derive(Clone, Debug)]
pub(super) struct Sweep {
    pub base: Settings,
    pub axes: Vec<Axis>,
}

impl Sweep {
    /// Reads a scenario's text, and then applies each `KEY=VALUE` of `overrides`.
    pub fn read(keys: &Arc<KeyTable>, source: Source, overrides: &[&str]) -> Result<Self, Problem> {
        let mut fields = raw::document(source)?;
        // An unknown protocol is reported first, since it is why its keys would be unknown too.
        fields.sort_by_key(|field| (field.name != "protocol", field.name != "sweep"));
        let mut sweep = Self { base: Settings::new(keys), axes: Vec::new() };
        for field in &fields {
            if let Some(axes) = axes_of(keys, field)? {
                sweep.axes.extend(axes);
                continue;
            }
            for setting in flatten(keys, &field.name, &field.name_place, &field.raw)? {
                // TOML refuses a key that is set twice, but not if one spelling is quoted, as in
                // `"a.b"`.
                if let Some(first) = sweep
                    .base
                    .iter()
                    .find(|first| !first.value.is_null() && setting.replaces(&first.key.name))
                {
                    let problem = Problem::new(format!("`{}` is set twice", first.key.name));
                    return Err(problem.at([&first.place, &setting.place]));
                }
                sweep.base.set(setting);
            }
        }
        // TOML groups dotted keys by table, and points go by the order written.
        sweep.axes.sort_by_key(|axis| axis.place.span.start);
        overrides.iter().try_for_each(|assignment| sweep.set(&raw::assignment(assignment)?))?;
        Ok(sweep)
    }

    /// Applies one `--set`, which pins a swept key.
    fn set(&mut self, field: &Field) -> Result<(), Problem> {
        let keys = &Arc::clone(&self.base.keys);
        if let Some(axes) = axes_of(keys, field)? {
            for axis in axes {
                axis.settings().for_each(|setting| self.make_way_for(setting));
                self.base.retain(|setting| setting.key.name != axis.name);
                match self.axes.iter_mut().find(|old| old.name == axis.name) {
                    Some(old) => *old = axis,
                    None => self.axes.push(axis),
                }
            }
            return Ok(());
        }
        if let Some(at) = self.axes.iter().position(|axis| axis.is_of_cases && field.name == CASE) {
            let axis = self.axes.remove(at);
            let case = axis.settings_of_case(axis.find_case(&field.raw)?);
            case.for_each(|setting| self.base.set(setting.clone()));
            return Ok(());
        }
        self.axes.retain(|axis| axis.name != field.name);
        for setting in flatten(keys, &field.name, &field.name_place, &field.raw)? {
            let name = setting.key.name.as_str();
            self.axes.retain(|axis| axis.name != name && within(name, &axis.name).is_none());
            if let Some(axis) =
                self.axes.iter().find(|axis| axis.settings().any(|swept| swept.replaces(name)))
            {
                let help = match axis.is_of_cases {
                    true => "first pin one case, by its name or number, as in `--set case=1`",
                    false => "pin the whole table",
                };
                let message = format!("`{name}` is part of `{}`, which is swept whole", axis.name);
                return Err(Problem::new(message).at([&setting.place, &axis.place]).help(help));
            }
            self.make_way_for(&setting);
            self.change_graph(&setting);
            self.base.set(setting);
        }
        Ok(())
    }

    /// Lets an override choose between a file and another kind of graph, whatever the scenario has.
    fn change_graph(&mut self, setting: &Setting) {
        let is_not_file = |setting: &Setting| setting.key.name == KIND && *setting.value != "file";
        if is_not_file(setting) {
            self.base.retain(|old| old.key.name != PATH || old.is_override());
        } else if setting.key.name == PATH {
            let is_outdated = |old: &Setting| is_not_file(old) && !old.is_override();
            self.base.retain(|old| !is_outdated(old));
            self.axes.retain(|axis| axis.name != KIND || !axis.settings().all(is_outdated));
        }
    }

    /// Drops what the file says that an override would contradict: a key that it excludes,
    /// or the parameters of another kind of duration.
    fn make_way_for(&mut self, setting: &Setting) {
        let name = setting.key.name.as_str();
        let duration = name.strip_suffix(".kind").filter(|table| DURATIONS.contains(table));
        let changed = duration.filter(|_| {
            *self.base.value(name) != *setting.value && !self.base.value(name).is_null()
        });
        self.base.retain(|old| {
            let is_outdated = setting.key.excludes.as_ref() == Some(&old.key.name)
                || changed.is_some_and(|table| within(table, &old.key.name).is_some());
            !is_outdated || old.is_override()
        });
    }

    pub fn sweeps(&self, name: &str) -> bool {
        self.axes.iter().flat_map(Axis::settings).any(|setting| setting.key.name == name)
    }

    /// Whether the sweep sets `name` at every point, so that no other value of it counts.
    pub fn always_sets(&self, name: &str) -> bool {
        let sets_it = |choice: &Vec<Setting>| choice.iter().any(|setting| setting.replaces(name));
        self.axes.iter().any(|axis| axis.choices.iter().all(sets_it))
    }

    /// Whether the value of `name` outside `[sweep]` affects no point: either the sweep always sets
    /// it, or it belongs to a protocol that the scenario does not involve.
    pub fn leaves_open(&self, name: &str) -> bool {
        let (keys, table) = (&self.base.keys, name.split_once('.').map(|(table, _)| table));
        let is_unused = |table| match keys.registry.find(table) {
            Some(protocol) => !self.involves(protocol),
            None => !keys.is_table(table),
        };
        self.always_sets(name) || table.is_some_and(is_unused)
    }

    /// The settings that some point has.
    pub fn settings_in_use(&self) -> impl Iterator<Item = &Setting> {
        let base = self.base.iter().filter(|setting| !self.always_sets(&setting.key.name));
        base.chain(self.axes.iter().flat_map(Axis::settings))
    }

    /// The first setting that makes the scenario's times milliseconds, if any does.
    pub fn setting_with_unit(&self) -> Option<&Setting> {
        self.settings_in_use().find(|setting| setting.has_unit())
    }

    /// Whether the scenario uses the protocol or its keys. A resolved scenario omits the unused
    /// ones, so that a program without them can run it.
    pub fn involves(&self, protocol: &Declaration) -> bool {
        let has_key = |name: &str| within(&protocol.name, name).is_some();
        let runs_it = |name: &Value| {
            let running = name.as_str().and_then(|name| self.base.keys.registry.find(name));
            *name == *protocol.name
                || running.is_some_and(|running| running.keys_read().any(has_key))
        };
        !self.always_sets("protocol") && runs_it(self.base.value("protocol"))
            || self.axes.iter().any(|axis| axis.name == protocol.name || has_key(&axis.name))
            || self.settings().any(|setting| match setting.key.name.as_str() {
                "protocol" => runs_it(&setting.value),
                name => has_key(name) && setting.is_chosen(),
            })
    }

    /// Every setting, swept or not.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.base.iter().chain(self.axes.iter().flat_map(Axis::settings))
    }

    /// Each point's choice on each axis with its settings, the last axis varying fastest.
    pub fn points(&self) -> Result<impl Iterator<Item = (Vec<usize>, Settings)>, Problem> {
        let count: f64 = self.axes.iter().map(|axis| axis.choices.len() as f64).product();
        if count > MAX_POINTS as f64 {
            return Err(too_many_points().at(self.axes.last().map(|axis| &axis.place)));
        }
        for (index, axis) in self.axes.iter().enumerate() {
            if let Some(other) = self.axes[..index].iter().find(|other| axis.overlaps(other)) {
                let name = if axis.is_of_cases { &other.name } else { &axis.name };
                return Err(Problem::new(format!("`{name}` is swept twice"))
                    .at([&other.place, &axis.place]));
            }
        }
        self.check_memory()?;
        Ok((0..count as usize).map(|index| self.point(index)))
    }

    /// The swept keys and their values at the point of these `choices`, as `spell` writes them.
    pub fn values_at(
        &self,
        choices: &[usize],
        spell: &impl Fn(&Setting) -> Value,
    ) -> Map<String, Value> {
        let chosen = || self.axes.iter().zip(choices.iter().copied());
        let of_axes = chosen().map(|(axis, at)| (axis.name.clone(), axis.in_record(at, spell)));
        let of_case = chosen().flat_map(|(axis, choice)| axis.settings_of_case(choice));
        let of_case = of_case.filter(|setting| !setting.value.is_null());
        of_axes.chain(of_case.map(|setting| (setting.key.name.clone(), spell(setting)))).collect()
    }

    /// One of [`Sweep::points`].
    pub fn point(&self, index: usize) -> (Vec<usize>, Settings) {
        let (mut choices, mut rest) = (vec![0; self.axes.len()], index);
        let mut settings = self.base.clone();
        for (choice, axis) in choices.iter_mut().zip(&self.axes).rev() {
            (*choice, rest) = (rest % axis.choices.len(), rest / axis.choices.len());
            axis.choices[*choice].iter().for_each(|setting| settings.set(setting.clone()));
        }
        settings.add_defaults();
        (choices, settings)
    }
}
