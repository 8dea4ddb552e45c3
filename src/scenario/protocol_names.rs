//! Tells a user which protocol a program lacks.

use super::{
    keys::KeyTable,
    problem::Problem,
    raw::{Field, Raw, RawValue},
};
use crate::{key::are_spelled_alike, protocol::Registry, text::one_of};

/// Refuses any unknown name that the fields of `table` give to `protocol`, swept or not.
pub(super) fn check_protocols(
    keys: &KeyTable,
    table: &str,
    fields: &[Field],
) -> Result<(), Problem> {
    fields.iter().try_for_each(|Field { name, raw, .. }| {
        match (format!("{table}{name}").as_str(), &raw.value) {
            ("sweep", RawValue::Table(fields)) => check_protocols(keys, "sweep.", fields),
            ("sweep.protocol", RawValue::List(items)) => {
                items.iter().try_for_each(|item| check_name(&keys.registry, item))
            }
            ("protocol", _) => check_name(&keys.registry, raw),
            _ => Ok(()),
        }
    })
}

fn check_name(registry: &Registry, raw: &Raw) -> Result<(), Problem> {
    let is_known = |name| registry.declarations().any(|known| are_spelled_alike(&known.name, name));
    match &raw.value {
        RawValue::Text(name) if !is_known(name) => {
            Err(lacking_protocol(registry, name).on(&raw.place))
        }
        _ => Ok(()),
    }
}

pub(crate) fn lacking_protocol(registry: &Registry, name: &str) -> Problem {
    let names = registry.declarations().map(|protocol| protocol.name.as_str());
    let shown = String::from_iter(name.chars().take(60));
    let problem = Problem::new(format!("this program lacks the `protocol` {shown:?}"));
    let otherwise = [
        format!("it runs {}", one_of(names.clone())),
        "a protocol of your own runs only in the program that registers it".into(),
    ];
    problem.suggest(name, names, otherwise)
}
