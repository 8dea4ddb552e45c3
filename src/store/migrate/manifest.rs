//! Brings the manifest of an earlier result folder to today's layout.

use serde_json::{Map, Value};

use super::FORMAT_WITH_GRAPHS;

/// The first format that stores its `revision`.
const FORMAT_WITH_REVISION: u32 = 3;

/// Adds what a manifest of this `format` lacks to its `fields`.
pub(in crate::store) fn upgrade_manifest(format: u32, fields: &mut Map<String, Value>) {
    if format < FORMAT_WITH_REVISION {
        // Formats 1 and 2 came with revisions 1 and 2. But format 2 could hold the trials of format
        // 1, and then says so in `graph_reader`.
        let is_of_first = fields.get("graph_reader").is_some_and(|reader| reader == "first");
        fields.insert("revision".into(), if is_of_first { 1 } else { format }.into());
    }
    if format < FORMAT_WITH_GRAPHS {
        let users_files = fields.insert("graphs".into(), Value::Array(Vec::new()));
        fields.extend(users_files.map(|files| ("users_files".into(), files)));
    }
}
