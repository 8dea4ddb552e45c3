//! Writes a scenario out again, with every default.

use serde_json::Value;

use super::{
    cases::CASES,
    defaults::{Defaults, KIND},
    settings::Setting,
    sweep::Sweep,
};
use crate::{
    key::{Key, Kind, Unset, within},
    text::is_control,
};

/// What a resolved scenario says about a key outside `[sweep]`.
pub(super) enum Entry {
    Value(Value),
    /// Why the key has no one value.
    Comment(String),
}

/// TOML that reads back as the same scenario. `spell` gives each setting's value.
pub(super) fn to_toml(sweep: &Sweep, spell: &impl Fn(&Setting) -> Value) -> String {
    let mut lines = Vec::new();
    let mut current_table = "";
    for (key, entry) in entries(sweep, &Defaults::of(sweep), spell) {
        let (table, name) = key.name.split_once('.').unwrap_or(("", &key.name));
        if table != current_table {
            lines.push(format!("\n[{table}]"));
            current_table = table;
        }
        lines.push(match entry {
            Entry::Value(value) => format!("{name} = {}", inline(&value)),
            Entry::Comment(comment) => format!("# {name}: {comment}"),
        });
    }
    if !sweep.axes.is_empty() {
        lines.push("\n[sweep]".into());
    }
    for axis in &sweep.axes {
        let values = (0..axis.choices.len()).map(|choice| axis.value(choice, spell));
        let name = match axis.name.as_str() {
            _ if axis.is_of_cases => CASES.into(),
            dotted if dotted.contains('.') => format!("\"{dotted}\""),
            name => name.to_owned(),
        };
        lines.push(format!("{name} = {}", inline(&values.collect())));
    }
    lines.join("\n") + "\n"
}

/// The keys that a resolved scenario has outside `[sweep]`, in their order.
pub(super) fn entries<'a>(
    sweep: &'a Sweep,
    defaults: &Defaults,
    spell: &impl Fn(&Setting) -> Value,
) -> impl Iterator<Item = (&'a Key, Entry)> {
    let keys = &sweep.base.keys;
    let unused =
        Vec::from_iter(keys.registry.declarations().filter(|protocol| !sweep.involves(protocol)));
    let has_target = sweep.base.iter().any(|setting| setting.key.is_of_target());
    keys.iter()
        .filter(move |key| has_target || !key.is_of_target())
        .filter(move |key| {
            unused.iter().all(|protocol| within(&protocol.name, &key.name).is_none())
        })
        .filter_map(move |key| Some((key, entry(sweep, defaults, key, spell)?)))
}

fn entry(
    sweep: &Sweep,
    defaults: &Defaults,
    key: &Key,
    spell: &impl Fn(&Setting) -> Value,
) -> Option<Entry> {
    let is_swept = sweep.always_sets(&key.name);
    let is_given = |name: &str| sweep.settings().any(|setting| setting.key.name == name);
    let kind = sweep.base.given(KIND).map(|kind| &*kind.value).or(defaults.common(KIND));
    let reads_file = kind.is_some_and(|kind| kind == "file") && !sweep.sweeps(KIND);
    let comment = |text: &str| Some(Entry::Comment(text.into()));
    match (sweep.base.given(&key.name), &key.unset) {
        (_, Unset::Parameter) if is_swept => None,
        _ if is_swept => comment("swept"),
        _ if key.name == "nodes" && reads_file => comment("as many as the graph file has"),
        (Some(setting), _) if !setting.value.is_null() => Some(Entry::Value(spell(setting))),
        _ if key.excludes.as_deref().is_some_and(is_given) && key.default_value().is_some() => None,
        _ if sweep.base.iter().any(|setting| setting.replaces(&key.name)) => None,
        (_, Unset::Default(time))
            if is_bare_time(key, time) && sweep.setting_with_unit().is_some() =>
        {
            comment("not needed in this timing mode")
        }
        _ if defaults.differ(&key.name) => comment("each point has its own default"),
        _ if let Some(value) = defaults.common(&key.name) => Some(Entry::Value(value.clone())),
        (_, Unset::Default(value)) => Some(Entry::Value(value.clone())),
        (_, Unset::Open(reason)) => comment(reason),
        (_, Unset::Parameter) => None,
    }
}

/// Whether a scenario with units would refuse this value for its lack of one.
fn is_bare_time(key: &Key, value: &Value) -> bool {
    matches!(key.kind, Kind::Time(_)) && value.as_f64() != Some(0.0)
}

/// A value as TOML on one line, which is safe to show in a terminal.
///
/// It avoids serde, which would write a number as a table if any crate switched on serde_json's
/// `arbitrary_precision`.
pub(crate) fn inline(value: &Value) -> String {
    match value {
        Value::Bool(boolean) => boolean.to_string(),
        Value::Number(number) => {
            let decimal = || toml::Value::from(number.as_f64().unwrap_or(f64::NAN));
            number.as_i64().map_or_else(decimal, Into::into).to_string()
        }
        Value::String(text) if text.contains(is_control) => {
            format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
        }
        Value::String(text) => toml::Value::from(text.as_str()).to_string(),
        Value::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(inline)).join(", ")),
        Value::Object(fields) if !fields.is_empty() => {
            let fields = fields.iter().map(|(name, value)| format!("{name} = {}", inline(value)));
            format!("{{ {} }}", Vec::from_iter(fields).join(", "))
        }
        Value::Object(_) | Value::Null => "{}".into(),
    }
}

fn escaped(letter: char) -> String {
    match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if is_control(letter) => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.into(),
    }
}
