//! The kinds of value that keys take, and the one spelling in which each value is kept.

use std::{fmt, ops::RangeInclusive};

use serde_json::Value;

use super::time;
use crate::text::one_of;

pub(crate) const LONGEST_TIME: f64 = 1e12;

/// The largest whole number that TOML has.
pub(crate) const LARGEST_INTEGER: u64 = i64::MAX as u64;

/// Above this a decimal number no longer stands for one whole number.
const MAX_EXACT_FLOAT: f64 = (1u64 << 53) as f64;

pub(crate) const PROBABILITY: Kind = Kind::Number(0.0, 1.0);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Text,
    /// A file's path, which is stored as an absolute one.
    Path,
    Boolean,
    /// From the first to the second, both included.
    Whole(u64, u64),
    Number(f64, f64),
    /// Above 0, up to the bound.
    Positive(f64),
    /// From 0 to below 1.
    BelowOne,
    Word(Vec<String>),
    Either(Box<[Kind; 2]>),
    /// Items of one kind, and how many there may be.
    List(Box<Kind>, RangeInclusive<usize>),
    /// A number of this kind, or as many milliseconds in any unit.
    Time(Box<Kind>),
    Partitions,
    /// A matrix of times, perhaps under a row of names. A file's table is kept as such a matrix.
    Latencies,
    /// Any number, string or boolean, unchecked. It is for the keys of a protocol that this program
    /// knows only from a result folder.
    Unknown,
}

impl Kind {
    pub fn rounds() -> Self {
        Self::Whole(*super::ROUNDS.start(), *super::ROUNDS.end())
    }

    pub fn time() -> Self {
        Self::Time(Box::new(Self::Number(0.0, LONGEST_TIME)))
    }

    pub fn positive_time() -> Self {
        Self::Time(Box::new(Self::Positive(LONGEST_TIME)))
    }

    pub fn words(words: &[&str]) -> Self {
        Self::Word(words.iter().map(|&word| word.into()).collect())
    }

    pub fn or(self, other: Self) -> Self {
        Self::Either(Box::new([self, other]))
    }

    pub fn list(self, length: RangeInclusive<usize>) -> Self {
        Self::List(Box::new(self), length)
    }

    /// The one spelling of a number, a string or a boolean, if it is of this kind.
    pub fn accept(&self, value: &Value) -> Option<Value> {
        self.accept_as_written(value).or_else(|| self.accept_as_written(&power(value)?.into()))
    }

    fn accept_as_written(&self, value: &Value) -> Option<Value> {
        // Adding 0 turns −0 into 0.
        let number = value.as_f64().map(|number| number + 0.0);
        let number_if =
            |fits: &dyn Fn(f64) -> bool| number.filter(|&number| fits(number)).map(Value::from);
        match *self {
            Self::Either(ref kinds) => kinds.iter().find_map(|kind| kind.accept_as_written(value)),
            Self::Boolean => value.as_bool().map(Value::from),
            Self::Text | Self::Path => value.as_str().map(Value::from),
            Self::Word(ref words) => {
                let text = value.as_str()?;
                words.iter().find(|word| are_spelled_alike(word, text)).cloned().map(Value::from)
            }
            Self::Whole(min, max) => {
                whole(value).filter(|whole| (min..=max).contains(whole)).map(Value::from)
            }
            Self::Number(min, max) => number_if(&|number| (min..=max).contains(&number)),
            Self::Positive(max) => number_if(&|number| number > 0.0 && number <= max),
            Self::BelowOne => number_if(&|number| (0.0..1.0).contains(&number)),
            Self::Unknown => Some(value.clone()).filter(|value| {
                value.is_i64() || value.is_f64() || value.is_string() || value.is_boolean()
            }),
            Self::Time(ref kind) => match value.as_str() {
                Some(text) => {
                    let time = time::milliseconds(text)?;
                    kind.accept_as_written(&time.into()).map(|_| time::with_unit(time))
                }
                None => kind.accept_as_written(value),
            },
            Self::List(..) | Self::Partitions | Self::Latencies => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text => f.write_str("a string"),
            Self::Path => f.write_str("the path of a file"),
            Self::Boolean => f.write_str("`true` or `false`"),
            Self::Whole(min, max) => write!(f, "a whole number from {min} to {max}"),
            Self::Number(min, max) => write!(f, "a number from {min} to {max}"),
            Self::Positive(max) => write!(f, "a number above 0 and at most {max}"),
            Self::BelowOne => f.write_str("a number from 0 to below 1"),
            Self::Word(words) => f.write_str(&one_of(words.iter().map(String::as_str))),
            Self::Either(kinds) => write!(f, "{}, or {}", kinds[0], kinds[1]),
            Self::List(item, length) => match (length.start(), length.end()) {
                (min, max) if min == max => write!(f, "a list of {min} items, each {item}"),
                (min, max) => write!(f, "a list of {min} to {max} items, each {item}"),
            },
            Self::Partitions => {
                f.write_str("a list like `[{ from = 1, until = 10, fraction = 0.5 }]`")
            }
            Self::Time(kind) => write!(f, "{kind}, or a string with `us`, `ms`, `s` or `min`"),
            Self::Latencies => {
                f.write_str("the path of a table, or a list with a row of times for each region")
            }
            Self::Unknown => f.write_str("a number, a string, `true` or `false`"),
        }
    }
}

/// Whether two names are the same but for their case and what joins their words.
pub(crate) fn are_spelled_alike(first: &str, second: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let is_letter = |&letter: &char| !letter.is_whitespace() && !"-_–".contains(letter);
        name.chars().filter(is_letter).flat_map(char::to_lowercase)
    }
    letters(first).eq(letters(second))
}

fn whole(value: &Value) -> Option<u64> {
    let is_whole = |float: &f64| float.fract() == 0.0 && (0.0..=MAX_EXACT_FLOAT).contains(float);
    value.as_u64().or_else(|| value.as_f64().filter(is_whole).map(|float| float as u64))
}

/// The whole number that a string such as `"2^20"` stands for.
fn power(value: &Value) -> Option<u64> {
    let (base, exponent) = value.as_str()?.split_once('^')?;
    let power = base.trim().parse::<u64>().ok()?.checked_pow(exponent.trim().parse().ok()?)?;
    (power <= LARGEST_INTEGER).then_some(power)
}
