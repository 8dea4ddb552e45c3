//! A case's comment line, which has all that a scenario cannot say.

use serde::Deserialize;

use crate::{engine::MAX_THREADS, scenario::inline};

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
    /// Format 1: the engine alone, under faults that the protocol may not allow for.
    Engine,
    /// Format 2: the protocol's properties too. It names the one that it has broken.
    Protocol { property: Option<String> },
}

pub(super) fn line(Scheduling { threads, disturbance }: Scheduling, scope: &Scope) -> String {
    let (format, property) = match scope {
        Scope::Engine => (1, None),
        Scope::Protocol { property } => (2, property.as_deref()),
    };
    let property =
        property.map_or_else(String::new, |name| format!(", property = {}", inline(&name.into())));
    format!(
        "# stress = {{ format = {format}, threads = {threads}, disturbance = {disturbance}{property} }}"
    )
}

pub(super) fn find_in(text: &str) -> Result<(Scheduling, Scope), String> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Line {
        format: u32,
        threads: usize,
        disturbance: u64,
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
    if let Some(format) =
        table.get("format").filter(|format| !matches!(format.as_integer(), Some(1 | 2)))
    {
        return Err(format!("it has format {format}, and this rumorlab reads formats 1 and 2"));
    }
    let Line { format, threads, disturbance, property } = table.try_into().map_err(faulty)?;
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(format!("`threads` is {threads}, and must be from 1 to {MAX_THREADS}"));
    }
    let scope = match (format, property) {
        (1, None) => Scope::Engine,
        (1, Some(_)) => return Err("only format 2 has a `property`".into()),
        (_, property) => Scope::Protocol { property },
    };
    Ok((Scheduling { threads, disturbance }, scope))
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
            prop_assert_eq!(find_in(&text), Ok((scheduling, scope)));
        }

        #[test]
        fn a_line_is_read_exactly_if_it_lacks_no_field(
            fields in subsequence(FIELDS.to_vec(), 0..=3).prop_shuffle(),
        ) {
            let read = find_in(&format!("# stress = {{ {} }}", fields.join(", ")));
            let missing = FIELDS.iter().find(|field| !fields.contains(field));
            match missing.and_then(|field| field.split(' ').next()) {
                None => prop_assert_eq!(read, Ok((Scheduling { threads: 2, disturbance: 3 }, Scope::Engine))),
                Some(name) => {
                    let quoted = format!("`{name}`");
                    prop_assert!(read.unwrap_err().contains(&quoted));
                }
            }
        }
    }

    const FIELDS: [&str; 3] = ["format = 1", "threads = 2", "disturbance = 3"];
}
