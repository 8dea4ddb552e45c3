//! Opens a case that was saved, or written by hand.

use std::sync::Arc;

use super::{Case, Header, LoadedCase, old_formats};
use crate::{
    Engine, Error, Scenario,
    run::Runner,
    scenario::{Intent, KeyTable, Point, Problem, Source},
};

#[derive(Clone, Debug)]
pub(crate) struct SavedCase {
    /// Warnings about the user's overrides. Those about the file's own keys are dropped, since
    /// stress chose those keys and the user did not.
    pub warnings: Vec<String>,
    pub loaded: LoadedCase,
}

impl SavedCase {
    pub fn read(keys: &Arc<KeyTable>, source: Source, overrides: &[&str]) -> Result<Self, Error> {
        let name = source.name.clone();
        let header = Header::find_in(&source.text).map_err(|cause| {
            Problem::new(format!("{name} is no stress case: {cause}"))
                .help(format!("a case is a scenario with a line like `{}`", Header::new(4, 1)))
                .help(
                    "to stress a scenario on many seeds, leave out `--case`, or use `Stress::new`",
                )
        })?;
        let all = [&old_formats::defaults(header.format, keys, &source.text), overrides].concat();
        let scenario = Scenario::read(keys, source, &all, Intent::RunPart)?;
        let [Point { trials: 1, .. }] = scenario.points() else {
            let problem = Problem::new(format!("{name} has several trials, and a case is one"));
            return Err(problem.help("leave out `trials` and `[sweep]`").into());
        };
        Runner::new(&scenario, Engine::Actors, None).check_memory()?;
        let quotes_an_override =
            |warning: &String| overrides.iter().any(|assignment| warning.contains(assignment));
        let case = Case { keys: Arc::clone(keys), header, settings: scenario.settings_at(0) };
        Ok(Self {
            warnings: scenario.warnings().filter(quotes_an_override).collect(),
            loaded: LoadedCase::new(case, &scenario)?,
        })
    }
}
