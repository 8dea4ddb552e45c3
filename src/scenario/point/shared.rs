//! The large values of a scenario, each built once for all the points that have it.

use std::{any::Any, collections::HashMap, sync::Arc};

use serde_json::Value;

use super::PointBuilder;

/// Each value, keyed by the memory addresses of the settings that it was made from. The sweep keeps
/// those alive, so no address is reused.
#[derive(Default)]
pub(in crate::scenario) struct SharedValues(HashMap<Vec<*const Value>, Arc<dyn Any + Send + Sync>>);

impl PointBuilder<'_> {
    /// The value for the settings of `keys`, which `make` builds on first use. The same `keys` must
    /// always be used with the same `T`.
    pub(super) fn shared<T: Any + Send + Sync>(
        &mut self,
        keys: &[&str],
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let values = keys.iter().map(|key| std::ptr::from_ref(self.settings.value(key))).collect();
        let made = self.shared.0.entry(values).or_insert_with(|| Arc::new(make()));
        Arc::clone(made).downcast().expect("a key's value has one type")
    }
}
