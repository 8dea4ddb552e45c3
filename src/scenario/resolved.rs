//! Writes a scenario out again, with every default.

use serde_json::Value;

use super::{
    keys::{KEYS, Key, Unset},
    settings::Setting,
    sweep::Sweep,
};

/// TOML that reads back as the same scenario. `spell` gives each setting's value.
pub(super) fn to_toml(sweep: &Sweep, spell: &impl Fn(&Setting) -> Value) -> String {
    let mut lines = Vec::new();
    let mut current_table = "";
    for key in KEYS.iter() {
        let (table, name) = key.name.split_once('.').unwrap_or(("", key.name));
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
    let is_swept = sweep.always_sets(key.name);
    let is_given = |name| sweep.settings().any(|setting| setting.key.name == name);
    let reads_file = sweep.base.value("topology.kind") == "file" && !sweep.sweeps("topology.kind");
    match (sweep.base.given(key.name), &key.unset) {
        (_, Unset::Parameter) if is_swept => None,
        _ if is_swept => Some(format!("# {name}: swept")),
        _ if key.name == "nodes" && reads_file => {
            Some(format!("# {name}: as many as the graph file has"))
        }
        (Some(setting), _) if !setting.value.is_null() => {
            Some(format!("{name} = {}", inline(&spell(setting))))
        }
        _ if key.rival().is_some_and(is_given) && key.default().is_some() => None,
        _ if sweep.base.iter().any(|setting| setting.replaces(key.name)) => None,
        (_, Unset::Default(value)) => Some(format!("{name} = {}", inline(value))),
        (_, Unset::Open(reason)) => Some(format!("# {name}: {reason}")),
        (_, Unset::Parameter) => None,
    }
}

/// A value as TOML.
pub(super) fn inline(value: &Value) -> String {
    toml::Value::try_from(value).expect("settings hold only what TOML can").to_string()
}
