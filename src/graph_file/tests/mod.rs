mod declared;
mod doubts;
mod edge_list;
mod formats;
mod round_trips;
mod stored;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::seeded_cases;

/// Reads a file of this name, with these keys of `[topology]`.
fn read(name: &str, bytes: impl AsRef<[u8]>, keys: Value) -> Result<GraphFile, String> {
    let format = keys.get("format").cloned().unwrap_or("auto".into());
    let options = Options::new(&format, &keys["columns"], &keys["header"]);
    super::parse(Path::new(name), bytes.as_ref().to_vec(), &options, &FileBudget::default())
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<GraphFile, String> {
    read("g", bytes, json!({}))
}

/// Each edge once as `a-b`, in the order of the nodes' numbers.
fn edges(file: &GraphFile) -> String {
    let pairs =
        (0..file.nodes()).flat_map(|a| file.graph().neighbours(a).into_iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| a < b)
        .map(|(a, b)| format!("{}-{}", file.id(a), file.id(b)))
        .collect::<Vec<_>>()
        .join("|")
}

#[track_caller]
fn assert_read_quietly(expected: &str, texts: &[&str]) {
    assert_read_quietly_as("auto", expected, texts);
}

#[track_caller]
fn assert_read_quietly_as(format: &str, expected: &str, texts: &[&str]) {
    for text in texts {
        let file = read("g", text, json!({"format": format}))
            .unwrap_or_else(|problem| panic!("{text:?}: {problem}"));
        assert_eq!(
            (edges(&file).as_str(), file.reading.notes.as_slice()),
            (expected, &[][..]),
            "{text:?}"
        );
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, message: &str) {
    assert_says(parse(bytes), message);
}

#[track_caller]
fn assert_says(result: Result<GraphFile, String>, message: &str) {
    let problem = result.map(|file| edges(&file)).unwrap_err();
    assert!(problem.contains(message), "{problem}");
}
