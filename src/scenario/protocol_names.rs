//! Tells a user which protocol a program lacks.

use super::{
    problem::Problem,
    raw::{Raw, RawValue},
};
use crate::{key::are_spelled_alike, protocol::Registry, text::one_of};

/// Refuses any unknown protocol that `raw` names, as the value of the key or table `name`.
pub(super) fn check_protocols(registry: &Registry, name: &str, raw: &Raw) -> Result<(), Problem> {
    let is_known = |name| registry.declarations().any(|known| are_spelled_alike(&known.name, name));
    match (name, &raw.value) {
        ("sweep", RawValue::Table(fields)) => {
            fields.iter().try_for_each(|field| check_protocols(registry, &field.name, &field.raw))
        }
        ("protocol" | "sweep.protocol", RawValue::List(items)) => {
            items.iter().try_for_each(|item| check_protocols(registry, name, item))
        }
        ("protocol" | "sweep.protocol", RawValue::Text(protocol)) if !is_known(protocol) => {
            Err(lacking_protocol(registry, protocol).on(&raw.place))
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
