//! Keys with the values that a user gave them.

use std::{path::Path, sync::Arc};

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{
    general_keys::DURATIONS,
    keys::{KeyTable, lacking_protocol},
    problem::{Place, Problem},
    raw::{Raw, RawValue},
    value,
};
use crate::{
    key::{Key, Kind, time, within},
    text::one_of,
};

/// A key with a value that it can take.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub key: Arc<Key>,
    /// Null for a duration that is given as a table, whose fields follow as settings of their own.
    pub value: Arc<Value>,
    pub place: Place,
    /// The file that a latency table was read from.
    pub file: Option<Arc<String>>,
    /// Whether it is a default that depends on the point, and not the user's own setting.
    pub is_default: bool,
}

/// The settings that `raw` makes, as the value of the key or table `name`.
pub(super) fn flatten(
    keys: &KeyTable,
    name: &str,
    name_place: &Place,
    raw: &Raw,
) -> Result<Vec<Setting>, Problem> {
    let setting = |key, value| Setting::new(key, value, &raw.place);
    let read = |key: &Arc<Key>, value: &Raw| {
        value::read(&key.kind, &format!("`{name}`"), value)
            .map(|value| Setting::new(key, value, &raw.place))
    };
    match (keys.find(name), keys.is_table(name), &raw.value) {
        (key, true, RawValue::Table(fields)) => {
            let mut settings = Vec::from_iter(key.map(|key| setting(key, Value::Null)));
            // An empty `[target]` asks for the default target, so it has to leave a setting.
            let reach = keys.find("target.reach").filter(|_| name == "target" && fields.is_empty());
            settings
                .extend(reach.filter(|key| key.is_of_target()).map(|key| setting(key, 1.0.into())));
            for field in fields {
                let name = format!("{name}.{}", field.name);
                settings.extend(flatten(keys, &name, &field.name_place, &field.raw)?);
            }
            Ok(settings)
        }
        (Some(key), ..) if matches!(key.kind, Kind::Latencies) => {
            let (file, table) = named_table(raw);
            Ok(vec![Setting { file: file.map(Arc::new), ..read(key, table)? }])
        }
        (Some(key), _, RawValue::List(_))
            if !matches!(key.kind, Kind::List(..) | Kind::Partitions) =>
        {
            let problem =
                Problem::new(format!("`{name}` takes one value, not a list")).on(&raw.place);
            Err(problem.help(format!("to try several, put `{name} = [...]` under `[sweep]`")))
        }
        (Some(key), _, RawValue::Text(text)) if name == "protocol" => {
            let lacking = |_| lacking_protocol(&keys.registry, text).on(&raw.place);
            Ok(vec![read(key, raw).map_err(lacking)?])
        }
        (Some(key), ..) => Ok(vec![read(key, raw)?]),
        (None, true, _) => {
            let inside =
                keys.iter().map(|key| &*key.name).filter(|key| within(name, key).is_some());
            let problem =
                Problem::new(format!("`{name}` is a table of keys, not a key")).on(name_place);
            Err(problem.help(format!("set {}", one_of(inside))))
        }
        (None, false, _) => Err(keys.unknown(name, name_place)),
    }
}

/// The name of a latency table's file, and the table. A stored scenario has both, as
/// `{ file = "…", rows = […] }`, so that it needs the file no more.
fn named_table(raw: &Raw) -> (Option<String>, &Raw) {
    match &raw.value {
        RawValue::Text(path) => {
            // An absolute path would say where the scenario was once run.
            let short = Path::new(path).file_name().filter(|_| Path::new(path).is_absolute());
            (Some(short.map_or(path.clone(), |name| name.to_string_lossy().into())), raw)
        }
        RawValue::Table(fields)
            if let [file, rows] = &fields[..]
                && let RawValue::Text(name) = &file.raw.value
                && [&file.name, &rows.name] == ["file", "rows"] =>
        {
            (Some(name.clone()), &rows.raw)
        }
        _ => (None, raw),
    }
}

/// The settings in force. A key without one has its default.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub keys: Arc<KeyTable>,
    given: Vec<Setting>,
}

impl Setting {
    pub fn new(key: &Arc<Key>, value: Value, place: &Place) -> Self {
        let (key, value, place) = (Arc::clone(key), Arc::new(value), place.clone());
        Self { key, value, place, file: None, is_default: false }
    }

    pub fn to_value(&self) -> Value {
        Value::clone(&self.value)
    }

    /// Its value, with a time as a number.
    pub fn without_unit(&self) -> Value {
        let time = time::number_of(&self.value).filter(|_| self.is_time());
        time.map_or_else(|| self.to_value(), Value::from)
    }

    /// Whether it sets the key `name`, or a key in the table of that name.
    pub fn is_in(&self, name: &str) -> bool {
        self.key.name == name || within(name, &self.key.name).is_some()
    }

    /// Whether it comes from `--set`.
    pub fn is_override(&self) -> bool {
        self.place.source.is_override
    }

    pub fn is_time(&self) -> bool {
        matches!(self.key.kind, Kind::Time(_))
    }

    /// Whether the value has a time with a unit. A latency table with a row of names counts as one,
    /// since its cells are milliseconds.
    pub fn has_unit(&self) -> bool {
        let items = || self.value.as_array().into_iter().flatten();
        match self.key.kind {
            Kind::Time(_) => self.value.is_string(),
            Kind::Partitions => items().any(|cut| cut["from"].is_string()),
            Kind::Latencies => items().filter_map(Value::as_array).flatten().any(Value::is_string),
            _ => false,
        }
    }

    /// Whether its value differs from the key's default.
    pub fn is_chosen(&self) -> bool {
        !self.value.is_null() && self.key.default_value() != Some(&self.value)
    }

    /// Whether this takes the place of `name`. A duration is a number or a table, never both.
    pub fn replaces(&self, name: &str) -> bool {
        let own = self.key.name.as_str();
        own == name
            || DURATIONS.contains(&own) && within(own, name).is_some()
            || within(name, own).is_some()
    }
}

impl Settings {
    pub fn new(keys: &Arc<KeyTable>) -> Self {
        Self { keys: Arc::clone(keys), given: Vec::new() }
    }

    pub fn set(&mut self, setting: Setting) {
        self.given.retain(|old| !setting.replaces(&old.key.name));
        self.given.push(setting);
    }

    /// Replaces the `picked` settings by those that `other` has.
    pub fn adopt(&mut self, other: &Self, picked: impl Fn(&Setting) -> bool) {
        self.retain(|setting| !picked(setting));
        other
            .iter()
            .filter(|setting| picked(setting))
            .for_each(|setting| self.set(setting.clone()));
    }

    pub fn retain(&mut self, keep: impl Fn(&Setting) -> bool) {
        self.given.retain(keep);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Setting> {
        self.given.iter()
    }

    pub fn given(&self, name: &str) -> Option<&Setting> {
        self.given.iter().find(|setting| setting.key.name == name)
    }

    /// Whether the user has set the key.
    pub fn is_set(&self, name: &str) -> bool {
        self.given(name).is_some_and(|setting| !setting.is_default)
    }

    /// The setting of the key `name`, or the first setting in the table of that name.
    pub fn first_in(&self, name: &str) -> Option<&Setting> {
        self.given.iter().find(|setting| setting.is_in(name))
    }

    /// The key's value, or else its default, or else null.
    pub fn value(&self, name: &str) -> &Value {
        let default =
            || self.keys.find(name).expect("only known keys are looked up").default_value();
        self.given(name).map(|setting| &*setting.value).or_else(default).unwrap_or(&Value::Null)
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> T {
        T::deserialize(self.value(name)).expect("a key's kind admits only values of its type")
    }

    /// The keys of a table, with defaults, as a structure that has a field for each. Times are
    /// numbers in it.
    pub fn table<T: DeserializeOwned>(&self, table: &str) -> T {
        let value = |key: &Key| {
            self.given(&key.name).map(Setting::without_unit).or(key.default_value().cloned())
        };
        let fields =
            self.keys.iter().filter_map(|key| Some((within(table, &key.name)?, value(key)?)));
        T::deserialize(Value::from_iter(fields)).expect("a table's keys are the fields of its type")
    }
}
