//! What makes two scenarios the same experiment.

use std::{collections::HashMap, fmt, sync::Arc};

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{
    CASE, KeyTable, Scenario,
    axis::Axis,
    defaults::Defaults,
    graph_files::{path_of, tail},
    problem::{Problem, Source},
    resolved::{self, Entry, inline},
    settings::Setting,
    sweep::Sweep,
};

/// A scenario's resolved values, by which two scenarios are compared without loading their graph
/// files. Whether those have the same graphs is a separate question.
///
/// Spelling, comments and defaults left out make no difference to it, so a text that an earlier
/// version wrote has the same identity as today's.
pub(crate) struct ScenarioIdentity {
    sweep: Sweep,
    defaults: Defaults,
    resolved: String,
    /// By dotted key, the values that may not change. `sweep` lists the swept keys.
    fixed: IndexMap<String, Value>,
    /// The values of each axis.
    swept: Vec<IndexSet<Value>>,
    /// Each case's name or number, and what it sets.
    cases: IndexMap<Value, Value>,
}

/// A key in which two identities differ.
pub(crate) struct Difference {
    pub key: String,
    values: [Option<String>; 2],
}

impl ScenarioIdentity {
    pub fn of(scenario: &Scenario, keys: &Arc<KeyTable>) -> Result<Self, Problem> {
        Self::read(keys, Source::text("the scenario", &scenario.to_portable_toml()))
    }

    pub fn read(keys: &Arc<KeyTable>, source: Source) -> Result<Self, Problem> {
        // Where the folder lies is no part of the identity.
        let sweep = Sweep::read(keys, Source { folder: "/".into(), ..source }, &[])?;
        let names_are_in_records = sweep.sweeps("topology.path");
        let spell = |setting: &Setting| match path_of(setting) {
            Some(path) if names_are_in_records => tail(path, usize::MAX).into(),
            Some(_) => "a graph file".into(),
            None => setting.to_value(),
        };
        let resolved = resolved::to_toml(&sweep, &spell);
        let (defaults, mut fixed) = (Defaults::of(&sweep), IndexMap::new());
        for (key, entry) in resolved::entries(&sweep, &defaults, &spell) {
            let may_change = key.name == "name" || key.name == "trials" || key.is_of_target();
            if !may_change && let Entry::Value(value) = entry {
                fixed.insert(key.name.clone(), value);
            }
        }
        // The order of the swept keys is the order of the points.
        fixed.insert("sweep".into(), sweep.axes.iter().map(|axis| &*axis.name).collect());
        // Records have a swept time as a number, whatever its unit.
        fixed.extend(sweep.setting_with_unit().map(|_| ("time_unit".into(), "ms".into())));
        let values =
            |axis: &Axis| (0..axis.choices.len()).map(|at| axis.value(at, &spell)).collect();
        let swept = sweep.axes.iter().map(values).collect();
        let cases = sweep.axes.iter().flat_map(|axis| axis.cases(&spell)).collect();
        Ok(Self { sweep, defaults, resolved, fixed, swept, cases })
    }

    /// The first difference in anything but `name`, `trials`, the target and the swept values. If
    /// there is none, points with the same swept values have the same settings.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        let both = [self, other];
        let in_value = |key: &String| {
            let values = both.map(|identity| identity.fixed.get(key));
            let differs = values[0] != values[1]
                && !both.iter().any(|identity| identity.sweep.leaves_open(key))
                // A sweep may gain a protocol that has another default for the key.
                && !both.iter().all(|identity| identity.defaults.hold(&identity.sweep, key));
            let values = differs.then(|| values.map(|value| value.map(inline)))?;
            Some(Difference { key: key.clone(), values })
        };
        // A record names its case, so a name must stand for one case, and a case have one name.
        let by_settings = HashMap::<_, _>::from_iter(other.cases.iter().map(|case| (case.1, case)));
        let in_case = |ours: (&Value, &Value)| {
            let namesake = other.cases.get_key_value(ours.0);
            let theirs =
                namesake.or(by_settings.get(ours.1).copied()).filter(|&theirs| theirs != ours)?;
            let values = [ours, theirs].map(|(name, keys)| Some(format!("{name} with {keys}")));
            Some(Difference { key: CASE.into(), values })
        };
        // What is swept decides which of the other keys count.
        let swept_keys = "sweep".to_owned();
        let mut keys = [&swept_keys].into_iter().chain(self.fixed.keys()).chain(other.fixed.keys());
        keys.find_map(in_value).or_else(|| self.cases.iter().find_map(in_case))
    }

    /// The number of trials, or `None` if `trials` is swept.
    pub fn trials(&self) -> Option<u64> {
        (!self.sweep.sweeps("trials")).then(|| self.sweep.base.get("trials"))
    }

    /// Whether it has the same swept values in the same order.
    pub fn sweeps_like(&self, other: &Self) -> bool {
        self.swept.iter().map(IndexSet::as_slice).eq(other.swept.iter().map(IndexSet::as_slice))
    }

    /// Whether this scenario has every trial of `other`. The two must have no [`Difference`].
    pub fn covers(&self, other: &Self) -> bool {
        self.trials() >= other.trials()
            && self.swept.iter().zip(&other.swept).all(|(ours, theirs)| ours.is_superset(theirs))
    }
}

impl Scenario {
    /// Sets each key that the `stored` scenario sets and this one leaves to its protocol, if the
    /// protocol comes to the stored value at every point. No trial changes by that. So a folder can
    /// still be extended once a fixed default has become a computed one.
    pub(crate) fn with_defaults_of(self, stored: &ScenarioIdentity) -> Result<Self, Problem> {
        let is_computed_here = |setting: &&Setting| {
            let name = &setting.key.name;
            let mut readers = self
                .points
                .iter()
                .filter(|point| point.protocol.declaration.reads(name))
                .peekable();
            readers.peek().is_some()
                && readers
                    .all(|point| point.protocol.computed_default(name) == Some(&setting.value))
                && self.sweep.settings().all(|own| own.key.name != *name)
        };
        let settings = Vec::from_iter(stored.sweep.base.iter().filter(is_computed_here).cloned());
        if settings.is_empty() {
            return Ok(self);
        }
        let mut sweep = self.sweep;
        settings.into_iter().for_each(|setting| sweep.base.set(setting));
        Self::expand(sweep, self.intent, self.graph_files.loaded)
    }
}

/// Two identities are equal if they agree in everything, even in `name`, `trials` and the order of
/// the swept values.
impl PartialEq for ScenarioIdentity {
    fn eq(&self, other: &Self) -> bool {
        self.resolved == other.resolved
    }
}

impl Difference {
    /// The difference in words. `first` and `second` say where each value is, as in "in a.toml".
    pub fn between(&self, first: impl fmt::Display, second: impl fmt::Display) -> String {
        let [ours, theirs] =
            self.values.each_ref().map(|value| value.as_deref().unwrap_or("not set"));
        format!("`{}` is {ours} {first}, but {theirs} {second}", self.key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::BUILT_IN;

    fn difference(first: &str, second: &str) -> Option<String> {
        let read = |text: &str| {
            ScenarioIdentity::read(KeyTable::built_in(), Source::text("text", text)).unwrap()
        };
        read(first).difference(&read(second)).map(|difference| difference.between("here", "there"))
    }

    #[test]
    fn spelling_defaults_and_trials_make_no_difference() {
        let plain = "protocol = 'push-pull'\nnodes = 1000\n[faults]\nloss = 0.5";
        let other = "# again\nfaults.loss = 5e-1\nnodes = 1e3\nseed = 1\ntrials = 9\nprotocol = 'Push_Pull'";
        assert_eq!(difference(plain, other), None);
    }

    #[test]
    fn every_built_in_scenario_has_the_identity_of_its_resolved_text() {
        for built_in in BUILT_IN.iter() {
            let resolved = Scenario::load(built_in.name, &[]).unwrap().to_portable_toml();
            assert_eq!(difference(built_in.text, &resolved), None, "{}", built_in.name);
        }
    }

    #[test]
    fn a_difference_names_its_key_and_both_values() {
        assert_eq!(difference("", "seed = 2").unwrap(), "`seed` is 1 here, but 2 there");
        assert_eq!(
            difference("[sweep]\nseed = [1]\nnodes = [9]", "[sweep]\nnodes = [9]\nseed = [1]")
                .unwrap(),
            r#"`sweep` is ["seed", "nodes"] here, but ["nodes", "seed"] there"#
        );
    }

    #[test]
    fn swept_values_may_differ_and_so_may_a_key_that_one_sweep_always_sets() {
        assert_eq!(difference("name = 'a'\nsweep.nodes = [8]", "sweep.nodes = [16, 9]"), None);
        let [always, sometimes] = ["[{ k = 1 }]", "[{ k = 1 }, { feedback = false }]"]
            .map(|list| format!("sweep.mongering = {list}\n"));
        let other_k = format!("{sometimes}mongering.k = 5");
        assert_eq!(difference(&always, &other_k), None);
        assert_eq!(
            difference(&sometimes, &other_k).unwrap(),
            "`mongering.k` is 2 here, but 5 there"
        );
    }
}
