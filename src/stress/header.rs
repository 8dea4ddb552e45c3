//! A case's `# stress` line, which holds the settings that are not keys of a scenario.

use serde::Deserialize;

use super::old_formats;
use crate::{engine::MAX_THREADS, scenario::inline};

/// The format of the cases that this version writes.
pub(super) const FORMAT: u32 = 3;

/// How the actors are run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scheduling {
    pub threads: usize,
    /// The seed of the yields, pauses and shuffles.
    pub disturbance: u64,
}

/// What a case tests.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Only the engine is audited, since the case may have faults that the protocol is not built
    /// for.
    Engine,
    /// The protocol's properties are tested too. In a saved failure, `property` names the broken
    /// one.
    Protocol { property: Option<String> },
}

pub(super) fn line(Scheduling { threads, disturbance }: Scheduling, scope: &Scope) -> String {
    let scope = match scope {
        Scope::Engine => String::new(),
        Scope::Protocol { property: None } => ", properties = true".into(),
        Scope::Protocol { property: Some(name) } => {
            format!(", property = {}", inline(&name.as_str().into()))
        }
    };
    format!(
        "# stress = {{ format = {FORMAT}, threads = {threads}, disturbance = {disturbance}{scope} }}"
    )
}

/// Finds and parses the `# stress` line. The number in the result is the case's format.
pub(super) fn find_in(text: &str) -> Result<(u32, Scheduling, Scope), String> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Line {
        format: u32,
        threads: usize,
        disturbance: u64,
        #[serde(default)]
        properties: bool,
        property: Option<String>,
    }
    let mut tables = text.lines().filter_map(|line| {
        let comment = line.trim_start().strip_prefix('#')?;
        comment.trim_start().strip_prefix("stress")?.trim_start().strip_prefix('=')
    });
    let table = tables.next().ok_or("it has no `# stress` line")?;
    if tables.next().is_some() {
        return Err("it has two `# stress` lines".into());
    }
    let faulty = |error: toml::de::Error| format!("in its `# stress` line, {}", error.message());
    let table: toml::Value = table.trim().parse().map_err(faulty)?;
    let is_known = |format: &toml::Value| (1..=FORMAT).any(|known| *format == known.into());
    if let Some(format) = table.get("format").filter(|format| !is_known(format)) {
        return Err(format!(
            "it has format {format}, and this rumorlab reads formats 1 to {FORMAT}"
        ));
    }
    let Line { format, threads, disturbance, properties, property } =
        table.try_into().map_err(faulty)?;
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(format!("`threads` is {threads}, and must be from 1 to {MAX_THREADS}"));
    }
    let tests_properties =
        properties || property.is_some() || old_formats::implies_properties(format);
    let scope = if tests_properties { Scope::Protocol { property } } else { Scope::Engine };
    Ok((format, Scheduling { threads, disturbance }, scope))
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::subsequence};

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_line_is_read_as_it_was_written(threads in 1..=MAX_THREADS, seed: u32, scope: Option<Option<String>>) {
            let scope = scope.map_or(Scope::Engine, |property| Scope::Protocol { property });
            let scheduling = Scheduling { threads, disturbance: seed.into() };
            let text = format!("# A remark\n  {} \nnodes = 2\n", line(scheduling, &scope));
            prop_assert_eq!(find_in(&text), Ok((FORMAT, scheduling, scope)));
        }

        #[test]
        fn a_line_is_read_exactly_if_it_lacks_no_field(
            fields in subsequence(FIELDS.to_vec(), 0..=3).prop_shuffle(),
        ) {
            let read = find_in(&format!("# stress = {{ {} }}", fields.join(", ")));
            let missing = FIELDS.iter().find(|field| !fields.contains(field));
            match missing.and_then(|field| field.split(' ').next()) {
                None => prop_assert_eq!(read, Ok((1, Scheduling { threads: 2, disturbance: 3 }, Scope::Engine))),
                Some(name) => {
                    let quoted = format!("`{name}`");
                    prop_assert!(read.unwrap_err().contains(&quoted));
                }
            }
        }
    }

    const FIELDS: [&str; 3] = ["format = 1", "threads = 2", "disturbance = 3"];
}
