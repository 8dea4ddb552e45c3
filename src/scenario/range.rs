//! A range of numbers, which a sweep takes in place of a list.

use std::iter::successors;

use serde_json::{Number, Value};

use super::{
    axis::MAX_POINTS,
    problem::{Place, Problem},
    raw::{self, Field, Raw, RawValue},
};
use crate::key::{Key, Kind, LARGEST_INTEGER, time};

const FIELDS: [&str; 4] = ["from", "to", "step", "factor"];

/// Whether any of the fields is one that a range has.
pub(super) fn is_range(fields: &[Field]) -> bool {
    fields.iter().any(|field| FIELDS.contains(&field.name.as_str()))
}

/// The values of `key` in the range that `fields` describe. The list ends as soon as it is too long
/// for a sweep.
pub(super) fn values(key: &Key, fields: &[Field], place: &Place) -> Result<Vec<Value>, Problem> {
    let range = format!("the range of `{}`", key.name);
    let problem = |cause: &str| Problem::new(format!("{range} {cause}")).on(place);
    let (from, to, by, is_factor) = match raw::pick(fields, FIELDS, &range)? {
        [Some(from), Some(to), Some(step), None] => (from, to, step, false),
        [Some(from), Some(to), None, Some(factor)] => (from, to, factor, true),
        _ => return Err(problem("needs `from`, `to`, and either `step` or `factor`")),
    };
    let milliseconds = |raw: &Raw| match (&raw.value, &key.kind) {
        (RawValue::Text(text), Kind::Time(_)) => Number::from_f64(time::milliseconds(text)?),
        _ => None,
    };
    let has_unit = [from, to, by].into_iter().any(|raw| milliseconds(raw).is_some());
    let read = |raw: &Raw, word: &str| {
        let (number, wanted) = if has_unit && word != "factor" {
            let zero = bare_number(raw).filter(|number| number.as_f64() == Some(0.0));
            (milliseconds(raw).or(zero), "a time with a unit")
        } else {
            (bare_number(raw), "a finite number")
        };
        number.ok_or_else(|| problem(&format!("needs {wanted} as `{word}`")))
    };
    let by_word = if is_factor { "factor" } else { "step" };
    let terms = [read(from, "from")?, read(to, "to")?, read(by, by_word)?];
    let accept = |number: &Value| {
        let unfit = || format!("reaches {number}, and `{}` must be {}", key.name, key.kind);
        let time = number.as_f64().filter(|_| has_unit).map(time::with_unit);
        key.kind.accept(time.as_ref().unwrap_or(number)).ok_or_else(|| problem(&unfit()))
    };
    numbers(terms, is_factor).map_err(problem)?.iter().map(accept).collect()
}

/// A number without a unit, which may be written as a power.
fn bare_number(raw: &Raw) -> Option<Number> {
    let value = match &raw.value {
        RawValue::Text(power) => &Kind::Whole(0, LARGEST_INTEGER).accept(&power.as_str().into())?,
        RawValue::Scalar(number) => number,
        _ => return None,
    };
    value.as_number().cloned()
}

/// The numbers from the first of the `terms` to the second, with the third as step or factor.
fn numbers(terms: [Number; 3], is_factor: bool) -> Result<Vec<Value>, &'static str> {
    let [from, to, by] = terms.each_ref().map(|term| term.as_f64().unwrap_or_default());
    let standstill = if is_factor { 1.0 } else { 0.0 };
    let rises = by > standstill;
    if is_factor && from.min(to).min(by) <= 0.0 {
        return Err("has a `factor`, so its numbers must be above 0");
    } else if by == standstill || from != to && rises != (from < to) {
        return Err("has a `step` or `factor` that does not lead from `from` to `to`");
    }
    // Whole numbers are worked out exactly, since a seed can have more digits than an `f64` holds.
    let whole = |term: Number| {
        term.as_i64().or(term.as_f64().filter(|&it| it as i64 as f64 == it).map(|it| it as i64))
    };
    if let [Some(from), Some(to), Some(by)] = terms.map(whole) {
        let next = if is_factor { i64::checked_mul } else { i64::checked_add };
        return Ok(up_to(to, rises, successors(Some(from), |&number| next(number, by))));
    }
    // A sum has no more decimal places than its terms, so three steps of 0.1 are 0.3.
    let places = |term: f64| term.to_string().split_once('.').map_or(0, |(_, places)| places.len());
    let places = places(from).max(places(by));
    let sum = |steps: f64| parse(&format!("{:.places$}", from + steps * by));
    // Rounding a product to fifteen digits removes floating-point error. The two ends stay as they
    // are written.
    let rounded = |number: f64| parse(&format!("{number:.14e}"));
    let product = |steps: f64| {
        let number = rounded(from * libm::pow(by, steps));
        [from, to].into_iter().find(|&end| rounded(end) == number).unwrap_or(number)
    };
    let number = |steps: u32| if is_factor { product(steps.into()) } else { sum(steps.into()) };
    Ok(up_to(to, rises, (0..).map(number)))
}

fn up_to<T>(end: T, rises: bool, numbers: impl Iterator<Item = T>) -> Vec<Value>
where
    T: PartialOrd + Into<Value>,
{
    let is_within = |number: &T| if rises { *number <= end } else { *number >= end };
    numbers.take_while(is_within).take(MAX_POINTS + 1).map(Into::into).collect()
}

fn parse(printed: &str) -> f64 {
    printed.parse().expect("a number reads back")
}
