//! JSON values that stay slices of their text until they are read. A tree of a whole document would
//! take over ten times its size.

use std::{borrow::Cow, collections::BTreeMap};

use serde::Deserialize;
use serde_json::{Deserializer, Value, value::RawValue};

pub(super) type Json<'a> = &'a RawValue;
pub(super) type Fields<'a> = BTreeMap<String, Json<'a>>;

pub(super) fn parse<'a, T: Deserialize<'a>>(json: Json<'a>) -> Option<T> {
    serde_json::from_str(json.get()).ok()
}

pub(super) fn object(json: Json<'_>) -> Option<Fields<'_>> {
    json.get().starts_with('{').then(|| parse(json))?
}

/// The items of a list, one by one.
pub(super) fn items(list: Json<'_>) -> impl Iterator<Item = Json<'_>> + Clone {
    let mut rest = list.get();
    std::iter::from_fn(move || {
        // Each item follows a bracket or a comma.
        let text = rest.trim_start().strip_prefix(['[', ','])?;
        let mut values = Deserializer::from_str(text).into_iter();
        let item = values.next()?.ok()?;
        rest = &text[values.byte_offset()..];
        Some(item)
    })
}

/// A string without its quotes, or any other value but `null` as compact JSON.
pub(super) fn as_id(json: Json) -> Option<String> {
    // A tuple of coordinates may be an id. The tree of a long list would fill the memory.
    const MAX_BYTES: usize = 10_000;
    match parse(Some(json).filter(|json| json.get().len() <= MAX_BYTES)?)? {
        Value::Null => None,
        Value::String(text) => Some(text),
        other => Some(other.to_string()),
    }
}

/// Replaces Python's `NaN` and `Infinity`, which JSON lacks. They are never ids, so 0 will do.
pub(super) fn without_python_floats(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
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
    mended.into()
}
