//! What a scenario says about how to read a graph file.

use serde::Deserialize;
use serde_json::Value;

use super::format::Format;

/// `topology.format`, `topology.columns` and `topology.header`. `None` leaves the choice to the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Options {
    pub(super) format: Option<Format>,
    pub(super) columns: Option<[Column; 2]>,
    pub(super) header: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Column {
    /// Counted from 0.
    At(usize),
    Named(String),
}

/// The version of the rules by which a file becomes a graph. Earlier versions are kept to rebuild
/// the graphs on which stored results were measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Reader {
    First,
    /// Like `Third`, but it accepts some files that are now refused.
    Second,
    /// Like `Current`, but it takes groups for nodes, `b #why` for a name, GML's attribute `Id` for
    /// the `id`, and JSON's numeric `key`s for positions.
    Third,
    Current,
}

impl Options {
    /// From the checked values of the three keys, which are null if they are not set.
    pub fn new(format: &Value, columns: &Value, header: &Value) -> Self {
        let column = |value: &Value| match value.as_u64() {
            Some(number) => Column::At(number as usize - 1),
            None => Column::Named(value.as_str().unwrap_or_default().into()),
        };
        Self {
            format: (format != "auto")
                .then(|| Format::deserialize(format).expect("the key admits only formats")),
            columns: columns.as_array().map(|pair| [column(&pair[0]), column(&pair[1])]),
            header: header.as_bool(),
        }
    }

    /// The keys that are set, but say nothing about a file of this format.
    pub(super) fn unused_by(&self, format: Format) -> Vec<&'static str> {
        let keys = [
            (self.columns.is_some() && format != Format::Edges).then_some("topology.columns"),
            (self.header.is_some() && !format.is_table()).then_some("topology.header"),
        ];
        keys.into_iter().flatten().collect()
    }
}

impl Column {
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::At(_) => None,
            Self::Named(name) => Some(name),
        }
    }
}
