//! The kinds of value that keys take, and the one spelling in which each value is kept.

use std::fmt;

use serde_json::{Map, Value};

use super::{
    problem::{Problem, nearest, one_of},
    raw::{Raw, RawValue},
};

/// The most partitions in one scenario.
const MAX_PARTITIONS: usize = 1000;

/// Above this a decimal number no longer stands for one whole number.
const MAX_EXACT_FLOAT: f64 = (1u64 << 53) as f64;

pub(super) const PROBABILITY: Kind = Kind::Number(0.0, 1.0);
pub(super) const ROUNDS: Kind = Kind::Whole(1, 1_000_000_000);

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Text,
    /// Kept absolute.
    Path,
    Boolean,
    /// From the first to the second, both included.
    Whole(u64, u64),
    Number(f64, f64),
    /// Above 0, up to the bound.
    Positive(f64),
    /// From 0 to below 1.
    BelowOne,
    Name(&'static [&'static str]),
    Either(&'static Kind, &'static Kind),
    Partitions,
}

impl Kind {
    /// The value of `raw` for the key `key`, in its canonical form.
    pub fn read(self, key: &str, raw: &Raw) -> Result<Value, Problem> {
        if let (Self::Partitions, RawValue::List(items)) = (self, &raw.value) {
            return read_partitions(key, raw, items);
        }
        self.accept(raw).ok_or_else(|| {
            let problem = Problem::new(format!("`{key}` must be {self}, not {}", describe(raw)))
                .on(&raw.place);
            match &raw.value {
                RawValue::List(_) => problem
                    .help(format!("to try several values, put `{key} = [...]` under `[sweep]`")),
                RawValue::Text(text) if text.trim().parse::<f64>().is_ok_and(f64::is_finite) => {
                    problem.help("a number goes without quotes, and has a digit before its point")
                }
                RawValue::Text(text) => match nearest(text, self.names().iter().copied()) {
                    Some(name) => problem.help(format!("did you mean `{name}`?")),
                    None => problem,
                },
                _ => problem,
            }
        })
    }

    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Name(names) => names,
            Self::Either(_, other) => other.names(),
            _ => &[],
        }
    }

    fn accept(self, raw: &Raw) -> Option<Value> {
        let number = match raw.value {
            RawValue::Integer(integer) => Some(integer as f64),
            // Adding 0 turns −0 into 0.
            RawValue::Float(float) => Some(float + 0.0),
            _ => None,
        };
        let number_if =
            |fits: &dyn Fn(f64) -> bool| number.filter(|&number| fits(number)).map(Value::from);
        match (self, &raw.value) {
            (Self::Either(first, second), _) => first.accept(raw).or_else(|| second.accept(raw)),
            (Self::Boolean, RawValue::Boolean(boolean)) => Some((*boolean).into()),
            (Self::Text, _) => text(raw).map(Value::from),
            (Self::Path, _) => {
                let path = raw.place.source.folder.join(text(raw).filter(|path| !path.is_empty())?);
                std::path::absolute(path).ok()?.to_str().map(Value::from)
            }
            (Self::Name(names), RawValue::Text(text)) => {
                names.iter().find(|name| letters(name).eq(letters(text))).map(|&name| name.into())
            }
            (Self::Whole(min, max), _) => {
                whole(raw).filter(|whole| (min..=max).contains(whole)).map(Value::from)
            }
            (Self::Number(min, max), _) => number_if(&|number| (min..=max).contains(&number)),
            (Self::Positive(max), _) => number_if(&|number| number > 0.0 && number <= max),
            (Self::BelowOne, _) => number_if(&|number| (0.0..1.0).contains(&number)),
            (Self::Boolean | Self::Name(_) | Self::Partitions, _) => None,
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
            Self::Name(names) => f.write_str(&one_of(names.iter().copied())),
            Self::Either(first, second) => write!(f, "{first}, or {second}"),
            Self::Partitions => {
                f.write_str("a list like `[{ from = 1, until = 10, fraction = 0.5 }]`")
            }
        }
    }
}

/// A name without its case and without what joins its words.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|&c| !c.is_whitespace() && !"-_–".contains(c)).flat_map(char::to_lowercase)
}

/// A string. On the command line a bare word is one even if it looks like a number or a date.
fn text(raw: &Raw) -> Option<&str> {
    match &raw.value {
        RawValue::Text(text) => Some(text),
        RawValue::List(_) | RawValue::Table(_) => None,
        _ => raw.place.source.is_override.then(|| raw.place.text()),
    }
}

fn whole(raw: &Raw) -> Option<u64> {
    match raw.value {
        RawValue::Integer(integer) => integer.try_into().ok(),
        RawValue::Float(float)
            if float.fract() == 0.0 && (0.0..=MAX_EXACT_FLOAT).contains(&float) =>
        {
            Some(float as u64)
        }
        _ => None,
    }
}

fn describe(raw: &Raw) -> String {
    let shortened = |text: &str| text.chars().take(60).collect::<String>();
    match &raw.value {
        RawValue::Text(text) => format!("the string {:?}", shortened(text)),
        RawValue::List(_) => "a list".into(),
        RawValue::Table(_) => "a table".into(),
        _ => shortened(raw.place.text()),
    }
}

fn read_partitions(key: &str, list: &Raw, items: &[Raw]) -> Result<Value, Problem> {
    if items.len() > MAX_PARTITIONS {
        return Err(Problem::new(format!("`{key}` may hold at most {MAX_PARTITIONS} partitions"))
            .on(&list.place));
    }
    items.iter().map(|item| read_partition(key, item)).collect()
}

fn read_partition(key: &str, item: &Raw) -> Result<Value, Problem> {
    const FIELDS: [(&str, Kind); 4] = [
        ("from", ROUNDS),
        ("until", ROUNDS),
        ("fraction", PROBABILITY),
        ("one_way", Kind::Boolean),
    ];
    let RawValue::Table(fields) = &item.value else {
        return Err(Problem::new(format!("`{key}` must be {}", Kind::Partitions)).on(&item.place));
    };
    let names = FIELDS.map(|(name, _)| name);
    if let Some(field) = fields.iter().find(|field| !names.contains(&field.name.as_str())) {
        let help = format!("did you mean `{}`?", nearest(&field.name, names).unwrap_or_default());
        return Err(Problem::new(format!("unknown key `{key}.{}`", field.name))
            .on(&field.name_place)
            .help(help));
    }
    let mut partition = Map::new();
    for (name, kind) in FIELDS {
        let value = match fields.iter().find(|field| field.name == name) {
            Some(field) => kind.read(&format!("{key}.{name}"), &field.raw)?,
            None if name == "one_way" => false.into(),
            None => {
                return Err(Problem::new(format!("each of `{key}` needs `{name}`")).on(&item.place));
            }
        };
        partition.insert(name.into(), value);
    }
    if partition["from"].as_u64() > partition["until"].as_u64() {
        return Err(Problem::new(format!("`{key}.until` lies before `{key}.from`")).on(&item.place));
    }
    Ok(partition.into())
}
