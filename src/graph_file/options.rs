//! What a scenario says about how to read a graph file.

use serde::Deserialize;
use serde_json::Value;

use super::format::Format;

/// `topology.format`, `topology.columns` and `topology.header`. `None` leaves the choice to the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    pub(super) format: Option<Format>,
    /// Each is a heading, or a number from 1.
    pub(super) columns: Option<[Value; 2]>,
    pub(super) header: Option<bool>,
    /// Those of the three keys that are set, as in `topology.columns = [2,3]`.
    pub keys: String,
}

impl Options {
    /// From the checked values of the three keys, which are null if they are not set.
    pub fn new(format: &Value, columns: &Value, header: &Value) -> Self {
        let keys = [("format", format), ("columns", columns), ("header", header)];
        let keys = keys.iter().filter(|(_, value)| !value.is_null() && *value != "auto");
        Self {
            keys: Vec::from_iter(keys.map(|(name, value)| format!("`topology.{name} = {value}`")))
                .join(" and "),
            format: (format != "auto")
                .then(|| Format::deserialize(format).expect("the key admits only formats")),
            columns: columns.as_array().map(|pair| [pair[0].clone(), pair[1].clone()]),
            header: header.as_bool(),
        }
    }

    /// The keys that are set, but say nothing about a file of this format.
    pub(super) fn unused_by(&self, format: Format) -> Vec<String> {
        let keys = [
            (self.columns.is_some() && format != Format::Edges).then_some("topology.columns"),
            (self.header.is_some() && !format.is_table()).then_some("topology.header"),
        ];
        keys.into_iter().flatten().map(String::from).collect()
    }
}
