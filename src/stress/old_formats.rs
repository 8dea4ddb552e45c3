//! All that sets cases of the formats 1 and 2 apart from today's.

use toml::{Table, Value};

use super::header::FORMAT;
use crate::scenario::KeyTable;

/// The defaults of version 0.3.0, which was the last to write those formats. Only keys whose
/// default is now different, at least for some protocol, are listed.
const DEFAULTS: [&str; 3] = ["fanout=1", "timing.mode=rounds", "topology.kind=complete"];

/// The old defaults of protocols' own keys. A case that names no protocol runs JPP, and needs none.
const OF_PROTOCOLS: [&str; 2] = ["push-sum.on_silence=keep", "memberlist.piggyback=0.4"];

/// Whether every case of this format tests properties. Format 1 never does, and today's says so
/// in its `# stress` line.
pub(super) fn implies_properties(format: u32) -> bool {
    format == 2
}

/// The overrides that restore the old defaults. An old case holds only the keys that were given, so
/// without them it would be a different run today.
pub(super) fn defaults(format: u32, keys: &KeyTable, text: &str) -> Vec<&'static str> {
    // Invalid TOML is refused later by the scenario's reader, which can point to the error.
    let Some(table) = text.parse::<Table>().ok().filter(|_| format < FORMAT) else {
        return Vec::new();
    };
    let case = Value::Table(table);
    let is_missing = |default: &&str| {
        default
            .split_once('=')
            .is_some_and(|(key, _)| keys.find(key).is_some() && !sets(&case, key))
    };
    let of_protocols = OF_PROTOCOLS.into_iter().filter(|_| sets(&case, "protocol"));
    DEFAULTS.into_iter().chain(of_protocols).filter(is_missing).collect()
}

/// Whether `value` sets the dotted `key`, however that is spelled, and even in a sweep of one point.
fn sets(value: &Value, key: &str) -> bool {
    match value {
        Value::Array(choices) => choices.iter().any(|choice| sets(choice, key)),
        Value::Table(fields) => fields.iter().any(|(name, value)| {
            let within = key.strip_prefix(name).and_then(|rest| rest.strip_prefix('.'));
            let is_sweep = ["sweep", "cases"].contains(&name.as_str());
            name == key || within.or(is_sweep.then_some(key)).is_some_and(|key| sets(value, key))
        }),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_case_gets_only_the_defaults_that_it_does_not_set() {
        let added = |format, text| defaults(format, KeyTable::built_in(), text);
        assert_eq!(
            added(1, "protocol = 'memberlist'\ntiming.slack = 0"),
            [&DEFAULTS[..], &OF_PROTOCOLS].concat()
        );
        assert!(added(FORMAT, "protocol = 'memberlist'").is_empty());
        let all_set = "'timing.mode' = 'timers'\nsweep.fanout = [2]\n[topology]\nkind = 'ring'";
        assert_eq!(added(2, all_set), [""; 0]);
    }
}
