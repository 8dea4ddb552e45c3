//! The protocols that a program knows.

use std::{fmt, sync::Arc};

use super::Declaration;
use crate::{error::Error, key::are_spelled_alike};

/// Protocols whose declarations have been checked.
#[derive(Clone, Debug)]
pub(crate) struct Registry(Vec<Arc<Declaration>>);

impl Registry {
    pub fn built_in() -> Self {
        let protocols = super::built_in::all().into_iter();
        let protocols = protocols.map(|protocol| Declaration { is_built_in: true, ..protocol });
        Self(Vec::new()).with(protocols).expect("the built-in protocols are well declared")
    }

    pub fn with(mut self, protocols: impl IntoIterator<Item = Declaration>) -> Result<Self, Error> {
        for mut protocol in protocols {
            protocol.check().map_err(|cause| Self::refusal(&protocol, cause))?;
            let is_namesake = |other: &&Declaration| are_spelled_alike(&other.name, &protocol.name);
            if let Some(other) = self.declarations().find(is_namesake) {
                return Err(Self::refusal(&protocol, format!("`{}` is taken", other.name)));
            }
            self.0.push(Arc::new(protocol));
        }
        for declaration in self.declarations() {
            let keys = || self.declarations().flat_map(|other| &other.keys);
            let is_unknown = |name: &&String| keys().all(|key| key.name != **name);
            if let Some(name) = declaration.shared_keys.iter().find(is_unknown) {
                let cause = format!("it shares `{name}`, which is no protocol's key");
                return Err(Self::refusal(declaration, cause));
            }
        }
        Ok(self)
    }

    pub fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|protocol| !names.contains(&protocol.name.as_str()));
        self
    }

    pub fn refusal(declaration: &Declaration, cause: impl fmt::Display) -> Error {
        Error::input(format!("the protocol {:?} cannot be registered: {cause}", declaration.name))
    }

    pub fn find(&self, name: &str) -> Option<&Arc<Declaration>> {
        self.0.iter().find(|protocol| protocol.name == name)
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.0.iter().map(Arc::as_ref)
    }
}
