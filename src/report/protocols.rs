//! What `rumorlab protocols` prints.

use crate::{
    key::{Key, Unset},
    protocol::{Declaration, MetricLabel, Registry},
    scenario::{KeyTable, inline},
};

const WIDTH: usize = 100;

/// A line for each protocol.
pub(crate) fn list(registry: &Registry) -> String {
    let line = |protocol: &Declaration| (protocol.name.clone(), protocol.description.clone());
    aligned(registry.declarations().map(line), "")
}

/// One protocol with all that it declares.
pub(crate) fn describe(protocol: &Declaration, keys: &KeyTable) -> String {
    let modes = Vec::from_iter(protocol.modes.iter().map(|mode| mode.name()));
    let has_fanout = protocol.hears_several_replies || protocol.plans_calls;
    let facts = [
        Some(format!("Timing modes: {}", modes.join(", "))),
        Some(format!("Fanout: {}", if has_fanout { "any" } else { "only 1" })),
        protocol.has_adversary.then(|| "Adversary of its own: yes".into()),
        protocol.streams.then(|| "Streams: yes".into()),
        (!protocol.phases.is_empty()).then(|| format!("Phases: {}", protocol.phases.join(", "))),
        protocol.goal.as_ref().map(|verb| format!("Goal: that the nodes {verb}")),
        protocol.has_fixed_length.then(|| "Runs for: the number of `rounds`".into()),
    ];
    let mut text = format!("{}: {}\n\n", protocol.name, protocol.description);
    text.extend(facts.into_iter().flatten().map(|fact| fact + "\n"));

    let read = protocol.keys_read().filter_map(|name| keys.find(name));
    let labelled = |metric: &MetricLabel| (metric.name.clone(), metric.label.clone());
    for (heading, lines) in [
        ("Keys", aligned(read.map(|key| (key.name.clone(), explain(key))), "  ")),
        ("Metrics", aligned(protocol.metrics.iter().map(labelled), "  ")),
        ("Series", aligned(protocol.series.iter().map(labelled), "  ")),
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
