//! A case's `# stress` line, which holds the settings that are not keys of a scenario.

use std::{fmt, ops::Not};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::old_formats;
use crate::{engine::MAX_THREADS, scenario::inline};

/// The format of the cases that this version writes.
pub(super) const FORMAT: u32 = 3;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Header {
    pub format: u32,
    /// On how many threads the actors run.
    pub threads: usize,
    /// The seed of the yields, pauses and shuffles.
    pub disturbance: u64,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub properties: bool,
    /// In a saved failure, the property that is broken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
}

impl Header {
    /// The header of a case that only audits the engine.
    pub fn new(threads: usize, disturbance: u64) -> Self {
        Self { format: FORMAT, threads, disturbance, properties: false, property: None }
    }

    /// If not, only the engine is audited, since the case may have faults that the protocol is not
    /// built for.
    pub fn tests_properties(&self) -> bool {
        self.properties || self.property.is_some() || old_formats::implies_properties(self.format)
    }

    /// Finds and parses the `# stress` line of a case.
    pub fn find_in(text: &str) -> Result<Self, String> {
        let mut tables = text.lines().filter_map(|line| {
            let comment = line.trim_start().strip_prefix('#')?;
            comment.trim_start().strip_prefix("stress")?.trim_start().strip_prefix('=')
        });
        let table = tables.next().ok_or("it has no `# stress` line")?;
        if tables.next().is_some() {
            return Err("it has two `# stress` lines".into());
        }
        let faulty =
            |error: toml::de::Error| format!("in its `# stress` line, {}", error.message());
        let table: toml::Value = table.trim().parse().map_err(faulty)?;
        // A later format may have other fields, so the format is checked first.
        let is_known = |format: &toml::Value| (1..=FORMAT).any(|known| *format == known.into());
        if let Some(format) = table.get("format").filter(|format| !is_known(format)) {
            return Err(format!(
                "it has format {format}, and this rumorlab reads formats 1 to {FORMAT}"
            ));
        }
        let header: Self = table.try_into().map_err(faulty)?;
        match header.threads {
            1..=MAX_THREADS => Ok(header),
            threads => Err(format!("`threads` is {threads}, and must be from 1 to {MAX_THREADS}")),
        }
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "# stress = {}", inline(&json!(self)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::subsequence};

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_line_is_read_as_it_was_written(threads in 1..=MAX_THREADS, seed: u32, properties: bool, property: Option<String>) {
            let header = Header { properties, property, ..Header::new(threads, seed.into()) };
            let text = format!("# A remark\n  {header} \nnodes = 2\n");
            prop_assert_eq!(Header::find_in(&text), Ok(header));
        }

        #[test]
        fn a_line_is_read_exactly_if_it_lacks_no_field(
            fields in subsequence(FIELDS.to_vec(), 0..=3).prop_shuffle(),
        ) {
            let read = Header::find_in(&format!("# stress = {{ {} }}", fields.join(", ")));
            let missing = FIELDS.iter().find(|field| !fields.contains(field));
            match missing.and_then(|field| field.split(' ').next()) {
                None => prop_assert_eq!(read, Ok(Header { format: 1, ..Header::new(2, 3) })),
                Some(name) => {
                    let quoted = format!("`{name}`");
                    prop_assert!(read.unwrap_err().contains(&quoted));
                }
            }
        }
    }

    const FIELDS: [&str; 3] = ["format = 1", "threads = 2", "disturbance = 3"];
}
