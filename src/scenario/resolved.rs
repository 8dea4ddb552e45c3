//! Writes a scenario out again, with every default.

use serde_json::Value;

use super::{
    cases::CASES,
    defaults::{Defaults, KIND},
    settings::Setting,
    sweep::Sweep,
};
use crate::{
    key::{Key, Kind, Unset},
    text::is_control,
};

/// TOML that reads back as the same scenario. `spell` gives each setting's value.
pub(super) fn to_toml(sweep: &Sweep, spell: &impl Fn(&Setting) -> Value) -> String {
    let mut lines = Vec::new();
    let mut current_table = "";
    let (keys, defaults) = (&sweep.base.keys, Defaults::of(sweep));
    let unused =
        Vec::from_iter(keys.registry.declarations().filter(|protocol| !sweep.involves(protocol)));
    for key in keys.iter() {
        let (table, name) = key.name.split_once('.').unwrap_or(("", &key.name));
        let is_absent_target = table == "target"
            && !keys.is_of_a_protocol(table)
            && !sweep.base.iter().any(Setting::is_of_target);
        if is_absent_target || unused.iter().any(|protocol| protocol.name == table) {
            continue;
        }
        if table != current_table {
            lines.push(format!("\n[{table}]"));
            current_table = table;
        }
        lines.extend(line(sweep, &defaults, key, name, spell));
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

fn line(
    sweep: &Sweep,
    defaults: &Defaults,
    key: &Key,
    name: &str,
    spell: &impl Fn(&Setting) -> Value,
) -> Option<String> {
    let is_swept = sweep.always_sets(&key.name);
    let is_given = |name: &str| sweep.settings().any(|setting| setting.key.name == name);
    let kind = sweep.base.given(KIND).map(|kind| &*kind.value).or(defaults.common(KIND));
    let reads_file = kind.is_some_and(|kind| kind == "file") && !sweep.sweeps(KIND);
    match (sweep.base.given(&key.name), &key.unset) {
        (_, Unset::Parameter) if is_swept => None,
        _ if is_swept => Some(format!("# {name}: swept")),
        _ if key.name == "nodes" && reads_file => {
            Some(format!("# {name}: as many as the graph file has"))
        }
        (Some(setting), _) if !setting.value.is_null() => {
            Some(format!("{name} = {}", inline(&spell(setting))))
        }
        _ if key.excludes.as_deref().is_some_and(is_given) && key.default_value().is_some() => None,
        _ if sweep.base.iter().any(|setting| setting.replaces(&key.name)) => None,
        (_, Unset::Default(time))
            if is_bare_time(key, time) && sweep.setting_with_unit().is_some() =>
        {
            Some(format!("# {name}: not needed in this timing mode"))
        }
        _ if defaults.differ(&key.name) => {
            Some(format!("# {name}: each point has its own default"))
        }
        _ if let Some(value) = defaults.common(&key.name) => {
            Some(format!("{name} = {}", inline(value)))
        }
        (_, Unset::Default(value)) => Some(format!("{name} = {}", inline(value))),
        (_, Unset::Open(reason)) => Some(format!("# {name}: {reason}")),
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
