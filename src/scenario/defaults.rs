//! The defaults that differ from point to point: those of a protocol for general keys, and the kind
//! of graph, which is `file` wherever a path is given.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;
use serde_json::Value;

use super::{
    Point, Scenario, inline,
    settings::{Setting, Settings},
    sweep::Sweep,
};
use crate::protocol::general_key_of;

pub(super) const KIND: &str = "topology.kind";
pub(super) const PATH: &str = "topology.path";

impl Settings {
    /// Adds a setting for each key that is not given and has a default of this point's own.
    pub(super) fn add_defaults(&mut self) {
        for default in self.own_defaults() {
            let name = default.key.name.as_str();
            if !self.iter().any(|given| given.replaces(name) || default.replaces(&given.key.name)) {
                self.set(default);
            }
        }
    }

    /// The values of the general keys for which any protocol has a default of its own.
    pub(super) fn varying(&self) -> Vec<(String, Value)> {
        let names = self.keys.registry.declarations().flat_map(|protocol| protocol.defaults());
        let names = IndexSet::<_>::from_iter(names.map(|(_, general)| general));
        let known = names.into_iter().filter(|name| self.keys.find(name).is_some());
        known.map(|name| (name.into(), self.value(name).clone())).collect()
    }

    /// This point's own defaults. Messages about them show the `protocol` or path that causes them.
    fn own_defaults(&self) -> Vec<Setting> {
        let default = |name: &str, value: Value, cause: &Setting| {
            let setting = Setting::new(self.keys.find(name)?, value, &cause.place);
            Some(Setting { is_default: true, ..setting })
        };
        let mut defaults = Vec::new();
        defaults.extend(self.given(PATH).and_then(|path| default(KIND, "file".into(), path)));
        if let Some(protocol) = self.given("protocol")
            && let Some(declaration) =
                protocol.value.as_str().and_then(|name| self.keys.registry.find(name))
        {
            for (own, general) in declaration.defaults() {
                defaults.extend(default(general, self.value(own).clone(), protocol));
            }
        }
        defaults
    }
}

/// The keys whose default depends on the point. Each has the default that all of a sweep's points
/// share, or `None` if they differ.
pub(super) struct Defaults(HashMap<String, Option<Value>>);

impl Defaults {
    pub fn of(sweep: &Sweep) -> Self {
        let own = sweep.base.keys.iter().filter_map(|key| general_key_of(&key.name));
        let names = Vec::from_iter(own.chain([KIND]));
        let decides = |setting: &Setting| {
            let name = setting.key.name.as_str();
            name == "protocol" || name == PATH || general_key_of(name).is_some()
        };
        let axes = sweep.axes.iter().filter(|axis| axis.settings().any(decides)).cloned();
        let mut deciding = Sweep { base: sweep.base.clone(), axes: axes.collect() };
        deciding.base.retain(|setting| !names.contains(&&*setting.key.name));

        let mut defaults = HashMap::new();
        // A sweep that is too large is refused elsewhere.
        for (_, settings) in deciding.points().into_iter().flatten() {
            for &name in names.iter().filter(|name| !settings.is_set(name)) {
                let value = settings.value(name);
                let common = defaults.entry(name.to_owned()).or_insert_with(|| Some(value.clone()));
                common.take_if(|common| common != value);
            }
        }
        Self(defaults)
    }

    /// The key's default, if it depends on the point and yet all points have the same.
    pub fn common(&self, name: &str) -> Option<&Value> {
        self.0.get(name)?.as_ref().filter(|value| !value.is_null())
    }

    pub fn differ(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(Option::is_none)
    }

    /// Whether the key's default depends on the point, and the sweep gives no other value.
    pub fn hold(&self, sweep: &Sweep, name: &str) -> bool {
        self.0.contains_key(name)
            && sweep.base.given(name).is_none_or(|given| self.common(name) == Some(&given.value))
    }
}

impl Scenario {
    /// A sentence for each protocol that runs under other conditions than the rest, by its own defaults.
    pub(crate) fn notes_on_defaults(&self) -> Vec<String> {
        let mut values = HashMap::<_, HashSet<_>>::new();
        for (name, value) in self.points.iter().flat_map(|point| &point.varying) {
            values.entry(name).or_default().insert(value);
        }
        let note = |point: &Point| {
            let is_unlike = |(name, _): &&(String, Value)| {
                let is_own =
                    point.protocol.declaration.defaults().any(|(_, general)| general == name);
                is_own && values[name].len() > 1 && !self.sweep.sweeps(name)
            };
            let settings = point.varying.iter().filter(is_unlike);
            let settings = Vec::from_iter(
                settings.map(|(name, value)| format!("`{name} = {}`", inline(value))),
            );
            let (name, settings) = (point.protocol.name(), settings.join(" and "));
            (!settings.is_empty()).then(|| {
                format!("Unlike the others, {name} runs with {settings}, by its own defaults.")
            })
        };
        IndexSet::<_>::from_iter(self.points.iter().filter_map(note)).into_iter().collect()
    }
}
