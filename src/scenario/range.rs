//! A range of numbers, which a sweep takes in place of a list.

use std::iter::successors;

use serde_json::Value;

use super::{
    axis::MAX_POINTS,
    problem::{Place, Problem},
    raw::{Field, Raw, RawValue},
};
use crate::key::{Key, Kind, LARGEST_INTEGER, time};

const FIELDS: [&str; 4] = ["from", "to", "step", "factor"];

pub(super) const EXAMPLES: &str = "a range is like `{ from = 0, to = 0.9, step = 0.1 }` or `{ from = 256, to = 4096, factor = 2 }`";

/// Whether any of the fields is one that a range has.
pub(super) fn is_range(fields: &[Field]) -> bool {
    fields.iter().any(|field| FIELDS.contains(&field.name.as_str()))
}

/// The values of `key` in the range that `fields` describe, if they fit in a sweep.
pub(super) fn values(key: &Key, fields: &[Field], place: &Place) -> Result<Vec<Value>, Problem> {
    let name = &key.name;
    let problem = |cause: &str| Problem::new(format!("the range of `{name}` {cause}"));
    if let Some(field) = fields.iter().find(|field| !FIELDS.contains(&field.name.as_str())) {
        let problem = problem(&format!("has the unknown key `{}`", field.name));
        return Err(problem
            .on(&field.name_place)
            .suggest(&field.name, FIELDS, None)
            .help(EXAMPLES));
    }
    let unit_of = |field: &Field| match &field.raw.value {
        RawValue::Text(text) if field.name != "factor" && matches!(key.kind, Kind::Time(_)) => {
            time::milliseconds(text)
        }
        _ => None,
    };
    let has_unit = fields.iter().any(|field| unit_of(field).is_some());
    let [from, to, step, factor] = FIELDS.map(|word| {
        let field = fields.iter().find(|field| field.name == word)?;
        let needs_unit = has_unit && word != "factor";
        let bare =
            || Number::read(&field.raw).filter(|number| !needs_unit || number.decimal == 0.0);
        let wanted = if needs_unit { "a time with a unit" } else { "a finite number" };
        let unfit = || problem(&format!("needs {wanted} as `{word}`")).on(&field.raw.place);
        Some(unit_of(field).map(Number::of).or_else(bare).ok_or_else(unfit))
    });
    let numbers = match (from, to, step, factor) {
        (Some(from), Some(to), Some(step), None) => by_step(from?, to?, step?),
        (Some(from), Some(to), None, Some(factor)) => by_factor(from?, to?, factor?),
        _ => {
            let problem = problem("needs `from`, `to`, and either `step` or `factor`");
            return Err(problem.on(place).help(EXAMPLES));
        }
    };
    let numbers = numbers.map_err(|cause| problem(cause).on(place))?;
    if numbers.len() > MAX_POINTS {
        return Err(problem(&format!("has more than {MAX_POINTS} values")).on(place));
    }
    let accept = |number: &Value| {
        let unfit = || format!("reaches {number}, and `{name}` must be {}", key.kind);
        let time = number.as_f64().filter(|_| has_unit).map(time::with_unit);
        key.kind.accept(time.as_ref().unwrap_or(number)).ok_or_else(|| problem(&unfit()).on(place))
    };
    numbers.iter().map(accept).collect()
}

#[derive(Clone, Copy)]
struct Number {
    decimal: f64,
    /// The exact value, if it is whole. A seed can have more digits than an `f64` holds.
    whole: Option<i64>,
}

impl Number {
    fn of(decimal: f64) -> Self {
        Self { decimal, whole: Some(decimal as i64).filter(|&whole| whole as f64 == decimal) }
    }

    fn read(raw: &Raw) -> Option<Self> {
        let number = match &raw.value {
            RawValue::Text(power) => {
                &Kind::Whole(0, LARGEST_INTEGER).accept(&power.as_str().into())?
            }
            RawValue::Scalar(number) => number,
            _ => return None,
        };
        let decimal = number.as_f64()?;
        Some(Self { decimal, whole: number.as_i64().or(Self::of(decimal).whole) })
    }

    fn decimal_places(self) -> usize {
        self.decimal.to_string().split_once('.').map_or(0, |(_, places)| places.len())
    }
}

/// The numbers of a range, which end once they are too many for a sweep, or why there are none.
type Numbers = Result<Vec<Value>, &'static str>;

fn by_step(from: Number, to: Number, step: Number) -> Numbers {
    if step.decimal == 0.0 || (to.decimal - from.decimal) * step.decimal.signum() < 0.0 {
        return Err("has a `step` that does not lead from `from` to `to`");
    }
    let rises = step.decimal > 0.0;
    if let (Some(from), Some(to), Some(step)) = (from.whole, to.whole, step.whole) {
        let numbers = successors(Some(from), |number| number.checked_add(step));
        return Ok(up_to(to, rises, numbers));
    }
    // A sum has no more decimal places than its terms, so three steps of 0.1 are 0.3.
    let places = from.decimal_places().max(step.decimal_places());
    let number =
        |steps: u32| parse(&format!("{:.places$}", from.decimal + f64::from(steps) * step.decimal));
    Ok(up_to(to.decimal, rises, (0..).map(number)))
}

fn by_factor(from: Number, to: Number, factor: Number) -> Numbers {
    if from.decimal <= 0.0 || to.decimal <= 0.0 || factor.decimal <= 0.0 {
        return Err("has a `factor`, so its numbers must be above 0");
    }
    let rises = factor.decimal > 1.0;
    if factor.decimal == 1.0 || from.decimal != to.decimal && rises != (from.decimal < to.decimal) {
        return Err("has a `factor` that does not lead from `from` to `to`");
    }
    if let (Some(from), Some(to), Some(factor)) = (from.whole, to.whole, factor.whole) {
        let numbers = successors(Some(from), |number| number.checked_mul(factor));
        return Ok(up_to(to, rises, numbers));
    }
    // Rounding to fifteen digits removes floating-point error. The two ends stay as they are
    // written.
    let rounded = |number: f64| parse(&format!("{number:.14e}"));
    let number = |steps: u32| {
        let number = rounded(from.decimal * libm::pow(factor.decimal, f64::from(steps)));
        [from.decimal, to.decimal].into_iter().find(|&end| rounded(end) == number).unwrap_or(number)
    };
    Ok(up_to(to.decimal, rises, (0..).map(number)))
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
