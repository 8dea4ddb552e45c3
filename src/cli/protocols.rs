//! `rumorlab protocols`

use super::console;
use crate::{
    Error,
    key::are_spelled_alike,
    protocol::Declaration,
    report::protocols::{describe, list},
    scenario::{KeyTable, lacking_protocol},
};

pub(super) fn run(keys: &KeyTable, name: Option<String>) -> Result<(), Error> {
    console::print(&match name {
        Some(name) => describe(find(keys, &name)?, keys),
        None => list(&keys.registry),
    })
}

pub(super) fn find<'a>(keys: &'a KeyTable, name: &str) -> Result<&'a Declaration, Error> {
    let found = keys.registry.declarations().find(|known| are_spelled_alike(&known.name, name));
    Ok(found.ok_or_else(|| lacking_protocol(&keys.registry, name))?)
}
