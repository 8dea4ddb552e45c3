//! Reads a key's value from TOML.

use serde_json::{Map, Value};

use super::{
    problem::Problem,
    raw::{Raw, RawValue},
};
use crate::{
    key::{Kind, PROBABILITY},
    text::one_of,
};

/// The most partitions in one scenario.
const MAX_PARTITIONS: usize = 1000;

/// The value of `raw` for the key `key`, in its one spelling.
pub(super) fn read(kind: &Kind, key: &str, raw: &Raw) -> Result<Value, Problem> {
    match (kind, &raw.value) {
        (Kind::Partitions, RawValue::List(items)) => return read_partitions(key, raw, items),
        (Kind::List(item, length), RawValue::List(items)) if length.contains(&items.len()) => {
            return items.iter().map(|raw| read_item(item, key, raw)).collect();
        }
        _ => {}
    }
    accept(kind, raw).ok_or_else(|| {
        let problem =
            Problem::new(format!("`{key}` must be {kind}, not {}", describe(raw))).on(&raw.place);
        match &raw.value {
            RawValue::List(_) if matches!(kind, Kind::List(..)) => problem,
            RawValue::List(_) => {
                problem.help(format!("to try several values, put `{key} = [...]` under `[sweep]`"))
            }
            RawValue::Text(text) if text.trim().parse::<f64>().is_ok_and(f64::is_finite) => {
                problem.help("a number goes without quotes, and has a digit before its point")
            }
            RawValue::Text(text) => problem.suggest(text, kind.known_words(), None),
            _ => problem,
        }
    })
}

fn read_item(kind: &Kind, key: &str, raw: &Raw) -> Result<Value, Problem> {
    if matches!(kind, Kind::List(..)) && matches!(raw.value, RawValue::List(_)) {
        return read(kind, key, raw);
    }
    accept(kind, raw).ok_or_else(|| {
        Problem::new(format!("each item of `{key}` must be {kind}, not {}", describe(raw)))
            .on(&raw.place)
    })
}

fn accept(kind: &Kind, raw: &Raw) -> Option<Value> {
    match kind {
        // Where a string is a value of its own, as a node's label is, "2^3" stays one.
        Kind::Either(_) if matches!(raw.value, RawValue::Text(_)) => kind.accept(&scalar(raw)?),
        Kind::Either(kinds) => kinds.iter().find_map(|kind| accept(kind, raw)),
        Kind::Text => text(raw).map(Value::from),
        Kind::Path => {
            let path = raw.place.source.folder.join(text(raw).filter(|path| !path.is_empty())?);
            std::path::absolute(path).ok()?.to_str().map(Value::from)
        }
        _ => kind.accept(&scalar(raw)?),
    }
}

fn scalar(raw: &Raw) -> Option<Value> {
    Some(match raw.value {
        RawValue::Text(ref text) => text.as_str().into(),
        RawValue::Integer(integer) => {
            i64::try_from(integer).map_or((integer as f64).into(), Value::from)
        }
        RawValue::Float(float) => float.into(),
        RawValue::Boolean(boolean) => boolean.into(),
        RawValue::Date | RawValue::List(_) | RawValue::Table(_) => return None,
    })
}

/// A string. On the command line a bare word is one even if it looks like a number or a date.
fn text(raw: &Raw) -> Option<&str> {
    match &raw.value {
        RawValue::Text(text) => Some(text),
        RawValue::List(_) | RawValue::Table(_) => None,
        _ => raw.place.source.is_override.then(|| raw.place.text()),
    }
}

fn describe(raw: &Raw) -> String {
    let shortened = |text: &str| text.chars().take(60).collect::<String>();
    match &raw.value {
        RawValue::Text(text) => format!("the string {:?}", shortened(text)),
        RawValue::List(items) if items.is_empty() => "an empty list".into(),
        RawValue::List(items) => format!("a list of {}", items.len()),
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
    let known = [
        ("from", Kind::rounds()),
        ("until", Kind::rounds()),
        ("fraction", PROBABILITY),
        ("one_way", Kind::Boolean),
    ];
    let RawValue::Table(fields) = &item.value else {
        return Err(Problem::new(format!("`{key}` must be {}", Kind::Partitions)).on(&item.place));
    };
    let names = known.each_ref().map(|&(name, _)| name);
    if let Some(field) = fields.iter().find(|field| !names.contains(&field.name.as_str())) {
        let fields = format!("a partition takes {}", one_of(names));
        return Err(Problem::new(format!("unknown key `{key}.{}`", field.name))
            .on(&field.name_place)
            .suggest(&field.name, names, [fields]));
    }
    let mut partition = Map::new();
    for (name, kind) in known {
        let value = match fields.iter().find(|field| field.name == name) {
            Some(field) => read(&kind, &format!("{key}.{name}"), &field.raw)?,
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
