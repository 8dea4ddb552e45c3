//! Opens a case that was saved, or written by hand.

use std::{path::Path, sync::Arc};

use super::{Case, Header, LoadedCase, old_formats};
use crate::{
    Engine, Error, Scenario,
    run::{Registered, Runner},
    scenario::{KeyTable, Point, Problem, read_text},
};

#[derive(Clone, Debug)]
pub(crate) struct SavedCase {
    /// Warnings about the user's overrides. Those about the file's own keys are dropped, since
    /// stress chose those keys and the user did not.
    pub warnings: Vec<String>,
    pub loaded: LoadedCase,
}

impl SavedCase {
    pub fn load(keys: &Arc<KeyTable>, path: &Path, overrides: &[&str]) -> Result<Self, Error> {
        let (name, folder) = (path.display().to_string(), path.parent().unwrap_or(path));
        Self::read(keys, &name, read_text(path)?, folder, overrides)
    }

    /// Reads `text`, which errors call `name` and whose paths are relative to `folder`.
    pub fn read(
        keys: &Arc<KeyTable>,
        name: &str,
        text: String,
        folder: &Path,
        overrides: &[&str],
    ) -> Result<Self, Error> {
        let header = Header::find_in(&text).map_err(|cause| {
            Problem::new(format!("{name} is no stress case: {cause}"))
                .help(format!("a case is a scenario with a line like `{}`", Header::new(4, 1)))
                .help(
                    "to stress a scenario on many seeds, leave out `--case`, or use `Stress::new`",
                )
        })?;
        let all = [&old_formats::defaults(header.format, keys, &text), overrides].concat();
        let scenario = Scenario::read_point(keys, name, text, folder, &all)?;
        let [Point { trials: 1, .. }] = scenario.points() else {
            let problem = Problem::new(format!("{name} has several trials, and a case is one"));
            return Err(problem.help("leave out `trials` and `[sweep]`").into());
        };
        Runner::new(&scenario, &Registered, Engine::Actors, None).check_memory()?;
        let quotes_an_override =
            |warning: &String| overrides.iter().any(|assignment| warning.contains(assignment));
        let case = Case { keys: Arc::clone(keys), header, settings: scenario.settings_at(0) };
        Ok(Self {
            warnings: scenario.warnings().filter(quotes_an_override).collect(),
            loaded: LoadedCase::new(case, &scenario)?,
        })
    }
}
