//! `rumorlab scenarios`

use super::console;
use crate::{
    Error,
    scenario::{BUILT_IN, BuiltInScenario, Problem},
};

pub(super) fn run(name: Option<String>) -> Result<(), Error> {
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
