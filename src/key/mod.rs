//! Scenario keys: what each takes, and its default.

mod kind;
pub(crate) mod time;

use std::ops::RangeInclusive;

pub(crate) use kind::{Kind, LARGEST_INTEGER, LONGEST_TIME, PROBABILITY, are_spelled_alike};
use serde_json::Value;

/// What a length in rounds may be.
pub(crate) const ROUNDS: RangeInclusive<u64> = 1..=1_000_000_000;

/// A key in a protocol's table of a scenario, such as `k` in `[mongering]`.
///
/// ```
/// use rumorlab::Key;
///
/// let key = Key::whole("patience", 1..=100)
///     .default(3)
///     .doc("the rounds without news after which a node stops")
///     .stress([1, 2, 10]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Key {
    /// Once its protocol is registered, this is the whole dotted name, such as `mongering.k`.
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) unset: Unset,
    pub(crate) doc: String,
    /// What a report calls it, if its name does not say enough.
    pub(crate) label: Option<&'static str>,
    /// What its numbers count, unless they are times or the label says it.
    pub(crate) unit: Option<&'static str>,
    /// Whether it belongs to no protocol.
    pub(crate) is_general: bool,
    /// The key that may not be given together with this one.
    pub(crate) excludes: Option<String>,
    pub(crate) stress: Vec<Value>,
}

/// What holds when a key is not given.
#[derive(Clone, Debug)]
pub(crate) enum Unset {
    Default(Value),
    /// There is no fixed default, for the reason given.
    Open(String),
    /// The key is a parameter of a distribution, and has no default of its own.
    Parameter,
}

impl Key {
    pub(crate) fn new(name: &str, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            unset: Unset::Open("not set".into()),
            doc: String::new(),
            label: None,
            unit: None,
            is_general: false,
            excludes: None,
            stress: Vec::new(),
        }
    }

    /// A key that takes a whole number. TOML has none above 2⁶³ − 1.
    pub fn whole(name: &str, range: RangeInclusive<u64>) -> Self {
        Self::new(name, Kind::Whole(*range.start(), LARGEST_INTEGER.min(*range.end())))
    }

    /// A key that takes any finite number in the range.
    pub fn number(name: &str, range: RangeInclusive<f64>) -> Self {
        Self::new(name, Kind::Number(*range.start(), *range.end()))
    }

    /// A key that takes a number above 0 and up to `max`.
    pub fn positive(name: &str, max: f64) -> Self {
        Self::new(name, Kind::Positive(max))
    }

    /// A key that takes `true` or `false`.
    pub fn boolean(name: &str) -> Self {
        Self::new(name, Kind::Boolean)
    }

    /// A key that takes one of the words. A user may write it in any case, and with `_` for `-`.
    pub fn word(name: &str, words: &[&str]) -> Self {
        Self::new(name, Kind::words(words))
    }

    /// Lets the key take one of these words too, such as `auto` in place of a number.
    pub fn or_word(self, words: &[&str]) -> Self {
        Self { kind: self.kind.or(Kind::words(words)), ..self }
    }

    /// The value that holds when the key is not given.
    pub fn default(self, value: impl Into<Value>) -> Self {
        Self { unset: Unset::Default(value.into()), ..self }
    }

    /// Describes a default that the protocol works out itself, as in "log n, rounded up".
    ///
    /// Read such a key as an `Option`.
    pub fn computed_default(self, formula: &str) -> Self {
        Self { unset: Unset::Open(formula.replace(char::is_control, " ")), ..self }
    }

    /// What the key means, in a phrase for the command `protocols`.
    pub fn doc(self, doc: &str) -> Self {
        Self { doc: doc.into(), ..self }
    }

    /// Names another key of the protocol that sets the same thing. A scenario may give only one of
    /// the two, and `--set` of one replaces the other.
    pub fn excludes(self, other: &str) -> Self {
        Self { excludes: Some(other.into()), ..self }
    }

    /// The values that the command `stress` draws, beside leaving the key out.
    pub fn stress(self, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self { stress: values.into_iter().map(Into::into).collect(), ..self }
    }

    pub(crate) fn label(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    pub(crate) fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) fn general(name: &str, kind: Kind) -> Self {
        Self { is_general: true, ..Self::new(name, kind) }
    }

    /// Whether it is a key of `[target]`, and not of a stored protocol that is named `target`.
    pub(crate) fn is_of_target(&self) -> bool {
        within("target", &self.name).is_some() && self.is_general
    }

    pub(crate) fn default_value(&self) -> Option<&Value> {
        if let Unset::Default(value) = &self.unset { Some(value) } else { None }
    }
}

/// What follows `table` and a dot in the dotted key `name`.
pub(crate) fn within<'a>(table: &str, name: &'a str) -> Option<&'a str> {
    name.strip_prefix(table)?.strip_prefix('.')
}
