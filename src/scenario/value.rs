//! Reads a key's value from TOML.

use serde_json::{Value, json};

use super::{
    latency_table,
    problem::Problem,
    raw::{self, Raw, RawValue},
};
use crate::{
    key::{Kind, PROBABILITY, time},
    text::shortened,
};

/// The most partitions in one scenario.
const MAX_PARTITIONS: usize = 1000;

/// The value of `raw` in its one spelling. Messages call it `subject`, such as a key in backticks.
pub(super) fn read(kind: &Kind, subject: &str, raw: &Raw) -> Result<Value, Problem> {
    let item_subject = || format!("each item of {subject}");
    let problem = |cause: String| Problem::new(format!("{subject} {cause}")).on(&raw.place);
    match (kind, &raw.value) {
        (Kind::Partitions, RawValue::List(items)) if items.len() > MAX_PARTITIONS => {
            Err(problem(format!("may hold at most {MAX_PARTITIONS} partitions")))
        }
        (Kind::Partitions, RawValue::List(items)) => items.iter().map(read_partition).collect(),
        (Kind::Latencies, RawValue::List(_)) => read_latencies(&item_subject(), raw),
        (Kind::Latencies, RawValue::Text(path)) => {
            let table = latency_table::read(&raw.place.source.folder.join(path));
            table.map_err(|problem| problem.on(&raw.place))
        }
        (Kind::List(item, length), RawValue::List(items)) if length.contains(&items.len()) => {
            items.iter().map(|raw| read(item, &item_subject(), raw)).collect()
        }
        _ => accept(kind, raw).ok_or_else(|| {
            let problem = problem(format!("must be {kind}, not {}", describe(raw)));
            match &raw.value {
                RawValue::Text(text) if text.trim().parse::<f64>().is_ok_and(f64::is_finite) => {
                    problem.help("a number goes without quotes, and has a digit before its point")
                }
                _ => problem,
            }
        }),
    }
}

fn accept(kind: &Kind, raw: &Raw) -> Option<Value> {
    match (kind, &raw.value) {
        (Kind::Text, _) => text(raw).map(Value::from),
        (Kind::Path, _) => {
            let path = raw.place.source.folder.join(text(raw).filter(|path| !path.is_empty())?);
            std::path::absolute(path).ok()?.to_str().map(Value::from)
        }
        // `Kind::accept` tries all alternatives before it reads a power, so "2^3" can be a label.
        (_, RawValue::Text(text)) => kind.accept(&text.as_str().into()),
        (Kind::Either(kinds), _) => kinds.iter().find_map(|kind| accept(kind, raw)),
        (_, RawValue::Scalar(value)) => kind.accept(value),
        (_, RawValue::List(_) | RawValue::Table(_)) => None,
    }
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
    match &raw.value {
        RawValue::Text(text) => format!("the string {:?}", shortened(text, 60)),
        RawValue::List(items) => format!("a list of {}", items.len()),
        RawValue::Table(_) => "a table".into(),
        _ => shortened(raw.place.text(), 60),
    }
}

/// Reads a matrix of times, or [a file's table](latency_table::read) as a scenario holds it. This
/// only gives each time its one spelling. The point that uses the table checks its shape.
fn read_latencies(subject: &str, raw: &Raw) -> Result<Value, Problem> {
    match &raw.value {
        RawValue::List(parts)
            if let [number, heading, table] = &parts[..]
                && let (RawValue::Scalar(number), RawValue::Text(heading)) =
                    (&number.value, &heading.value)
                && matches!(&table.value, RawValue::List(rows) if rows.len() > 1) =>
        {
            // One column of a file of pairs, whose number and heading are no times.
            Ok(json!([number, heading, read_latencies(subject, table)?]))
        }
        RawValue::List(items) => items.iter().map(|item| read_latencies(subject, item)).collect(),
        RawValue::Text(name) if time::milliseconds(name).is_none() => {
            Ok(accept(&Kind::time(), raw).unwrap_or(json!(name)))
        }
        _ => read(&Kind::time(), subject, raw),
    }
}

fn read_partition(item: &Raw) -> Result<Value, Problem> {
    let end = || Kind::rounds().or(Kind::time());
    let names = ["from", "until", "fraction", "region", "one_way"];
    let kinds = [end(), end(), PROBABILITY, Kind::Text, Kind::Boolean];
    let fields = if let RawValue::Table(fields) = &item.value { &fields[..] } else { &[] };
    let mut partition = json!({});
    for ((name, kind), raw) in names.iter().zip(kinds).zip(raw::pick(fields, names, "a partition")?)
    {
        if let Some(raw) = raw {
            partition[name] = read(&kind, &format!("a partition's `{name}`"), raw)?;
        }
    }
    partition["one_way"] = (partition["one_way"] == true).into();
    if partition["from"] == 0.0 && partition["until"].is_string() {
        partition["from"] = time::with_unit(0.0);
    }
    let ends = ["from", "until"].map(|end| &partition[end]);
    let [from, until] = ends.map(time::number_of);
    let needs = if !ends.iter().all(|end| end.is_u64()) && !ends.iter().all(|end| end.is_string()) {
        "`from` and `until`, which must both be rounds, from 1, or both be moments like \"10s\""
    } else if from > until || from == until && ends[0].is_string() {
        "an `until` that lies after its `from`"
    } else if partition["fraction"].is_null() == partition["region"].is_null() {
        "either `fraction` or `region`"
    } else {
        return Ok(partition);
    };
    Err(Problem::new(format!("each of `faults.partitions` needs {needs}")).on(&item.place))
}
