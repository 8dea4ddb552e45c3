//! All that is known of a protocol without its types.

use std::{collections::HashSet, fmt, sync::Arc};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{KeyError, Property, Runnable, Setup};
use crate::{
    key::{Key, Kind, Unset, within},
    network::TimingMode,
};

/// The most characters in the name of a protocol, a key, a metric or a phase.
const MAX_NAME: usize = 40;

/// Within a protocol's table, the table of its own defaults for general keys.
pub(super) const DEFAULTS: &str = "defaults";

type Build = dyn Fn(&mut Setup) -> Result<Arc<dyn Runnable>, KeyError> + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct Declaration {
    pub name: String,
    pub description: String,
    /// Their names begin with the protocol's.
    pub keys: Vec<Key>,
    /// Other protocols' keys that this one reads too.
    pub shared_keys: Vec<String>,
    pub metrics: Vec<MetricLabel>,
    pub series: Vec<MetricLabel>,
    /// What the nodes are to do, as in "agree".
    pub goal: Option<String>,
    /// Whether it declares `runs_for`. The number of rounds is its default for the key `rounds`.
    pub has_fixed_length: bool,
    /// Whether it ranks steps for the scheduler `tailored`.
    pub has_adversary: bool,
    /// Whether it says which nodes lead, and whose addresses the others keep.
    pub has_overlay: bool,
    pub tolerance: Option<Tolerance>,
    pub properties: Vec<Property>,
    /// Whether any property can be broken. A result folder stores this, but not the properties.
    pub can_break: bool,
    /// The names of its `at_end` properties, which a trial that `max_rounds` cuts off leaves untested.
    pub tested_at_end: Vec<String>,
    pub phases: &'static [&'static str],
    /// One for each phase, or none.
    pub captions: Vec<String>,
    /// The label of the figure by which `show` shades the nodes.
    pub shade: Option<String>,
    pub modes: Vec<TimingMode>,
    pub always_calls: bool,
    /// Whether it is known that no node ever ends by itself.
    pub is_endless: bool,
    pub theory: Option<Theory>,
    pub hears_several_replies: bool,
    pub knows_neighbours: bool,
    pub streams: bool,
    pub plans_calls: bool,
    pub is_built_in: bool,
    /// Makes the rules for one point. It is `None` for a protocol that is known only from a result
    /// folder, whose records can be reported though this program cannot run it.
    pub build: Option<Arc<Build>>,
}

/// The rounds to inform n nodes that analysis predicts.
#[derive(Clone)]
pub(crate) struct Theory {
    pub formula: String,
    pub rounds: fn(f64) -> f64,
}

/// A result is wrong if this metric is above the value of this key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tolerance {
    pub metric: String,
    /// Its dotted name.
    pub key: String,
}

/// The general key that `name` gives a protocol's own default for, as `memberlist.defaults.fanout`
/// does for `fanout`.
pub(crate) fn general_key_of(name: &str) -> Option<&str> {
    within(DEFAULTS, name.split_once('.')?.1)
}

/// How reports name one of a protocol's own figures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MetricLabel {
    pub name: String,
    pub label: String,
    pub is_plotted: bool,
}

impl MetricLabel {
    /// Whether it is a part of 1, to be shown in percent.
    pub fn is_share(&self) -> bool {
        self.name.ends_with("_share")
    }
}

impl Declaration {
    pub fn new(name: &str, description: &str) -> Self {
        let modes = vec![TimingMode::Rounds, TimingMode::Live];
        Self { name: name.into(), description: description.into(), modes, ..Self::default() }
    }

    pub fn has_rules(&self) -> bool {
        self.build.is_some()
    }

    /// Adds a key that is named as it is within the protocol's table.
    pub fn add_key(&mut self, mut key: Key) {
        key.name = format!("{}.{}", self.name, key.name);
        key.excludes = key.excludes.map(|other| format!("{}.{other}", self.name));
        self.keys.push(key);
    }

    /// The names of the keys that the protocol reads: its own, and those that it shares.
    pub fn keys_read(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(|key| &key.name).chain(&self.shared_keys).map(String::as_str)
    }

    /// Gives the general key `name` a default for this protocol. The default is itself a key, so
    /// that a stored scenario keeps it. The table of keys gives it the general key's kind.
    pub(super) fn add_default(&mut self, name: &str, value: Value) {
        self.keys.retain(|earlier| general_key_of(&earlier.name) != Some(name));
        let key = Key::new(&format!("{DEFAULTS}.{name}"), Kind::Unknown).default(value);
        self.add_key(key.doc(&format!("its `{name}`, unless the scenario sets that key")));
    }

    /// The keys that hold its defaults for general keys, each with its general key. Its own come
    /// before those of a protocol that it wraps.
    pub fn defaults(&self) -> impl Iterator<Item = (&str, &str)> {
        self.keys_read().filter_map(|name| Some((name, general_key_of(name)?)))
    }

    /// Whether its runs are about spreading a rumor, as they are unless it declares a goal or `runs_for`.
    pub fn is_about_rumor(&self) -> bool {
        self.goal.is_none() && !self.has_fixed_length
    }

    /// The values of `timing.scheduler` that it can take.
    pub fn schedulers(&self) -> impl Iterator<Item = &'static str> {
        let all = [
            ("random", true),
            ("adversary", self.is_about_rumor()),
            ("tailored", self.has_adversary),
        ];
        all.into_iter().filter_map(|(name, is_taken)| is_taken.then_some(name))
    }

    /// Whether the observer has to look at its nodes' states.
    pub fn is_observed(&self) -> bool {
        !self.series.is_empty() || self.goal.is_some()
    }

    /// Whether a trial has to keep its nodes' last states, for a metric, a series or a goal.
    pub(super) fn reads_last_states(&self) -> bool {
        !self.metrics.is_empty() || self.is_observed()
    }

    /// Whether it reads this dotted key, or a key of this table.
    pub fn reads(&self, name: &str) -> bool {
        self.keys_read().any(|key| key == name || within(name, key).is_some())
    }

    /// Checks the declaration, and completes it with the modes, defaults and exclusions that it
    /// implies.
    pub(super) fn check(&mut self) -> Result<(), String> {
        check_names("name", '-', [self.name.as_str()])?;
        let own_keys = self.keys.iter().filter(|key| general_key_of(&key.name).is_none());
        check_names("key", '_', own_keys.map(|key| &key.name[self.name.len() + 1..]))?;
        check_names("metric", '_', self.metrics.iter().map(|metric| metric.name.as_str()))?;
        check_names("series", '_', self.series.iter().map(|series| series.name.as_str()))?;
        check_names("phase", '-', self.phases.iter().copied())?;
        let mut names = HashSet::new();
        if let Some(second) = self.properties.iter().find(|property| !names.insert(&property.name))
        {
            return Err(format!("it has the property {:?} twice", second.name));
        }
        let (captions, phases) = (self.captions.len(), self.phases.len().max(1));
        if captions != 0 && captions != phases {
            return Err(format!(
                "it needs one caption per phase, {phases} in all, and has {captions}"
            ));
        }
        if self.has_fixed_length && (self.goal.is_some() || self.streams) {
            let other = if self.streams { "`STREAMS`" } else { "a `goal`" };
            return Err(format!("`runs_for` and {other} each decide when a run ends, so keep one"));
        }
        if self.streams || self.plans_calls {
            self.modes = vec![TimingMode::Timers];
        } else if self.modes.contains(&TimingMode::Rounds)
            && !self.modes.contains(&TimingMode::Timers)
        {
            self.modes.push(TimingMode::Timers);
        }
        let has_rounds = self.modes.iter().any(|mode| mode.has_barrier());
        if has_rounds && !self.modes.contains(&TimingMode::Steps) {
            self.modes.push(TimingMode::Steps);
        }
        self.modes.retain(|&mode| mode != TimingMode::Live || self.goal.is_none());
        if self.modes.is_empty() {
            return Err("it supports no timing mode".into());
        }
        if let [mode] = self.modes[..]
            && self.defaults().all(|(_, general)| general != "timing.mode")
        {
            self.add_default("timing.mode", mode.name().into());
        }
        if let Some(Tolerance { metric, key }) = &self.tolerance
            && !(self.reads(key) && self.metrics.iter().any(|known| known.name == *metric))
        {
            return Err(format!("its tolerance needs the metric `{metric}` and the key `{key}`"));
        }
        self.keys.iter_mut().try_for_each(check_values)?;
        self.make_exclusions_mutual()
    }

    fn make_exclusions_mutual(&mut self) -> Result<(), String> {
        for at in 0..self.keys.len() {
            let Key { name, excludes: Some(excluded), .. } = self.keys[at].clone() else {
                continue;
            };
            let other = self.keys.iter_mut().find(|key| key.name == excluded && key.name != name);
            let other =
                other.ok_or(format!("`{name}` excludes `{excluded}`, no other key of it"))?;
            if *other.excludes.get_or_insert(name.clone()) != name {
                return Err(format!("`{excluded}` can exclude only one other key"));
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Names become TOML keys, CSV columns and file names, so they are plain and distinct.
fn check_names<'a>(
    what: &str,
    joiner: char,
    names: impl IntoIterator<Item = &'a str>,
) -> Result<(), String> {
    let mut seen = Vec::new();
    for name in names {
        let is_plain = |letter| matches!(letter, 'a'..='z' | '0'..='9') || letter == joiner;
        let starts_well = name.starts_with(|letter: char| letter.is_ascii_lowercase());
        if !starts_well || !name.chars().all(is_plain) || name.len() > MAX_NAME {
            return Err(format!(
                "the {what} {name:?} must be up to {MAX_NAME} small letters, digits and \
                 `{joiner}`, with a letter first"
            ));
        }
        if seen.contains(&name) {
            return Err(format!("it has the {what} `{name}` twice"));
        }
        seen.push(name);
    }
    Ok(())
}

fn check_values(key: &mut Key) -> Result<(), String> {
    let Key { name, kind, unset, stress, .. } = key;
    let default = if let Unset::Default(value) = unset { Some(value) } else { None };
    for value in default.into_iter().chain(stress) {
        *value = kind.accept(value).ok_or(format!("`{name}` must be {kind}, not {value}"))?;
    }
    Ok(())
}
