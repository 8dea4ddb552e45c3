//! All that knows how earlier versions stored their results.

mod graph_check;
mod users_files;

use serde_json::{Map, Value};

pub(super) use graph_check::{GraphCheck, unconfirmed_graph};
pub(super) use users_files::{UsersFiles, check_users_files};

/// The first format of folders and of recordings that stores graphs as they were parsed.
pub(super) const FORMAT_WITH_GRAPHS: u32 = 4;

/// The first format of folders that stores its `revision`.
const FORMAT_WITH_REVISION: u32 = 3;

/// Adds what a manifest of this `format` lacks to its `fields`.
pub(super) fn upgrade_manifest(format: u32, fields: &mut Map<String, Value>) {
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

/// The first format of recordings that describes its users' protocols.
const FORMAT_WITH_PROTOCOLS: u32 = 4;

/// The names that are built in today, and that a user's protocol could have in a recording of this
/// `format`. Such a recording lists those of them that meant the `built_in` protocol.
pub(super) fn users_names(format: u32, built_in: &[String]) -> Vec<&'static str> {
    let is_users = |name: &&str| {
        format < FORMAT_WITH_PROTOCOLS && built_in.iter().all(|listed| listed != name)
    };
    ["push-sum", "name-dropper", "memberlist"].into_iter().filter(is_users).collect()
}
