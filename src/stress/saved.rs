//! Opens a case that was saved, or written by hand.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{LoadedCase, Scheduling, Scope, header, old_formats};
use crate::{
    Engine, Error, Scenario,
    run::{Registered, Runner},
    scenario::{KeyTable, Point, Problem, read_text},
};

#[derive(Clone)]
pub(crate) struct SavedCase {
    pub path: PathBuf,
    /// The user's changes to the file, each a `KEY=VALUE` as for `--set`.
    pub overrides: Vec<String>,
    /// The warnings about those changes. The file's own keys get none, since stress chose them.
    pub warnings: Vec<String>,
    pub loaded: LoadedCase,
}

impl SavedCase {
    pub fn load(keys: &Arc<KeyTable>, path: &Path, overrides: &[&str]) -> Result<Self, Error> {
        let (name, text) = (path.display().to_string(), read_text(path)?);
        let example = header::line(Scheduling { threads: 4, disturbance: 1 }, &Scope::Engine);
        let (format, scheduling, scope) = header::find_in(&text).map_err(|cause| {
            Problem::new(format!("{name} is no stress case: {cause}"))
                .help(format!("a case is a scenario with a line like `{example}`"))
                .help("to stress a scenario on many seeds, leave out `--case`")
        })?;
        let all = [&old_formats::defaults(format, keys, &text), overrides].concat();
        let scenario =
            Scenario::read_point(keys, &name, text, path.parent().unwrap_or(path), &all)?;
        let [Point { trials: 1, .. }] = scenario.points() else {
            let problem = Problem::new(format!("{name} has several trials, and a case is one"));
            return Err(problem.help("leave out `trials` and `[sweep]`").into());
        };
        Runner::new(&scenario, &Registered, Engine::Actors, None).check_memory()?;
        let quotes_an_override =
            |warning: &String| overrides.iter().any(|assignment| warning.contains(assignment));
        Ok(Self {
            path: path.into(),
            overrides: overrides.iter().map(ToString::to_string).collect(),
            warnings: scenario.warnings().filter(quotes_an_override).collect(),
            loaded: LoadedCase::new(&scenario, scheduling, scope)?,
        })
    }
}
