//! What makes two scenarios the same experiment.

use std::{collections::BTreeMap, fmt, path::Path, sync::Arc};

use indexmap::IndexMap;
use serde_json::Value;

use super::{
    GRAPH_FOLDER, KeyTable,
    graph_files::path_of,
    problem::{Problem, Source},
    raw, resolved,
    settings::Setting,
    sweep::Sweep,
};

/// The SHA-256 of each graph file, by its name within [`GRAPH_FOLDER`].
pub(crate) type Digests = BTreeMap<String, String>;

/// A portable scenario's resolved values, which its graph files need not be loaded for.
///
/// Spelling, comments and defaults left out make no difference to it, so a text that an earlier
/// version wrote has the same identity as today's.
pub(crate) struct ScenarioIdentity {
    /// The default, if `trials` is swept.
    pub trials: u64,
    /// All other values by dotted key.
    values: IndexMap<String, toml::Value>,
}

/// A key in which two identities differ.
pub(crate) struct Difference {
    key: String,
    values: [Option<String>; 2],
}

impl ScenarioIdentity {
    /// Reads `text`, which errors call `name`.
    pub fn read(
        keys: &Arc<KeyTable>,
        name: &str,
        text: String,
        digests: &Digests,
    ) -> Result<Self, Problem> {
        let source = Source { name: name.into(), text, folder: "/".into(), is_override: false };
        let sweep = Sweep::read(keys, &raw::document(source)?)?;
        let names_are_in_records = sweep.sweeps("topology.path");
        let spell = |setting: &Setting| {
            path_of(setting).map_or_else(
                || setting.value.clone(),
                |path| describe_graph(path, digests, names_are_in_records),
            )
        };
        let table = resolved::to_toml(&sweep, &spell).parse().map_err(|error| {
            Problem::new(format!("{name} is no scenario that can be run: {error}"))
        })?;
        let mut values = IndexMap::new();
        flatten("", table, &mut values);
        // The order of the swept keys is the order of the points.
        values.insert(
            "sweep".into(),
            Vec::from_iter(sweep.axes.iter().map(|axis| &*axis.name)).into(),
        );
        let trials = values.shift_remove("trials").and_then(|trials| trials.as_integer());
        Ok(Self { trials: trials.unwrap_or(1).unsigned_abs(), values })
    }

    /// The first difference in anything but the number of trials.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        let values = |key: &String| [self, other].map(|identity| identity.values.get(key));
        let key = self.values.keys().chain(other.values.keys()).find(|key| {
            let [ours, theirs] = values(key);
            ours != theirs
        })?;
        let values = values(key).map(|value| value.map(toml::Value::to_string));
        Some(Difference { key: key.clone(), values })
    }
}

impl Difference {
    /// A clause about the two identities, each in the place that it came from, such as "in a.toml".
    pub fn between(&self, first: impl fmt::Display, second: impl fmt::Display) -> String {
        let [ours, theirs] =
            self.values.each_ref().map(|value| value.as_deref().unwrap_or("swept or not set"));
        format!("`{}` is {ours} {first}, but {theirs} {second}", self.key)
    }
}

fn describe_graph(path: &str, digests: &Digests, with_name: bool) -> Value {
    let folder = std::path::absolute(Path::new("/").join(GRAPH_FOLDER)).unwrap_or_default();
    let name = Path::new(path).strip_prefix(folder).ok().and_then(Path::to_str);
    let name = name.unwrap_or(path).replace(std::path::MAIN_SEPARATOR, "/");
    match digests.get(&name) {
        Some(digest) if with_name => format!("{name} with SHA-256 {digest}").into(),
        Some(digest) => format!("the graph file with SHA-256 {digest}").into(),
        None => name.into(),
    }
}

fn flatten(prefix: &str, table: toml::Table, values: &mut IndexMap<String, toml::Value>) {
    for (name, value) in table {
        match value {
            toml::Value::Table(table) => flatten(&format!("{prefix}{name}."), table, values),
            value => _ = values.insert(format!("{prefix}{name}"), value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::{BUILT_IN, Scenario};

    fn difference(first: &str, second: &str) -> Option<String> {
        let digests = [("a", "01"), ("b", "01"), ("c", "02")];
        let digests = Digests::from(digests.map(|(name, digest)| (name.into(), digest.into())));
        let read = |text: &str| {
            ScenarioIdentity::read(KeyTable::built_in(), "text", text.into(), &digests).unwrap()
        };
        read(first).difference(&read(second)).map(|difference| difference.between("here", "there"))
    }

    #[test]
    fn spelling_defaults_and_trials_make_no_difference() {
        let plain = "protocol = 'push-pull'\nnodes = 1000\n[faults]\nloss = 0.5";
        let other = "# again\nfaults.loss = 5e-1\nnodes = 1e3\nseed = 1\ntrials = 9\nprotocol = 'Push_Pull'";
        assert_eq!(difference(plain, other), None);
    }

    #[test]
    fn every_built_in_scenario_has_the_identity_of_its_resolved_text() {
        for built_in in BUILT_IN.iter() {
            let resolved = Scenario::load(built_in.name, &[]).unwrap().to_portable_toml();
            assert_eq!(difference(built_in.text, &resolved), None, "{}", built_in.name);
        }
    }

    #[test]
    fn a_difference_names_its_key_and_both_values() {
        assert_eq!(difference("", "seed = 2").unwrap(), "`seed` is 1 here, but 2 there");
        assert_eq!(
            difference("sweep.trials = [1, 2]", "sweep.trials = [1, 3]").unwrap(),
            "`sweep.trials` is [1, 2] here, but [1, 3] there"
        );
        assert_eq!(
            difference("[sweep]\nseed = [1]\nnodes = [9]", "[sweep]\nnodes = [9]\nseed = [1]")
                .unwrap(),
            r#"`sweep` is ["seed", "nodes"] here, but ["nodes", "seed"] there"#
        );
    }

    #[test]
    fn a_graph_file_is_known_by_its_bytes_and_if_it_is_swept_by_its_name_too() {
        let fixed = |name| format!("topology.path = 'graphs/{name}'");
        let swept = |name| format!("sweep.topology.path = ['graphs/{name}']");
        assert_eq!(difference(&fixed("a"), &fixed("b")), None);
        assert!(difference(&fixed("a"), &fixed("c")).is_some());
        assert!(difference(&swept("a"), &swept("b")).is_some());
    }
}
