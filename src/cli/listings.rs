//! The commands that only print: `check`, `scenarios`, `protocols` and `completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use indexmap::IndexSet;

use super::{Cli, console, program_name};
use crate::{
    Error, Scenario,
    key::are_spelled_alike,
    protocol::Declaration,
    report::protocols::{describe, list},
    scenario::{BUILT_IN, BuiltInScenario, KeyTable, Point, Problem, lacking_protocol},
    text::plain,
};

pub(super) fn check(scenario: &Scenario) -> Result<(), Error> {
    console::print(&(scenario.to_toml() + &phases(scenario)))
}

/// Comments with the lengths of the phases, one for each distinct schedule among the points.
fn phases(scenario: &Scenario) -> String {
    const MAX_LINES: usize = 40;
    let line = |point: &Point| {
        let ends = point.protocol.runnable().ok()?.phase_ends()?;
        let spans =
            point.protocol.declaration.phases.iter().zip([0].iter().chain(&ends).zip(&ends));
        let lengths: Vec<_> = spans
            .map(|(name, (start, end))| format!("{name} {}", end.saturating_sub(*start)))
            .collect();
        let declaration = &point.protocol.declaration;
        let own = point.swept.iter().filter(|(key, _)| key.contains('.') && declaration.reads(key));
        let own = String::from_iter(own.map(|(key, value)| plain(&format!(", {key} = {value}"))));
        let (name, nodes) = (&declaration.name, point.conditions.nodes);
        Some(format!("# {name} at n = {nodes}{own}: {}\n", lengths.join(", ")))
    };
    let lines: IndexSet<_> = scenario.points().iter().filter_map(line).collect();
    let more =
        lines.len().checked_sub(MAX_LINES + 1).map(|more| format!("# and {} more\n", more + 1));
    let heading = lines.first().map(|_| "\n# The rounds of each phase:\n".to_owned());
    heading.into_iter().chain(lines.into_iter().take(MAX_LINES)).chain(more).collect()
}

pub(super) fn scenarios(name: Option<String>) -> Result<(), Error> {
    let Some(name) = name else {
        let width = BUILT_IN.iter().map(|scenario| scenario.name.len()).max().unwrap_or(0);
        let line = |scenario: &BuiltInScenario| {
            format!("{:width$}  {}\n", scenario.name, scenario.purpose())
        };
        return console::print(&BUILT_IN.iter().map(line).collect::<String>());
    };
    let unknown = || {
        let problem = Problem::new(format!("no built-in scenario is called `{name}`"));
        BuiltInScenario::suggest(problem, &name)
    };
    console::print(BuiltInScenario::find(&name).ok_or_else(unknown)?.text)
}

pub(super) fn protocols(keys: &KeyTable, name: Option<String>) -> Result<(), Error> {
    console::print(&match name {
        Some(name) => describe(find(keys, &name)?, keys),
        None => list(&keys.registry),
    })
}

pub(super) fn find<'a>(keys: &'a KeyTable, name: &str) -> Result<&'a Declaration, Error> {
    let found = keys.registry.declarations().find(|known| are_spelled_alike(&known.name, name));
    Ok(found.ok_or_else(|| lacking_protocol(&keys.registry, name))?)
}

pub(super) fn completions(shell: Shell) -> Result<(), Error> {
    // The generator panics if a write fails, so it does not get to write to a pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), program_name(), &mut script);
    console::print(&String::from_utf8_lossy(&script))
}
