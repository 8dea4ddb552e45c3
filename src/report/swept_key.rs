//! A swept key, and its values in words.

use std::collections::HashMap;

use indexmap::IndexSet;
use serde_json::{Map, Value};

use super::{label::clipped, number::count};
use crate::{
    Scenario,
    key::{Key, Kind},
    scenario::{CASE, KeyTable, Point, show},
    text::plain,
};

/// The most characters of a value in a table or a plot.
const MAX_VALUE: usize = 60;

pub(super) struct SweptKey<'a> {
    pub name: &'a str,
    /// `None` for a swept table, and for the cases.
    pub key: Option<&'a Key>,
    /// The key in words.
    pub label: String,
    pub values: IndexSet<&'a Value>,
    /// Each value in words. No two are the same.
    pub labels: Vec<String>,
    /// Whether only some protocols read it.
    pub is_of_a_protocol: bool,
}

impl<'a> SweptKey<'a> {
    /// The scenario's swept keys, with the values that they have at these points.
    pub fn all(scenario: &'a Scenario, points: &[&'a Point]) -> Vec<Self> {
        let (keys, is_in_ms) = (&**scenario.keys(), points[0].conditions.timing.is_in_ms);
        let labeller = Labeller { keys, is_in_ms, files: scenario.latency_files() };
        let key = |(name, _): (&'a String, _)| {
            let mut values = IndexSet::new();
            let firsts = points.iter().filter(|point| values.insert(&point.swept[name]));
            let labels =
                firsts.map(|point| clipped(&plain(&labeller.choice(name, point)), MAX_VALUE));
            let (labels, is_of_a_protocol) =
                (told_apart(labels.collect()), keys.is_of_a_protocol(name));
            let key = keys.find(name).map(|key| &**key);
            Self { name, key, label: labeller.key(name), values, labels, is_of_a_protocol }
        };
        points[0].axes().map(key).collect()
    }

    /// As in `slack = 8`.
    pub fn setting(&self, choice: usize) -> String {
        match self.is_a_name() || self.values[choice].is_object() {
            true => self.labels[choice].clone(),
            false => format!("{} = {}", self.label, self.labels[choice]),
        }
    }

    /// The key as it follows "by" in a title. A protocol's key is put in quotes, since it may be
    /// any words, such as "on silence".
    pub fn title(&self) -> String {
        if self.is_of_a_protocol { format!("“{}”", self.label) } else { self.label.clone() }
    }

    /// Whether it sets how often the rumors of a stream are published.
    pub fn is_of_rate(&self) -> bool {
        self.name.starts_with("rumor.every")
    }

    /// Whether its values name who runs: a protocol or a case.
    pub fn is_a_name(&self) -> bool {
        ["protocol", CASE].contains(&self.name)
    }

    /// Whether it says which protocol runs, or how, and not under what conditions.
    pub fn chooses_protocol(&self) -> bool {
        self.is_a_name() || self.is_of_a_protocol
    }

    /// Whether its values only tell runs of the same conditions apart.
    pub fn is_arbitrary(&self) -> bool {
        ["name", "seed", "trials"].contains(&self.name)
    }

    pub fn is_of_timing(&self) -> bool {
        self.name.split('.').next() == Some("timing")
    }
}

/// Numbers those labels that are the same, as two long values can be once they are cut short.
fn told_apart(labels: Vec<String>) -> Vec<String> {
    let mut counts = HashMap::<String, usize>::new();
    labels.iter().for_each(|label| *counts.entry(label.clone()).or_default() += 1);
    let label = |(number, label): (usize, String)| match counts[&label] {
        1 => label,
        _ => format!("{label} ({number})"),
    };
    (1..).zip(labels).map(label).collect()
}

struct Labeller<'a> {
    keys: &'a KeyTable,
    is_in_ms: bool,
    /// The file of each latency table that came from one.
    files: HashMap<&'a Value, &'a str>,
}

impl Labeller<'_> {
    /// A dotted key in words: its label, or else its name without its table.
    fn key(&self, name: &str) -> String {
        match self.keys.find(name).and_then(|key| key.label) {
            Some(label) => label.into(),
            None => name.split_once('.').map_or(name, |(_, rest)| rest).replace(['.', '_'], " "),
        }
    }

    /// The point's value on the axis `name`.
    fn choice(&self, name: &str, point: &Point) -> String {
        match &point.swept[name] {
            // A case without a name goes by what it sets.
            Value::Number(_) if name == CASE => {
                let settings = point.swept.iter().skip(point.axes().count());
                self.table(
                    "",
                    &settings.map(|(name, value)| (name.clone(), value.clone())).collect(),
                )
            }
            value => self.value(name, value),
        }
    }

    fn value(&self, name: &str, value: &Value) -> String {
        let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..1e15).contains(number);
        let whole = value.as_u64().or(value.as_f64().filter(is_whole).map(|number| number as u64));
        match (self.keys.find(name).map(|key| &key.kind), value) {
            (_, Value::Object(fields)) => self.table(&format!("{name}."), fields),
            (_, Value::Array(list)) if list.is_empty() => "none".into(),
            (Some(Kind::Latencies), _) => {
                self.files.get(value).map_or_else(|| show(value), |&file| file.into())
            }
            (Some(Kind::Partitions), Value::Array(cuts)) => {
                Vec::from_iter(cuts.iter().map(partition)).join("; ")
            }
            (Some(Kind::Time(_)), _)
                if self.is_in_ms
                    && let Some(time) = value.as_f64() =>
            {
                format!("{time} ms")
            }
            _ => whole.map_or_else(|| show(value), count),
        }
    }

    /// As in `push, no feedback, k 2`. A field's whole name begins with `prefix`.
    fn table(&self, prefix: &str, fields: &Map<String, Value>) -> String {
        let field = |(name, value): (&String, &Value)| match value {
            // A word stands without its key, except for a slack, which would be unclear alone.
            Value::String(word) if !name.ends_with("slack") => word.clone(),
            Value::Bool(true) => self.key(name),
            Value::Bool(false) => format!("no {}", self.key(name)),
            _ => format!("{} {}", self.key(name), self.value(&format!("{prefix}{name}"), value)),
        };
        match prefix {
            "faults." if fields.is_empty() => "no faults".into(),
            _ if fields.is_empty() => "defaults".into(),
            _ => Vec::from_iter(fields.iter().map(field)).join(", "),
        }
    }
}

fn partition(cut: &Value) -> String {
    let way = if cut["one_way"] == true { ", one-way" } else { "" };
    let group = show(cut.get("region").unwrap_or(&cut["fraction"]));
    let when = if cut["from"].is_string() { "at" } else { "in rounds" };
    let [from, until] = ["from", "until"].map(|end| show(&cut[end]));
    format!("{group} {when} {from}–{until}{way}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(sweep: &str) -> (String, Vec<String>) {
        let scenario: Scenario =
            format!("protocol = 'mongering'\n[sweep]\n{sweep}").parse().unwrap();
        let key = SweptKey::all(&scenario, &Vec::from_iter(scenario.points())).remove(0);
        (key.label, key.labels)
    }

    #[test]
    fn keys_tables_and_partitions_read_as_words() {
        let (_, variant) = labels("mongering = [{ direction = 'push', feedback = false, k = 2 }]");
        assert_eq!(variant, ["push, no feedback, k 2"]);
        let (_, cuts) = labels(
            "faults.partitions = [[{ from = 1, until = 25, fraction = 0.5, one_way = true }], []]",
        );
        assert_eq!(cuts, ["0.5 in rounds 1–25, one-way", "none"]);
        assert_eq!(labels("faults.loss = [0.5]").0, "loss probability");
        assert_eq!(labels("jpp.on_silence = ['retry']").0, "on silence");
    }

    #[test]
    fn values_that_are_alike_once_cut_short_are_numbered() {
        let [first, second] = ["a", "b"].map(|middle| format!("{0}{middle}{0}", "x".repeat(40)));
        let (_, labels) = labels(&format!("name = ['{first}', 'c', '{second}']"));
        assert!(labels[0].ends_with("x (1)") && labels[1] == "c" && labels[2].ends_with("x (3)"));
    }
}
