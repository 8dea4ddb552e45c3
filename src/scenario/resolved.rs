//! Writes a scenario out again, with every default.

use serde_json::Value;

use super::{settings::Setting, sweep::Sweep};
use crate::key::{Key, Unset};

/// TOML that reads back as the same scenario. `spell` gives each setting's value.
pub(super) fn to_toml(sweep: &Sweep, spell: &impl Fn(&Setting) -> Value) -> String {
    let mut lines = Vec::new();
    let mut current_table = "";
    let keys = &sweep.base.keys;
    let unused = Vec::from_iter(keys.registry.declarations().filter(|it| !sweep.involves(it)));
    for key in keys.iter() {
        let (table, name) = key.name.split_once('.').unwrap_or(("", &key.name));
        if unused.iter().any(|protocol| protocol.name == table) {
            continue;
        }
        if table != current_table {
            lines.push(format!("\n[{table}]"));
            current_table = table;
        }
        lines.extend(line(sweep, key, name, spell));
    }
    if !sweep.axes.is_empty() {
        lines.push("\n[sweep]".into());
    }
    for axis in &sweep.axes {
        let values = (0..axis.choices.len()).map(|choice| axis.value(choice, spell));
        let name =
            if axis.name.contains('.') { format!("\"{}\"", axis.name) } else { axis.name.clone() };
        lines.push(format!("{name} = {}", inline(&values.collect())));
    }
    lines.join("\n") + "\n"
}

fn line(
    sweep: &Sweep,
    key: &Key,
    name: &str,
    spell: &impl Fn(&Setting) -> Value,
) -> Option<String> {
    let is_swept = sweep.always_sets(&key.name);
    let is_given = |name: &str| sweep.settings().any(|setting| setting.key.name == name);
    let reads_file = sweep.base.value("topology.kind") == "file" && !sweep.sweeps("topology.kind");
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
        (_, Unset::Default(value)) => Some(format!("{name} = {}", inline(value))),
        (_, Unset::Open(reason)) => Some(format!("# {name}: {reason}")),
        (_, Unset::Parameter) => None,
    }
}

/// A value as TOML.
pub(crate) fn inline(value: &Value) -> String {
    to_toml_value(value).to_string()
}

/// Not by way of serde, for which a number is a table if serde_json has `arbitrary_precision`.
fn to_toml_value(value: &Value) -> toml::Value {
    match value {
        Value::Null => toml::Table::new().into(),
        Value::Bool(boolean) => (*boolean).into(),
        Value::Number(number) => {
            number.as_i64().map_or_else(|| number.as_f64().unwrap_or(f64::NAN).into(), Into::into)
        }
        Value::String(text) => text.as_str().into(),
        Value::Array(items) => toml::Value::Array(items.iter().map(to_toml_value).collect()),
        Value::Object(fields) => toml::Value::Table(
            fields.iter().map(|(name, value)| (name.clone(), to_toml_value(value))).collect(),
        ),
    }
}
