//! What `rumorlab protocols` prints.

use crate::{
    key::{Key, Unset},
    protocol::{Declaration, Registry},
    scenario::{KeyTable, inline},
};

const WIDTH: usize = 100;

/// A line for each protocol.
pub(crate) fn list(registry: &Registry) -> String {
    aligned(
        registry
            .declarations()
            .map(|protocol| (protocol.name.clone(), protocol.description.clone())),
        "",
    )
}

/// One protocol with all that it declares.
pub(crate) fn describe(protocol: &Declaration, keys: &KeyTable) -> String {
    let modes = Vec::from_iter(protocol.modes.iter().map(|mode| mode.name()));
    let mut text = format!("{}: {}\n\n", protocol.name, protocol.description);
    text += &format!("Timing modes: {}\n", modes.join(", "));
    text += &format!(
        "Fanout: {}\n",
        if protocol.hears_several_replies || protocol.plans_calls { "any" } else { "only 1" }
    );
    if protocol.has_adversary {
        text += "Adversary of its own: yes\n";
    }
    if protocol.streams {
        text += "Streams: yes\n";
    }
    if !protocol.phases.is_empty() {
        text += &format!("Phases: {}\n", protocol.phases.join(", "));
    }
    if let Some(verb) = &protocol.goal {
        text += &format!("Goal: that the nodes {verb}\n");
    }
    if protocol.has_fixed_length {
        text += "Runs for: the number of `rounds`\n";
    }
    if !protocol.series.is_empty() {
        let series =
            protocol.series.iter().map(|series| (series.name.clone(), series.label.clone()));
        text += &format!("Series:\n{}", aligned(series, "  "));
    }
    let read = protocol.keys_read().filter_map(|name| keys.find(name));
    let metrics = protocol.metrics.iter().map(|metric| (metric.name.clone(), metric.label.clone()));
    for (heading, lines) in [
        ("Keys", aligned(read.map(|key| (key.name.clone(), explain(key))), "  ")),
        ("Metrics", aligned(metrics, "  ")),
    ] {
        text += &match lines.as_str() {
            "" => format!("{heading}: none\n"),
            lines => format!("{heading}:\n{lines}"),
        };
    }
    text
}

fn explain(key: &Key) -> String {
    let default = match &key.unset {
        Unset::Default(value) => inline(value),
        Unset::Open(formula) => formula.clone(),
        Unset::Parameter => "none".into(),
    };
    format!("{}\ntakes {}; default: {default}", key.doc, key.kind).trim_start().into()
}

/// Names in one column, and their texts wrapped in another.
fn aligned(rows: impl Iterator<Item = (String, String)>, indent: &str) -> String {
    let rows = Vec::from_iter(rows);
    let width = rows.iter().map(|(name, _)| name.len() + 2).max().unwrap_or(0);
    let row = |(name, text): &(String, String)| {
        let (first, further) = (format!("{indent}{name:width$}"), format!("{indent}{:width$}", ""));
        let options = textwrap::Options::new(WIDTH).initial_indent(&first);
        textwrap::fill(text, options.subsequent_indent(&further)) + "\n"
    };
    rows.iter().map(row).collect()
}
