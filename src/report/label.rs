//! Users' text and swept values, made safe and short enough to show.

use serde_json::{Map, Value};

use crate::{scenario::show, text::plain};

/// The most characters of a value in a table or a plot.
const MAX_VALUE: usize = 60;

/// The text with its middle cut out if it has more than `limit` characters.
pub(super) fn clipped(text: &str, limit: usize) -> String {
    let letters = Vec::from_iter(text.chars());
    if letters.len() <= limit {
        return text.into();
    }
    let (head, tail) = (&letters[..limit / 2], &letters[letters.len() - limit / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The words for those keys whose last part does not say enough.
const KEYS: [(&str, &str); 20] = [
    ("faults.attack.share", "share attacked"),
    ("faults.attack.round", "round of the attack"),
    ("rumor.every", "time between rumors"),
    ("rumor.every.mean", "mean time between rumors"),
    ("max_rounds", "round limit"),
    ("partner", "choice of partner"),
    ("max_callers", "callers served"),
    ("rumor.bits", "rumor size"),
    ("rumor.count", "rumors"),
    ("topology.kind", "graph"),
    ("topology.path", "graph file"),
    ("faults.crash", "crash probability"),
    ("faults.crash_until", "last round of crashes"),
    ("faults.loss", "loss probability"),
    ("faults.churn.up", "rounds between absences"),
    ("faults.churn.down", "rounds per absence"),
    ("timing.mode", "timing mode"),
    ("timing.sample", "sample size"),
    ("timing.stragglers.fraction", "share of stragglers"),
    ("timing.stragglers.factor", "slowdown of stragglers"),
];

/// A dotted key in words, without its table.
pub(super) fn key(name: &str) -> String {
    match KEYS.iter().find(|&&(key, _)| key == name) {
        Some(&(_, words)) => words.into(),
        None => name.split_once('.').map_or(name, |(_, rest)| rest).replace(['.', '_'], " "),
    }
}

/// The text with a capital first letter.
pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A swept value in few words, as in `push, no feedback, coin`.
pub(super) fn value(value: &Value) -> String {
    clipped(&plain(&words(value)), MAX_VALUE)
}

fn words(value: &Value) -> String {
    match value {
        Value::Array(list) if list.is_empty() => "none".into(),
        Value::Array(cuts) if cuts[0].is_object() => {
            Vec::from_iter(cuts.iter().map(partition)).join("; ")
        }
        Value::Object(fields) => table(fields),
        _ => show(value),
    }
}

fn table(fields: &Map<String, Value>) -> String {
    let field = |(name, value): (&String, &Value)| match value {
        // A word stands without its key, except for a slack or a time, which would be unclear
        // alone.
        Value::String(word) if name != "slack" && !word.ends_with(" ms") => word.clone(),
        Value::Bool(true) => key(name),
        Value::Bool(false) => format!("no {}", key(name)),
        _ => format!("{} {}", key(name), words(value)),
    };
    if fields.is_empty() {
        "defaults".into()
    } else {
        Vec::from_iter(fields.iter().map(field)).join(", ")
    }
}

fn partition(cut: &Value) -> String {
    let way = if cut["one_way"] == true { ", one-way" } else { "" };
    let group = show(cut.get("region").unwrap_or(&cut["fraction"]));
    let (when, [from, until]) = (
        if cut["from"].is_string() { "at" } else { "in rounds" },
        ["from", "until"].map(|end| show(&cut[end])),
    );
    format!("{group} {when} {from}–{until}{way}")
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn tables_and_partitions_read_as_words() {
        let variant = json!({ "direction": "push", "feedback": false, "k": 2 });
        let cuts = json!([{ "from": 1, "until": 25, "fraction": 0.5, "one_way": true }]);
        assert_eq!(value(&variant), "push, no feedback, k 2");
        assert_eq!(value(&cuts), "0.5 in rounds 1–25, one-way");
    }

    #[test]
    fn keys_read_as_words() {
        assert_eq!(
            ["faults.loss", "jpp.on_silence", "timing.latency.mean", "nodes"].map(key),
            ["loss probability", "on silence", "latency mean", "nodes"]
        );
        let keys = crate::scenario::KeyTable::built_in();
        assert!(KEYS.iter().all(|(name, _)| keys.find(name).is_some()));
    }

    #[test]
    fn control_characters_are_replaced_and_long_text_keeps_both_ends() {
        assert_eq!(plain("a\x1b[2J\r\nb\u{9b}\u{202e}é"), "a�[2J  b��é");
        assert_eq!(clipped("größer als gedacht", 6), "grö…cht");
    }
}
