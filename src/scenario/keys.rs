//! The table of all keys, which is made from a program's protocols.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;

use super::{
    general_keys::{self, FIRST_AFTER_PROTOCOLS},
    problem::{Place, Problem},
};
use crate::{
    Error,
    key::{Key, Kind, within},
    protocol::{Declaration, Registry, general_key_of},
    text::{close_match, one_of, shortened},
};

#[derive(Debug)]
pub(crate) struct KeyTable {
    pub registry: Registry,
    /// In the order in which a resolved scenario has them.
    keys: IndexMap<String, Arc<Key>>,
}

impl KeyTable {
    /// The keys of the stock program.
    pub fn built_in() -> &'static Arc<Self> {
        static TABLE: LazyLock<Arc<KeyTable>> =
            LazyLock::new(|| Arc::new(KeyTable::of(Registry::built_in())));
        &TABLE
    }

    fn of(registry: Registry) -> Self {
        let names = Vec::from_iter(registry.declarations().map(|protocol| protocol.name.as_str()));
        let mut keys = Vec::from_iter(general_keys::all(&names));
        let table = |key: &Key| key.name.split('.').next().unwrap_or_default().to_owned();
        keys.retain(|key| !names.contains(&table(key).as_str()));
        let at = keys.iter().take_while(|key| key.name != FIRST_AFTER_PROTOCOLS).count();
        let of_protocols = registry.declarations().flat_map(|protocol| &protocol.keys);
        let of_protocols =
            of_protocols.map(|key| with_kind(key, &keys).unwrap_or_else(|_| key.clone()));
        keys.splice(at..at, Vec::from_iter(of_protocols));
        let keys = keys.into_iter().map(|key| (key.name.clone(), Arc::new(key))).collect();
        Self { registry, keys }
    }

    /// The table with a program's own protocols.
    pub fn with(self: &Arc<Self>, protocols: Vec<Declaration>) -> Result<Arc<Self>, Error> {
        for declaration in &protocols {
            let name = declaration.name.as_str();
            let is_taken = name == "sweep" || self.find(name).is_some() || self.is_table(name);
            if is_taken && self.registry.find(name).is_none() {
                return Err(Registry::refusal(declaration, "its name is a key of every scenario"));
            }
            let general = Vec::from_iter(general_keys::all(&[name]));
            if let Some(cause) =
                declaration.keys.iter().find_map(|key| with_kind(key, &general).err())
            {
                return Err(Registry::refusal(declaration, cause));
            }
        }
        self.replacing(&[], protocols)
    }

    /// The table without the protocols of these `names`, and with the `protocols`. A stored protocol
    /// may have a name that a general key has taken since, and then replaces that key too.
    pub fn replacing(
        self: &Arc<Self>,
        names: &[&str],
        protocols: Vec<Declaration>,
    ) -> Result<Arc<Self>, Error> {
        if names.is_empty() && protocols.is_empty() {
            return Ok(Arc::clone(self));
        }
        Ok(Arc::new(Self::of(self.registry.clone().without(names).with(protocols)?)))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Key> + Clone {
        self.keys.values().map(|key| &**key)
    }

    pub fn find(&self, name: &str) -> Option<&Arc<Key>> {
        self.keys.get(name)
    }

    /// Whether a key, or a table of keys, is one that only some protocols read.
    pub fn is_of_a_protocol(&self, name: &str) -> bool {
        name.split('.').next().is_some_and(|table| self.registry.find(table).is_some())
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.keys.get_index_of(name)
    }

    pub(super) fn is_table(&self, name: &str) -> bool {
        self.iter().any(|key| within(name, &key.name).is_some())
    }

    /// The error for an unknown key. It suggests a key that is spelled alike, or else one that has
    /// the same last word, since a key is easily written under the wrong `[table]`.
    pub(super) fn unknown(&self, name: &str, place: &Place) -> Problem {
        let tables = self.iter().filter_map(|key| Some(key.name.rsplit_once('.')?.0));
        let all = self.iter().map(|key| &*key.name).chain(tables).chain(["sweep"]);
        let is_namesake = |known: &&str| known.rsplit('.').next() == name.rsplit('.').next();
        // The paper's name for the number of nodes is not spelled like the key at all.
        let spelling = if name == "n" { "nodes" } else { name };
        let help = match close_match(spelling, all.clone()).or(all.clone().find(is_namesake)) {
            Some(known) if known.contains('.') => format!("did you mean `{known}`?"),
            Some(known) => format!("did you mean `{known}`, at the top level?"),
            None => "`rumorlab check` prints a scenario with every key".into(),
        };
        Problem::new(format!("unknown key `{name}`")).on(place).help(help)
    }
}

pub(crate) fn lacking_protocol(registry: &Registry, name: &str) -> Problem {
    let names = registry.declarations().map(|protocol| protocol.name.as_str());
    let known = one_of(names.clone());
    Problem::new(format!("this program lacks the `protocol` {:?}", shortened(name, 60)))
        .suggest(name, names)
        .help(format!("it runs {known}; your own protocols run in the program that registers them"))
}

/// A protocol's key. If it holds a default for one of the `general` keys, it gets that key's kind.
fn with_kind(key: &Key, general: &[Key]) -> Result<Key, String> {
    let (Some(name), Some(value)) = (general_key_of(&key.name), key.default_value()) else {
        return Ok(key.clone());
    };
    let general = general.iter().find(|key| key.name == name && general_keys::may_vary(key));
    let kind =
        &general.ok_or(format!("`{name}` is no key that a protocol can give a default"))?.kind;
    // A unit would make all times of the scenario milliseconds, also those of other protocols.
    let kind = if let Kind::Time(number) = kind { number } else { kind };
    let value = kind.accept(value).ok_or(format!("`{name}` must be {kind}, not {value}"))?;
    Ok(Key { kind: kind.clone(), ..key.clone() }.default(value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::key::Unset;

    fn rows(page: &str) -> impl Iterator<Item = &str> {
        page.lines().filter(|line| line.starts_with("| `"))
    }

    #[test]
    fn the_manual_has_the_protocols_and_their_keys_as_they_are_declared() {
        let protocols = KeyTable::built_in().registry.declarations();
        let row = |key: &Key| {
            let default = match &key.unset {
                Unset::Default(value) => format!("`{value}`"),
                Unset::Open(formula) => formula.clone(),
                Unset::Parameter => unreachable!("no protocol has a distribution"),
            };
            format!("| `{}` | {default} | {} |", key.name, key.doc)
        };
        let listed = protocols
            .clone()
            .map(|protocol| format!("| `{}` | {} |", protocol.name, protocol.description));
        let expected =
            Vec::from_iter(listed.chain(protocols.flat_map(|protocol| &protocol.keys).map(row)));
        let page = include_str!("../../docs/protocols.md").split("\n## Metrics").next().unwrap();
        assert!(rows(page).eq(&expected), "the rows should be:\n{}", expected.join("\n"));
    }

    #[test]
    fn the_manual_has_every_other_key_with_its_default_and_no_more() {
        let page = include_str!("../../docs/scenarios.md").split("\nA duration is").next().unwrap();
        let documented = rows(page).map(|row| Vec::from_iter(row.split(" | ").take(2)).join(" | "));
        let row = |key: &Key| match &key.unset {
            _ if !key.is_general => None,
            Unset::Default(value) => Some(format!("| `{}` | `{value}`", key.name)),
            Unset::Open(_) => Some(format!("| `{}` | none", key.name)),
            Unset::Parameter => None,
        };
        let expected = Vec::from_iter(KeyTable::built_in().iter().filter_map(row));
        assert_eq!(Vec::from_iter(documented), expected);
    }
}
