//! Reads a key's value from TOML.

use serde_json::{Map, Value};

use super::{
    latency_table,
    problem::Problem,
    raw::{Raw, RawValue},
};
use crate::{
    key::{Kind, PROBABILITY, time},
    network::regions::MAX_REGIONS,
    text::one_of,
};

/// The most partitions in one scenario.
const MAX_PARTITIONS: usize = 1000;

/// The value of `raw` for the key `key`, in its one spelling.
pub(super) fn read(kind: &Kind, key: &str, raw: &Raw) -> Result<Value, Problem> {
    match (kind, &raw.value) {
        (Kind::Partitions, RawValue::List(items)) => return read_partitions(key, raw, items),
        (Kind::Latencies, RawValue::List(rows)) => return read_latencies(key, raw, rows),
        (Kind::Latencies, RawValue::Text(path)) => {
            let table = latency_table::read(&raw.place.source.folder.join(path));
            return table.map_err(|problem| problem.on(&raw.place));
        }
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
    match (kind, &raw.value) {
        (Kind::Text, _) => text(raw).map(Value::from),
        (Kind::Path, _) => {
            let path = raw.place.source.folder.join(text(raw).filter(|path| !path.is_empty())?);
            std::path::absolute(path).ok()?.to_str().map(Value::from)
        }
        // `Kind::accept` tries all alternatives before it reads a power, so a label "2^3" stays one.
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
    let shortened = |text: &str| text.chars().take(60).collect::<String>();
    match &raw.value {
        RawValue::Text(text) => format!("the string {:?}", shortened(text)),
        RawValue::List(items) if items.is_empty() => "an empty list".into(),
        RawValue::List(items) => format!("a list of {}", items.len()),
        RawValue::Table(_) => "a table".into(),
        _ => shortened(raw.place.text()),
    }
}

/// Reads a matrix of times, or the form in which a scenario holds [a file's table](latency_table::read).
fn read_latencies(key: &str, matrix: &Raw, rows: &[Raw]) -> Result<Value, Problem> {
    let row_of = |kind: Kind| kind.list(1..=MAX_REGIONS);
    let is_name = |cell: &Raw| matches!(&cell.value, RawValue::Text(text) if time::milliseconds(text).is_none());
    let is_names =
        |row: &Raw| matches!(&row.value, RawValue::List(cells) if cells.iter().all(is_name));
    let has_no_gap = |row: &Raw| matches!(&row.value, RawValue::List(cells) if cells.iter().all(|cell| text(cell) != Some("")));
    let name_rows = match rows {
        [first, ..] if column_of_pairs(first).is_some() => {
            return rows.iter().map(|column| read_column_of_pairs(key, column)).collect();
        }
        [top, side, _, ..] if is_names(top) && is_names(side) && has_no_gap(side) => 2,
        [top, _, ..] if is_names(top) => 1,
        _ => return read(&row_of(row_of(Kind::time())), key, matrix),
    };
    let (names, rows) = rows.split_at(name_rows);
    let names = names.iter().map(|row| read(&row_of(Kind::Text), key, row));
    let cell = |cell: &Raw| match cell.value {
        RawValue::List(_) => read(&Kind::Text.list(1..=1), key, cell),
        _ => read_item(&Kind::time().or(Kind::words(&[""])), key, cell),
    };
    let row = |row: &Raw| match &row.value {
        RawValue::List(cells) if !cells.is_empty() => cells.iter().map(cell).collect(),
        _ => read(&row_of(Kind::time()), key, row),
    };
    names.chain(rows.iter().map(row)).collect()
}

/// The number, the heading and the table of one column of a list of pairs, with that table's rows.
fn column_of_pairs(column: &Raw) -> Option<(&[Raw; 3], &[Raw])> {
    let RawValue::List(parts) = &column.value else { return None };
    let parts: &[Raw; 3] = parts.as_slice().try_into().ok()?;
    let RawValue::List(rows) = &parts[2].value else { return None };
    rows.first().filter(|row| column_of_pairs(row).is_none()).map(|_| (parts, rows.as_slice()))
}

fn read_column_of_pairs(key: &str, column: &Raw) -> Result<Value, Problem> {
    let Some(([number, heading, table], rows)) = column_of_pairs(column) else {
        let message = format!("each column of `{key}` needs a number, a heading and a table");
        return Err(Problem::new(message).on(&column.place));
    };
    let number = read_item(&Kind::Whole(1, u32::MAX.into()), key, number)?;
    Ok(vec![number, read_item(&Kind::Text, key, heading)?, read_latencies(key, table, rows)?]
        .into())
}

fn read_partitions(key: &str, list: &Raw, items: &[Raw]) -> Result<Value, Problem> {
    if items.len() > MAX_PARTITIONS {
        return Err(Problem::new(format!("`{key}` may hold at most {MAX_PARTITIONS} partitions"))
            .on(&list.place));
    }
    items.iter().map(|item| read_partition(key, item)).collect()
}

fn read_partition(key: &str, item: &Raw) -> Result<Value, Problem> {
    let end = || Kind::rounds().or(Kind::time());
    let known = [
        ("from", end()),
        ("until", end()),
        ("fraction", PROBABILITY),
        ("region", Kind::Text),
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
            None if ["fraction", "region"].contains(&name) => continue,
            None => {
                return Err(Problem::new(format!("each of `{key}` needs `{name}`")).on(&item.place));
            }
        };
        partition.insert(name.into(), value);
    }
    let refusal = |message: String| Err(Problem::new(message).on(&item.place));
    if partition.contains_key("fraction") == partition.contains_key("region") {
        return refusal(format!("each of `{key}` needs either `fraction` or `region`"));
    }
    if partition["from"] == 0.0 && partition["until"].is_string() {
        partition["from"] = time::with_unit(0.0);
    }
    let ends = ["from", "until"].map(|end| &partition[end]);
    let [from, until] = ends.map(time::number_of);
    if !ends.iter().all(|end| end.is_u64()) && !ends.iter().all(|end| end.is_string()) {
        let rounds = Kind::rounds();
        return refusal(format!(
            "`{key}.from` and `until` must both be rounds, each {rounds}, or both be moments like \"10s\""
        ));
    } else if from > until || from == until && ends[0].is_string() {
        return refusal(format!("`{key}.until` lies before `{key}.from`, or at the same moment"));
    }
    Ok(partition.into())
}
