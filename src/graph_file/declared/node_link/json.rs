//! JSON values that stay slices of their text until they are read. A tree of a whole document would
//! take over ten times its size.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use crate::model::NodeId;

pub(super) type Json<'a> = &'a RawValue;
pub(super) type Fields<'a> = BTreeMap<String, Json<'a>>;

pub(super) fn parse<'a, T: Deserialize<'a>>(json: Json<'a>) -> Option<T> {
    serde_json::from_str(json.get()).ok()
}

pub(super) fn is_object(json: Json) -> bool {
    json.get().starts_with('{')
}

pub(super) fn object(json: Json<'_>) -> Option<Fields<'_>> {
    is_object(json).then(|| parse(json))?
}

pub(super) fn position(end: Json) -> Option<NodeId> {
    end.get().parse().ok()
}

/// A string without its quotes, or any other value but `null` as compact JSON.
pub(super) fn as_id(json: Json) -> Option<String> {
    match parse(json)? {
        Value::Null => None,
        Value::String(text) => Some(text),
        other => Some(other.to_string()),
    }
}

/// Replaces Python's `NaN` and `Infinity`, which JSON lacks. They are never ids, so 0 will do.
pub(super) fn without_python_floats(text: &str) -> String {
    let (mut mended, mut is_in_string) = (String::with_capacity(text.len()), false);
    // Ending the pieces at commas too keeps their copies small.
    for piece in text.split_inclusive(['"', ',']) {
        match is_in_string {
            true => mended += piece,
            false => mended += &piece.replace("NaN", "0  ").replace("Infinity", "0       "),
        }
        if let Some(body) = piece.strip_suffix('"') {
            let backslashes = body.len() - body.trim_end_matches('\\').len();
            is_in_string ^= backslashes.is_multiple_of(2);
        }
    }
    mended
}
