//! What stored results say of the protocols of a user's program, so that any program can report them.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    Error, Scenario,
    key::{Key, Kind, Unset, within},
    protocol::{Declaration, MetricLabel, Tolerance},
    scenario::KeyTable,
};

#[derive(Serialize, Deserialize)]
pub(super) struct StoredProtocol {
    pub name: String,
    description: String,
    keys: Vec<StoredKey>,
    shared_keys: Vec<String>,
    metrics: Vec<MetricLabel>,
    #[serde(default)]
    series: Vec<MetricLabel>,
    goal: Option<String>,
    #[serde(default)]
    has_fixed_length: bool,
    #[serde(default)]
    can_break: bool,
    #[serde(default)]
    tested_at_end: Vec<String>,
    tolerance: Option<Tolerance>,
}

#[derive(Serialize, Deserialize)]
struct StoredKey {
    name: String,
    default: Option<Value>,
    /// How the default is computed, in words, if the key has no fixed default.
    computed_default: Option<String>,
    excludes: Option<String>,
}

impl StoredProtocol {
    /// The users' protocols that the scenarios involve, each once.
    pub fn all_of(scenarios: &[Scenario]) -> Vec<Self> {
        let protocols = scenarios.iter().flat_map(Scenario::own_protocols);
        let protocols =
            IndexMap::<_, _>::from_iter(protocols.map(|protocol| (&protocol.name, protocol)));
        protocols.into_values().map(Self::of).collect()
    }

    /// The program's `keys`, with those of the `stored` protocols that it lacks. A stored protocol
    /// takes the place of one that has since been built in under its name.
    pub fn add_to(keys: &Arc<KeyTable>, stored: &[Self]) -> Result<Arc<KeyTable>, Error> {
        let is_lacking = |protocol: &&Self| {
            keys.registry.find(&protocol.name).is_none_or(|known| known.is_built_in)
        };
        let lacking = Vec::from_iter(stored.iter().filter(is_lacking));
        let names = Vec::from_iter(lacking.iter().map(|protocol| protocol.name.as_str()));
        keys.replacing(&names, lacking.iter().map(|protocol| protocol.declaration()).collect())
    }

    fn of(declaration: &Declaration) -> Self {
        let short = |key: &str| within(&declaration.name, key).unwrap_or(key).to_owned();
        let keys = declaration.keys.iter().map(|key| StoredKey {
            name: short(&key.name),
            default: key.default_value().cloned(),
            computed_default: if let Unset::Open(formula) = &key.unset {
                Some(formula.clone())
            } else {
                None
            },
            excludes: key.excludes.as_deref().map(short),
        });
        Self {
            name: declaration.name.clone(),
            description: declaration.description.clone(),
            keys: keys.collect(),
            shared_keys: declaration.shared_keys.clone(),
            metrics: declaration.metrics.clone(),
            series: declaration.series.clone(),
            goal: declaration.goal.clone(),
            has_fixed_length: declaration.has_fixed_length,
            can_break: declaration.can_break,
            tested_at_end: declaration.tested_at_end.clone(),
            tolerance: declaration.tolerance.clone(),
        }
    }

    fn declaration(&self) -> Declaration {
        let mut declaration = Declaration {
            shared_keys: self.shared_keys.clone(),
            metrics: self.metrics.clone(),
            series: self.series.clone(),
            goal: self.goal.clone(),
            has_fixed_length: self.has_fixed_length,
            can_break: self.can_break,
            tested_at_end: self.tested_at_end.clone(),
            tolerance: self.tolerance.clone(),
            ..Declaration::new(&self.name, &self.description)
        };
        for StoredKey { name, default, computed_default, excludes } in &self.keys {
            let key = Key { excludes: excludes.clone(), ..Key::new(name, Kind::Unknown) };
            declaration.add_key(match (default, computed_default) {
                (Some(value), _) => key.default(value.clone()),
                (None, Some(formula)) => key.computed_default(formula),
                (None, None) => key,
            });
        }
        declaration
    }
}
