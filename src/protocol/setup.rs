//! One point of a sweep, as a protocol sees it while it is built.

use std::{borrow::Cow, sync::Arc};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::{Declaration, Instance};
use crate::{
    model::{Round, log_of},
    network::{Conditions, TimingMode},
};

/// The keys and conditions of one point, from which a [`Definition`](crate::Definition) builds.
///
/// Wherever it takes a key, the protocol's own goes by its short name, and any other by its dotted one.
pub struct Setup<'a> {
    /// The protocol whose keys go by their short names: the point's own, or one that it wraps.
    declaration: Cow<'a, Declaration>,
    conditions: &'a Conditions,
    /// The value of a dotted key, unless it is unknown or another protocol's.
    values: &'a dyn Fn(&str) -> Option<&'a Value>,
    is_given: &'a dyn Fn(&str) -> bool,
    pub(crate) warnings: Vec<KeyError>,
    pub(crate) instance: Instance,
}

/// What is wrong with a point's keys. Users see it with the lines that set them.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
#[must_use]
pub struct KeyError {
    pub(crate) message: String,
    pub(crate) keys: Vec<String>,
    pub(crate) help: Option<String>,
}

impl KeyError {
    /// A problem with these keys.
    pub fn new(keys: &[&str], message: impl Into<String>) -> Self {
        let keys = keys.iter().map(|&key| key.into()).collect();
        Self { message: message.into(), keys, help: None }
    }

    /// Adds how to mend it.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl<'a> Setup<'a> {
    pub(crate) fn new(
        declaration: &'a Arc<Declaration>,
        conditions: &'a Conditions,
        values: &'a dyn Fn(&str) -> Option<&'a Value>,
        is_given: &'a dyn Fn(&str) -> bool,
    ) -> Self {
        let mut setup = Self {
            declaration: Cow::Borrowed(declaration),
            conditions,
            values,
            is_given,
            warnings: Vec::new(),
            instance: Instance {
                declaration: Arc::clone(declaration),
                fits_theory: true,
                ..Instance::default()
            },
        };
        match conditions.rounds {
            Some(rounds) => setup.instance.expected_rounds = rounds,
            None => setup.expect_rounds(2 * setup.nodes().ilog2() as u64),
        }
        setup
    }

    /// Gives the instance its rules, unless this program knows the protocol only from a result folder.
    pub(crate) fn build(&mut self) -> Result<(), KeyError> {
        let rules = self.declaration.build.clone().map(|build| build(self)).transpose();
        self.instance.rules = rules.map_err(|error| self.with_dotted_keys(error))?;
        Ok(())
    }

    /// A key's value or default, as any type that serde can make of it.
    ///
    /// A key without a fixed default is read as an `Option`, or else it has to be given.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<T, KeyError> {
        let (protocol, name) = (&self.declaration.name, self.dotted(key));
        let error = |message| KeyError::new(&[key, "protocol"], message);
        let value = (self.values)(&name)
            .ok_or_else(|| error(format!("{protocol} reads `{key}`, but declares no such key")))?;
        T::deserialize(value).map_err(|cause| match value {
            Value::Null => error(format!("{protocol} needs `{name}`")),
            _ => error(format!("{protocol} cannot read `{name}`: {cause}")),
        })
    }

    /// The value of a key with a [computed default](crate::Key::computed_default), or else `default`.
    pub fn get_or<T: DeserializeOwned + Serialize>(
        &mut self,
        key: &str,
        default: T,
    ) -> Result<T, KeyError> {
        let value = serde_json::to_value(&default).unwrap_or_default();
        self.instance.computed_defaults.push((self.dotted(key), value));
        Ok(self.get::<Option<T>>(key)?.unwrap_or(default))
    }

    /// Whether the scenario gives this key. Use it only for warnings, since a stored scenario gives all.
    pub fn is_set(&self, key: &str) -> bool {
        (self.is_given)(&self.dotted(key))
    }

    /// The number of nodes.
    pub fn nodes(&self) -> u64 {
        self.conditions.nodes.into()
    }

    /// The logarithm of the number of nodes, to base 2.
    pub fn log_n(&self) -> f64 {
        log_of(self.conditions.nodes)
    }

    /// How the nodes keep time. It is one of the protocol's [modes](crate::Definition::modes).
    pub fn mode(&self) -> TimingMode {
        self.conditions.timing.mode
    }

    /// Whether a call can fail, or meet a node that is in another round.
    pub fn is_unreliable(&self) -> bool {
        self.conditions.is_unreliable()
    }

    /// Whether a push can go unheard: it is lost, or its callee is silent because of a fault.
    pub fn can_miss_pushes(&self) -> bool {
        self.conditions.can_miss_pushes()
    }

    /// Whether a caller can see silence although its push was heard, since the reply is lost or late.
    pub fn can_miss_replies(&self) -> bool {
        self.conditions.can_miss_replies()
    }

    /// The mean of `timing.round_time` in milliseconds, if the scenario's times have units.
    pub fn round_time_in_ms(&self) -> Option<f64> {
        let timing = &self.conditions.timing;
        timing.is_in_ms.then(|| timing.round_time.mean())
    }

    /// Lets the point run, with a warning.
    pub fn warn(&mut self, warning: KeyError) {
        self.warnings.push(self.with_dotted_keys(warning));
    }

    /// Says that a key changes nothing here, and what it `needs`, as in "`feedback = true`".
    ///
    /// A user who has set it is warned if that holds for every point.
    pub fn no_effect(&mut self, key: &str, needs: &str) {
        self.instance.without_effect.push((self.dotted(key), needs.into()));
    }

    /// About how many rounds a rumor takes without loss, by which `--shard` shares out the trials.
    ///
    /// Without this it is 2 log n, or the rounds of `runs_for`.
    pub fn expect_rounds(&mut self, rounds: u64) {
        self.instance.expected_rounds =
            (rounds as f64 / (1.0 - self.conditions.faults.loss)) as Round;
    }

    /// Adds to the memory that one node's state and messages own beyond their own size, at the most.
    ///
    /// A run that would not fit is then refused before it starts.
    pub fn expect_memory(&mut self, bytes_per_node: u64) {
        self.instance.heap_per_node = self.instance.heap_per_node.saturating_add(bytes_per_node);
    }

    /// Says that the protocol's [theory](crate::Definition::theory) is not for these settings, so that plots leave it out.
    pub fn no_theory(&mut self) {
        self.instance.fits_theory = false;
    }

    /// Calls `build`, during which the short names are those of the `other` protocol's keys.
    pub(super) fn on_behalf_of<T>(
        &mut self,
        other: &Declaration,
        build: impl FnOnce(&mut Self) -> Result<T, KeyError>,
    ) -> Result<T, KeyError> {
        let own = std::mem::replace(&mut self.declaration, Cow::Owned(other.clone()));
        let built = build(self).map_err(|error| self.with_dotted_keys(error));
        self.declaration = own;
        built
    }

    fn with_dotted_keys(&self, error: KeyError) -> KeyError {
        KeyError { keys: error.keys.iter().map(|key| self.dotted(key)).collect(), ..error }
    }

    /// Says that the protocol keeps a schedule of up to so many rounds, which `keys` set, and
    /// refuses one that is longer than `max_rounds`.
    pub fn schedule(&mut self, rounds: u64, keys: &[&str]) -> Result<(), KeyError> {
        let Conditions { max_rounds, nodes, .. } = *self.conditions;
        self.instance.expected_rounds = rounds;
        if rounds <= max_rounds {
            return Ok(());
        }
        let message = format!(
            "the schedule of {} takes up to {rounds} rounds at n = {nodes}, but `max_rounds` is \
             {max_rounds}",
            self.declaration.name
        );
        let error = KeyError::new(&[&["max_rounds"], keys].concat(), message);
        Err(error.help("raise `max_rounds`, or shorten the schedule"))
    }

    /// The whole name of a key.
    fn dotted(&self, key: &str) -> String {
        let own = format!("{}.{key}", self.declaration.name);
        if self.declaration.reads(&own) { own } else { key.into() }
    }
}
