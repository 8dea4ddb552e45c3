//! The protocols that a program knows.

use std::{fmt, sync::Arc};

use super::{Declaration, Definition, Instance, KeyError, Setup, built::Built, instance::Runnable};
use crate::{error::Error, key::are_spelled_alike, model::Protocol};

type Build = dyn Fn(&mut Setup) -> Result<Arc<dyn Runnable>, KeyError> + Send + Sync;

/// A [`Definition`] of any type.
#[derive(Clone)]
pub(crate) struct Entry {
    pub declaration: Arc<Declaration>,
    /// `None` for a protocol that is known only from a result folder.
    build: Option<Arc<Build>>,
}

impl<P: Protocol + Clone> From<Definition<P>> for Entry {
    fn from(Definition { declaration, build, readers, own_loops }: Definition<P>) -> Self {
        let readers = Arc::new(readers);
        let build = move |setup: &mut Setup| -> Result<Arc<dyn Runnable>, _> {
            Ok(Arc::new(Built { rules: build(setup)?, own_loops, readers: Arc::clone(&readers) }))
        };
        Self { declaration: Arc::new(declaration), build: Some(Arc::new(build)) }
    }
}

impl Entry {
    /// A protocol whose results can be read, though this program lacks its rules.
    pub fn without_rules(declaration: Declaration) -> Self {
        Self { declaration: Arc::new(declaration), build: None }
    }

    pub fn has_rules(&self) -> bool {
        self.build.is_some()
    }

    pub fn build(&self, setup: &mut Setup) -> Result<Instance, KeyError> {
        let rules = self.build.as_ref().map(|build| build(setup)).transpose();
        let rules = rules.map_err(|error| setup.with_dotted_keys(error))?;
        Ok(Instance { rules, ..self.unbuilt(setup) })
    }

    /// An instance without rules, whose stored records can be reported but which cannot be run.
    pub fn unbuilt(&self, setup: &Setup) -> Instance {
        Instance {
            declaration: Arc::clone(&self.declaration),
            rules: None,
            expected_rounds: setup.expected_rounds,
            heap_per_node: setup.heap_per_node,
            fits_theory: setup.fits_theory,
            computed_defaults: setup.computed_defaults.clone(),
        }
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.declaration.name)
    }
}

/// Protocols whose declarations have been checked.
#[derive(Clone, Debug)]
pub(crate) struct Registry(Vec<Entry>);

impl Registry {
    pub fn built_in() -> Self {
        let mut entries = super::all();
        entries
            .iter_mut()
            .for_each(|entry| Arc::make_mut(&mut entry.declaration).is_built_in = true);
        Self(Vec::new()).with(entries).expect("the built-in protocols are well declared")
    }

    pub fn with(mut self, entries: impl IntoIterator<Item = Entry>) -> Result<Self, Error> {
        for mut entry in entries {
            let declaration = Arc::make_mut(&mut entry.declaration);
            declaration.check().map_err(|cause| Self::refusal(declaration, cause))?;
            let is_namesake =
                |other: &Declaration| are_spelled_alike(&other.name, &declaration.name);
            if let Some(other) = self.declarations().find(|other| is_namesake(other)) {
                return Err(Self::refusal(declaration, format!("`{}` is taken", other.name)));
            }
            self.0.push(entry);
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

    pub fn without(&self, names: &[&str]) -> Self {
        Self(
            self.0
                .iter()
                .filter(|entry| !names.contains(&&*entry.declaration.name))
                .cloned()
                .collect(),
        )
    }

    pub fn refusal(declaration: &Declaration, cause: impl fmt::Display) -> Error {
        Error::input(format!("the protocol {:?} cannot be registered: {cause}", declaration.name))
    }

    pub fn find(&self, name: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.declaration.name == name)
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.0.iter().map(|entry| &*entry.declaration)
    }
}
